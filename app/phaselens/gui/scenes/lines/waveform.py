"""Drawing of decimated traces, as pixels on a screen and as lines in a vector format."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QPainter

from phaselens.gui.scenes.canvas import is_raster, pen, pixel_ratio_of, polygon
from phaselens.gui.scenes.lines.decimation import DecimatedTraces
from phaselens.gui.scenes.lines.rasterising import ColourSpan, fill_columns
from phaselens_engine.arrays import FloatArray

_DOTS_FROM_PIXELS = 7.0


def draw_traces(
    painter: QPainter,
    decimated: DecimatedTraces,
    baselines: Sequence[float],
    pixels_per_unit: Sequence[float],
    max_height: float,
    colours: str | Sequence[Sequence[ColourSpan]],
    *,
    bold: bool = False,
) -> None:
    """Draw traces with up as positive, clipped at `max_height`, all in one colour or each in its own."""
    lines = list(decimated.samples)
    spans = [[(-math.inf, colours, 1.0)]] * len(baselines) if isinstance(colours, str) else colours
    if not is_raster(painter):
        lines += _zigzags(decimated)
    elif decimated.has_columns:
        fill_columns(painter, decimated, baselines, pixels_per_unit, max_height, spans, 0.8 if bold else 0.5)
    for index, (row, x, values) in enumerate(lines):
        y = baselines[row] - np.clip(values.astype(np.float64) * pixels_per_unit[row], -max_height, max_height)
        starts = x.searchsorted([decimated.scale.x(from_s) for from_s, _, _ in spans[row]]).tolist()
        has_dots = isinstance(colours, str) and index < len(decimated.samples)
        for (_, name, opacity), first, stop in zip(spans[row], starts, [*starts[1:], len(x)], strict=True):
            if stop > first:
                part = np.s_[max(first - 1, 0) : stop]
                _stroke(painter, x[part], y[part], name, opacity, bold=bold and opacity == 1, has_dots=has_dots)


def _zigzags(decimated: DecimatedTraces) -> list[tuple[int, FloatArray, np.ndarray]]:
    """Return a line through each unbroken run of columns, crossing each in the direction of the trace."""
    lines = []
    for row, (low, high) in enumerate(zip(decimated.low, decimated.high, strict=True)):
        for first, stop in np.flatnonzero(np.diff(np.isnan(low), prepend=True, append=True)).reshape(-1, 2):
            least, greatest = low[first:stop], high[first:stop]
            rising = np.gradient(least + greatest) > 0 if stop - first > 1 else True
            values = np.stack([np.where(rising, least, greatest), np.where(rising, greatest, least)], axis=1)
            x = decimated.scale.left + np.add.outer(np.arange(first, stop), [0.25, 0.75]) / decimated.pixel_ratio
            lines.append((row, x.ravel(), values.ravel()))
    return lines


def _stroke(
    painter: QPainter, x: FloatArray, y: FloatArray, colour_name: str, opacity: float, *, bold: bool, has_dots: bool
) -> None:
    pixel_ratio = pixel_ratio_of(painter)
    # Qt strokes a line of one device pixel many times faster than a wider one, so a dense screen gets two.
    line, offsets = pen(colour_name, opacity, width=1.1 if bold else 0.8), [0.0]
    if is_raster(painter):
        line = pen(colour_name, opacity, width=0)
        offsets = [-0.4, 0.4] if bold else [0.0, 0.7 / pixel_ratio] if pixel_ratio > 1.4 else [0.0]
    painter.setPen(line)
    for offset in offsets:
        painter.drawPolyline(polygon(x + offset, y + offset))
    if has_dots and (len(x) == 1 or x[1] - x[0] >= _DOTS_FROM_PIXELS):
        painter.setPen(pen(colour_name, width=3.5, rounded=True))
        painter.drawPoints(polygon(x, y))
