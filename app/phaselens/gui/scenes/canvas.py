"""Drawing primitives that all scenes share: a time scale, polygons from arrays, text, and the layout of labels."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, overload

import numpy as np
import shiboken6
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QFont,
    QFontMetricsF,
    QImage,
    QPaintEngine,
    QPainter,
    QPen,
    QPolygonF,
    QStaticText,
)

from phaselens.core.notes import format_lengths
from phaselens.core.times import NS_PER_DAY, NS_PER_S, format_date_time, format_time_of_day, seconds_to_ns
from phaselens.gui.theme import Theme, colour, font
from phaselens_engine.arrays import FloatArray

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_ONE_LINE = (Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip).value

GUTTER = 132.0
"""The width of the column of names to the left of the traces. All lengths are in logical pixels."""
MARGIN = 12.0
HEADER_HEIGHT = 26.0
AXIS_HEIGHT = 22.0
_CLOCK_STEPS_S = (15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)


@dataclass(frozen=True, slots=True)
class TimeScale:
    """A linear mapping between seconds on a time axis and the x coordinate."""

    start_s: float
    end_s: float
    left: float
    width: float
    clock_ns: int | None = None
    """The time at 0 s, if the axis is to be labelled with clock times."""

    @overload
    def x(self, seconds: float) -> float: ...
    @overload
    def x(self, seconds: FloatArray) -> FloatArray: ...
    def x(self, seconds: FloatArray | float) -> FloatArray | float:
        """Return the x coordinate of a time on the axis."""
        return self.left + (seconds - self.start_s) * (self.width / (self.end_s - self.start_s))

    def seconds(self, x: float) -> float:
        """Return the time on the axis at an x coordinate."""
        return self.start_s + (x - self.left) / self.width * (self.end_s - self.start_s)

    def cropped(self, first_s: float, last_s: float, pixel_ratio: float) -> "TimeScale | None":
        """Return the part of the scale that holds these times, in whole device pixels; None if they are out of view."""
        left = max(math.floor((self.x(first_s) - self.left) * pixel_ratio) - 1, 0) / pixel_ratio
        right = min((math.ceil((self.x(last_s) - self.left) * pixel_ratio) + 1) / pixel_ratio, self.width)
        if right <= left:
            return None
        start_x, end_x = self.left + left, self.left + right
        return TimeScale(self.seconds(start_x), self.seconds(end_x), start_x, right - left)

    def contains(self, x: float) -> bool:
        """Tell whether an x coordinate is within the axis."""
        return self.left - 0.5 <= x <= self.left + self.width + 0.5


def polygon(x: FloatArray, y: FloatArray) -> QPolygonF:
    """Return a polygon of these points. Its memory is written directly, as a loop would cost more than drawing."""
    points, view = _blank_polygon(len(x))
    view[::2], view[1::2] = x, y
    return points


def polygon_between(first: tuple[FloatArray, FloatArray], second: tuple[FloatArray, FloatArray]) -> QPolygonF:
    """Return the polygon between two lines that have equally many points, each line given as x and y."""
    points, view = _blank_polygon(half := 2 * len(first[0]))
    view[:half:2], view[1:half:2] = first
    view[-2 : half - 1 : -2], view[:half:-2] = second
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
    colour_name: str, opacity: float = 1.0, width: float = 1.0, dashes: tuple[float, ...] = (), *, rounded: bool = False
) -> QPen:
    """Return a cached pen, which must not be changed. A width of 0 is one pixel of the device."""
    new_pen = QPen(colour(colour_name, opacity), width)
    new_pen.setCapStyle(Qt.PenCapStyle.RoundCap if rounded else Qt.PenCapStyle.FlatCap)
    if dashes:
        new_pen.setDashPattern(list(dashes))
    return new_pen


@lru_cache(maxsize=1)
def is_raster(painter: QPainter) -> bool:
    """Tell whether a painter draws on pixels, and not into a vector format."""
    return painter.paintEngine().type() == QPaintEngine.Type.Raster


def pixel_ratio_of(painter: QPainter) -> float:
    """Return the number of device pixels for each logical pixel."""
    return painter.device().devicePixelRatioF()


def blank_image(size: QSize, pixel_ratio: float) -> QImage:
    """Return an unpainted image of this size in logical pixels."""
    image = QImage(size * pixel_ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(pixel_ratio)
    return image


def text_width(painter: QPainter, text: str) -> float:
    """Return the width of a text in the painter's font."""
    return text_width_in(painter.font(), text)


