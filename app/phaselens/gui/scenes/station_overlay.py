"""Drawing of the predictions beneath the selected station's traces: arrivals, their bands, and the synthetics' fit."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S
from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import CENTRE, LabelLayout, TimeScale, draw_text, pen
from phaselens.gui.theme import Theme, colour, font
from phaselens.processing.prediction.markers import ArrivalMarker, label_order

LABEL_HEIGHT = 15.0
CLUSTER_PIXELS = 30.0
"""Arrivals that are closer than this compete for the space of one label."""
_MAX_MARKERS_ON_ALL_COMPONENTS = 6
_MIN_HEIGHT_FOR_TWO_LINES = 70.0
_BAND_HEIGHT = 3.0
_BAND_OPACITY = 0.3
_MIN_BAND_STRENGTH = 0.05
_MIN_BAND_WIDTH = 8.0
"""The least width of a band that is drawn, in pixels. A narrower one would only blur its line."""
_MIN_SHIFT_WIDTH = 4.0


class ArrivalBand(NamedTuple):
    """Where an arrival's band was drawn, with the x of its caret if it has one."""

    marker: ArrivalMarker
    component: int
    left: float
    right: float
    caret_x: float | None


def draw_arrivals(
    painter: QPainter,
    theme: Theme,
    markers: Sequence[ArrivalMarker],
    scale: TimeScale,
    zero_ns: int,
    layouts: Sequence[LabelLayout],
    is_clear: Callable[[int, QRectF], bool],
    pick_xs: Sequence[float],
) -> list[tuple[QRectF, ArrivalMarker]]:
    """Draw and label the predicted arrivals, and return the box of each label with its marker.

    `layouts` has one for each component. `is_clear` tells whether a component's trace stays beneath a label's box.
    A label goes to the side of its line on which it crosses none of the picks at `pick_xs`, if there is one.
    """
    painter.setFont(label_font := font(12))
    shown = [(x, marker) for marker in markers if scale.contains(x := scale.x((marker.time_ns - zero_ns) / NS_PER_S))]
    edges, placed = [(layout.bounds.top(), layout.bounds.bottom()) for layout in layouts], []
    labelled_x: list[list[float]] = [[] for _ in layouts]
    for index in label_order([x for x, _ in shown], [marker.strength for _, marker in shown], CLUSTER_PIXELS):
        x, marker = shown[index]
        if len(shown) <= _MAX_MARKERS_ON_ALL_COMPONENTS:
            faint = pen(theme.waves[marker.labels[0][1]], 0.3, dashes=(4, 3))
            for component in set(range(len(layouts))) - {component for component, _ in marker.labels}:
                canvas.draw_dashed_vertical_line(painter, x, edges[component][0] + 1, edges[component][1], faint)
        width = canvas.text_width_in(label_font, text := _label(marker, scale)) + 6
        for component, wave_type in marker.labels:
            (top, bottom), colour_name = edges[component], theme.waves[wave_type]
            # A label to the left must not reach over an earlier arrival's line, or the two would read swapped.
            is_left_blocked = any(x - width < other < x - 1 for other in labelled_x[component])
            lefts = [x + 1] if is_left_blocked else [x - width, x + 1]
            lefts.sort(key=lambda left: any(left + 3 < pick_x < left + width - 3 for pick_x in pick_xs))
            label_box = layouts[component].place(QRectF(left, top + 1, width, LABEL_HEIGHT - 1) for left in lefts)
            if not label_box and bottom - top > _MIN_HEIGHT_FOR_TWO_LINES:
                lower = (QRectF(left, top + 1 + LABEL_HEIGHT, width, LABEL_HEIGHT - 1) for left in lefts)
                label_box = layouts[component].place(box for box in lower if is_clear(component, box))
            line = pen(colour_name, 0.9 if label_box and marker.strength > 0.05 else 0.5, dashes=(4, 3))
            canvas.draw_dashed_vertical_line(painter, x, top + 1, bottom if label_box else top + 7, line)
            if label_box:
                placed.append((label_box, text, colour_name, marker))
                labelled_x[component].append(x)
    for label_box, phase, colour_name, _ in placed:
        painter.fillRect(label_box, colour(theme.background, 0.8))
        draw_text(painter, label_box, phase, colour_name, CENTRE)
    return [(label_box, marker) for label_box, _, _, marker in placed]


