"""The panel that shows a day of one channel as a helicorder."""

import math
import weakref
from collections.abc import Hashable
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent

from phaselens import jobs
from phaselens.core.channels import ChannelId
from phaselens.core.filters import Filter
from phaselens.core.times import NS_PER_DAY, NS_PER_S, format_date_time, format_time_of_day, seconds_to_ns
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import AXIS_HEIGHT, GUTTER, MARGIN, TimeScale, draw_text, pen
from phaselens.gui.scenes.lines.decimation import DecimatedTraces, TraceRows
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.gui.scenes.tooltips.display import TooltipWidget
from phaselens.gui.theme import colour, font
from phaselens.session import captions
from phaselens.session.queue import archive, browsing
from phaselens.session.review import Review

_LINE_LENGTHS_NS = [minutes * 60 * NS_PER_S for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 240, 480)]
_MIN_ROW_HEIGHT = 13
_NEAR_PIXELS = 5


class DayPlot(TooltipWidget):
    """A helicorder plot of one day, with its events. A click goes to that time."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__()
        self.controller = controller
        self.day: archive.DayRecord | None = None
        self.events_ns: list[int] = []
        self._image, self._image_key = QImage(), tuple[object, ...]()
        self.setMinimumHeight(110)

    def lines(self, day: archive.DayRecord) -> range:
        """Return the start time of each line, with as many lines as fit the height."""
        # Files often begin a moment before the hour.
        spare_ns = min(2 * NS_PER_S, (day.span_ns[1] - day.span_ns[0]) // 4)
        start_ns, end_ns = day.span_ns[0] + spare_ns, day.span_ns[1] - spare_ns
        choices = [range(start_ns - start_ns % length_ns, end_ns + 1, length_ns) for length_ns in _LINE_LENGTHS_NS]
        max_lines = (self.height() - AXIS_HEIGHT) / _MIN_ROW_HEIGHT
        return next((lines for lines in choices if len(lines) <= max_lines), choices[-1])

    def _scale(self, lines: range) -> TimeScale:
        return TimeScale(0, lines.step / NS_PER_S, GUTTER, max(self.width() - GUTTER - MARGIN, 1))

    def _row_height(self, lines: range) -> float:
        return (self.height() - AXIS_HEIGHT) / len(lines)

    def point_of(self, lines: range, time_ns: int) -> QPointF:
        """Return the position of a time in the widget."""
        line, along_ns = divmod(time_ns - lines.start, lines.step)
        return QPointF(self._scale(lines).x(along_ns / NS_PER_S), (line + 0.5) * self._row_height(lines))

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the cached image of the traces, and over it the station view's window and the events."""
        theme, review, day = self.controller.theme, self.controller.review, self.day
        with QPainter(self) as painter:
            if day is None or review is None:
                painter.fillRect(self.rect(), colour(theme.background))
                return
            lines, pixel_ratio = self.lines(day), self.devicePixelRatioF()
            if (key := (day, theme, self.size(), pixel_ratio, review.view.gain)) != self._image_key:
                self._image, self._image_key = canvas.blank_image(self.size(), pixel_ratio), key
                with QPainter(self._image) as image_painter:
                    self._paint_lines(image_painter, day, lines, review.view.gain)
            painter.drawImage(0, 0, self._image)
            painter.setClipRect(QRectF(0, 0, self.width(), self.height() - AXIS_HEIGHT))
            self._paint_marks(painter, review, lines)

    def paint_picture(self, painter: QPainter) -> None:
        """Paint the traces and their marks with another painter, and not from the cached image."""
        if self.day and (review := self.controller.review):
            self._paint_lines(painter, self.day, lines := self.lines(self.day), review.view.gain)
            self._paint_marks(painter, review, lines)

    def _paint_lines(self, painter: QPainter, day: archive.DayRecord, lines: range, gain: float) -> None:
        theme, scale, row_height = self.controller.theme, self._scale(lines), self._row_height(lines)
        painter.fillRect(self.rect(), colour(theme.background))
        minutes = TimeScale(0, scale.end_s / 60, scale.left, scale.width)
        canvas.draw_time_axis(painter, theme, minutes, self.height() - AXIS_HEIGHT, "minutes")
        painter.setFont(font(11))
        for number, start_ns in enumerate(lines):
            label_box = QRectF(MARGIN, number * row_height, GUTTER, row_height)
            draw_text(painter, label_box, f"{format_time_of_day(start_ns, 0)[:5]} UTC", theme.secondary_text)
        painter.setClipRect(QRectF(GUTTER, 0, scale.width, self.height() - AXIS_HEIGHT))
        for first, colour_name in enumerate((theme.trace, theme.selection)):
            if numbers := range(first, len(lines), 2):
                rows = TraceRows([day.trace] * len(numbers), [lines[n] for n in numbers])
                decimated = DecimatedTraces(rows, scale, canvas.pixel_ratio_of(painter))
                baselines = [(n + 0.5) * row_height for n in numbers]
                gains = [gain * row_height / day.full_scale] * len(numbers)
                draw_traces(painter, decimated, baselines, gains, 0.9 * row_height, colour_name)

    def _paint_marks(self, painter: QPainter, review: Review, lines: range) -> None:
        theme, row_height, (start_ns, end_ns) = self.controller.theme, self._row_height(lines), review.window_ns
        for line_ns in lines if end_ns - start_ns < 2 * lines.step else ():
            if (first_ns := max(start_ns, line_ns)) < (last_ns := min(end_ns, line_ns + lines.step - 1)):
                left, right = self.point_of(lines, first_ns), self.point_of(lines, last_ns)
                box = QRectF(left.x(), left.y() - row_height / 2, max(right.x() - left.x(), 2), row_height)
                painter.fillRect(box, colour(theme.pick, 0.22))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(theme.automatic, width=5, rounded=True))
        for time_ns in self.events_ns:
            painter.drawPoint(self.point_of(lines, time_ns) - QPointF(0, min(row_height * 0.35, 10)))

    def _time_at(self, lines: range, point: QPointF) -> int:
        line = min(max(math.floor(point.y() / self._row_height(lines)), 0), len(lines) - 1)
        return lines[line] + seconds_to_ns(self._scale(lines).seconds(max(point.x(), GUTTER)))

    def tooltip_at(self, point: QPointF) -> str:
        if self.day is None or (review := self.controller.review) is None:
            return ""
        time_ns = self._time_at(lines := self.lines(self.day), point)
        near_ns = _NEAR_PIXELS * lines.step / self._scale(lines).width
        events_ns = [one for one in self.events_ns if abs(one - time_ns) <= near_ns]
        texts = [f"Event at {format_time_of_day(one, 0)} UTC" for one in events_ns]
        is_shown = review.window_ns[0] - near_ns <= time_ns <= review.window_ns[1] + near_ns
        shading = ["Pink shading: the time that the station view shows"] if is_shown else []
        return "\n".join([*(texts or [f"{format_time_of_day(time_ns, 0)} UTC"]), *shading])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.day and event.button() == Qt.MouseButton.LeftButton:
            time_ns = self._time_at(self.lines(self.day), event.position())
            self.controller.go_to_position(partial(browsing.at_time, time_ns=time_ns))


