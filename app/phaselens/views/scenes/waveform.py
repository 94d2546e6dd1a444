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


Stretch = tuple[float, str, float]
"""From this x on, a trace has this colour and opacity."""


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
    if is_on_pixels(painter):
        _fill_columns(painter, found, middles, per_unit, reach, inks, 0.8 if bold else 0.5)
    else:
        lines += _zigzags(found)
    for index, (row, x, values) in enumerate(lines):
        y = middles[row] - np.clip(values.astype(np.float64) * per_unit[row], -reach, reach)
        starts = x.searchsorted([from_x for from_x, _, _ in inks[row]]).tolist()
        has_dots = isinstance(ink, str) and index < len(found.samples)
        for (_, name, opacity), first, stop in zip(inks[row], starts, [*starts[1:], len(x)], strict=True):
            if stop > first:
                part = np.s_[max(first - 1, 0) : stop]
                _stroke(painter, x[part], y[part], name, opacity, bold=bold and opacity == 1, has_dots=has_dots)


def _fill_columns(
    painter: QPainter,
    found: Outlines,
    middles: Sequence[float],
    per_unit: Sequence[float],
    reach: float,
    inks: Sequence[Sequence[Stretch]],
    half_width: float,
) -> None:
    """Each column of pixels from its least sample to its greatest, several times faster than Qt strokes a zigzag."""
    density = found.density
    scale, limit = density * _SHADES, reach * density * _SHADES
    ends = np.array((found.high, found.low))
    ends *= (np.array(per_unit, np.float32) * -scale)[:, None]
    top, bottom = ends.clip(-limit, limit, out=ends)
    _join_neighbours(top, bottom)

    # From here on, in shades from the top of each row's image.
    centres, half_line = np.array(middles) * scale, half_width * scale
    firsts = np.floor((centres + np.fmin.reduce(top, axis=1) - half_line) / _SHADES)
    heights = np.ceil((centres + np.fmax.reduce(bottom, axis=1) + half_line) / _SHADES) - firsts
    ends += (centres - firsts * _SHADES + 0.5 + np.array([[-half_line], [half_line]])).astype(np.float32)[..., None]
    ends[np.isnan(ends)] = 0
    uppers, lowers = _pixel_edges(math.ceil(2 * (limit + half_line) / _SHADES) + 2, ends.shape[2])
    top, bottom = ends.astype(uppers.dtype)
    pixels = np.empty(uppers.shape, np.uint32)
    left, kind = round(found.scale.left * density) / density, QImage.Format.Format_ARGB32_Premultiplied
    for row, height, first in zip(range(len(inks)), heights.tolist(), (firsts / density).tolist(), strict=True):
        if not height > 0:
            continue
        height = int(height)
        start, covered = np.maximum(top[row], uppers[:height]), np.minimum(bottom[row], lowers[:height])
        np.maximum(covered, start, out=covered)
        inked = pixels[:height]
        inked[:] = np.subtract(covered, start, out=covered)
        inked *= _shades(inks[row], found)
        image = QImage(inked.data, inked.shape[1], height, kind)
        if density != 1:
            image.setDevicePixelRatio(density)
        painter.drawImage(QPointF(left, first), image)


def _join_neighbours(top: np.ndarray, bottom: np.ndarray) -> None:
    """Columns that do not overlap meet half way, so that the line has no breaks."""
    falling, rising = (bottom[:, :-1] + top[:, 1:]) * 0.5, (top[:, :-1] + bottom[:, 1:]) * 0.5
    for extreme, edge, ahead, behind in ((np.fmin, top, rising, falling), (np.fmax, bottom, falling, rising)):
        extreme(edge[:, :-1], ahead, out=edge[:, :-1])
        extreme(edge[:, 1:], behind, out=edge[:, 1:])


def _shades(stretches: Sequence[Stretch], found: Outlines) -> np.ndarray | int:
    """For each column of pixels, or for all."""
    if len(stretches) == 1:
        return _one_shade(*stretches[0][1:])
    shades = np.empty(found.low.shape[1], np.uint32)
    for from_x, ink, opacity in stretches:
        shades[int(min(max((from_x - found.scale.left) * found.density, 0), len(shades))) :] = _one_shade(ink, opacity)
    return shades


@lru_cache(maxsize=32)
def _one_shade(ink: str, opacity: float) -> int:
    """Premultiplied, with all four channels in one number."""
    return sum(
        round(part * opacity / _SHADES) << 8 * n for n, part in enumerate(colour(ink).rgba().to_bytes(4, "little"))
    )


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
