"""What a pan, a zoom or another depth leaves alone in the record section: its header and the rows' names."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from phaselens.gui.common.theme import Theme, font
from phaselens.gui.scenes.canvas import GUTTER, HEADER, MARGIN, RIGHT, distance_text, pen, text_width, write
from phaselens.session.review import Review


class _Name(NamedTuple):
    label: str
    place: str
    is_suspect: bool
    y: float


@dataclass(frozen=True, slots=True)
class SectionFrame:
    """Equal frames give equal pictures."""

    theme: Theme
    facts: str
    legend: str
    names: tuple[_Name, ...]
    name_size: int

    def paint(self, painter: QPainter, right: float) -> None:
        theme, room = self.theme, QRectF(GUTTER, 0, right - GUTTER, HEADER)
        painter.setFont(font(12, bold=True))
        write(painter, QRectF(MARGIN, 0, GUTTER - MARGIN, HEADER), "Record section", theme.ink)
        painter.setFont(font(12))
        room.setLeft(room.left() + write(painter, room, self.facts, theme.ink) + 18)
        painter.setFont(font(11))
        if text_width(painter, self.legend) < room.width():
            write(painter, room, self.legend, theme.quiet, RIGHT)
        free_from = -math.inf
        for row, name in enumerate(self.names):
            if name.y - free_from >= self.name_size - 0.01:
                free_from = name.y
                self.paint_name(painter, row)
        painter.setPen(pen(theme.rule))
        painter.drawLine(QLineF(0, HEADER + 0.5, right, HEADER + 0.5))

    def paint_name(self, painter: QPainter, row: int) -> None:
        theme, (label, place, is_suspect, y) = self.theme, self.names[row]
        box, mark = QRectF(MARGIN, y - 8, GUTTER - MARGIN - 10, 16), "! " * is_suspect
        painter.setFont(font(self.name_size - 1))
        box.setWidth(box.width() - write(painter, box, place.replace(" ", "\u200a"), theme.quiet, RIGHT) - 2)
        painter.setFont(font(self.name_size))
        if text_width(painter, mark + label) > box.width():
            label = label.rpartition(".")[2]
        write(painter, box, mark + label, theme.warning if is_suspect else theme.ink)


def frame_of(
    review: Review, theme: Theme, order: Sequence[str], rows: range, y: Sequence[float], row_height: float
) -> SectionFrame:
    review = review.basis or review
    key = (review.state, *review.waveforms.faults, theme, rows, *y, row_height)
    return review.memo("section's frame", key, lambda: _frame(review, theme, order, rows, y, row_height))


def _frame(
    review: Review, theme: Theme, order: Sequence[str], rows: range, y: Sequence[float], row_height: float
) -> SectionFrame:
    faults = review.waveforms.faults
    names = tuple(
        _Name(review.stations[key].label, _place(review, key), key in faults, at)
        for key, at in zip(order[rows.start : rows.stop], y, strict=True)
    )
    facts = _facts(review, rows.start, len(names), len(order))
    return SectionFrame(theme, facts, _legend(review), names, 12 if row_height >= 16 else 10)


def _place(review: Review, key: str) -> str:
    if (way := review.distance_azimuth(key)) is None:
        return ""
    by_azimuth = review.view.sort == "azimuth"
    return f"{way.azimuth_deg:.0f}°" if by_azimuth else distance_text(way.distance_deg, way.distance_km)


def _facts(review: Review, first: int, shown: int, total: int) -> str:
    view, count = review.view, f"{total} station{'s' * (total != 1)}"
    if shown < total:
        count = f"{first + 1}–{first + shown} of {count}"
    sort = view.sort if review.origin or review.entry.epicentre else "name"
    facts = [view.rotation[view.component], f"{count} by {sort}"]
    facts += ["common scale"] * view.common_scale + [f"{len(view.hidden)} hidden"] * bool(view.hidden)
    return "   ".join(facts)


def _legend(review: Review) -> str:
    view, predictions = review.view, review.predictions
    if predictions is None or not (view.envelopes or view.waveforms):
        return ""
    if review.waveforms.are_shown:
        return "Coloured lines: predicted waveforms, faint where rays do not hold"
    against = "at that station" if predictions.mechanism else "of its colour"
    return f"Ribbon width: predicted size on {view.rotation[view.component]}, against the largest {against}"
