"""Naming a chart's curves where they run, so that no legend has to be read."""

from dataclasses import replace

import numpy as np

from phaselens.plots.chart import Chart, Line, Words
from phaselens_engine.arrays import FloatArray

_HEIGHT = 0.13
_LETTER_WIDTH = 0.025
"""As shares of the smallest chart that a panel draws."""


def label_directly(chart: Chart) -> None:
    """Each name goes just above or below its curve, where it is farthest from the other curves and names."""
    lines = [mark for mark in chart.marks if isinstance(mark, Line) and mark.label]
    points = _as_shares(chart, lines)
    taken = [own[:, np.isfinite(own).all(axis=0)] for own in points]
    for index, (line, own) in enumerate(zip(lines, points, strict=True)):
        half_width = _LETTER_WIDTH * (len(line.label) / 2 + 1)
        inside = np.flatnonzero((own[1] > 0) & (own[1] < 1 - _HEIGHT) & (np.abs(own[0] - 0.5) < 0.5 - half_width))
        if not len(inside):
            continue
        others = np.hstack([np.array([[-9.0], [-9.0]]), *taken[:index], *taken[index + 1 :]])
        middles = np.hstack([own[:, inside] + np.array([[0], [side * _HEIGHT / 2]]) for side in (1, -1)])
        clear, uncrossed = (_room(middles, near, half_width) for near in (others, taken[index]))
        best = int((np.minimum(clear, 2.5) + 4 * np.minimum(uncrossed, 1) - 9 * (middles[1] < _HEIGHT / 2)).argmax())
        is_below, at = divmod(best, len(inside))
        x, y = (float(np.asarray(values)[inside[at]]) for values in (line.x, line.y))
        chart.marks[next(n for n, mark in enumerate(chart.marks) if mark is line)] = replace(line, label="")
        chart.marks.append(Words(x, y, line.label, line.ink, bool(is_below)))
        corners = np.array([[-1, 0, 1, -1, 0, 1], [-1, -1, -1, 1, 1, 1]]) * np.array([[half_width], [_HEIGHT / 2]])
        taken.append(middles[:, best, None] + corners)


def _room(middles: FloatArray, points: FloatArray, half_width: float) -> FloatArray:
    """From each place for a name to the nearest point; under 1 if the name would cover it."""
    apart = np.abs(middles[:, :, None] - points[:, None]) / np.array([half_width, _HEIGHT / 2])[:, None, None]
    return np.asarray(apart.max(axis=0).min(axis=1))


def _as_shares(chart: Chart, lines: list[Line]) -> list[FloatArray]:
    """Each line's points, from 0 to 1 across the chart and up it."""

    def scaled(y: FloatArray) -> FloatArray:
        return np.log10(np.where(y > 0, y, np.nan)) if chart.log_y else y

    points = [np.array([line.x, scaled(np.asarray(line.y, float))]) for line in lines]
    every = np.hstack([np.zeros((2, 0)), *points])
    every = every[:, np.isfinite(every).all(axis=0)]
    if not every.size:
        return points
    x_range = np.array(chart.x_range or (every[0].min(), every[0].max()))
    y_range = scaled(np.array(chart.y_range)) if chart.y_range else np.array([every[1].min(), every[1].max()])
    low, high = np.array([x_range, y_range]).T[:, :, None]
    return [(own - low) / (high - low + 1e-300) for own in points]
