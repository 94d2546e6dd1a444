"""The drawing of the stations' records, shifted by their cross-correlation delays, beneath their stack."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QPolygonF

from phaselens.gui.scenes import pick_markers
from phaselens.gui.scenes.array import parts
from phaselens.gui.scenes.canvas import (
    AXIS_HEIGHT,
    HEADER_HEIGHT,
    MARGIN,
    RIGHT,
    TimeScale,
    draw_text,
    draw_time_axis,
    draw_vertical_line,
    pen,
)
from phaselens.gui.theme import Theme, colour, font
from phaselens.session.array import captions
from phaselens.session.array.stack_picks import StackPick
from phaselens.session.array.state import ArrayState
from phaselens.session.displayed_event import DisplayedEvent

_MIN_ROW_HEIGHT, _MAX_ROW_HEIGHT = 13.0, 60.0
_MIN_COLUMN_WIDTH = 560.0
_MIN_STACK_HEIGHT = 110.0
_HEADINGS_HEIGHT = 16.0
_CHECK_WIDTH, _NAME_WIDTH = 17.0, 62.0
_CELLS = (("Delay (s)", 54.0), ("Error (s)", 56.0), ("Corr.", 40.0))
_GUTTER = MARGIN + _CHECK_WIDTH + _NAME_WIDTH + sum(width for _, width in _CELLS) + 10
_FIXED_HEIGHT = HEADER_HEIGHT + parts.FLAG_HEIGHT + _HEADINGS_HEIGHT + AXIS_HEIGHT
_POOR_CORRELATION = 0.7
_TICK, _DASH = ((2, 4.5), (4, 7), (7.5, 2)), ((2, 4.5), (7, 4.5))


class _Column(NamedTuple):
    """A stack and the rows beneath it, on one time scale."""

    stack_box: QRectF
    scale: TimeScale
    rows: dict[str, QRectF]
    """By NET.STA, the box of each trace."""


def height_for_all_rows(count: int, width: float) -> int:
    """Return a height at which the aligned traces of so many stations are all on one page."""
    rows_per_column = math.ceil(count / max(width // _MIN_COLUMN_WIDTH, 1))
    return math.ceil(_FIXED_HEIGHT + _MIN_STACK_HEIGHT + (_MIN_ROW_HEIGHT + 1) * rows_per_column)


class AlignedScene:
    """The second page of the array view, on any paint device.

    Rows that are too many for one column go on in a second, and then on further pages, of which that with the selected
    row is shown.
    """

    def __init__(self, state: ArrayState, theme: Theme, width: float, height: float) -> None:
        self._state, self._theme, self.box = state, theme, QRectF(0, 0, width, height)
        free_height = max(height - _FIXED_HEIGHT - _MIN_STACK_HEIGHT, _MIN_ROW_HEIGHT)
        most_per_column = int(free_height // _MIN_ROW_HEIGHT)
        count = max(min(math.ceil(len(state.rows) / most_per_column), int(width // _MIN_COLUMN_WIDTH)), 1)
        pages = math.ceil(len(state.rows) / (count * most_per_column))
        per_column = math.ceil(len(state.rows) / (pages * count))
        self.rows_per_page = count * per_column
        self.first_row = state.rows.index(state.station_id) // self.rows_per_page * self.rows_per_page
        row_height = min((free_height - (60 if per_column < 20 else 0)) / per_column, _MAX_ROW_HEIGHT)
        row_height = max(row_height, _MIN_ROW_HEIGHT)
        self._bottom = height - AXIS_HEIGHT
        self._top = self._bottom - per_column * row_height
        self.columns: list[_Column] = []
        for number in range(count):
            left, plot_width = number * width / count + _GUTTER, max(width / count - _GUTTER - MARGIN, 20)
            top = HEADER_HEIGHT + parts.FLAG_HEIGHT
            stack_box = QRectF(left, top, plot_width, self._top - _HEADINGS_HEIGHT - top)
            keys = state.rows[self.first_row + number * per_column :][:per_column]
            rows = {key: QRectF(left, self._top + n * row_height, plot_width, row_height) for n, key in enumerate(keys)}
            self.columns.append(_Column(stack_box, parts.clock_scale(state.window_ns, stack_box), rows))

    def column_at(self, x: float) -> _Column:
        """Return the column at an x coordinate."""
        return self.columns[min(max(int(x / self.box.width() * len(self.columns)), 0), len(self.columns) - 1)]

    def station_at(self, point: QPointF) -> str | None:
        """Return the NET.STA of the row at a point, if there is one."""
        rows = self.column_at(point.x()).rows
        return next((key for key, box in rows.items() if box.top() <= point.y() < box.bottom()), None)

    def is_on_check_box(self, point: QPointF) -> bool:
        """Tell whether a point is in the strip of the boxes by which stations are left out or put back."""
        return point.x() < self.column_at(point.x()).stack_box.left() - _GUTTER + MARGIN + _CHECK_WIDTH

    def tooltip_at(self, point: QPointF) -> str:
        """Return what the page shows at a point."""
        if (station_id := self.station_at(point)) is None:
            return (
                "The stack is the sum of the aligned records, and the shading is the window that was correlated.\n"
                "Delay: how much later the wave reaches a station than the array's centre. Error: its uncertainty.\n"
                "Corr.: the correlation coefficient of the station's record with the stack."
            )
        if self.is_on_check_box(point):
            return "A tick marks a station that is used, and a dash a faulty one. A click leaves it out or restores it."
        if (station := self._state.measurement.aligned.get(station_id)) is None:
            return f"{station_id} is left out: {captions.left_out_reasons(self._state).get(station_id, '')}"
        delay = f"Delay from the array's centre: {station.delay_s:+z.3f} ± {station.error_s:.3f} s"
        reversal = ", with its polarity reversed" if station.is_reversed else ""
        return f"{station_id}\n{delay}\nCorrelation with the stack: {abs(station.correlation):.2f}{reversal}"

    def paint_background(self, painter: QPainter, *, interactive: bool = True) -> None:
        """Paint the labels, the traces and the axes."""
        state, theme = self._state, self._theme
        painter.fillRect(self.box, colour(theme.background))
        shown = sum(len(column.rows) for column in self.columns)
        detail = captions.alignment_detail(state)
        if shown < len(state.rows):
            detail += f"   rows {self.first_row + 1}–{self.first_row + shown} of {len(state.rows)}"
        legend = "Delays count from the array's centre. Shaded: the correlated window"
        parts.draw_title(painter, theme, self.box.adjusted(MARGIN, 0, -MARGIN, 0), "Aligned traces", detail, legend)
        reasons = captions.left_out_reasons(state)
        for column in self.columns:
            self._paint_stack(painter, column)
            for station_id, box in column.rows.items():
                if interactive:
                    self._paint_check_box(painter, box, station_id)
                self._paint_row(painter, station_id, box, column.scale, reasons.get(station_id, ""))
            draw_time_axis(painter, theme, column.scale, self._bottom, "")
            painter.setFont(font(11))
            corner = QRectF(column.scale.left - _GUTTER + MARGIN, self._bottom + 3, _GUTTER - 20, AXIS_HEIGHT - 3)
            draw_text(painter, corner, "UTC at the array's centre", theme.secondary_text)

    def paint_foreground(
        self, painter: QPainter, picks: Sequence[StackPick], current: StackPick | None, *, interactive: bool = True
    ) -> None:
        """Paint the picks on the stack, and the cursor and the selection if the drawing is `interactive`."""
        state, theme = self._state, self._theme
        for column in self.columns:
            parts.draw_stack_picks(painter, theme, picks, column.scale, column.stack_box, current)
            if interactive and (box := column.rows.get(state.station_id)):
                row = box.adjusted(-_GUTTER, 0, 0, 0)
                painter.fillRect(row, colour(theme.selection, 0.14))
                painter.fillRect(QRectF(row.left(), row.top(), 3, row.height()), colour(theme.selection))
            x = column.scale.x(parts.seconds_on(column.scale, state.cursor_ns))
            if interactive and column.scale.contains(x):
                # The line skips the rows that have words in place of a trace.
                traces = (box for key, box in column.rows.items() if key in state.measurement.aligned)
                for box in (column.stack_box.adjusted(0, 0, 0, _HEADINGS_HEIGHT), *traces):
                    draw_vertical_line(painter, x, box.top(), box.bottom(), pen(theme.text, 0.6))

    def paint_station_picks(self, painter: QPainter, review: DisplayedEvent) -> None:
        """Paint each station's picks on its row."""
        aligned = self._state.measurement.aligned
        for _, scale, rows in self.columns:
            for key in aligned.keys() & rows.keys():
                for pick in (pick for pick in review.picks_by_station.get(key, ()) if not pick.is_amplitude):
                    at_s = parts.seconds_on(scale, pick.time_ns) - aligned[key].delay_s
                    top, bottom = rows[key].top() + 1, rows[key].bottom() - 1
                    pick_markers.draw_pick_line(painter, self._theme, pick, scale, at_s, top, bottom)

    def _paint_stack(self, painter: QPainter, column: _Column) -> None:
        state, theme, box = self._state, self._theme, column.stack_box
        whole = QRectF(box.left(), box.top(), box.width(), self._bottom - box.top())
        parts.draw_window(painter, theme, state.measurement.require_alignment().window_ns, column.scale, whole)
        stack = parts.in_view(state.measurement.stack, column.scale)
        parts.draw_samples(painter, stack, column.scale, box, parts.peak_of(stack) / state.gain, theme.text)
        left = box.left() - _GUTTER + MARGIN
        painter.setFont(font(12, bold=True))
        draw_text(painter, QRectF(left + _CHECK_WIDTH, box.top(), _NAME_WIDTH, box.height()), "Stack", theme.text)
        painter.setFont(font(11))
        headings = QRectF(box.left(), self._top - _HEADINGS_HEIGHT, box.width(), _HEADINGS_HEIGHT)
        self._paint_cells(painter, headings, "Station", [(heading, theme.secondary_text) for heading, _ in _CELLS])
        painter.setPen(pen(theme.border))
        painter.drawLine(QLineF(left, round(self._top) - 0.5, box.right(), round(self._top) - 0.5))

    def _paint_row(self, painter: QPainter, station_id: str, box: QRectF, scale: TimeScale, reason: str) -> None:
        state, theme = self._state, self._theme
        painter.setFont(font(12 if box.height() >= 18 else 11))
        name = captions.station_code(station_id, state.rows)
        if (station := state.measurement.aligned.get(station_id)) is None:
            self._paint_cells(painter, box, name, [])
            draw_text(painter, box.adjusted(4, 0, 0, 0), f"Left out: {reason}", theme.secondary_text)
            return
        is_doubtful = station.is_reversed or station.correlation < _POOR_CORRELATION
        coefficient = -abs(station.correlation) if station.is_reversed else station.correlation
        texts = (f"{station.delay_s:+z.3f}".replace("-", "−"), f"±{station.error_s:.3f}", f"{coefficient:z.2f}")
        colours = (theme.text, theme.text, theme.warning if is_doubtful else theme.text)
        cells = [(text.replace("-", "−"), colour_name) for text, colour_name in zip(texts, colours, strict=True)]
        self._paint_cells(painter, box, name, cells, theme.text)
        trace = parts.in_view(state.measurement.aligned_traces[station_id], scale)
        # A trace may reach a little into its neighbours' rows, as in the record section.
        tall = box.adjusted(0, -2, 0, 2)
        parts.draw_samples(painter, trace, scale, tall, parts.peak_of(trace) / state.gain, theme.trace)
        if station.is_reversed:
            painter.setFont(font(10))
            label_box = QRectF(box.left(), box.center().y() - 6, 112, 12)
            parts.draw_backed_text(painter, theme, label_box, "reversed, turned over", theme.warning)

    def _paint_cells(
        self, painter: QPainter, row: QRectF, name: str, cells: Sequence[tuple[str, str]], name_colour: str = ""
    ) -> None:
        """Paint a name and the texts of the cells, each with its colour, to the left of a row."""
        box = QRectF(row.left() - _GUTTER + MARGIN + _CHECK_WIDTH, row.top(), _NAME_WIDTH, row.height())
        draw_text(painter, box, name, name_colour or self._theme.secondary_text)
        for (text, colour_name), (_, width) in zip(cells, _CELLS, strict=False):
            box = QRectF(box.right(), box.top(), width, box.height())
            draw_text(painter, box, text, colour_name, RIGHT)

    def _paint_check_box(self, painter: QPainter, row: QRectF, station_id: str) -> None:
        """Paint a box with a tick if the station is used, a dash if it is faulty, and nothing if it is hidden."""
        corner = QPointF(round(row.left() - _GUTTER + MARGIN) + 0.5, round(row.center().y()) - 4.5)
        painter.setPen(pen(self._theme.secondary_text))
        painter.drawRect(QRectF(corner.x(), corner.y(), 9, 9))
        if station_id not in self._state.hidden:
            points = _TICK if station_id in self._state.measurement.aligned else _DASH
            painter.setPen(pen(self._theme.text, width=1.3))
            painter.drawPolyline(QPolygonF([QPointF(*point) for point in points]).translated(corner))
