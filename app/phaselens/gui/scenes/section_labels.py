"""The record section's header and station labels, which a pan, a zoom or a change of depth leaves unchanged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from phaselens.core.notes import count_noun
from phaselens.gui.scenes.canvas import GUTTER, HEADER_HEIGHT, MARGIN, RIGHT, distance_text, draw_text, pen, text_width
from phaselens.gui.theme import Theme, font
from phaselens.session.displayed_event import DisplayedEvent


class _RowLabel(NamedTuple):
    """The label of one row, which is marked if the check of the stations has flagged its station."""

    label: str
    distance_or_azimuth: str
    is_suspect: bool
    y: float


@dataclass(frozen=True, slots=True)
class SectionLabels:
    """The text of the record section's header and station labels. Equal values paint equal pictures."""

    theme: Theme
    summary: str
    legend: str
    rows: tuple[_RowLabel, ...]
    font_size: int

    def paint(self, painter: QPainter, right: float) -> None:
        """Paint the header, and the label of each row that has space for one."""
        theme, free_area = self.theme, QRectF(GUTTER, 0, right - GUTTER, HEADER_HEIGHT)
        painter.setFont(font(12, bold=True))
        draw_text(painter, QRectF(MARGIN, 0, GUTTER - MARGIN, HEADER_HEIGHT), "Record section", theme.ink)
        painter.setFont(font(12))
        free_area.setLeft(free_area.left() + draw_text(painter, free_area, self.summary, theme.ink) + 18)
        painter.setFont(font(11))
        if text_width(painter, self.legend) < free_area.width():
            draw_text(painter, free_area, self.legend, theme.quiet, RIGHT)
        free_from = -math.inf
        for row, row_label in enumerate(self.rows):
            if row_label.y - free_from >= self.font_size - 0.01:
                free_from = row_label.y
                self.paint_row_label(painter, row)
        painter.setPen(pen(theme.rule))
        painter.drawLine(QLineF(0, HEADER_HEIGHT + 0.5, right, HEADER_HEIGHT + 0.5))

    def paint_row_label(self, painter: QPainter, row: int) -> None:
        """Paint a row's station code, with its distance or azimuth."""
        theme, (label, distance_or_azimuth, is_suspect, y) = self.theme, self.rows[row]
        box, prefix = QRectF(MARGIN, y - 8, GUTTER - MARGIN - 10, 16), "! " if is_suspect else ""
        painter.setFont(font(self.font_size - 1))
        narrow_text = distance_or_azimuth.replace(" ", "\u200a")
        box.setWidth(box.width() - draw_text(painter, box, narrow_text, theme.quiet, RIGHT) - 2)
        painter.setFont(font(self.font_size))
        if text_width(painter, prefix + label) > box.width():
            label = label.rpartition(".")[2]
        draw_text(painter, box, prefix + label, theme.warning if is_suspect else theme.ink)


def section_labels_of(
    review: DisplayedEvent, theme: Theme, order: Sequence[str], rows: range, y: Sequence[float], row_height: float
) -> SectionLabels:
    """Return the header and the labels for some rows of the section, which are centred at `y`."""
    review = review.basis or review
    key = (review.state, *review.synthetics.faults, theme, rows, *y, row_height)
    return review.memo("section's labels", key, lambda: _labels(review, theme, order, rows, y, row_height))


def _labels(
    review: DisplayedEvent, theme: Theme, order: Sequence[str], rows: range, y: Sequence[float], row_height: float
) -> SectionLabels:
    faults = review.synthetics.faults
    row_labels = tuple(
        _RowLabel(review.stations[key].label, _distance_or_azimuth(review, key), key in faults, row_y)
        for key, row_y in zip(order[rows.start : rows.stop], y, strict=True)
    )
    summary = _summary(review, rows.start, len(row_labels), len(order))
    return SectionLabels(theme, summary, _legend(review), row_labels, 12 if row_height >= 16 else 10)


def _distance_or_azimuth(review: DisplayedEvent, key: str) -> str:
    if (path := review.distance_azimuth(key)) is None:
        return ""
    by_azimuth = review.view.sort == "azimuth"
    return f"{path.azimuth_deg:.0f}°" if by_azimuth else distance_text(path.distance_deg, path.distance_km)


def _summary(review: DisplayedEvent, first: int, shown: int, total: int) -> str:
    view, count = review.view, count_noun(total, "station")
    if shown < total:
        count = f"{first + 1}–{first + shown} of {count}"
    sort = view.sort if review.origin or review.event.provenance.epicentre else "name"
    parts = [view.rotation[view.component], f"{count} by {sort}"]
    parts += ["common scale" if view.common_scale else "", f"{len(view.hidden)} hidden" if view.hidden else ""]
    return "   ".join(filter(None, parts))


def _legend(review: DisplayedEvent) -> str:
    view, predictions = review.view, review.predictions
    if predictions is None or not (view.envelopes or view.waveforms):
        return ""
    if review.synthetics.are_shown:
        return "Coloured lines: predicted waveforms, faint where rays do not hold"
    against = "at that station" if predictions.mechanism else "of its colour"
    return f"Ribbon width: predicted size on {view.rotation[view.component]}, against the largest {against}"
