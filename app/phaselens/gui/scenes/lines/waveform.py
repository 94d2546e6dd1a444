"""Drawing traces."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from phaselens.gui.scenes.canvas import PagePainter, density_of, is_on_pixels, pen, polygon
from phaselens.gui.scenes.lines.columns import Stretch, fill_columns
from phaselens.gui.scenes.lines.decimation import Outlines
from phaselens_engine.arrays import FloatArray

_DOTS_FROM_PIXELS = 7.0
_MOST_POINTS_ON_A_PAGE = 6000


def draw_traces(
    painter: QPainter,
    found: Outlines,
    middles: Sequence[float],
    per_unit: Sequence[float],
    reach: float,
    ink: str | Sequence[Sequence[Stretch]],
    *,
    bold: bool = False,
) -> None:
    """Up is positive. What would go farther than `reach` from a row's middle is cut off."""
    lines, inks = list(found.samples), [[(-math.inf, ink, 1.0)]] * len(middles) if isinstance(ink, str) else ink
    if not (is_on_pixels(painter) or isinstance(painter, PagePainter)):
        lines += _zigzags(found)
    elif found.has_columns:
        fill_columns(painter, found, middles, per_unit, reach, inks, 0.8 if bold else 0.5)
    is_crowded = isinstance(painter, PagePainter) and sum(len(x) for _, x, _ in lines) > _MOST_POINTS_ON_A_PAGE
    stroke = _stroke_as_image if is_crowded else _stroke
    for index, (row, x, values) in enumerate(lines):
        y = middles[row] - np.clip(values.astype(np.float64) * per_unit[row], -reach, reach)
        starts = x.searchsorted([found.scale.x(from_s) for from_s, _, _ in inks[row]]).tolist()
        has_dots = isinstance(ink, str) and index < len(found.samples)
        for (_, name, opacity), first, stop in zip(inks[row], starts, [*starts[1:], len(x)], strict=True):
            if stop > first:
                part = np.s_[max(first - 1, 0) : stop]
                stroke(painter, x[part], y[part], name, opacity, bold=bold and opacity == 1, has_dots=has_dots)


def _zigzags(found: Outlines) -> list[tuple[int, FloatArray, np.ndarray]]:
    """A line through each unbroken run of columns, crossing each in the direction in which the trace is heading."""
    lines = []
    for row, (low, high) in enumerate(zip(found.low, found.high, strict=True)):
        for first, stop in np.flatnonzero(np.diff(np.isnan(low), prepend=True, append=True)).reshape(-1, 2):
            least, greatest = low[first:stop], high[first:stop]
            rising = np.gradient(least + greatest) > 0 if stop - first > 1 else True
            values = np.stack([np.where(rising, least, greatest), np.where(rising, greatest, least)], axis=1)
            x = found.scale.left + np.add.outer(np.arange(first, stop), [0.25, 0.75]) / found.density
            lines.append((row, x.ravel(), values.ravel()))
    return lines


def _stroke(
    painter: QPainter, x: FloatArray, y: FloatArray, ink: str, opacity: float, *, bold: bool, has_dots: bool
) -> None:
    density = painter.device().devicePixelRatioF()
    # Qt strokes a line of one device pixel many times faster than a wider one, so a dense screen gets two.
    line, passes = pen(ink, opacity, width=1.1 if bold else 0.8), [0.0]
    if is_on_pixels(painter):
        line = pen(ink, opacity, width=0)
        passes = [-0.4, 0.4] if bold else passes + [0.7 / density] * (density > 1.4)
    painter.setPen(line)
    for nudge in passes:
        painter.drawPolyline(polygon(x + nudge, y + nudge))
    if has_dots and (len(x) == 1 or x[1] - x[0] >= _DOTS_FROM_PIXELS):
        painter.setPen(pen(ink, width=3.5, rounded=True))
        painter.drawPoints(polygon(x, y))


def _stroke_as_image(
    painter: QPainter, x: FloatArray, y: FloatArray, ink: str, opacity: float, *, bold: bool, has_dots: bool
) -> None:
    box, density = QRectF(polygon(x, y).boundingRect().adjusted(-2, -2, 2, 2).toAlignedRect()), density_of(painter)
    image = QImage((box.size() * density).toSize(), QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(density)
    image.fill(0)
    with QPainter(image) as own:
        own.setRenderHint(QPainter.RenderHint.Antialiasing)
        _stroke(own, x - box.left(), y - box.top(), ink, opacity, bold=bold, has_dots=has_dots)
    painter.drawImage(box, image)
