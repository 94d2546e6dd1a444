"""One channel's day, in lines like those of a drum recorder."""

import math
import weakref
from collections.abc import Hashable
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from phaselens.core.times import DAY_NS, NS, clock, date_and_time, from_seconds
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.tasks import Task
from phaselens.gui.common.theme import colour, font
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import AXIS, GUTTER, MARGIN, TimeScale, pen, write
from phaselens.gui.scenes.lines.decimation import Outlines, Rows
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.session import remarks
from phaselens.session.queue import archive, browsing
from phaselens.session.review import Review

_LINES_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 240, 480)
_LEAST_ROW = 13


class DayPlot(QWidget):
    """A click goes to that time."""

    def __init__(self, bench: SessionController) -> None:
        super().__init__()
        self.bench = bench
        self.day: archive.Day | None = None
        self.events_ns: list[int] = []
        self._still, self._still_key = QImage(), tuple[object, ...]()
        self.setMinimumHeight(110)

    def lines(self, day: archive.Day) -> range:
        """The time at which each begins: as many as there is room for."""
        # Files often begin a moment before the hour.
        spare_ns = min(2 * NS, (day.span_ns[1] - day.span_ns[0]) // 4)
        start_ns, end_ns = day.span_ns[0] + spare_ns, day.span_ns[1] - spare_ns
        choices = [range(start_ns - start_ns % (m * 60 * NS), end_ns + 1, m * 60 * NS) for m in _LINES_MIN]
        return next((lines for lines in choices if len(lines) * _LEAST_ROW <= self.height() - AXIS), choices[-1])

    def _scale(self, lines: range) -> TimeScale:
        return TimeScale(0, lines.step / NS, GUTTER, max(self.width() - GUTTER - MARGIN, 1))

    def _row(self, lines: range) -> float:
        return (self.height() - AXIS) / len(lines)

    def point_of(self, lines: range, time_ns: int) -> QPointF:
        line, along_ns = divmod(time_ns - lines.start, lines.step)
        return QPointF(self._scale(lines).x(along_ns / NS), (line + 0.5) * self._row(lines))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, review, day = self.bench.theme, self.bench.review, self.day
        with QPainter(self) as painter:
            if day is None or review is None:
                painter.fillRect(self.rect(), colour(theme.paper))
                return
            lines, density = self.lines(day), self.devicePixelRatioF()
            if (key := (day, theme, self.size(), density, review.view.gain)) != self._still_key:
                self._still, self._still_key = QImage(self.size() * density, QImage.Format.Format_RGB32), key
                self._still.setDevicePixelRatio(density)
                with QPainter(self._still) as still:
                    self._paint_lines(still, day, lines, review.view.gain)
            painter.drawImage(0, 0, self._still)
            painter.setClipRect(QRectF(0, 0, self.width(), self.height() - AXIS))
            self._paint_marks(painter, review, lines)

    def _paint_lines(self, painter: QPainter, day: archive.Day, lines: range, gain: float) -> None:
        theme, scale, row = self.bench.theme, self._scale(lines), self._row(lines)
        painter.fillRect(self.rect(), colour(theme.paper))
        minutes = TimeScale(0, scale.end_s / 60, scale.left, scale.width)
        canvas.time_axis(painter, theme, minutes, self.height() - AXIS, "minutes")
        painter.setFont(font(11))
        for number, start_ns in enumerate(lines):
            write(painter, QRectF(MARGIN, number * row, GUTTER, row), clock(start_ns, 0)[:5], theme.quiet)
        painter.setClipRect(QRectF(GUTTER, 0, scale.width, self.height() - AXIS))
        for first, ink in enumerate((theme.trace, theme.selection)):
            if numbers := range(first, len(lines), 2):
                rows = Rows([day.trace] * len(numbers), [lines[n] for n in numbers])
                found = Outlines(rows, scale, self.devicePixelRatioF())
                per_unit = gain * row / day.large
                draw_traces(
                    painter, found, [(n + 0.5) * row for n in numbers], [per_unit] * len(numbers), 0.9 * row, ink
                )

    def _paint_marks(self, painter: QPainter, review: Review, lines: range) -> None:
        theme, row, (start_ns, end_ns) = self.bench.theme, self._row(lines), review.window_ns
        for line_ns in lines if end_ns - start_ns < 2 * lines.step else ():
            if (first_ns := max(start_ns, line_ns)) < (last_ns := min(end_ns, line_ns + lines.step - 1)):
                left, right = self.point_of(lines, first_ns), self.point_of(lines, last_ns)
                painter.fillRect(
                    QRectF(left.x(), left.y() - row / 2, max(right.x() - left.x(), 2), row), colour(theme.pick, 0.22)
                )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(theme.automatic, width=5, rounded=True))
        for time_ns in self.events_ns:
            painter.drawPoint(self.point_of(lines, time_ns) - QPointF(0, min(row * 0.35, 10)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.day and event.button() == Qt.MouseButton.LeftButton:
            lines = self.lines(self.day)
            line = min(max(math.floor(event.position().y() / self._row(lines)), 0), len(lines) - 1)
            time_ns = lines[line] + from_seconds(self._scale(lines).seconds(max(event.position().x(), GUTTER)))
            self.bench.visit(partial(browsing.at_time, time_ns=time_ns))


class DayPanel(Panel):
    """Of the selected station and component, on the cursor's day, through the filter."""

    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        self.plot = DayPlot(bench)
        self.column.addWidget(self.plot, 1)
        self._reading: Task | None = None
        self._wanted: Hashable = None

    def inputs(self, review: Review) -> Hashable:
        session = self.bench.session
        channel = review.stations and review.lanes(review.view.station).lanes[review.component].channel
        return (
            session,
            session and session.standings.revision,
            channel or None,
            review.view.cursor_ns // DAY_NS,
            review.filter,
        )

    def fill(self, review: Review) -> None:
        session = self.bench.session
        if session is None or not review.stations:
            self._wanted = None
            self._show(None, "")
            return
        channel, day, band = (
            review.lanes(review.view.station).lanes[review.component].channel,
            review.view.cursor_ns // DAY_NS,
            review.filter,
        )
        entries = (entry for entry in session.dataset.entries if not entry.is_continuous)
        self.plot.events_ns = [entry.time_ns for entry in entries if entry.time_ns // DAY_NS == day]
        if self._wanted != (wanted := (weakref.ref(session), channel, day, band)):
            self._wanted, title = (
                wanted,
                f"{channel}, {date_and_time(day * DAY_NS)[:10]}, {band.label if band else 'no filter'}.",
            )
            self._show(None, f"Reading {title}")
            self._reading = Task(self.bench, partial(archive.read_day, session.dataset, channel, day, band))
            self._reading.succeeded.connect(lambda read: self._show(read, title))
            self._reading.failed.connect(self.bench.report)
            self._reading.start()

    def _show(self, day: archive.Day | None, title: str) -> None:
        if self._reading:
            self._reading.cancel()
        self._reading, self.plot.day = None, day
        rest = remarks.skipped_summary(day.notes) or "Dots are events. Click to go there." if day else ""
        self.say(f"{title} {rest}" if title else "This event has no waveforms.")
        self.plot.update()

    def follow(self, review: Review) -> None:
        self.plot.update()
