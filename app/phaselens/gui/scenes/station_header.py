"""The line above the selected station's traces: what it is, what is wrong with it, and what the colours mean."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from phaselens.gui.common.theme import Theme, colour, font
from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import GUTTER, HEADER, MARGIN, RIGHT, write
from phaselens.processing.predictions import GROUPS
from phaselens.session import remarks
from phaselens.session.review import Review


def draw_header(painter: QPainter, review: Review, theme: Theme, width: float, legends: Sequence[str]) -> None:
    """`legends` are for the predicted waveform, from the fullest wording to the shortest."""
    station_id = review.view.station
    painter.setFont(font(14, bold=True))
    write(painter, QRectF(MARGIN, 0, GUTTER - MARGIN - 4, HEADER), review.stations[station_id].label, theme.ink)
    painter.setFont(font(12))
    way, sensors = review.distance_azimuth(station_id), review.stations[station_id].sensors
    facts = [canvas.distance_text(way.distance_deg, way.distance_km), f"az {way.azimuth_deg:.0f}°"] if way else []
    facts.append(review.sensor(station_id).name + (f" (of {len(sensors)})" if len(sensors) > 1 else ""))
    facts += remarks.station_facts(review)
    room = QRectF(GUTTER, 0, width, HEADER)
    room.setLeft(room.left() + write(painter, room, "   ".join(facts), theme.ink) + 18)
    if warnings := remarks.warnings(review):
        room.setLeft(room.left() + write(painter, room, "; ".join(warnings), theme.warning) + 18)
    if review.waveforms.are_shown and review.overlay:
        painter.setFont(font(11))
        fitting = (text for text in legends if canvas.text_width(painter, text) < room.width())
        write(painter, room, next(fitting, ""), theme.quiet, RIGHT)
    elif review.overlay and review.view.envelopes:
        _legend(painter, review, theme, room)


def _legend(painter: QPainter, review: Review, theme: Theme, room: QRectF) -> None:
    """As many of its words as there is room for."""
    painter.setFont(font(11))
    swatches = sum(canvas.text_width(painter, group) + 26 for group in GROUPS)
    for before, after in remarks.legend(review):
        needed = canvas.text_width(painter, before + after) + swatches + 8
        if needed <= room.width():
            x = room.right() - needed
            x += write(painter, QRectF(x, 0, needed, HEADER), before, theme.quiet) + 8
            for group, ink in zip(GROUPS, theme.groups, strict=True):
                painter.fillRect(QRectF(x, HEADER / 2 - 4, 14, 8), colour(ink, 0.5))
                x += write(painter, QRectF(x + 18, 0, needed, HEADER), group, ink) + 26
            write(painter, QRectF(x, 0, needed, HEADER), after, theme.quiet)
            return
