"""Drawing traces."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage, QPainter

from phaselens.views.common.theme import colour
from phaselens.views.scenes.canvas import is_on_pixels, pen, polygon
from phaselens.views.scenes.decimation import Outlines
from phaselens_engine.arrays import FloatArray

_DOTS_FROM_PIXELS = 7.0
_SHADES = 15


def draw_traces(
    painter: QPainter, found: Outlines, middles: Sequence[float], per_unit: Sequence[float], reach: float, ink: str
) -> None:
    """Up is positive. What would go farther than `reach` from a row's middle is cut off."""
    lines = list(found.samples)
    if is_on_pixels(painter):
        _fill_columns(painter, found, middles, per_unit, reach, ink)
    else:
        lines += _zigzags(found)
    for index, (row, x, values) in enumerate(lines):
        y = middles[row] - np.clip(values.astype(np.float64) * per_unit[row], -reach, reach)
        _stroke(painter, x, y, ink, are_samples=index < len(found.samples))


def _fill_columns(
    painter: QPainter, found: Outlines, middles: Sequence[float], per_unit: Sequence[float], reach: float, ink: str
) -> None:
    """Each column of pixels from its least sample to its greatest, several times faster than Qt strokes a zigzag."""
    density = found.density
    scale, limit = density * _SHADES, reach * density * _SHADES
    ends = np.array((found.high, found.low))
    ends *= (np.array(per_unit, np.float32) * -scale)[:, None]
    top, bottom = ends.clip(-limit, limit, out=ends)
    _join_neighbours(top, bottom)

    # From here on, in shades from the top of each row's image.
    centres, half_line = np.array(middles) * scale, 0.5 * scale
    firsts = np.floor((centres + np.fmin.reduce(top, axis=1) - half_line) / _SHADES)
    heights = np.ceil((centres + np.fmax.reduce(bottom, axis=1) + half_line) / _SHADES) - firsts
    ends += (centres - firsts * _SHADES + 0.5 + np.array([[-half_line], [half_line]])).astype(np.float32)[..., None]
    ends[np.isnan(ends)] = 0
    uppers, lowers = _pixel_edges(math.ceil(2 * (limit + half_line) / _SHADES) + 2, ends.shape[2])
    top, bottom = ends.astype(uppers.dtype)
    shade = _one_shade(ink)
    pixels = np.empty(uppers.shape, np.uint32)
    left, kind = round(found.scale.left * density) / density, QImage.Format.Format_ARGB32_Premultiplied
    for row in np.flatnonzero(heights > 0).tolist():
        height = int(heights[row])
        start, covered = np.maximum(top[row], uppers[:height]), np.minimum(bottom[row], lowers[:height])
        np.maximum(covered, start, out=covered)
        inked = pixels[:height]
        inked[:] = np.subtract(covered, start, out=covered)
        inked *= shade
        image = QImage(inked.data, inked.shape[1], height, kind)
        image.setDevicePixelRatio(density)
        painter.drawImage(QPointF(left, float(firsts[row]) / density), image)


def _join_neighbours(top: np.ndarray, bottom: np.ndarray) -> None:
    """Columns that do not overlap meet half way, so that the line has no breaks."""
    falling, rising = (bottom[:, :-1] + top[:, 1:]) * 0.5, (top[:, :-1] + bottom[:, 1:]) * 0.5
    for extreme, edge, ahead, behind in ((np.fmin, top, rising, falling), (np.fmax, bottom, falling, rising)):
        extreme(edge[:, :-1], ahead, out=edge[:, :-1])
        extreme(edge[:, 1:], behind, out=edge[:, 1:])


def _one_shade(ink: str) -> int:
    """Premultiplied, with all four channels in one number."""
    return sum(round(part / _SHADES) << 8 * n for n, part in enumerate(colour(ink).rgba().to_bytes(4, "little")))


@lru_cache(maxsize=4)
def _pixel_edges(height: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each pixel of an image starts and ends, in shades from its top."""
    kind = np.int16 if (height + 1) * _SHADES < 2**15 else np.int32
    edges = np.arange(0, (height + 1) * _SHADES, _SHADES, dtype=kind)[:, None].repeat(width, axis=1)
    return edges[:-1], edges[1:]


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


def _stroke(painter: QPainter, x: FloatArray, y: FloatArray, ink: str, *, are_samples: bool) -> None:
    density = painter.device().devicePixelRatioF()
    # Qt strokes a line of one device pixel many times faster than a wider one, so a dense screen gets two.
    line, passes = pen(ink, width=0.8), [0.0]
    if is_on_pixels(painter):
        line = pen(ink, width=0)
        passes += [0.7 / density] * (density > 1.4)
    painter.setPen(line)
    for nudge in passes:
        painter.drawPolyline(polygon(x + nudge, y + nudge))
    if are_samples and (len(x) == 1 or x[1] - x[0] >= _DOTS_FROM_PIXELS):
        painter.setPen(pen(ink, width=3.5, rounded=True))
        painter.drawPoints(polygon(x, y))
