"""The panel that shows the whole archive on one time axis: its events, and when each station recorded."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QWheelEvent

from phaselens.core.notes import count_noun
from phaselens.core.times import NS_PER_S, format_date_time, seconds_to_ns
from phaselens.core.waveforms import TimeSpan
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import AXIS_HEIGHT, GUTTER, MARGIN, TimeScale, draw_text, pen
from phaselens.gui.scenes.tooltips.display import TooltipWidget
from phaselens.gui.theme import colour, font
from phaselens.io.events.entry import EventEntry
from phaselens.session.queue import archive, browsing
from phaselens.session.review import Review

_EVENTS_HEIGHT = 48.0
_GRAB_PIXELS = 6


@dataclass(frozen=True, slots=True)
class EventMarker:
    """The marker of one event on the timeline."""

    entry: EventEntry
    time_ns: int
    height: float
    """The height from 0 to 1, by the event's magnitude or score."""
    colour_name: str


class Timeline(TooltipWidget):
    """A plot of events and data coverage. A click opens an event, or the records at that time; the wheel zooms."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__()
        self.controller = controller
        self.coverage: dict[str, list[TimeSpan]] = {}
        self.markers: list[EventMarker] = []
        self.full_span_ns = self.visible_span_ns = (0, NS_PER_S)
        self.setMinimumHeight(110)

    @property
    def scale(self) -> TimeScale:
        """Return the time scale of the span that is shown."""
        start_ns, end_ns = self.visible_span_ns
        return TimeScale(0, (end_ns - start_ns) / NS_PER_S, GUTTER, max(self.width() - GUTTER - MARGIN, 1), start_ns)

    def x_of(self, time_ns: int) -> float:
        """Return the x coordinate of a time, limited to a range that Qt can draw."""
        return min(max(self.scale.x((time_ns - self.visible_span_ns[0]) / NS_PER_S), -1e4), 1e4)

    def _time_at(self, x: float) -> int:
        return self.visible_span_ns[0] + seconds_to_ns(self.scale.seconds(max(x, GUTTER)))

    @property
    def _row_height(self) -> float:
        return min((self.height() - _EVENTS_HEIGHT - AXIS_HEIGHT - 4) / max(len(self.coverage), 1), 24)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, review = self.controller.theme, self.controller.review
        scale, bottom = self.scale, self.height() - AXIS_HEIGHT
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour(theme.background))
            canvas.draw_time_axis(painter, theme, scale, bottom, canvas.axis_caption(scale))
            draw_text(painter, QRectF(MARGIN, 0, GUTTER - MARGIN, _EVENTS_HEIGHT), "Events", theme.secondary_text)
            self._paint_rows(painter, review.view.station if review else "")
            painter.setClipRect(QRectF(GUTTER - 3, 0, scale.width + 6, bottom))
            window_ns = review.window_ns if review and review.stations else self.full_span_ns
            if 2 * (window_ns[1] - window_ns[0]) < self.full_span_ns[1] - self.full_span_ns[0]:
                left, right = map(self.x_of, window_ns)
                painter.fillRect(QRectF(left, 0, max(right - left, 2), bottom), colour(theme.pick, 0.22))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for marker in self.markers:
                if scale.contains(x := self.x_of(marker.time_ns)):
                    is_open = review is not None and marker.entry is review.entry
                    top = _EVENTS_HEIGHT - 10 - marker.height * (_EVENTS_HEIGHT - 16)
                    canvas.draw_vertical_line(painter, x, top, _EVENTS_HEIGHT - 3, pen(marker.colour_name))
                    dot_colour, dot_size = (theme.pick, 9) if is_open else (marker.colour_name, 4)
                    painter.setPen(pen(dot_colour, width=dot_size, rounded=True))
                    painter.drawPoint(QPointF(int(x) + 0.5, top))

    def _paint_rows(self, painter: QPainter, selected: str) -> None:
        """Paint each station's coverage. Where there is no space for every label, only the selected one has its own."""
        theme, height, right = self.controller.theme, self._row_height, self.width() - MARGIN
        painter.setFont(font(11 if height >= 12 else 9))
        for row, (station_id, spans) in enumerate(self.coverage.items()):
            top, thickness = _EVENTS_HEIGHT + row * height, height - 2 * (height >= 4)
            is_selected = station_id == selected
            bar_colour = colour(theme.selection, 0.8 if is_selected else 0.38)
            if height >= 8 or is_selected:
                label_box = QRectF(MARGIN, top, GUTTER - MARGIN - 4, thickness)
                draw_text(
                    painter, label_box, station_id.strip("."), theme.text if is_selected else theme.secondary_text
                )
            previous_end = GUTTER - 1
            for start_ns, end_ns in spans:
                # The shortest gap still takes a pixel.
                left, last = max(round(self.x_of(start_ns)), previous_end + 1), min(round(self.x_of(end_ns)), right)
                if last >= GUTTER and left <= right:
                    min_width = 1 if left <= self.x_of(end_ns) + 1 else 0
                    painter.fillRect(QRectF(left, top, max(last - left, min_width), thickness), bar_colour)
                    previous_end = last

    def _marker_at(self, point: QPointF) -> EventMarker | None:
        offsets = [(abs(self.x_of(marker.time_ns) - point.x()), marker) for marker in self.markers]
        offset, nearest = min(offsets, key=lambda pair: pair[0], default=(0, None))
        return nearest if point.y() < _EVENTS_HEIGHT and offset <= _GRAB_PIXELS else None

    def _station_at(self, y: float) -> str:
        row = int((y - _EVENTS_HEIGHT) // self._row_height)
        return list(self.coverage)[row] if 0 <= row < len(self.coverage) else ""

    def tooltip_at(self, point: QPointF) -> str:
        if (marker := self._marker_at(point)) and (session := self.controller.session):
            row = session.queue.row(marker.entry)
            return f"{row.title}\nStatus: {row.status}"
        if not (station_id := self._station_at(point.y())):
            return "Each pin is an event, and the large dot is the open one. Pink shading is the station view's time."
        time_ns = self._time_at(point.x())
        for start_ns, end_ns in self.coverage[station_id]:
            if start_ns <= time_ns <= end_ns:
                span = f"{format_date_time(start_ns)} to {format_date_time(end_ns)} UTC"
                return f"{station_id.strip('.')} has records from {span}"
        return f"{station_id.strip('.')} has no records at {format_date_time(time_ns)} UTC"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Open the event that was clicked, or else the records at that time and station."""
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if marker := self._marker_at(point := event.position()):
            self.controller.go_to(marker.entry)
        else:
            time_ns, station_id = self._time_at(point.x()), self._station_at(point.y())
            self.controller.go_to_position(partial(browsing.at_time, time_ns=time_ns, station_id=station_id))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom about the mouse, down to a minute."""
        (start_ns, end_ns), pivot_ns = self.visible_span_ns, self._time_at(event.position().x())
        factor = max(0.6 ** (event.angleDelta().y() / 120), 60 * NS_PER_S / (end_ns - start_ns))
        start_ns, end_ns = (pivot_ns + round((time_ns - pivot_ns) * factor) for time_ns in self.visible_span_ns)
        self.visible_span_ns = max(start_ns, self.full_span_ns[0]), min(end_ns, self.full_span_ns[1])
        self.update()


class TimelinePanel(Panel):
    """The timeline of all open events and records."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.timeline = Timeline(controller)
        self.column.addWidget(self.timeline, 1)

    def inputs(self, review: Review) -> Hashable:
        session = self.controller.session
        return session, session and session.queue.revision, review.review_status

    def fill(self, review: Review) -> None:
        session, theme, timeline = self.controller.session, self.controller.theme, self.timeline
        if session is None:
            return
        entries = [entry for entry in session.dataset.entries if not entry.is_continuous]
        measure = "magnitude" if any(entry.magnitude is not None for entry in entries) else "score"
        sizes = [e.magnitude if measure == "magnitude" else e.score and max(e.score, 0) ** 0.5 for e in entries]
        low, high = (extreme((size for size in sizes if size is not None), default=0) for extreme in (min, max))
        statuses = session.queue.statuses | {review.entry: review.review_status}
        colours = {"reviewed": theme.text, "rejected": theme.border}
        timeline.coverage = archive.coverage(session, review)
        timeline.markers = [
            EventMarker(
                entry,
                entry.time_ns,
                0 if size is None else (size - low) / (high - low or 1),
                colours.get(statuses[entry].status if entry in statuses else "", theme.automatic),
            )
            for entry, size in zip(entries, sizes, strict=True)
        ]
        times_ns = [time_ns for spans in timeline.coverage.values() for span in spans for time_ns in span]
        times_ns += [marker.time_ns for marker in timeline.markers]
        first_ns = min(times_ns, default=0)
        whole_ns = first_ns, max([*times_ns, first_ns + 60 * NS_PER_S])
        if whole_ns != timeline.full_span_ns:
            timeline.full_span_ns = timeline.visible_span_ns = whole_ns
        events = f"{count_noun(len(entries), 'event')}, taller by {measure}, violet until reviewed. " if entries else ""
        self.set_caption(f"{events}Bars show when each station recorded.")

    def mark_selection(self, review: Review) -> None:
        self.timeline.update()
