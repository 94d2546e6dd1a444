"""Rasterising of dense traces with numpy, which is several times faster than having Qt stroke a zigzag.

Each column of pixels is filled from its least sample to its greatest. For antialiasing, heights are counted in shades,
a dozen or so to a pixel, and a pixel's opacity is the number of its shades that are covered.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtGui import QImage, QPainter

from phaselens.gui.scenes.lines.decimation import DecimatedTraces
from phaselens.gui.theme import colour
from phaselens_engine.arrays import IntArray

_SHADES = 15
_MIN_SHADES = 9
_BAND_HEIGHT = 8

ColourSpan = tuple[float, str, float]
"""The time on the axis from which a trace has a colour and an opacity. A trace's first is from minus infinity."""


def fill_columns(
    painter: QPainter,
    decimated: DecimatedTraces,
    baselines: Sequence[float],
    pixels_per_unit: Sequence[float],
    max_height: float,
    colours: Sequence[Sequence[ColourSpan]],
    half_width: float,
) -> None:
    """Draw decimated traces about their baselines, each in its colours, with lines of this half width."""
    axis, pixel_ratio = decimated.scale, decimated.pixel_ratio
    # These are in pixels of the device, from the top down.
    gains, centres = np.array([pixels_per_unit, baselines]) * [[-pixel_ratio], [pixel_ratio]]
    limit, half_line = max_height * pixel_ratio, half_width * pixel_ratio
    highest, lowest = bounds = decimated.bounds[::-1] * gains
    if is_clipped := (np.abs(bounds) > limit).any():
        bounds.clip(-limit, limit, out=bounds)
    tops = np.floor(centres + highest - half_line)
    heights = np.fmax(np.ceil(centres + lowest + half_line) - tops, 0).astype(int)
    if not (tallest := int(heights.max())):
        return
    # A position in a band of lines must fit a byte. Low rows are one band each, at the price of a few shades.
    band, shades = (tallest, min(255 // tallest, _SHADES)) if tallest * _MIN_SHADES <= 255 else (_BAND_HEIGHT, _SHADES)

    ends = np.multiply(decimated.min_max[::-1], (gains * shades).astype(np.float32)[:, None], order="C")
    if is_clipped:
        ends.clip(-limit * shades, limit * shades, out=ends)
    _join_neighbours(ends)
    ends += ((centres - tops + [[-half_line], [half_line]]) * shades + 0.5).astype(np.float32)[..., None]
    np.fmax(ends, np.zeros(ends.shape[2], np.float32), out=ends)  # twice as fast as against a number
    banded, starts = (ends.astype(np.uint8), range(len(heights))) if band == tallest else _in_bands(ends, heights)
    covered = _coverage(banded, band, shades)

    # One small image serves all rows in turn, and so stays in the processor's cache.
    lines = np.empty((-(-tallest // band), *covered.shape[1:]), np.uint32)
    pixels = lines.reshape(-1, ends.shape[2])
    width, left = pixels.shape[1] - 1, round(axis.left * pixel_ratio)
    image = QImage(pixels.data, width, len(pixels), pixels.strides[0], QImage.Format.Format_ARGB32_Premultiplied)
    per_second = axis.width * pixel_ratio / (axis.end_s - axis.start_s)
    painter.save()
    painter.scale(1 / pixel_ratio, 1 / pixel_ratio)
    for height, top, start, row_colours in zip(heights.tolist(), tops.tolist(), starts, colours, strict=True):
        if height:
            count = -(-height // band)
            lines[:count, :height] = covered[start : start + count, :height]
            _colourise(pixels[:height], row_colours, shades, axis.start_s, per_second)
            painter.drawImage(left, int(top), image, 0, 0, width, height)
    painter.restore()


def _join_neighbours(ends: np.ndarray) -> None:
    """Extend neighbouring columns that do not overlap to meet half way, so that the line has no breaks."""
    # The rows are taken as one line, which is quicker. The spare column of NaN keeps them apart.
    top, bottom = ends.reshape(2, -1)
    falling, rising = (bottom[:-1] + top[1:]) * 0.5, (top[:-1] + bottom[1:]) * 0.5
    for extreme, edge, ahead, behind in ((np.fmin, top, rising, falling), (np.fmax, bottom, falling, rising)):
        extreme(edge[:-1], ahead, out=edge[:-1])
        extreme(edge[1:], behind, out=edge[1:])


def _in_bands(ends: np.ndarray, heights: IntArray) -> tuple[np.ndarray, Sequence[int]]:
    """Split the rows into bands of pixel lines. Return the columns' ends in each, and each row's first band."""
    dtype = np.int16 if heights.max() * _SHADES < 30_000 else np.int32
    counts = -(-heights // _BAND_HEIGHT)
    starts, rows = counts.cumsum() - counts, np.arange(len(counts)).repeat(counts)
    bands: np.ndarray = ends.astype(dtype).take(rows, axis=1)
    bands -= ((np.arange(len(rows)) - starts[rows]) * (_BAND_HEIGHT * _SHADES)).astype(dtype)[:, None]
    return bands.clip(dtype(0), dtype(_BAND_HEIGHT * _SHADES), out=bands).astype(np.uint8), starts.tolist()


def _coverage(ends: np.ndarray, band: int, shades: int) -> np.ndarray:
    """Return the number of covered shades in each pixel, of shape (band, line, column)."""
    top, bottom = ends
    # The edges between a band's lines, each moved into the part of the column that the trace covers.
    edges: np.ndarray = np.arange(0, band * shades + 1, shades, dtype=np.uint8).repeat(top.size).reshape(-1, *top.shape)
    np.minimum(np.maximum(edges, top, out=edges), bottom, out=edges)
    np.subtract(edges[1:], edges[:-1], out=edges[:-1])
    return edges[:-1].swapaxes(0, 1)


def _colourise(pixels: np.ndarray, spans: Sequence[ColourSpan], shades: int, start_s: float, per_second: float) -> None:
    """Turn numbers of shades into colours, in place."""
    for from_s, colour_name, opacity in spans[::-1]:
        if from_s <= start_s:
            pixels *= _one_shade(colour_name, opacity, shades)
            return
        if (first := int((from_s - start_s) * per_second)) < pixels.shape[1]:
            pixels, later = pixels[:, :first], pixels[:, first:]
            later *= _one_shade(colour_name, opacity, shades)


@lru_cache(maxsize=128)
def _one_shade(colour_name: str, opacity: float, shades: int) -> np.ndarray:
    """Return the premultiplied colour of one shade, with its four channels in one number."""
    channels = colour(colour_name).rgba().to_bytes(4, "little")
    parts = (min(round(channel * opacity / shades), 255 // shades) for channel in channels)
    return np.array(int.from_bytes(bytes(parts), "little"), np.uint32)
