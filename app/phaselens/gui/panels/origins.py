"""The panel that lists an event's origins."""

from collections.abc import Hashable
from functools import partial

from phaselens.core.events import Origin
from phaselens.core.notes import degree_decimals, format_lengths, format_metres
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.operations.location.summary import depth_and_interval_texts, rms_text
from phaselens.processing.origin_remarks import origin_remark
from phaselens.session.review import Review
from phaselens.session.tools import origins
from phaselens_engine.earth import distance_azimuth_between

NO_ORIGIN = "There is no origin yet. L locates from three stations, or from P and S at one with three components."
_COLUMNS = (
    Column("No.", "The origin's number, as on the map. ● marks the preferred origin."),
    Column("Time (UTC)", "The origin time."),
    Column("Latitude", "The epicentre's latitude.", "°", is_number=True),
    Column("Longitude", "The epicentre's longitude.", "°", is_number=True),
    Column("Depth", "The depth below sea level.", is_number=True),
    Column("90% interval", "The range that holds the depth with 90% probability.", is_number=True, drop_order=6),
    Column("Author", "The analyst or the agency that located it.", drop_order=2),
    Column("Model", "The velocity model.", drop_order=8),
    Column("RMS", "The root mean square of the residuals.", "s", is_number=True, drop_order=3),
    Column("Gap", "The largest azimuthal gap between the stations used.", is_number=True, drop_order=4),
    Column("Picks", "The number of picks used.", is_number=True, drop_order=5),
    Column("Shift", "Its epicentre and time, from the preferred origin's.", is_number=True, drop_order=7),
    Column("Remark", "How it was located, and any warning.", drop_order=1, is_remark=True, least_width=90),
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
        hint = "● is preferred, and shifts are from it. A double click or Source ▸ Prefer an origin chooses another."
        self.set_caption(hint if numbers else NO_ORIGIN)

    def mark_selection(self, review: Review) -> None:
        self.table.highlight(lambda origin: origin.id == review.origin_id)

    def _row(self, review: Review, number: int, origin: Origin) -> TableRow:
        depth, rms, gap, shift = _quality_cells(review, origin)
        _, interval = depth_and_interval_texts(origin)
        ellipse = origin.quality.ellipse if origin.quality else None
        if interval and origin.is_relative:
            interval = f"± {format_metres(ellipse.depth_km)} relative" if ellipse and ellipse.depth_km else ""
        author, model = _author_and_model(origin)
        remark, is_warning = origin_remark(review, origin)
        picks = (origin.quality and origin.quality.used_phase_count) or sum(a.weight > 0 for a in origin.arrivals)
        label = f"{number} ●" if origin.id == review.origin_id else str(number)
        hypocentre = (format_time_of_day(origin.time_ns, 2), *epicentre_texts(review, origin), depth, interval)
        cells = (label, *hypocentre, author, model, rms, gap, str(picks or ""), shift, remark)
        return TableRow(cells, colour=self.controller.theme.warning if is_warning else None)

    def _prefer(self, origin_id: str) -> None:
        self.controller.perform(partial(origins.prefer, origin_id=origin_id), needs_station=False)


def origin_summary(review: Review, number: int) -> tuple[str, ...]:
    """Return the name, depth, RMS, gap and shift of the origin with this number from 1, for a list to choose from."""
    origin = review.event.origins[number - 1]
    name = f"#{number} {', '.join(filter(None, _author_and_model(origin)))}"
    if origin.is_relative:
        name += ", double difference"
    if origin.id == review.origin_id:
        name += " ●"
    elif origin_remark(review, origin)[1]:
        name += " (out of date)" if origin.id in review.results_out_of_date else " (doubted)"
    depth, rms, gap, shift = _quality_cells(review, origin)
    return name, depth, rms and f"{rms} s", gap, shift


def epicentre_texts(review: Review, origin: Origin) -> tuple[str, str]:
    """Format an origin's latitude and longitude, with the decimals that the preferred origin's ellipse warrants."""
    quality = review.event.origin.quality if review.event.origin else None
    decimals = degree_decimals(quality.ellipse.minor_km if quality and quality.ellipse else None)
    return f"{origin.latitude:.{decimals}f}", f"{origin.longitude:.{decimals}f}"


def _author_and_model(origin: Origin) -> tuple[str, str]:
    if origin.imported:
        return origin.imported.agency or origin.author or "input", origin.imported.earth_model_id.rpartition("/")[2]
    return origin.author, origin.quality.model if origin.quality else ""


def _quality_cells(review: Review, origin: Origin) -> tuple[str, str, str, str]:
    """Format an origin's depth, RMS residual, azimuthal gap, and shift from the preferred origin."""
    preferred, quality, shift = review.origin, origin.quality, ""
    if preferred and origin.id != review.origin_id:
        epicentres = (preferred.latitude, preferred.longitude), (origin.latitude, origin.longitude)
        shift_km = distance_azimuth_between(*epicentres).distance_km
        shift_s = (origin.time_ns - preferred.time_ns) / NS_PER_S
        shift = f"{format_lengths(shift_km)}, {shift_s:+z.2f} s".replace("-", "−")
    return (
        depth_and_interval_texts(origin)[0],
        rms_text(origin),
        f"{quality.gap_deg:.0f}°" if quality and quality.gap_deg is not None else "",
        shift,
    )
