"""How a pick looks: solid and flagged, unlike any prediction. An automatic one has a hollow flag."""

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.core.events.picks import Pick
from phaselens.gui.common.theme import Theme, colour, font
from phaselens.gui.scenes.canvas import CENTRE, Labels, TimeScale, pen, text_width, upright, write

_THINNEST_BAND = 0.5
"""In pixels. The stem would cover one that is thinner."""
_POLARITIES = {"positive": "↑", "negative": "↓", "undecidable": "↕"}
_ONSETS = {"impulsive": "i", "emergent": "e", "questionable": "?"}


def caption(pick: Pick) -> str:
    name = pick.phase or "unnamed"
    return " ".join(filter(None, (_ONSETS.get(pick.onset or ""), name, _POLARITIES.get(pick.polarity or ""))))


def ink_of(pick: Pick, theme: Theme, *, left_out: bool = False) -> str:
    if left_out:
        return theme.warning
    return theme.quiet if not pick.enabled or pick.is_amplitude else theme.automatic if pick.unchecked else theme.pick


def draw_stem(
    painter: QPainter,
    theme: Theme,
    pick: Pick,
    scale: TimeScale,
    at_s: float,
    top: float,
    bottom: float,
    *,
    left_out: bool = False,
) -> None:
    ink = ink_of(pick, theme, left_out=left_out)
    if pick.earlier_s or pick.later_s:
        left = max(scale.x(at_s - (pick.earlier_s or 0)), scale.left)
        right = min(scale.x(at_s + (pick.later_s or 0)), scale.left + scale.width)
        if right - left > _THINNEST_BAND:
            painter.fillRect(QRectF(left, top, right - left, bottom - top), colour(ink, 0.13))
    if scale.holds(scale.x(at_s)):
        upright(painter, scale.x(at_s), top, bottom, pen(ink, width=2 if ink == theme.pick else 1))


def draw_flag(
    painter: QPainter,
    theme: Theme,
    pick: Pick,
    x: float,
    bottom: float,
    labels: Labels,
    *,
    current: bool,
    may_stand_aside: bool = True,
    left_out: bool = False,
) -> QRectF | None:
    """Returns where, if there was room."""
    painter.setFont(font(12, bold=True, struck=not pick.enabled))
    text = caption(pick) + (" left out" if left_out else " auto" if pick.unchecked else "")
    width, ink = text_width(painter, text) + 10, ink_of(pick, theme, left_out=left_out)
    # One that has no room at its stem stands aside, with a line to it.
    lefts = (left for aside in range(0, 240 if may_stand_aside else 1, 8) for left in (x + aside, x - width - aside))
    if box := labels.place(QRectF(left, bottom - 19, width, 16) for left in lefts):
        painter.setPen(pen(ink))
        painter.drawLine(QLineF(min(max(x, box.left()), box.right()), box.bottom() - 1, x, bottom))
        hollow = ink != theme.pick
        painter.setPen(pen(ink))
        painter.setBrush(colour(theme.paper if hollow else ink))
        painter.drawRoundedRect(box, 2, 2)
        write(painter, box, text, ink if hollow else theme.paper, CENTRE)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if current:
            painter.setPen(pen(theme.ink, width=1.5))
            painter.drawRoundedRect(box.adjusted(-1.5, -1.5, 1.5, 1.5), 3, 3)
    return box


def draw_neighbour(painter: QPainter, theme: Theme, x: float, top: float, bottom: float) -> None:
    """A pick of another event in the same record."""
    upright(painter, x, top, bottom, pen(theme.pick, 0.3))


def draw_swing(painter: QPainter, ink: str, lane: QRectF, xs: list[float], heights: list[float]) -> None:
    """A bar at the peak and one at the trough, and the line between. `heights` count up from the lane's middle."""
    reach = lane.height() / 2 - 1
    ys = [lane.center().y() - min(max(height, -reach), reach) for height in heights]
    painter.setPen(pen(ink, width=2))
    painter.drawLines(
        [QLineF(xs[0], ys[0], xs[1], ys[1]), *(QLineF(x - 7, y, x + 7, y) for x, y in zip(xs, ys, strict=True))]
    )