def text_width_in(text_font: QFont, text: str) -> float:
    """Return the width of a text in a font."""
    return _lay_out(text_font, text).width


class _TextLayout(NamedTuple):
    """A line of text that is laid out for drawing, with its size."""

    glyphs: QStaticText
    width: float
    height: float


@lru_cache(maxsize=4096)
def _lay_out(text_font: QFont, text: str) -> _TextLayout:
    """Lay out a line of text. The result is cached, as that takes longer than drawing it."""
    glyphs, metrics = QStaticText(text), QFontMetricsF(text_font)
    glyphs.setTextFormat(Qt.TextFormat.PlainText)
    return _TextLayout(glyphs, metrics.horizontalAdvance(text), metrics.height())


def draw_text(painter: QPainter, box: QRectF, text: str, colour_name: str, align: Qt.AlignmentFlag = LEFT) -> float:
    """Draw one line of text in a box, shortened with an ellipsis if need be, and return its width."""
    text_font, box_width = painter.font(), box.width()
    text = text.replace("\n", " ")
    line = full_line = _lay_out(text_font, text)
    if full_line.width > box_width + 1:
        text = QFontMetricsF(text_font).elidedText(text, Qt.TextElideMode.ElideRight, max(0, box_width))
        line = _lay_out(text_font, text)
    painter.setPen(pen(colour_name))
    if is_raster(painter):
        left = box.x() + (box_width - line.width) * (1 if align is RIGHT else 0.5 if align is CENTRE else 0)
        painter.drawStaticText(QPointF(left, box.y() + (box.height() - line.height) / 2), line.glyphs)
    else:
        painter.drawText(box, align.value | _ONE_LINE, text)
    return min(full_line.width, box_width)


def draw_vertical_line(painter: QPainter, x: float, top: float, bottom: float, line_pen: QPen) -> None:
    """Draw a solid vertical line on whole pixels, and leave the painter with its pen."""
    x, width = math.floor(x) + 0.5, line_pen.widthF()
    painter.setPen(line_pen)
    painter.fillRect(QRectF(math.floor(x - width / 2), round(top), width, round(bottom) - round(top)), line_pen.color())


def draw_dashed_vertical_line(painter: QPainter, x: float, top: float, bottom: float, line_pen: QPen) -> None:
    """Draw a vertical line with a dashed pen, through the centres of pixels."""
    x = math.floor(x) + 0.5
    painter.setPen(line_pen)
    painter.drawLine(QLineF(x, top, x, bottom))


class LabelLayout:
    """The space for labels within some bounds, which is given out in order so that no two overlap."""

    def __init__(self, bounds: QRectF) -> None:
        self.bounds = bounds
        self.taken: list[QRectF] = []

    def reserve(self, box: QRectF) -> None:
        """Keep labels out of a box."""
        self.taken.append(box)

    def copy(self) -> "LabelLayout":
        """Return an independent layout with the same boxes taken."""
        layout = LabelLayout(self.bounds)
        layout.taken = list(self.taken)
        return layout

    @classmethod
    def joined(cls, bounds: QRectF, layouts: Iterable["LabelLayout"]) -> "LabelLayout":
        """Return a layout in which the boxes of several others are taken."""
        joined = cls(bounds)
        joined.taken = [box for layout in layouts for box in layout.taken]
        return joined

    def place(self, choices: Iterable[QRectF]) -> QRectF | None:
        """Take and return the first of these boxes that is free and within the bounds; None if there is none."""
        for box in choices:
            if self.bounds.contains(box) and not any(map(box.intersects, self.taken)):
                self.taken.append(box)
                return box
        return None


def nice_step(span: float, count: float) -> float:
    """Return a step of 1, 2 or 5 times a power of ten that divides a span into at most `count` steps."""
    power = 10.0 ** math.floor(math.log10(span / max(count, 1)))
    return next(m * power for m in (1, 2, 5, 10) if span / (m * power) <= max(count, 1))


