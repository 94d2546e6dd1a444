"""What the drawings of the array view share: titles, shading, marks, lines of samples, picks and the cursor."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPolygonF

from phaselens.core.channels import Segment
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.gui.scenes import pick_markers
from phaselens.gui.scenes.canvas import (
    CENTRE,
    HEADER_HEIGHT,
    RIGHT,
    LabelLayout,
    TimeScale,
    draw_text,
    is_raster,
    pen,
    polygon,
    text_width,
)
from phaselens.gui.theme import Theme, colour, font
from phaselens.session.array.stack_picks import StackPick
from phaselens_engine.arrays import FloatArray

FLAG_HEIGHT = 21.0
_MARK_RADIUS = 4.5
_LABEL_HEIGHT = 14.0


def clock_scale(window_ns: tuple[int, int], box: QRectF) -> TimeScale:
    """Return the time scale that shows a window across a box, with its zero at the start."""
    return TimeScale(0.0, (window_ns[1] - window_ns[0]) / NS_PER_S, box.left(), box.width(), window_ns[0])


def seconds_on(scale: TimeScale, time_ns: int) -> float:
    """Return a time as seconds on a clock scale."""
    return (time_ns - (scale.clock_ns or 0)) / NS_PER_S


def time_at(scale: TimeScale, x: float) -> int:
    """Return the time at an x coordinate of a clock scale, or at the nearer end of the scale."""
    return (scale.clock_ns or 0) + seconds_to_ns(min(max(scale.seconds(x), scale.start_s), scale.end_s))


def draw_title(painter: QPainter, theme: Theme, area: QRectF, title: str, detail: str = "", legend: str = "") -> None:
    """Draw a title and its detail along the top of an area, and at the right a legend if that fits."""
    box = QRectF(area.left(), area.top(), area.width(), HEADER_HEIGHT)
    painter.setFont(font(12, bold=True))
    box.setLeft(box.left() + draw_text(painter, box, title, theme.text) + 12)
    painter.setFont(font(12))
    box.setLeft(box.left() + draw_text(painter, box, detail, theme.text) + 18)
    painter.setFont(font(11))
    if text_width(painter, legend) < box.width():
        draw_text(painter, box, legend, theme.secondary_text, RIGHT)


def draw_shading(painter: QPainter, theme: Theme, values: FloatArray, target: QRectF) -> None:
    """Fill a box with values from 0 to 1, as shades from the background to blue. The first row is at the bottom."""
    ends = np.array([colour(name).getRgb()[:3] for name in (theme.background, theme.waves[0])])  # type: ignore[index]
    shades = np.linspace(ends[0], ends[1], 256).round().astype(np.uint32) @ np.array([1 << 16, 1 << 8, 1], np.uint32)
    levels = (255 * np.clip(np.nan_to_num(values[::-1]), 0, 1)).astype(np.uint8)
    pixels = np.ascontiguousarray((shades | 0xFF000000)[levels])
    image = QImage(pixels.tobytes(), pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGB32).copy()
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(target, image)


def draw_predicted(painter: QPainter, theme: Theme, marks: Sequence[tuple[str, QPointF]], labels: LabelLayout) -> None:
    """Draw a hollow diamond for each of the model's phases within the bounds, with its name where there is space."""
    marks = [(name, at) for name, at in marks if labels.bounds.contains(at)]
    corners = [QPointF(x * _MARK_RADIUS, y * _MARK_RADIUS) for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))]
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for _, at in marks:
        for line in (pen(theme.background, 0.8, 3.2), pen(theme.text, width=1.2)):
            painter.setPen(line)
            painter.drawPolygon(QPolygonF(corners).translated(at))
        labels.reserve(square_about(at, _MARK_RADIUS))
    painter.setFont(font(11))
    for number, (name, at) in enumerate(marks):
        # Several rays of one phase may lie almost together.
        if not name or any(name == other and (at - near).manhattanLength() < 30 for other, near in marks[:number]):
            continue
        width, gap, half = text_width(painter, name) + 4, _MARK_RADIUS + 2, _LABEL_HEIGHT / 2
        offsets = [(x, y) for y in (-half, -2 * half - 2, 2) for x in (-gap - width, gap)]
        offsets += [(-width / 2, -gap - _LABEL_HEIGHT), (-width / 2, gap)]
        if box := labels.place(QRectF(at.x() + x, at.y() + y, width, _LABEL_HEIGHT) for x, y in offsets):
            draw_backed_text(painter, theme, box, name, theme.text)


