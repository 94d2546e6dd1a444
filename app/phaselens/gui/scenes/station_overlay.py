"""What is predicted at the selected station, beneath its traces: envelopes, arrivals and how well they fit."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.core.times import NS
from phaselens.gui.common.theme import Theme, colour, font
from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import CENTRE, Labels, TimeScale, pen, write
from phaselens.processing.marks import Mark, by_precedence
from phaselens.processing.overlay import Overlay

LABEL_HEIGHT = 15.0
_FEW_MARKS = 6
_ONE_GROUP_PIXELS = 30.0
_TALL_LANE = 70.0


def draw_envelopes(
    painter: QPainter,
    theme: Theme,
    overlay: Overlay,
    scale: TimeScale,
    middles: Sequence[float],
    per_unit: float,
    reach: float,
    *,
    faint: bool,
) -> None:
    if not overlay.envelopes:
        return
    grid_s = overlay.envelopes[0].time_s
    first, last = grid_s.searchsorted((scale.start_s, scale.end_s)).tolist()
    near = np.s_[max(first - 1, 0) : last + 1]
    time_s, halves = grid_s[near], np.array([envelope.height[near] for envelope in overlay.envelopes])
    all_x = scale.x(time_s)
    # The points beyond the edges are brought in to them, as Qt fills badly far outside its picture.
    for outer, inner, edge in ((0, 1, scale.left), (-1, -2, scale.left + scale.width)):
        if len(all_x) > 1 and 0 < (share := (edge - all_x[outer]) / (all_x[inner] - all_x[outer])) <= 1:
            halves[:, outer] += share * (halves[:, inner] - halves[:, outer])
            all_x[outer] = edge
    halves = np.minimum(halves * per_unit, reach)
    # Stretches too thin to see are left out, and with them most of the work.
    thick = halves > 0.3
    halves *= thick
    seen = thick.copy()
    seen[:, 1:] |= thick[:, :-1]
    seen[:, :-1] |= thick[:, 1:]
    painter.save()
    painter.setPen(Qt.PenStyle.NoPen)
    # Smoothing the edges takes most of the time, and in a faint ink it does not show.
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not faint)
    for row in np.flatnonzero(thick.any(axis=1)).tolist():
        envelope, x, half = overlay.envelopes[row], all_x[seen[row]], halves[row][seen[row]]
        middle = middles[envelope.lane]
        painter.setBrush(colour(theme.groups[envelope.group], 0.12 if faint else 0.3))
        painter.drawPolygon(canvas.outline((x, middle - half), (x, middle + half)))
    painter.restore()


def draw_marks(
    painter: QPainter,
    theme: Theme,
    marks: Sequence[Mark],
    scale: TimeScale,
    zero_ns: int,
    rooms: Sequence[Labels],
    is_clear: Callable[[int, QRectF], bool],
) -> None:
    """`rooms` are the lanes. `is_clear` says whether a lane's trace stays beneath a label in its second line."""
    painter.setFont(lettering := font(12))
    shown = [(x, mark) for mark in marks if scale.holds(x := scale.x((mark.time_ns - zero_ns) / NS))]
    edges, placed = [(room.bounds.top(), room.bounds.bottom()) for room in rooms], []
    named_at: list[list[float]] = [[] for _ in rooms]
    for index in by_precedence([x for x, _ in shown], [mark.strength for _, mark in shown], _ONE_GROUP_PIXELS):
        x, mark = shown[index]
        if len(shown) <= _FEW_MARKS:
            faint = pen(theme.groups[mark.labels[0][1]], 0.3, dashes=(4, 3))
            for lane in set(range(len(rooms))) - {lane for lane, _ in mark.labels}:
                canvas.dashed_upright(painter, x, edges[lane][0] + 1, edges[lane][1], faint)
        width = canvas.width_of(lettering, mark.phase) + 6
        for lane, group in mark.labels:
            (top, bottom), ink = edges[lane], theme.groups[group]
            # A label to the left must not reach over an earlier arrival's line, or the two would read swapped.
            lefts = [x - width] * (not any(x - width < other < x - 1 for other in named_at[lane])) + [x + 1]
            spot = rooms[lane].place(QRectF(left, top + 1, width, LABEL_HEIGHT - 1) for left in lefts)
            if not spot and bottom - top > _TALL_LANE:
                lower = (QRectF(left, top + 1 + LABEL_HEIGHT, width, LABEL_HEIGHT - 1) for left in lefts)
                spot = rooms[lane].place(box for box in lower if is_clear(lane, box))
            line = pen(ink, 0.9 if spot and mark.strength > 0.05 else 0.5, dashes=(4, 3))
            canvas.dashed_upright(painter, x, top + 1, bottom if spot else top + 7, line)
            if spot:
                placed.append((spot, mark.phase, ink))
                named_at[lane].append(x)
    for spot, phase, ink in placed:
        painter.fillRect(spot, colour(theme.paper, 0.8))
        write(painter, spot, phase, ink, CENTRE)


def draw_matches(painter: QPainter, theme: Theme, texts: Sequence[str], rooms: Sequence[Labels]) -> None:
    """At the foot of each lane. In a low one the trace would cover it, so there it takes what the arrivals leave."""
    painter.setFont(lettering := font(11))
    for text, room in zip(texts, rooms, strict=True):
        box, width = room.bounds, canvas.width_of(lettering, text) + 8
        top, lefts = box.top() + 1, [box.left() + 0.5, box.right() - width - 0.5]
        if box.height() > _TALL_LANE:
            top, lefts = box.bottom() - LABEL_HEIGHT, lefts[1:]
        if text and (spot := room.place(QRectF(left, top, width, LABEL_HEIGHT - 1) for left in lefts)):
            painter.fillRect(spot, colour(theme.paper, 0.85))
            write(painter, spot, text, theme.quiet, CENTRE)
