"""Drawing traces."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtGui import QImage, QPainter

from phaselens.views.common.theme import colour
from phaselens.views.scenes.canvas import PagePainter, is_on_pixels, pen, polygon
from phaselens.views.scenes.decimation import Outlines
from phaselens_engine.arrays import FloatArray, IntArray

_DOTS_FROM_PIXELS = 7.0
_SHADES = 15
_BAND = 8


Stretch = tuple[float, str, float]
"""From this x on, a trace has this colour and opacity. A trace's first is from minus infinity."""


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
        shades = np.full(len(inks), _one_shade(ink, 1.0), np.uint32) if isinstance(ink, str) else _shades(inks, found)
        _fill_columns(painter, found, middles, per_unit, reach, shades, 0.8 if bold else 0.5)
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
    shades: np.ndarray,
    half_width: float,
) -> None:
    """Each column of pixels from its least sample to its greatest, several times faster than Qt strokes a zigzag."""
    density = found.density
    scale, limit = density * _SHADES, reach * density * _SHADES
    ends = np.multiply(found.ends[::-1], (np.array(per_unit, np.float32) * -scale)[:, None], order="C")
    top, bottom = ends.clip(-limit, limit, out=ends)
    _join_neighbours(ends)

    # From here on, in shades from the top of each row's image.
    centres, half_line = np.array(middles) * scale, half_width * scale
    firsts = np.floor((centres + np.fmin.reduce(top, axis=1) - half_line) / _SHADES)
    heights = np.fmax(np.ceil((centres + np.fmax.reduce(bottom, axis=1) + half_line) / _SHADES) - firsts, 0).astype(int)
    ends += (centres - firsts * _SHADES + 0.5 + np.array([[-half_line], [half_line]])).astype(np.float32)[..., None]
    whole = np.fmax(ends, 0, out=ends).astype(np.int16 if 2 * (limit + half_line) < 30_000 else np.int32)
    covered, lines = _coverage(whole, heights)
    # One small image serves all rows in turn, and so stays in the processor's cache.
    pixels, kind = (
        np.empty((max(heights.max(), 1), whole.shape[2]), np.uint32),
        QImage.Format.Format_ARGB32_Premultiplied,
    )
    width, left = pixels.shape[1] - 1, round(found.scale.left * density)
    image = QImage(pixels.data, width, len(pixels), pixels.strides[0], kind)
    painter.save()
    painter.scale(1 / density, 1 / density)
    for height, first, line, shade in zip(heights.tolist(), firsts.tolist(), lines.tolist(), shades, strict=True):
        if height:
            inked = pixels[:height]
            inked[:] = covered[line : line + height]
            inked *= shade
            painter.drawImage(left, int(first), image, 0, 0, width, height)
    painter.restore()


def _coverage(ends: np.ndarray, heights: IntArray) -> tuple[np.ndarray, IntArray]:
    """The shade of each pixel, with all rows' images one beneath the other; and the line at which each starts.

    They are cut into bands so low that a place in one, in shades, fits a byte.
    """
    counts, width = -(-heights // _BAND), ends.shape[2]
    starts, rows = counts.cumsum() - counts, np.arange(len(counts)).repeat(counts)
    bands = ends.take(rows, axis=1)
    bands -= ((np.arange(len(rows)) - starts[rows]) * (_BAND * _SHADES)).astype(ends.dtype)[:, None]
    top, bottom = bands.clip(ends.dtype.type(0), ends.dtype.type(_BAND * _SHADES), out=bands).astype(np.uint8)
    uppers, lowers = _pixel_edges(width)
    start, covered = np.maximum(top[:, None], uppers), np.minimum(bottom[:, None], lowers)
    np.maximum(covered, start, out=covered)
    covered -= start
    return covered.reshape(-1, width), starts * _BAND


def _join_neighbours(ends: np.ndarray) -> None:
    """Columns that do not overlap meet half way, so that the line has no breaks."""
    # The rows are taken as one line, which is quicker. The spare column of NaN keeps them apart.
    top, bottom = ends.reshape(2, -1)
    falling, rising = (bottom[:-1] + top[1:]) * 0.5, (top[:-1] + bottom[1:]) * 0.5
    for extreme, edge, ahead, behind in ((np.fmin, top, rising, falling), (np.fmax, bottom, falling, rising)):
        extreme(edge[:-1], ahead, out=edge[:-1])
        extreme(edge[1:], behind, out=edge[1:])


def _shades(inks: Sequence[Sequence[Stretch]], found: Outlines) -> np.ndarray:
    """For each row and column of pixels."""
    columns, stretches = found.ends.shape[2], [stretch for own in inks for stretch in own]
    from_x = np.array([stretch[0] for stretch in stretches])
    starts = ((from_x - found.scale.left) * found.density).clip(0, columns).astype(np.intp)
    starts += np.arange(len(inks)).repeat([len(own) for own in inks]) * columns
    shades = np.array([_one_shade(ink, opacity) for _, ink, opacity in stretches], np.uint32)
    return shades.repeat(np.diff(starts, append=len(inks) * columns)).reshape(-1, columns)


@lru_cache(maxsize=32)
def _one_shade(ink: str, opacity: float) -> int:
    """Premultiplied, with all four channels in one number."""
    return sum(
        round(part * opacity / _SHADES) << 8 * n for n, part in enumerate(colour(ink).rgba().to_bytes(4, "little"))
    )


@lru_cache(maxsize=4)
def _pixel_edges(width: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each pixel of a band starts and ends, in shades from its top."""
    edges = (np.arange(_BAND + 1, dtype=np.uint8) * _SHADES)[:, None].repeat(width, axis=1)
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
