"""The panel that lists an event's origins."""

from collections.abc import Hashable
from functools import partial

from phaselens.core.notes import degree_decimals, length_text
from phaselens.core.times import NS, clock
from phaselens.gui.common.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.session import origins
from phaselens.session.origins import ListedOrigin
from phaselens.session.review import Review
from phaselens.store.out_of_date import PREFIX
from phaselens_engine.earth import separation

_HEADINGS = (
    "",
    "Time",
    ">Latitude",
    ">Longitude",
    ">Depth",
    " Author",
    "Model",
    ">RMS s",
    ">Gap",
    ">Picks",
    ">Shift",
    " Remark",
)


class OriginPanel(Panel):
    """A table of the origins from the input and from the review. A double click makes one the preferred origin."""

    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        self.table = Table(_HEADINGS, lambda _: bench.changed.emit())
        self.table.doubleClicked.connect(lambda index: self._prefer(self.table.rows.rows.subjects[index.row()]))
        self.column.addWidget(self.table)
        self.column.addWidget(self.caption)

    def inputs(self, review: Review) -> Hashable:
        """Return the edits and the model."""
        return review.revision, review.model

    def fill(self, review: Review) -> None:
        """Fill the table."""
        listed = origins.listed_origins(review)
        self.table.show_rows([self._row(review, number, origin) for number, origin in enumerate(listed, start=1)])
        how = "● is preferred, and shifts are from it. A double click or Source ▸ Prefer an origin chooses another."
        self.say(how if listed else "There is no origin yet. L locates from four picks at three stations, or more.")

    def follow(self, review: Review) -> None:
        """Highlight the preferred origin."""
        self.table.mark(lambda origin_id: origin_id == review.results.origin_id)

    def _row(self, review: Review, number: int, listed: ListedOrigin) -> TableRow:
        origin = listed.origin
        depth, rms, gap, shift = _figures(review, listed)
        decimals = degree_decimals(ellipse.minor_km if (ellipse := origins.preferred_ellipse(review)) else None)
        cells = (
            f"{number} {'●' * (listed.id == review.results.origin_id)}",
            *(clock(origin.time_ns, 2), f"{origin.latitude:.{decimals}f}", f"{origin.longitude:.{decimals}f}", depth),
            *(f" {listed.author}", listed.model, rms, gap, "" if listed.picks_used is None else str(listed.picks_used)),
            *(shift, f" {listed.remark}"),
        )
        return TableRow(listed.id, cells, ink=self.bench.theme.warning if listed.is_doubted else None)

    def _prefer(self, origin_id: str) -> None:
        self.bench.perform(partial(origins.prefer, origin_id=origin_id), needs_station=False)


def origin_summary(review: Review, number: int, listed: ListedOrigin) -> tuple[str, ...]:
    """For a list to choose from: its name, depth, RMS, gap and shift."""
    state = "out of date" if listed.remark.startswith(PREFIX) else "doubted"
    mark = " ●" if listed.id == review.results.origin_id else f" ({state})" * listed.is_doubted
    depth, rms, gap, shift = _figures(review, listed)
    return (
        f"#{number} {', '.join(filter(None, (listed.author, listed.model)))}{mark}",
        depth,
        rms and f"{rms} s",
        gap,
        shift,
    )


def _figures(review: Review, listed: ListedOrigin) -> tuple[str, str, str, str]:
    origin, preferred, shift = listed.origin, review.origin, ""
    if preferred and listed.id != review.results.origin_id:
        across_km = separation(
            (preferred.latitude, preferred.longitude), (origin.latitude, origin.longitude)
        ).distance_km
        shift = f"{length_text(across_km)}, {(origin.time_ns - preferred.time_ns) / NS:+z.2f} s".replace("-", "−")
    return (
        "" if origin.depth_km is None else length_text(origin.depth_km),
        "" if listed.rms_s is None else f"{listed.rms_s:.2f}",
        "" if listed.gap_deg is None else f"{listed.gap_deg:.0f}°",
        shift,
    )
