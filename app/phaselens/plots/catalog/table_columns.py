"""The columns of the catalogue view's table: their headings, and how their values are shown."""

import math
from typing import NamedTuple


class TableColumn(NamedTuple):
    """How one column of an event table is shown."""

    heading: str
    name: str
    """Its name in a sentence or a list."""
    decimals: int | None = None
    """The decimals of its numbers; None for text."""
    finer_below: float = 0.0
    """A number whose size is below this has one more decimal, and another below a tenth of it."""

    def text(self, value: object) -> str:
        """Return a value as its cell shows it. A missing number is empty."""
        if self.decimals is None or not isinstance(value, int | float):
            return str(value)
        decimals = self.decimals + sum(0 < abs(value) < self.finer_below * factor for factor in (1, 0.1))
        return "" if math.isnan(value) else f"{value:z.{decimals}f}"


TABLE_COLUMNS = {
    "time": TableColumn("Time (UTC)", "time"),
    "latitude": TableColumn("Lat", "latitude", 4),
    "longitude": TableColumn("Lon", "longitude", 4),
    "depth_km": TableColumn("Depth", "depth", 2),
    "magnitude": TableColumn("M", "magnitude", 1),
    "magnitude_type": TableColumn("Scale", "magnitude scale"),
    "event_type": TableColumn("Type", "event type"),
    "status": TableColumn("Status", "status"),
    "rms_s": TableColumn("RMS", "RMS", 2, finer_below=0.01),
    "gap_deg": TableColumn("Gap", "azimuthal gap", 0),
    "horizontal_error_km": TableColumn("ERH", "horizontal error", 2, finer_below=0.1),
    "depth_error_km": TableColumn("ERZ", "depth error", 2, finer_below=0.1),
    "shift_km": TableColumn("Shift", "shift by relocation", 2, finer_below=0.1),
    "family": TableColumn("Family", "family", 0),
    "picks": TableColumn("Picks", "number of picks", 0),
    "region": TableColumn("Region", "region"),
}
"""The columns in order, by their names in `Catalog.event_table`."""
OPTIONAL_COLUMNS = ("shift_km", "family")
"""The columns that are shown only while some event has a value in them."""