def draw_backed_text(painter: QPainter, theme: Theme, box: QRectF, text: str, colour_name: str) -> None:
    """Draw a text on a veil of the background, so that it can be read over any shade."""
    painter.fillRect(box, colour(theme.background, 0.7))
    draw_text(painter, box, text, colour_name, CENTRE)


def draw_measured(painter: QPainter, theme: Theme, at: QPointF, error_bars: Sequence[QLineF]) -> None:
    """Draw the dot of a measured value, with its error bars."""
    painter.setPen(pen(theme.text, width=1.3))
    painter.drawLines(list(error_bars))
    painter.setPen(pen(theme.background, 0.9))
    painter.setBrush(colour(theme.text))
    painter.drawEllipse(at, 3, 3)
    painter.setBrush(Qt.BrushStyle.NoBrush)


def square_about(at: QPointF, radius: float) -> QRectF:
    """Return the square that holds a circle."""
    return QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius)


def in_view(segment: Segment, scale: TimeScale) -> Segment:
    """Return the samples that a clock scale shows, with one more at each end."""
    margin_ns, start_ns = seconds_to_ns(1 / segment.rate_hz), scale.clock_ns or 0
    return segment.between(start_ns - margin_ns, start_ns + seconds_to_ns(scale.end_s) + margin_ns)


def peak_of(segment: Segment) -> float:
    """Return the largest absolute sample, ignoring gaps; 0 if there is none."""
    return float(np.fmax.reduce(np.abs(segment.samples), initial=0))


def draw_samples(
    painter: QPainter, segment: Segment, scale: TimeScale, box: QRectF, full_scale: float, colour_name: str
) -> None:
    """Draw samples about the middle of a box, which `full_scale` just fills. NaN stands for a gap."""
    x = scale.x(seconds_on(scale, segment.start_ns) + np.arange(len(segment.samples)) / segment.rate_hz)
    half_height = box.height() / 2
    heights = np.clip(segment.samples * (0.95 * half_height / (full_scale or 1)), -half_height, half_height)
    y = box.center().y() - heights.astype(np.float64)
    painter.save()
    painter.setClipRect(box.adjusted(0, -1, 0, 1))
    painter.setPen(
        pen(colour_name, width=0 if is_raster(painter) and painter.device().devicePixelRatioF() < 2 else 0.8)
    )
    for first, stop in np.flatnonzero(np.diff(np.isnan(y), prepend=True, append=True)).reshape(-1, 2):
        painter.drawPolyline(polygon(x[first:stop], y[first:stop]))
    painter.restore()


def draw_stack_picks(
    painter: QPainter,
    theme: Theme,
    picks: Sequence[StackPick],
    scale: TimeScale,
    box: QRectF,
    current: StackPick | None,
) -> None:
    """Draw the picks on a beam or a stack, with their flags above its box."""
    flags = LabelLayout(QRectF(box.left(), box.top() - FLAG_HEIGHT, box.width(), FLAG_HEIGHT))
    for stack_pick in picks:
        pick, at_s = stack_pick.on_stack, seconds_on(scale, stack_pick.time_ns)
        pick_markers.draw_pick_line(painter, theme, pick, scale, at_s, box.top(), box.bottom())
        if scale.contains(x := scale.x(at_s)):
            pick_markers.draw_flag(painter, theme, pick, x, box.top(), flags, current=stack_pick == current)


def draw_window(painter: QPainter, theme: Theme, window_ns: tuple[int, int], scale: TimeScale, box: QRectF) -> None:
    """Shade the time window in which the wave was measured."""
    left, right = (scale.x(seconds_on(scale, time_ns)) for time_ns in window_ns)
    shaded = QRectF(left, box.top(), right - left, box.height()).intersected(box)
    painter.fillRect(shaded, colour(theme.selection, 0.1))
