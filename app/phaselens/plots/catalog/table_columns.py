"""The columns of the catalogue view's table: their headings, and how their values are shown."""

import math
from typing import NamedTuple, Self

import numpy as np

from phaselens_engine.arrays import FloatArray


class TableColumn(NamedTuple):
    """How one column of an event table is shown."""

    heading: str
    name: str
    """Its name in a sentence or a list."""
    tooltip: str
    decimals: int | None = None
    """The decimals of its numbers; None for text."""
    finer_below: float = 0.0
    """The size below which a number needs another decimal: see `fitted_to`."""
    unit: str = ""
    drop_order: int = 0
    """0 for a column that is always shown. Of the others, the highest is left out first if room is short."""

    def fitted_to(self, values: FloatArray) -> Self:
        """Return the column with the decimals that suit all its values.

        It has one more if a small value would be rounded, and another if most values are ten times smaller still.
        """
        sizes, decimals = np.abs(values[np.isfinite(values) & (values != 0)]), self.decimals or 0
        small = sizes[sizes < self.finer_below]
        if np.allclose(small, small.round(decimals)):
            return self
        return self._replace(decimals=decimals + 1 + int(np.median(sizes) < self.finer_below / 10))

    def text(self, value: object) -> str:
        """Return a value as its cell shows it. A missing number is empty."""
        if self.decimals is None or not isinstance(value, int | float):
            return str(value)
        return "" if math.isnan(value) else f"{value:z.{self.decimals}f}"


TABLE_COLUMNS = {
    "time": TableColumn("Time (UTC)", "time", "The origin time. In brackets, the time of an event with no origin."),
    "latitude": TableColumn("Latitude", "latitude", "The epicentre's latitude.", 4, unit="°", drop_order=4),
    "longitude": TableColumn("Longitude", "longitude", "The epicentre's longitude.", 4, unit="°", drop_order=4),
    "depth_km": TableColumn("Depth", "depth", "The depth below sea level.", 2, unit="km"),
    "magnitude": TableColumn("Mag.", "magnitude", "The preferred magnitude.", 2),
    "magnitude_type": TableColumn("Scale", "magnitude scale", "The type of the magnitude.", drop_order=9),
    "event_type": TableColumn("Type", "event type", "The event type, such as earthquake.", drop_order=5),
    "status": TableColumn(
        "Status",
        "status",
        "How far the review has come. “automatic” is an unreviewed detection; files call it “new”.",
    ),
    "rms_s": TableColumn("RMS", "RMS", "The root mean square of the residuals.", 2, 0.1, "s", 6),
    "gap_deg": TableColumn("Gap", "azimuthal gap", "The largest azimuthal gap between stations.", 0, 0, "°", 7),
    "horizontal_error_km": TableColumn(
        "ERH", "horizontal error", "The horizontal error: the semi-major axis of the error ellipse.", 2, 0.1, "km", 10
    ),
    "depth_error_km": TableColumn("ERZ", "depth error", "The error of the depth.", 2, 0.1, "km", 11),
    "shift_km": TableColumn("Shift", "shift by relocation", "How far relocation moved the event.", 2, 0.1, "km", 3),
    "family": TableColumn("Family", "family", "The number of its family of similar events.", 0, drop_order=3),
    "picks": TableColumn("All picks", "number of picks", "The number of picks, used or not.", 0, drop_order=8),
    "region": TableColumn("Region", "region", "The event's name, or else its Flinn-Engdahl region.", drop_order=12),
}
"""The columns in order, by their names in `Catalog.event_table`."""
