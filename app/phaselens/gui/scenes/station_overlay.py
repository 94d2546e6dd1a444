"""Drawing of the predictions beneath the selected station's traces: envelopes, arrivals, and the synthetics' fit."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.core.times import NS_PER_S
from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import CENTRE, LabelLayout, TimeScale, draw_text, pen
from phaselens.gui.theme import Theme, colour, font
from phaselens.processing.prediction.markers import ArrivalMarker, label_order
from phaselens.processing.prediction.overlay import Overlay

LABEL_HEIGHT = 15.0
CLUSTER_PIXELS = 30.0
"""Arrivals that are closer than this compete for the space of one label."""
_MAX_MARKERS_ON_ALL_COMPONENTS = 6
_MIN_HEIGHT_FOR_TWO_LINES = 70.0


def draw_envelopes(
    painter: QPainter,
    theme: Theme,
    overlay: Overlay,
    scale: TimeScale,
    baselines: Sequence[float],
    pixels_per_unit: float,
    max_height: float,
    *,
    faint: bool,
) -> None:
    """Fill each envelope about its component's baseline, up to a height of `max_height` pixels."""
    if not overlay.envelopes:
        return
    grid_s = overlay.envelopes[0].time_s
    first, last = grid_s.searchsorted((scale.start_s, scale.end_s)).tolist()
    in_view = np.s_[max(first - 1, 0) : last + 1]
    time_s, heights = grid_s[in_view], np.array([envelope.height[in_view] for envelope in overlay.envelopes])
    all_x = scale.x(time_s)
    # The points beyond the edges are brought in to them, as Qt fills badly far outside its picture.
    for outer, inner, edge in ((0, 1, scale.left), (-1, -2, scale.left + scale.width)):
        if len(all_x) > 1 and 0 < (fraction := (edge - all_x[outer]) / (all_x[inner] - all_x[outer])) <= 1:
            heights[:, outer] += fraction * (heights[:, inner] - heights[:, outer])
            all_x[outer] = edge
    heights = np.minimum(heights * pixels_per_unit, max_height)
    # Stretches too thin to see are left out, and with them most of the work.
    is_thick = heights > 0.3
    heights *= is_thick
    is_drawn = is_thick.copy()
    is_drawn[:, 1:] |= is_thick[:, :-1]
    is_drawn[:, :-1] |= is_thick[:, 1:]
    painter.save()
    painter.setPen(Qt.PenStyle.NoPen)
    # Smoothing the edges takes most of the time, and in a faint colour it does not show.
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not faint)
    for row in np.flatnonzero(is_thick.any(axis=1)).tolist():
        envelope, x, height = overlay.envelopes[row], all_x[is_drawn[row]], heights[row][is_drawn[row]]
        baseline = baselines[envelope.component]
        painter.setBrush(colour(theme.waves[envelope.wave_type], 0.12 if faint else 0.3))
        painter.drawPolygon(canvas.polygon_between((x, baseline - height), (x, baseline + height)))
    painter.restore()


def draw_arrivals(
    painter: QPainter,
    theme: Theme,
    markers: Sequence[ArrivalMarker],
    scale: TimeScale,
    zero_ns: int,
    layouts: Sequence[LabelLayout],
    is_clear: Callable[[int, QRectF], bool],
) -> None:
    """Draw and label the predicted arrivals.

    `layouts` has one for each component. `is_clear` tells whether a component's trace stays beneath a label's box.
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
        width = canvas.text_width_in(label_font, marker.phase) + 6
        for component, wave_type in marker.labels:
            (top, bottom), colour_name = edges[component], theme.waves[wave_type]
            # A label to the left must not reach over an earlier arrival's line, or the two would read swapped.
            is_left_blocked = any(x - width < other < x - 1 for other in labelled_x[component])
            lefts = [x + 1] if is_left_blocked else [x - width, x + 1]
            label_box = layouts[component].place(QRectF(left, top + 1, width, LABEL_HEIGHT - 1) for left in lefts)
            if not label_box and bottom - top > _MIN_HEIGHT_FOR_TWO_LINES:
                lower = (QRectF(left, top + 1 + LABEL_HEIGHT, width, LABEL_HEIGHT - 1) for left in lefts)
                label_box = layouts[component].place(box for box in lower if is_clear(component, box))
            line = pen(colour_name, 0.9 if label_box and marker.strength > 0.05 else 0.5, dashes=(4, 3))
            canvas.draw_dashed_vertical_line(painter, x, top + 1, bottom if label_box else top + 7, line)
            if label_box:
                placed.append((label_box, marker.phase, colour_name))
                labelled_x[component].append(x)
    for label_box, phase, colour_name in placed:
        painter.fillRect(label_box, colour(theme.background, 0.8))
        draw_text(painter, label_box, phase, colour_name, CENTRE)


def draw_fit_labels(painter: QPainter, theme: Theme, texts: Sequence[str], layouts: Sequence[LabelLayout]) -> None:
    """Write the synthetics' fit at the foot of each component, or at the top where the trace would cover it."""
    painter.setFont(label_font := font(11))
    for text, layout in zip(texts, layouts, strict=True):
        box, width = layout.bounds, canvas.text_width_in(label_font, text) + 8
        top, lefts = box.top() + 1, [box.left() + 0.5, box.right() - width - 0.5]
        if box.height() > _MIN_HEIGHT_FOR_TWO_LINES:
            top, lefts = box.bottom() - LABEL_HEIGHT, lefts[1:]
        if text and (label_box := layout.place(QRectF(left, top, width, LABEL_HEIGHT - 1) for left in lefts)):
            painter.fillRect(label_box, colour(theme.background, 0.85))
            draw_text(painter, label_box, text, theme.secondary_text, CENTRE)
