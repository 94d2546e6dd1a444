"""What every picture needs: a time scale, lines from arrays, and labels that do not collide."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, overload

import numpy as np
import shiboken6
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPaintDevice, QPaintEngine, QPainter, QPen, QPolygonF, QStaticText

from phaselens.core.notes import length_text
from phaselens.core.times import DAY_NS, NS, clock, date_and_time, from_seconds
from phaselens.gui.common.theme import Theme, colour, font
from phaselens_engine.arrays import FloatArray

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_ONE_LINE = (Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip).value

GUTTER = 132.0
MARGIN = 12.0
HEADER = 26.0
AXIS = 22.0
_PAGE_DENSITY = 3.0
_CLOCK_STEPS_S = (15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)


@dataclass(frozen=True, slots=True)
class TimeScale:
    """Seconds on an axis against x."""

    start_s: float
    end_s: float
    left: float
    width: float
    clock_ns: int | None = None
    """The time at 0, if the axis is to read like a clock."""

    @overload
    def x(self, seconds: float) -> float: ...
    @overload
    def x(self, seconds: FloatArray) -> FloatArray: ...
    def x(self, seconds: FloatArray | float) -> FloatArray | float:
        return self.left + (seconds - self.start_s) * (self.width / (self.end_s - self.start_s))

    def seconds(self, x: float) -> float:
        return self.start_s + (x - self.left) / self.width * (self.end_s - self.start_s)

    def within(self, first_s: float, last_s: float, density: float) -> "TimeScale | None":
        """The whole pixels of it that hold these times. `density` is device pixels per unit of x."""
        left = max(math.floor((self.x(first_s) - self.left) * density) - 1, 0) / density
        right = min((math.ceil((self.x(last_s) - self.left) * density) + 1) / density, self.width)
        if right <= left:
            return None
        return TimeScale(
            self.seconds(self.left + left), self.seconds(self.left + right), self.left + left, right - left
        )

    def holds(self, x: float) -> bool:
        return self.left - 0.5 <= x <= self.left + self.width + 0.5


def polygon(x: FloatArray, y: FloatArray) -> QPolygonF:
    """Filled through its memory: a Python loop over points would cost more than drawing them."""
    points, view = _blank_polygon(len(x))
    view[::2], view[1::2] = x, y
    return points


def outline(there: tuple[FloatArray, FloatArray], back: tuple[FloatArray, FloatArray]) -> QPolygonF:
    """Of the area between two lines of as many points, each as x and y."""
    points, view = _blank_polygon(half := 2 * len(there[0]))
    view[:half:2], view[1:half:2] = there
    view[-2 : half - 1 : -2], view[:half:-2] = back
    return points


def _blank_polygon(count: int) -> tuple[QPolygonF, FloatArray]:
    points = QPolygonF()
    if not count:
        return points, np.empty(0)
    points.resize(count)
    memory = shiboken6.VoidPtr(points.data(), 16 * count, True)  # type: ignore[call-arg, arg-type]
    return points, np.frombuffer(memory, np.float64)  # type: ignore[call-overload]


@lru_cache(maxsize=512)
def pen(
    name: str, opacity: float = 1.0, width: float = 1.0, dashes: tuple[float, ...] = (), *, rounded: bool = False
) -> QPen:
    """Shared, so not to be changed. A width of 0 is one pixel of the device."""
    made = QPen(colour(name, opacity), width)
    made.setCapStyle(Qt.PenCapStyle.RoundCap if rounded else Qt.PenCapStyle.FlatCap)
    if dashes:
        made.setDashPattern(list(dashes))
    return made


@lru_cache(maxsize=1)
def is_on_pixels(painter: QPainter) -> bool:
    return painter.paintEngine().type() == QPaintEngine.Type.Raster


class PagePainter(QPainter):
    """It gets dense traces and long coasts as images. As lines, they would stop every thread while Qt packs them."""

    def __init__(self, device: QPaintDevice) -> None:
        super().__init__(device)
        self.setRenderHint(QPainter.RenderHint.LosslessImageRendering)


def density_of(painter: QPainter) -> float:
    """Columns of a dense trace for each unit of x."""
    return _PAGE_DENSITY if isinstance(painter, PagePainter) else painter.device().devicePixelRatioF()


def text_width(painter: QPainter, text: str) -> float:
    return width_of(painter.font(), text)


def width_of(lettering: QFont, text: str) -> float:
    return _laid_out(lettering, text).width


class _Line(NamedTuple):
    glyphs: QStaticText
    width: float
    height: float


@lru_cache(maxsize=4096)
def _laid_out(lettering: QFont, text: str) -> _Line:
    """Laying a text out takes longer than drawing it."""
    glyphs, metrics = QStaticText(text), QFontMetricsF(lettering)
    glyphs.setTextFormat(Qt.TextFormat.PlainText)
    return _Line(glyphs, metrics.horizontalAdvance(text), metrics.height())


def write(painter: QPainter, box: QRectF, text: str, ink: str, align: Qt.AlignmentFlag = LEFT) -> float:
    """One line, cut short with an ellipsis if need be. Returns its width."""
    lettering, (left, top, room, height) = painter.font(), (box.x(), box.y(), box.width(), box.height())
    text = text.replace("\n", " ")
    line = whole = _laid_out(lettering, text)
    if whole.width > room + 1:
        text = QFontMetricsF(lettering).elidedText(text, Qt.TextElideMode.ElideRight, max(0, room))
        line = _laid_out(lettering, text)
    painter.setPen(pen(ink))
    if is_on_pixels(painter):
        left += (room - line.width) * (1 if align is RIGHT else 0.5 if align is CENTRE else 0)
        painter.drawStaticText(QPointF(left, top + (height - line.height) / 2), line.glyphs)
    else:
        painter.drawText(box, align.value | _ONE_LINE, text)
    return min(whole.width, room)


def upright(painter: QPainter, x: float, top: float, bottom: float, line: QPen) -> None:
    """A solid vertical line on whole pixels."""
    x, width = math.floor(x) + 0.5, line.widthF()
    painter.setPen(line)
    painter.fillRect(QRectF(math.floor(x - width / 2), round(top), width, round(bottom) - round(top)), line.color())


def dashed_upright(painter: QPainter, x: float, top: float, bottom: float, line: QPen) -> None:
    x = math.floor(x) + 0.5
    painter.setPen(line)
    painter.drawLine(QLineF(x, top, x, bottom))


class Labels:
    """Hands out room for labels, first come first served."""

    def __init__(self, bounds: QRectF) -> None:
        self.bounds = bounds
        self._taken: list[QRectF] = []

    def reserve(self, box: QRectF) -> None:
        self._taken.append(box)

    def copy(self) -> "Labels":
        made = Labels(self.bounds)
        for box in self._taken:
            made.reserve(box)
        return made

    def place(self, choices: Iterable[QRectF]) -> QRectF | None:
        for box in choices:
            if self.bounds.contains(box) and not any(map(box.intersects, self._taken)):
                self._taken.append(box)
                return box
        return None


def nice_step(span: float, count: float) -> float:
    """1, 2 or 5 times a power of ten, giving at most `count` steps."""
    power = 10.0 ** math.floor(math.log10(span / max(count, 1)))
    return next(m * power for m in (1, 2, 5, 10) if span / (m * power) <= max(count, 1))


def axis_caption(scale: TimeScale) -> str:
    if scale.clock_ns is None:
        return "s after origin"
    return f"{date_and_time(scale.clock_ns + from_seconds(scale.start_s))[:10]} UTC"


def time_axis(painter: QPainter, theme: Theme, scale: TimeScale, top: float, caption: str) -> None:
    painter.setFont(font(11))
    write(painter, QRectF(MARGIN, top + 3, scale.left - MARGIN - 6, AXIS - 3), caption, theme.quiet)
    painter.setPen(pen(theme.rule))
    painter.drawLine(QLineF(scale.left, top + 0.5, scale.left + scale.width, top + 0.5))
    painter.setPen(pen(theme.quiet))
    ink, on_pixels = colour(theme.quiet), is_on_pixels(painter)
    for x, text, line in _ticks(scale):
        painter.fillRect(math.floor(x), round(top), 1, 4, ink)
        left = x - line.width / 2
        if left > scale.left - 5 and left + line.width < scale.left + scale.width + MARGIN:
            if on_pixels:
                painter.drawStaticText(QPointF(left, top + (AXIS + 3 - line.height) / 2), line.glyphs)
            else:
                write(painter, QRectF(left, top + 3, line.width, AXIS - 3), text, theme.quiet)


def clear_axis(painter: QPainter, theme: Theme, scale: TimeScale, top: float, room: QRectF) -> None:
    """Blank the whole of each number that would show from under something drawn in this room."""
    left, right = room.left(), room.right()
    for x, _, line in _ticks(scale):
        if left - line.width / 2 < x < right + line.width / 2:
            box = QRectF(x - line.width / 2, top + 3, line.width, AXIS - 3)
            painter.fillRect(box.adjusted(-1, 1, 1, 0).toAlignedRect(), colour(theme.paper))


@lru_cache(maxsize=4)
def _ticks(scale: TimeScale) -> list[tuple[float, str, _Line]]:
    times = _numbers(scale) if scale.clock_ns is None else _clock_times(scale, scale.clock_ns)
    lettering = font(11)
    return [(scale.x(seconds), text, _laid_out(lettering, text)) for seconds, text in times]


def _decimals(step: float) -> int:
    return max(0, -math.floor(math.log10(step) + 1e-9))


def _numbers(scale: TimeScale) -> list[tuple[float, str]]:
    step = nice_step(scale.end_s - scale.start_s, scale.width / 75)
    counts = range(math.ceil(scale.start_s / step), math.floor(scale.end_s / step) + 1)
    form = f".{_decimals(step)}f"
    return [(count * step, format(count * step, form).replace("-", "−")) for count in counts]


def _clock_times(scale: TimeScale, zero_ns: int) -> list[tuple[float, str]]:
    """On whole minutes, hours or days, whatever the zero."""
    span_s, most = scale.end_s - scale.start_s, max(scale.width / 105, 1)
    step_s = nice_step(span_s, most)
    if step_s > 10:
        days_s = 86_400 * nice_step(max(span_s / 86_400, most), most)
        step_s = next((step for step in _CLOCK_STEPS_S if span_s / step <= most), days_s)

    def text(time_ns: int) -> str:
        if step_s >= 3600 and time_ns % DAY_NS == 0:
            return date_and_time(time_ns)[:10]
        return clock(time_ns, min(_decimals(step_s), 6))[: 5 if step_s >= 60 else None]

    step_ns, (start_ns, end_ns) = (
        from_seconds(step_s),
        (zero_ns + from_seconds(s) for s in (scale.start_s, scale.end_s)),
    )
    return [
        ((time_ns - zero_ns) / NS, text(time_ns))
        for time_ns in range(start_ns + -start_ns % step_ns, end_ns + 1, step_ns)
    ]


def distance_text(distance_deg: float, distance_km: float) -> str:
    if distance_km < 1000:
        return length_text(distance_km, km_decimals=1 if distance_km < 100 else 0)
    return f"{distance_deg:.1f}°"