def _label(marker: ArrivalMarker, scale: TimeScale) -> str:
    """Return a marker's phase, and say that the line is the model's if the envelope has visibly left it for a pick."""
    has_left = marker.time_ns == marker.model_time_ns and abs(scale.x(marker.shift_s) - scale.x(0)) > CLUSTER_PIXELS
    return f"{marker.label} (model)" if has_left else marker.label


def draw_bands(
    painter: QPainter,
    theme: Theme,
    markers: Sequence[ArrivalMarker],
    scale: TimeScale,
    zero_ns: int,
    bottoms: Sequence[float],
) -> list[ArrivalBand]:
    """Draw the arrivals' bands along the feet of the traces, with a caret at the model's time of each that has moved.

    An arrival that lies within the band of an earlier one of its wave shares that band.
    """
    covered_to_s: dict[tuple[int, bool], float] = {}
    bands = []
    for marker in markers:
        time_s, model_s = ((time_ns - zero_ns) / NS_PER_S for time_ns in (marker.time_ns, marker.model_time_ns))
        left, right, model_x = scale.x(time_s - marker.band_s), scale.x(time_s + marker.band_s), scale.x(model_s)
        is_wide = right - left >= _MIN_BAND_WIDTH
        if not is_wide or (marker.strength < _MIN_BAND_STRENGTH and not direct_wave(marker.phase)):
            continue
        left, right = max(left, scale.left - 1), min(right, scale.left + scale.width + 1)
        for component, wave_type in marker.labels:
            if model_s < covered_to_s.get(key := (component, wave_type > 0), -math.inf):
                continue
            covered_to_s[key] = model_s + marker.band_s
            bottom, shade = round(bottoms[component]), colour(theme.waves[wave_type], _BAND_OPACITY)
            if left < right:
                painter.fillRect(QRectF(left, bottom - _BAND_HEIGHT, right - left, _BAND_HEIGHT), shade)
                for x in (left, right - 1):
                    painter.fillRect(QRectF(round(x), bottom - 3 * _BAND_HEIGHT, 1, 2 * _BAND_HEIGHT), shade)
            has_caret = abs(model_x - scale.x(time_s)) >= _MIN_SHIFT_WIDTH and scale.contains(model_x)
            bands.append(ArrivalBand(marker, component, left, right, model_x if has_caret else None))
            if has_caret:
                painter.setPen(pen(theme.waves[wave_type], 0.9))
                painter.drawPolyline([QPointF(model_x + dx, bottom - dy) for dx, dy in ((-4, 3), (0, 10), (4, 3))])
    return bands


def draw_fit_labels(
    painter: QPainter,
    theme: Theme,
    texts: Sequence[str],
    layouts: Sequence[LabelLayout],
) -> list[QRectF]:
    """Write the synthetics' fit at the foot of each component, or at the top of a low one, and return the boxes."""
    placed = []
    painter.setFont(label_font := font(11))
    for text, layout in zip(texts, layouts, strict=True):
        box, width = layout.bounds, canvas.text_width_in(label_font, text) + 8
        top, lefts = box.top() + 1, [box.left() + 0.5, box.right() - width - 0.5]
        if box.height() > _MIN_HEIGHT_FOR_TWO_LINES:
            top = box.bottom() - LABEL_HEIGHT
        if text and (label_box := layout.place(QRectF(left, top, width, LABEL_HEIGHT - 1) for left in lefts)):
            painter.fillRect(label_box, colour(theme.background))
            draw_text(painter, label_box, text, theme.secondary_text, CENTRE)
            placed.append(label_box)
    return placed
