"""The record section's header and station labels."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from phaselens.core.notes import count_noun
from phaselens.gui.scenes.canvas import GUTTER, HEADER_HEIGHT, MARGIN, RIGHT, distance_text, draw_text, pen, text_width
from phaselens.gui.theme import Theme, font
from phaselens.session import captions
from phaselens.session.displayed_event import DisplayedEvent


class SectionLabels:
    """The header of the record section, and the labels of its rows in view, which are centred at `y`."""

    def __init__(
        self, review: DisplayedEvent, theme: Theme, order: Sequence[str], rows: range, y: Sequence[float], height: float
    ) -> None:
        self._theme, self._y, self._font_size = theme, y, 12 if height >= 16 else 10
        station_ids, faults = order[rows.start : rows.stop], review.synthetics.faults
        self._rows = [
            (review.stations[station_id].label, _distance_or_azimuth(review, station_id), station_id in faults)
            for station_id in station_ids
        ]
        self._summary = _summary(review, rows.start, len(station_ids), len(order))
        self._legend = _legend(review, station_ids)
        self.tooltip = "\n".join(filter(None, (_scaling(review), self._legend)))
        """The header's tooltip, which has the legend even where that does not fit."""

    def paint(self, painter: QPainter, right: float) -> None:
        """Paint the header, and the label of each row that has space for one."""
        theme, free_area = self._theme, QRectF(GUTTER, 0, right - GUTTER, HEADER_HEIGHT)
        painter.setFont(font(12, bold=True))
        draw_text(painter, QRectF(MARGIN, 0, GUTTER - MARGIN, HEADER_HEIGHT), "Record section", theme.text)
        painter.setFont(font(12))
        free_area.setLeft(free_area.left() + draw_text(painter, free_area, self._summary, theme.text) + 18)
        painter.setFont(font(11))
        if text_width(painter, self._legend) < free_area.width():
            draw_text(painter, free_area, self._legend, theme.secondary_text, RIGHT)
        last_labelled_y = -math.inf
        for row, y in enumerate(self._y):
            if y - last_labelled_y >= self._font_size - 0.01:
                last_labelled_y = y
                self.paint_row_label(painter, row)
        painter.setPen(pen(theme.border))
        painter.drawLine(QLineF(0, HEADER_HEIGHT + 0.5, right, HEADER_HEIGHT + 0.5))

    def paint_row_label(self, painter: QPainter, row: int) -> None:
        """Paint a row's station code with its distance or azimuth, marked if the station check has flagged it."""
        theme, (label, distance_or_azimuth, is_suspect) = self._theme, self._rows[row]
        box, prefix = QRectF(MARGIN, self._y[row] - 8, GUTTER - MARGIN - 10, 16), "! " if is_suspect else ""
        painter.setFont(font(self._font_size - 1))
        narrow_text = distance_or_azimuth.replace(" ", "\u200a")
        box.setWidth(box.width() - draw_text(painter, box, narrow_text, theme.secondary_text, RIGHT) - 2)
        painter.setFont(font(self._font_size))
        if text_width(painter, prefix + label) > box.width():
            label = label.rpartition(".")[2]
        draw_text(painter, box, prefix + label, theme.warning if is_suspect else theme.text)


def _distance_or_azimuth(review: DisplayedEvent, station_id: str) -> str:
    if (separation := review.distance_azimuth(station_id)) is None:
        return ""
    if review.view.sort == "azimuth":
        return f"{separation.azimuth_deg:.0f}°" if review.has_azimuths else ""
    return distance_text(separation.distance_deg, separation.distance_km)


def _summary(review: DisplayedEvent, first: int, shown: int, total: int) -> str:
    view, count = review.view, count_noun(total, "station")
    if shown < total:
        count = f"{first + 1}–{first + shown} of {count}"
    sort = view.sort if review.has_epicentre else "name"
    if review.trial and view.sort != "name":
        sort = f"trial {view.sort}"
    parts = [f"Component {view.rotation[view.component]}", f"{count} by {sort}"]
    parts += ["common scale" if view.common_scale else "", f"{len(view.hidden)} hidden" if view.hidden else ""]
    return "   ".join(filter(None, parts))


def _legend(review: DisplayedEvent, station_ids: Sequence[str]) -> str:
    view, predictions = review.view, review.predictions
    if review.overlaid:
        return "Coloured lines and ▲ picks: the similar event, with its correlation"
    if predictions is None or not (view.envelopes or view.waveforms):
        return ""
    if review.synthetics.are_shown:
        return captions.section_waveform_legend(review, station_ids)
    return "Dashed: predicted time. Ribbon width: predicted amplitude"


def _scaling(review: DisplayedEvent) -> str:
    return "All traces have one scale." if review.view.common_scale else "Each trace is scaled to its own peak."
