"""Drawing a trace."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEngine, QPainter

from phaselens.views.canvas import pen, polygon
from phaselens.views.decimation import Outline

_DOTS_FROM_PIXELS = 7.0


def is_on_pixels(painter: QPainter) -> bool:
    return painter.paintEngine().type() == QPaintEngine.Type.Raster


def draw_trace(painter: QPainter, found: list[Outline], middle: float, per_unit: float, reach: float, ink: str) -> None:
    """Up is positive. What would go farther than `reach` from the middle is cut off."""
    density = painter.device().devicePixelRatioF()
    # Qt strokes a line of one device pixel many times faster than a wider one, so a dense screen gets two.
    line, passes = pen(ink, width=0.8), [0.0]
    if is_on_pixels(painter):
        line.setWidth(0)
        passes += [0.7 / density] * (density > 1.4)
    for outline in found:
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
