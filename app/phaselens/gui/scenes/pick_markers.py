"""Drawing of picks, as solid lines with flags so that they look unlike predictions. Unreviewed flags are hollow."""

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.core.events import Pick
from phaselens.gui.scenes.canvas import CENTRE, LabelLayout, TimeScale, draw_text, draw_vertical_line, pen, text_width
from phaselens.gui.theme import Theme, colour, font

_MIN_BAND_WIDTH = 0.5
"""The least width of an uncertainty band, in pixels. The pick's line would cover a thinner one."""
_POLARITIES = {"positive": "↑", "negative": "↓", "undecidable": "↕"}
_ONSETS = {"impulsive": "i", "emergent": "e", "questionable": "?"}


def pick_label(pick: Pick) -> str:
    """Return a pick's short label, with its onset, phase and polarity."""
    name = pick.phase or "unnamed"
    return " ".join(filter(None, (_ONSETS.get(pick.onset or ""), name, _POLARITIES.get(pick.polarity or ""))))


def pick_colour(pick: Pick, theme: Theme, *, left_out: bool = False) -> str:
    """Return a pick's colour, which shows whether it is left out, disabled or unreviewed."""
    if left_out:
        return theme.warning
    if not pick.enabled or pick.is_amplitude:
        return theme.secondary_text
    return theme.automatic if pick.is_unreviewed else theme.pick


def draw_pick_line(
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
    """Draw a pick's vertical line and its band of uncertainty, at `at_s` on the time axis."""
    colour_name = pick_colour(pick, theme, left_out=left_out)
    if pick.lower_uncertainty_s or pick.upper_uncertainty_s:
        left = max(scale.x(at_s - (pick.lower_uncertainty_s or 0)), scale.left)
        right = min(scale.x(at_s + (pick.upper_uncertainty_s or 0)), scale.left + scale.width)
        if right - left > _MIN_BAND_WIDTH:
            painter.fillRect(QRectF(left, top, right - left, bottom - top), colour(colour_name, 0.13))
    if scale.contains(x := scale.x(at_s)):
        draw_vertical_line(painter, x, top, bottom, pen(colour_name, width=2 if colour_name == theme.pick else 1))


def draw_flag(
    painter: QPainter,
    theme: Theme,
    pick: Pick,
    x: float,
    bottom: float,
    labels: LabelLayout,
    *,
    current: bool,
    may_move_aside: bool = True,
    left_out: bool = False,
) -> QRectF | None:
    """Draw the flag with a pick's label, and return its box; None if there is no space for it."""
    painter.setFont(font(12, bold=True, strike_out=not pick.enabled))
    text = pick_label(pick) + (" left out" if left_out else " auto" if pick.is_unreviewed else "")
    width, colour_name = text_width(painter, text) + 10, pick_colour(pick, theme, left_out=left_out)
    # A flag that has no space at its pick moves aside, with a leader line.
    lefts = (left for offset in range(0, 240 if may_move_aside else 1, 8) for left in (x + offset, x - width - offset))
    if box := labels.place(QRectF(left, bottom - 19, width, 16) for left in lefts):
        painter.setPen(pen(colour_name))
        painter.drawLine(QLineF(min(max(x, box.left()), box.right()), box.bottom() - 1, x, bottom))
        hollow = colour_name != theme.pick
        painter.setBrush(colour(theme.background if hollow else colour_name))
        painter.drawRoundedRect(box, 2, 2)
        draw_text(painter, box, text, colour_name if hollow else theme.background, CENTRE)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if current:
            painter.setPen(pen(theme.text, width=1.5))
            painter.drawRoundedRect(box.adjusted(-1.5, -1.5, 1.5, 1.5), 3, 3)
    return box


def draw_other_event_pick(painter: QPainter, theme: Theme, x: float, top: float, bottom: float) -> None:
    """Draw the faint line of another event's pick in the same record."""
    draw_vertical_line(painter, x, top, bottom, pen(theme.pick, 0.3))


def draw_peak_to_peak(painter: QPainter, colour_name: str, box: QRectF, xs: list[float], heights: list[float]) -> None:
    """Draw a peak-to-peak amplitude as two bars and a line. `heights` are in pixels above the middle of the box."""
    limit = box.height() / 2 - 1
    ys = [box.center().y() - min(max(height, -limit), limit) for height in heights]
    painter.setPen(pen(colour_name, width=2))
    bars = [QLineF(x - 7, y, x + 7, y) for x, y in zip(xs, ys, strict=True)]
    painter.drawLines([QLineF(xs[0], ys[0], xs[1], ys[1]), *bars])
