"""Drawing a trace."""

import math

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage, QPaintEngine, QPainter

from phaselens.views.canvas import pen, polygon
from phaselens.views.decimation import Outline
from phaselens.views.theme import colour

_DOTS_FROM_PIXELS = 7.0
_SHADES = 15


def is_on_pixels(painter: QPainter) -> bool:
    return painter.paintEngine().type() == QPaintEngine.Type.Raster


def draw_trace(painter: QPainter, found: list[Outline], middle: float, per_unit: float, reach: float, ink: str) -> None:
    """Up is positive. What would go farther than `reach` from the middle is cut off."""
    for outline in found:
        if outline.low is not outline.high and is_on_pixels(painter):
            _fill_columns(painter, outline, middle, per_unit, reach, ink)
        else:
            _stroke(painter, outline, middle, per_unit, reach, ink)


def _fill_columns(painter: QPainter, outline: Outline, middle: float, per_unit: float, reach: float, ink: str) -> None:
    """Each column of pixels from its least sample to its greatest, several times faster than Qt strokes a zigzag."""
    density = painter.device().devicePixelRatioF()
    scale, limit = density * _SHADES, reach * density * _SHADES
    ends = np.array((outline.high, outline.low)) * (-per_unit * scale)
    top, bottom = np.maximum(np.minimum(ends, limit, out=ends), -limit, out=ends)
    # Neighbours that do not overlap meet half way, so that the line has no breaks.
    falling, rising = (bottom[:-1] + top[1:]) / 2, (top[:-1] + bottom[1:]) / 2
    for extreme, edge, ahead, behind in ((np.minimum, top, rising, falling), (np.maximum, bottom, falling, rising)):
        extreme(edge[:-1], ahead, out=edge[:-1])
        extreme(edge[1:], behind, out=edge[1:])
    half_line = 0.5 * scale
    first, stop = (
        math.floor(middle * density + (float(top.min()) - half_line) / _SHADES),
        math.ceil(middle * density + (float(bottom.max()) + half_line) / _SHADES),
    )
    zero = (middle * density - first) * _SHADES + 0.5
    kind = np.int16 if (stop - first) * _SHADES < 2**15 else np.int32
    rows = np.arange(0, (stop - first) * _SHADES, _SHADES, dtype=kind)[:, None]
    covered = np.minimum((bottom + (zero + half_line)).astype(kind), rows + _SHADES)
    covered -= np.maximum((top + (zero - half_line)).astype(kind), rows)
    covered *= covered > 0
    # One shade of premultiplied ink, all four channels in one number.
    shade = sum(round(part / _SHADES) << 8 * n for n, part in enumerate(colour(ink).rgba().to_bytes(4, "little")))
    pixels = covered.astype(np.uint32)
    pixels *= shade
    image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(density)
    painter.drawImage(QPointF(math.floor(outline.x[0] * density) / density, first / density), image)


def _stroke(painter: QPainter, outline: Outline, middle: float, per_unit: float, reach: float, ink: str) -> None:
    density = painter.device().devicePixelRatioF()
    # Qt strokes a line of one device pixel many times faster than a wider one, so a dense screen gets two.
    line, passes = pen(ink, width=0.8), [0.0]
    if is_on_pixels(painter):
        line.setWidth(0)
        passes += [0.7 / density] * (density > 1.4)
    x, values = outline.x, outline.low
    if outline.low is not outline.high:
        # Each column is drawn in the direction in which the trace is heading.
        rising = np.gradient(outline.low + outline.high) > 0 if len(x) > 1 else True
        pairs = np.where(rising, outline.low, outline.high), np.where(rising, outline.high, outline.low)
        x, values = np.add.outer(x, np.array([-0.25, 0.25]) / density).ravel(), np.stack(pairs, axis=1).ravel()
    y = middle - np.clip(values.astype(np.float64) * per_unit, -reach, reach)
    painter.setPen(line)
    for nudge in passes:
        painter.drawPolyline(polygon(x + nudge, y + nudge))
    if outline.low is outline.high and (len(x) == 1 or x[1] - x[0] >= _DOTS_FROM_PIXELS):
        dots = pen(ink, width=3.5)
        dots.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(dots)
        painter.drawPoints(polygon(x, y))