def _selection(review: Review) -> tuple[ChannelId, int, Filter | None]:
    """Return the selected channel, the cursor's day since 1970, and the filter."""
    channel = review.components(review.view.station).components[review.component].channel
    return channel, review.view.cursor_ns // NS_PER_DAY, review.filter


class DayPanel(Panel):
    """The helicorder of the selected station and component, on the cursor's day, through the filter."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.plot = DayPlot(controller)
        self.column.addWidget(self.plot, 1)
        self._reading: jobs.Job[archive.DayRecord | None] | None = None
        self._request: Hashable = None
        self._title = ""

    def inputs(self, review: Review) -> Hashable:
        session = self.controller.session
        return session, session and session.queue.revision, _selection(review) if review.stations else None

    def fill(self, review: Review) -> None:
        """Mark the day's events, and start reading the day's samples unless they are shown already."""
        session = self.controller.session
        if session is None or not review.stations:
            self._request = None
            self._show(None, "")
            return
        channel, day, band = _selection(review)
        entries = (entry for entry in session.dataset.entries if not entry.is_continuous)
        self.plot.events_ns = [entry.time_ns for entry in entries if entry.time_ns // NS_PER_DAY == day]
        if self._request != (request := (weakref.ref(session), channel, day, band)):
            self._request = request
            self._title = (
                f"{channel}, {format_date_time(day * NS_PER_DAY)[:10]}, {band.label if band else 'no filter'}."
            )
            self._show(None, f"Reading {self._title}")
            self._reading = jobs.threads.submit(archive.read_day, session.dataset, channel, day, band)
            self.controller.watcher.watch(self._reading, partial(self._show, title=self._title))

    async def finish_loading(self) -> None:
        if reading := self._reading:
            self._show(await self.controller.wait(reading, "Reading the day…", is_cancellable=False), self._title)

    def _show(self, day: archive.DayRecord | None, title: str) -> None:
        self.controller.watcher.cancel(self._reading)
        self._reading, self.plot.day = None, day
        hint = (captions.skipped_summary(day.notes) or "Dots are events. Click to go there.") if day else ""
        self.set_caption(f"{title} {hint}" if title else "This event has no waveforms.")
        self.plot.update()

    def mark_selection(self, review: Review) -> None:
        self.plot.update()