def axis_caption(scale: TimeScale) -> str:
    """Return the caption of a time axis: the date for clock times, and otherwise what the seconds count from."""
    if scale.clock_ns is None:
        return "s after origin"
    return f"{format_date_time(scale.clock_ns + seconds_to_ns(scale.start_s))[:10]} UTC"


def draw_time_axis(painter: QPainter, theme: Theme, scale: TimeScale, top: float, caption: str) -> None:
    """Draw a time axis with its ticks, labels and caption, below the y coordinate `top`."""
    painter.setFont(font(11))
    draw_text(painter, QRectF(MARGIN, top + 3, scale.left - MARGIN - 6, AXIS_HEIGHT - 3), caption, theme.secondary_text)
    painter.setPen(pen(theme.border))
    painter.drawLine(QLineF(scale.left, top + 0.5, scale.left + scale.width, top + 0.5))
    for x, text, label_box in _ticks(scale, top):
        painter.fillRect(math.floor(x), round(top), 1, 4, colour(theme.secondary_text))
        if label_box.left() > scale.left - 5 and label_box.right() < scale.left + scale.width + MARGIN:
            draw_text(painter, label_box, text, theme.secondary_text)


def erase_tick_labels(painter: QPainter, theme: Theme, scale: TimeScale, top: float, area: QRectF) -> None:
    """Erase each tick label that would partly show from under something drawn in this area."""
    for _, _, label_box in _ticks(scale, top):
        if label_box.intersects(area):
            painter.fillRect(label_box.adjusted(-1, 1, 1, 0).toAlignedRect(), colour(theme.background))


@lru_cache(maxsize=4)
def _ticks(scale: TimeScale, top: float) -> list[tuple[float, str, QRectF]]:
    """Return the x of each tick on a time axis, with its label and the label's box."""
    ticks = []
    for seconds, text in _second_ticks(scale) if scale.clock_ns is None else _clock_ticks(scale, scale.clock_ns):
        x, width = scale.x(seconds), text_width_in(font(11), text)
        ticks.append((x, text, QRectF(x - width / 2, top + 3, width, AXIS_HEIGHT - 3)))
    return ticks


def _decimals(step: float) -> int:
    return max(0, -math.floor(math.log10(step) + 1e-9))


def _second_ticks(scale: TimeScale) -> list[tuple[float, str]]:
    step = nice_step(scale.end_s - scale.start_s, scale.width / 75)
    counts = range(math.ceil(scale.start_s / step), math.floor(scale.end_s / step) + 1)
    form = f".{_decimals(step)}f"
    return [(count * step, format(count * step, form).replace("-", "−")) for count in counts]


def _clock_ticks(scale: TimeScale, zero_ns: int) -> list[tuple[float, str]]:
    """Return ticks on whole seconds, minutes, hours or days of the clock, with their labels."""
    span_s, max_ticks = scale.end_s - scale.start_s, max(scale.width / 105, 1)
    step_s = nice_step(span_s, max_ticks)
    if step_s > 10:
        days_s = 86_400 * nice_step(max(span_s / 86_400, max_ticks), max_ticks)
        step_s = next((step for step in _CLOCK_STEPS_S if span_s / step <= max_ticks), days_s)

    def text(time_ns: int) -> str:
        if step_s >= 3600 and time_ns % NS_PER_DAY == 0:
            return format_date_time(time_ns)[:10]
        return format_time_of_day(time_ns, min(_decimals(step_s), 6))[: 5 if step_s >= 60 else None]

    step_ns = seconds_to_ns(step_s)
    start_ns, end_ns = zero_ns + seconds_to_ns(scale.start_s), zero_ns + seconds_to_ns(scale.end_s)
    ticks_ns = range(start_ns + -start_ns % step_ns, end_ns + 1, step_ns)
    return [((time_ns - zero_ns) / NS_PER_S, text(time_ns)) for time_ns in ticks_ns]


def distance_text(distance_deg: float, distance_km: float) -> str:
    """Format an epicentral distance: in metres or km up to 1000 km, and in degrees beyond."""
    if distance_km < 1000:
        return format_lengths(distance_km, km_decimals=1 if distance_km < 100 else 0)
    return f"{distance_deg:.1f}°"
