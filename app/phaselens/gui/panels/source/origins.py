"""The panel that lists an event's origins."""

from collections.abc import Hashable
from functools import partial

from phaselens.core.events import Origin
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.operations.location.summary import depth_and_interval_texts, rms_text
from phaselens.session.results import origin_texts as texts
from phaselens.session.results.labelled import with_minus_signs
from phaselens.session.results.origin import NO_ORIGIN
from phaselens.session.review import Review
from phaselens.session.tools import origins

_ERRORS = "It is at 90% confidence, or as the input file states it. A relocated origin's is relative to its cluster."
_COLUMNS = (
    Column("No.", "The origin's number, as on the map. ● marks the preferred origin."),
    Column("Source", "How the origin came about."),
    Column("Author", "The analyst or the agency that located it.", drop_order=6),
    Column("Time", "The origin time.", "UTC"),
    Column("Latitude", "The epicentre's latitude.", is_number=True),
    Column("Longitude", "The epicentre's longitude.", is_number=True),
    Column("Error", f"The long half-axis of the epicentre's error ellipse. {_ERRORS}", is_number=True, drop_order=5),
    Column("Depth", "The depth below sea level.", is_number=True),
    Column("Depth range", f"The confidence interval of the depth. {_ERRORS}", is_number=True, drop_order=7),
    Column("RMS", "The root mean square of the residuals.", "s", is_number=True, drop_order=2),
    Column("Gap", "The largest azimuthal gap between the stations used.", is_number=True, drop_order=3),
    Column("Picks used", "The number of picks that the location used.", is_number=True, drop_order=4),
    Column("Model", "The velocity model.", drop_order=9),
    Column("Shift", "Its epicentre and time, from the preferred origin's.", is_number=True, drop_order=8),
    Column("Warning", "Whether the origin is out of date or poor. The row's tooltip says why.", drop_order=1),
)


class OriginPanel(Panel):
    """A table of the origins from the input and from the review. A double click makes one the preferred origin."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.table = Table(_COLUMNS, lambda _: controller.changed.emit())
        self.table.doubleClicked.connect(lambda index: self._prefer(self.table.row_model.rows.items[index.row()].id))
        self.column.addWidget(self.table.with_details(), 1)
        self.column.addWidget(self.caption)

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.model

    def fill(self, review: Review) -> None:
        numbers = {origin.id: number for number, origin in enumerate(review.event.origins, start=1)}
        # Built now, as a function that builds them later would keep the review's samples in memory.
        rows = {origin.id: self._row(review, numbers[origin.id], origin) for origin in review.event.origins}
        self.table.show_rows(review.event.origins, lambda origin: rows[origin.id])
        self.set_caption("● preferred. Double-click a row to prefer it." if numbers else NO_ORIGIN)

    def mark_selection(self, review: Review) -> None:
        self.table.highlight(lambda origin: origin.id == review.origin_id)

    def _row(self, review: Review, number: int, origin: Origin) -> TableRow:
        warning, reason = texts.origin_warning(review, origin)
        author, model = _author_and_model(origin)
        cells = (
            f"{number} ●" if origin.id == review.origin_id else str(number),
            _source(review, origin),
            author,
            format_time_of_day(origin.time_ns, 2),
            *texts.epicentre_texts(origin, like=review.event.origin),
            texts.epicentre_error_text(origin),
            _depth(origin),
            texts.depth_error_text(origin),
            rms_text(origin),
            texts.gap_text(origin),
            str(texts.used_pick_count(origin) or ""),
            model,
            _shift(review, origin),
            warning,
        )
        return TableRow(cells, self.controller.theme.warning if warning else None, reason)

    def _prefer(self, origin_id: str) -> None:
        self.controller.perform(partial(origins.prefer, origin_id=origin_id), needs_station=False)


def origin_summary(review: Review, number: int) -> tuple[str, ...]:
    """Return the name, depth, RMS, gap and shift of the origin with this number from 1, for a list to choose from."""
    origin = review.event.origins[number - 1]
    name = f"{number}: {', '.join(filter(None, (_source(review, origin), *_author_and_model(origin))))}"
    if origin.id == review.origin_id:
        name += " (preferred)"
    elif warning := texts.origin_warning(review, origin)[0]:
        name += f" ({warning})"
    rms = rms_text(origin)
    return name, _depth(origin), rms and f"{rms} s", texts.gap_text(origin), _shift(review, origin)


def _source(review: Review, origin: Origin) -> str:
    if origin.imported and origin.is_relative:
        return "Input, relocated"
    return "Input centroid" if origin.type == "centroid" else texts.origin_source(review.event, origin)


def _author_and_model(origin: Origin) -> tuple[str, str]:
    if origin.imported:
        return origin.imported.agency or origin.author, origin.imported.earth_model_id.rpartition("/")[2]
    return origin.author, origin.quality.model if origin.quality else ""


def _depth(origin: Origin) -> str:
    depth = with_minus_signs(depth_and_interval_texts(origin)[0])
    return f"{depth} fixed" if depth and texts.has_fixed_depth(origin) else depth


def _shift(review: Review, origin: Origin) -> str:
    """Format the shift of an origin's epicentre and time from the preferred origin's."""
    if review.origin is None or origin.id == review.origin_id:
        return ""
    shift_s = (origin.time_ns - review.origin.time_ns) / NS_PER_S
    return with_minus_signs(f"{texts.shift_text(review.origin, origin) or '0 m'}, {shift_s:+z.2f} s")
