"""Drawing of the predicted envelopes, which fade from shading to an outline as the view closes in on an onset."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QPainter

from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import TimeScale, pen
from phaselens.gui.theme import Theme, colour
from phaselens.processing.prediction.overlay import Envelope
from phaselens_engine.arrays import BoolArray, FloatArray

_FILL_OPACITY = 0.26
_FAINT_OPACITY = 0.12
_CLOSE_OPACITY = 0.05
_OUTLINE_OPACITY = 0.4
OVERVIEW_PERIODS = 40.0
"""The number of periods in view from which on a view is an overview, and no longer one for picking."""
_CLOSE_WIDTHS = (0.6, 1.0)
"""The widths of the view, as shares of an overview's, at which the shading has faded altogether and begins to."""
_CLOSE_COVERAGE = (0.25, 0.5)
"""The shares of a trace's area under envelopes at which the shading begins to fade, and has faded altogether."""
_MAX_OUTLINE_SLOPE = 0.7
_MIN_OUTLINE_LENGTH = 20.0
_MIN_HEIGHT = 0.3
_MIN_OUTLINE_HEIGHT = 4.0
"""The height in pixels below which an outline would lie on the record's own line."""


def draw_envelopes(
    painter: QPainter,
    theme: Theme,
    envelopes: Sequence[Envelope],
    scale: TimeScale,
    baselines: Sequence[float],
    pixels_per_unit: float,
    max_height: float,
    *,
    overview_s: float,
    faint: bool,
) -> None:
    """Draw each envelope about its component's baseline, up to `max_height` pixels, where its edge is dotted.

    The shading gives way to an outline when the view is narrower than `overview_s`, or when it would fill much of
    a trace. `faint` envelopes lie beneath predicted waveforms, and have no outline.
    """
    if not envelopes or max_height <= 0:
        return
    x, heights = _in_view(envelopes, scale)
    heights *= pixels_per_unit
    clipped = np.minimum(heights, max_height) * (heights > _MIN_HEIGHT)
    components = np.array([envelope.component for envelope in envelopes])
    highest = np.array([clipped[components == n].max(axis=0, initial=0) for n in range(len(baselines))])
    coverage = float(np.trapezoid(highest, x).max()) / (scale.width * max_height)
    width = (scale.end_s - scale.start_s) / overview_s
    fade = float(max(np.interp(width, _CLOSE_WIDTHS, (1, 0)), np.interp(coverage, _CLOSE_COVERAGE, (0, 1))))
    opacity = round((1 - fade) * (_FAINT_OPACITY if faint else _FILL_OPACITY) + fade * _CLOSE_OPACITY, 2)
    # Stretches too thin to see are left out, and with them most of the work.
    is_drawn = _with_neighbours(clipped > 0)
    rows = np.flatnonzero(is_drawn.any(axis=1)).tolist()
    painter.save()
    painter.setPen(Qt.PenStyle.NoPen)
    # Smoothing the edges takes most of the time, and in a faint colour it does not show.
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, opacity > _FAINT_OPACITY)
    for row in rows:
        at_x, height, baseline = x[is_drawn[row]], clipped[row][is_drawn[row]], baselines[components[row]]
        painter.setBrush(colour(theme.waves[envelopes[row].wave_type], opacity))
        painter.drawPolygon(canvas.polygon_between((at_x, baseline - height), (at_x, baseline + height)))
    for row in np.flatnonzero((heights > max_height).any(axis=1)).tolist():
        painter.setPen(pen(theme.waves[envelopes[row].wave_type], 0.8, dashes=(1, 2)))
        _draw_cut_edges(painter, x, heights[row] > max_height, baselines[components[row]], max_height)
    if fade > 0.25 and not faint:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for row in rows:
            painter.setPen(pen(theme.waves[envelopes[row].wave_type], round(fade * _OUTLINE_OPACITY, 2), 0))
            is_outlined = (clipped[row] == highest[components[row]]) & (clipped[row] > _MIN_OUTLINE_HEIGHT)
            _draw_outline(
                painter, x, clipped[row], baselines[components[row]], is_outlined & (heights[row] < max_height)
            )
    painter.restore()


def _in_view(envelopes: Sequence[Envelope], scale: TimeScale) -> tuple[FloatArray, FloatArray]:
    """Return the x of the envelopes' points in view, and their heights, of shape (envelope, point)."""
    grid_s = envelopes[0].time_s
    first, last = grid_s.searchsorted((scale.start_s, scale.end_s)).tolist()
    in_view = np.s_[max(first - 1, 0) : last + 1]
    x, heights = scale.x(grid_s[in_view]), np.array([envelope.height[in_view] for envelope in envelopes])
    # The points beyond the edges are brought in to them, as Qt fills badly far outside its picture.
    for outer, inner, edge in ((0, 1, scale.left), (-1, -2, scale.left + scale.width)):
        if len(x) > 1 and x[inner] != x[outer] and 0 < (fraction := (edge - x[outer]) / (x[inner] - x[outer])) <= 1:
            heights[:, outer] += fraction * (heights[:, inner] - heights[:, outer])
            x[outer] = edge
    return x, heights


def _with_neighbours(is_set: BoolArray) -> BoolArray:
    widened = is_set.copy()
    widened[:, 1:] |= is_set[:, :-1]
    widened[:, :-1] |= is_set[:, 1:]
    return widened


def _draw_cut_edges(painter: QPainter, x: FloatArray, is_cut: BoolArray, baseline: float, max_height: float) -> None:
    """Draw a line along the top and the bottom of a trace, wherever an envelope is too high for it."""
    for start, stop in np.flatnonzero(np.diff(is_cut, prepend=False, append=False)).reshape(-1, 2).tolist():
        for y in (baseline - max_height, baseline + max_height):
            painter.drawLine(QLineF(x[start] - 1, int(y) + 0.5, x[stop - 1] + 1, int(y) + 0.5))


def _draw_outline(painter: QPainter, x: FloatArray, height: FloatArray, baseline: float, is_drawn: BoolArray) -> None:
    """Draw both edges of an envelope, but not where it rises so steeply as to pass for a first swing."""
    is_stroked = (is_drawn[:-1] | is_drawn[1:]) & (np.diff(height) < _MAX_OUTLINE_SLOPE * np.diff(x))
    for start, last in np.flatnonzero(np.diff(is_stroked, prepend=False, append=False)).reshape(-1, 2).tolist():
        for sign in (-1, 1) if x[last] - x[start] >= _MIN_OUTLINE_LENGTH else ():
            painter.drawPolyline(canvas.polygon(x[start : last + 1], baseline + sign * height[start : last + 1]))
