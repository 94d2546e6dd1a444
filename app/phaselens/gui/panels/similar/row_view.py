"""The widget that draws one station's records of many events as aligned rows, and its response to the mouse."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.similar.row_tooltips import HEADINGS, HEADINGS_TOOLTIP, describe_row
from phaselens.gui.scenes import canvas, pick_markers
from phaselens.gui.scenes.canvas import AXIS_HEIGHT, MARGIN, RIGHT, TimeScale, draw_text, pen
from phaselens.gui.scenes.lines.decimation import DecimatedTraces, TraceRows
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.gui.scenes.tooltips.display import show_tooltip
from phaselens.gui.theme import colour, font
from phaselens.session.similar.aligned_rows import AlignedRow, RowAlignment
from phaselens.session.similar.row_edits import milliseconds_text
from phaselens.session.similar.row_records import KEPT_PERIODS

_LEFT_WIDTH, _RIGHT_WIDTH = 205.0, 232.0
_HEADING_HEIGHT = 18.0
_MIN_ROW_HEIGHT, _MAX_ROW_HEIGHT = 20.0, 70.0
_USUAL_PERIODS = 9.0
_MIN_SAMPLES_IN_VIEW = 12
_SHARE_BEFORE = 1 / 3
_GRAB_PIXELS, _DRAG_PIXELS = 5, 3


class AlignedRowView(QAbstractScrollArea):
    """The aligned rows. A click chooses a row, a drag moves its pick, and a double click picks."""

    row_clicked = Signal(object)
    """Emitted with the event of a row."""
    label_double_clicked = Signal(object)
    """Emitted with the event of a row."""
    pick_placed = Signal(object, object)
    """Emitted with the event of a row, and the time in nanoseconds for its pick."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__()
        self.setAccessibleName("Aligned rows")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.viewport().setMouseTracking(True)
        self._controller = controller
        self.alignment: RowAlignment | None = None
        self.rows: Sequence[AlignedRow] = ()
        self._labels: Sequence[tuple[str, str]] = ()
        self.chosen: int | None = None
        self.is_stale = False
        """Whether these are the rows of an earlier view, which stay, faded, until the new ones are aligned."""
        self.gain, self._periods = 1.0, _USUAL_PERIODS
        self._grabbed: tuple[int, float] | None = None
        """The row whose pick is held by the mouse, and the x at which it was taken."""
        self._dragged_x: float | None = None

    def show_rows(
        self, alignment: RowAlignment | None, rows: Sequence[AlignedRow], labels: Sequence[tuple[str, str]]
    ) -> None:
        """Show these rows, each labelled with its event's name and magnitude."""
        self.alignment, self.rows, self._labels, self.is_stale = alignment, rows, labels, False
        self._grabbed = self._dragged_x = None
        self._update_range()

    def choose(self, number: int | None) -> None:
        """Highlight a row, and scroll to it unless it is highlighted already."""
        bar = self.verticalScrollBar()
        if number is not None and number != self.chosen:
            bar.setValue(min(max(bar.value(), number - self._page_rows + 1), number))
        self.chosen = number
        self.viewport().update()

    def zoom(self, factor: float) -> None:
        """Scale the width of the time axis, within what is kept of the records."""
        if alignment := self.alignment:
            least = _MIN_SAMPLES_IN_VIEW * alignment.sample_s / alignment.period_s
            self._periods = min(max(self._periods * factor, least), 0.8 * (KEPT_PERIODS[1] - KEPT_PERIODS[0]))
            self.viewport().update()

    # Layout

    @property
    def _plot(self) -> QRectF:
        width, height = self.viewport().width(), self.viewport().height()
        size = max(width - _LEFT_WIDTH - _RIGHT_WIDTH, 1), max(height - _HEADING_HEIGHT - AXIS_HEIGHT, 1)
        return QRectF(_LEFT_WIDTH, _HEADING_HEIGHT, *size)

    @property
    def _page_rows(self) -> int:
        return max(1, min(int(self._plot.height() // _MIN_ROW_HEIGHT), len(self.rows)))

    @property
    def _row_height(self) -> float:
        return min(self._plot.height() / self._page_rows, _MAX_ROW_HEIGHT)

    @property
    def rows_in_view(self) -> range:
        """Return the numbers of the rows that can be seen."""
        first = self.verticalScrollBar().value()
        return range(first, min(first + self._page_rows, len(self.rows)))

    @property
    def scale(self) -> TimeScale:
        """Return the time axis, whose zero is where the picks of the aligned rows fall."""
        width_s = self._periods * (self.alignment.period_s if self.alignment else 1)
        return TimeScale(-_SHARE_BEFORE * width_s, (1 - _SHARE_BEFORE) * width_s, _LEFT_WIDTH, self._plot.width())

    def box_of(self, number: int) -> QRectF:
        """Return the rectangle of a row's trace."""
        top = _HEADING_HEIGHT + (number - self.verticalScrollBar().value()) * self._row_height
        return QRectF(_LEFT_WIDTH, top, self._plot.width(), self._row_height)

    def x_of(self, number: int, time_ns: int) -> float:
        """Return the x coordinate of a time in a row."""
        return self.scale.x((time_ns - self.rows[number].zero_ns) / NS_PER_S)

    def _update_range(self) -> None:
        self.verticalScrollBar().setRange(0, max(len(self.rows) - self._page_rows, 0))
        self.verticalScrollBar().setPageStep(self._page_rows)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._update_range()
        chosen, self.chosen = self.chosen, None
        self.choose(chosen)

    # Drawing

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, plot = self._controller.theme, self._plot
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), colour(theme.background))
            if not self.rows:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.3 if self.is_stale else 1)
            painter.setFont(font(11))
            self._paint_cells(painter, QRectF(0, 0, 0, _HEADING_HEIGHT), HEADINGS, [theme.secondary_text] * 5)
            for number in self.rows_in_view:
                self._paint_labels(painter, number)
            bottom = self.box_of(self.rows_in_view[-1]).bottom()
            line = pen(theme.secondary_text, 0.8, dashes=(4, 3))
            canvas.draw_dashed_vertical_line(painter, self.scale.x(0), plot.top(), bottom, line)
            painter.save()
            painter.setClipRect(plot)
            self._paint_traces(painter)
            for number in self.rows_in_view:
                self._paint_pick(painter, number)
            painter.restore()
            wave = self.alignment.wave if self.alignment else ""
            zero = f"median {wave} pick" if any(row.pick for row in self.rows) else f"expected {wave}"
            canvas.draw_time_axis(painter, theme, self.scale, bottom, f"s after the {zero}")

    def _paint_cells(self, painter: QPainter, row: QRectF, texts: Sequence[str], colours: Sequence[str]) -> None:
        """Write a row's event and magnitude to the left of the traces, and its three results to the right."""
        right = self._plot.right()
        columns = ((MARGIN, 155), (_LEFT_WIDTH - 40, 30), (right + 4, 66), (right + 72, 70), (right + 152, 78))
        aligns = (canvas.LEFT, RIGHT, RIGHT, RIGHT, canvas.LEFT)
        for text, colour_name, (left, width), align in zip(texts, colours, columns, aligns, strict=True):
            draw_text(painter, QRectF(left, row.top(), width, row.height()), text, colour_name, align)

    def _paint_labels(self, painter: QPainter, number: int) -> None:
        theme, row, box = self._controller.theme, self.rows[number], self.box_of(number)
        whole = QRectF(0, round(box.top()), self.viewport().width(), round(box.bottom()) - round(box.top()))
        if row.is_out_of_line:
            painter.fillRect(whole, colour(theme.warning_background))
        if number == self.chosen:
            painter.fillRect(whole, colour(theme.selection, 0.18))
            painter.fillRect(QRectF(0, whole.top(), 3, whole.height()), colour(theme.selection))
        coefficient = f"{row.match.coefficient:.2f}" if row.match else ""
        offset = "no pick" if row.trace and not row.pick else ""
        if row.offset_s is not None:
            offset = milliseconds_text(row.offset_s)
        remark = row.warning if row.is_aligned or not row.trace else "not aligned"
        usual = theme.text if row.is_aligned else theme.secondary_text
        offset_colour = theme.warning if row.is_out_of_line else usual if row.pick else theme.secondary_text
        painter.setFont(font(12))
        colours = (usual, usual, usual, offset_colour, theme.warning if row.warning else theme.secondary_text)
        self._paint_cells(painter, box, (*self._labels[number], coefficient, offset, remark), colours)
        painter.setFont(font(10 if row.trace else 11))
        remark_box = QRectF(box.left() + 4, box.top(), box.width() - 8, 11 if row.trace else box.height())
        draw_text(painter, remark_box, row.remark, theme.secondary_text)

    def _paint_traces(self, painter: QPainter) -> None:
        theme, rows = self._controller.theme, [self.rows[number] for number in self.rows_in_view]
        traces = TraceRows([row.trace for row in rows], [row.zero_ns for row in rows])
        decimated, half_height = (
            DecimatedTraces(traces, self.scale, canvas.pixel_ratio_of(painter)),
            self._row_height / 2,
        )
        gains = [1.05 * half_height * self.gain / (peak or 1) for peak in decimated.peaks]
        colours = [[(-math.inf, theme.trace, 1.0 if row.is_aligned else 0.45)] for row in rows]
        baselines = [self.box_of(number).center().y() for number in self.rows_in_view]
        draw_traces(painter, decimated, baselines, gains, 1.3 * half_height, colours)

    def _paint_pick(self, painter: QPainter, number: int) -> None:
        theme, pick, box = self._controller.theme, self.rows[number].pick, self.box_of(number)
        if pick is None:
            return
        x = self.x_of(number, pick.time_ns)
        if self._grabbed and self._grabbed[0] == number and self._dragged_x is not None:
            x = self._dragged_x
        at_s = self.scale.seconds(x)
        pick_markers.draw_pick_line(painter, theme, pick, self.scale, at_s, box.top() + 1, box.bottom() - 1)
        if not self.scale.contains(x):  # an arrow points to where it is
            tip, inwards, y = (
                (box.left(), 8, box.center().y()) if x < box.left() else (box.right(), -8, box.center().y())
            )
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(pick_markers.pick_colour(pick, theme)))
            painter.drawPolygon([QPointF(tip, y), QPointF(tip + inwards, y - 6), QPointF(tip + inwards, y + 6)])

    # The mouse

    def _row_at(self, position: QPointF) -> int | None:
        in_view = () if self.is_stale else self.rows_in_view
        return next((n for n in in_view if self.box_of(n).top() <= position.y() < self.box_of(n).bottom()), None)

    def viewportEvent(self, event: QEvent) -> bool:
        """Show as a tooltip the values of the row under the mouse, or what the headings mean."""
        if not (event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent)):
            return super().viewportEvent(event)
        text = HEADINGS_TOOLTIP if self.rows else ""
        if (number := self._row_at(QPointF(event.pos()))) is not None:
            text = describe_row(self.rows[number], self._labels[number][0])
        show_tooltip(self.viewport(), event, text)
        return True

    def _is_on_pick(self, number: int | None, x: float) -> bool:
        pick = None if number is None else self.rows[number].pick
        is_near = pick is not None and abs(self.x_of(number or 0, pick.time_ns) - x) <= _GRAB_PIXELS
        return is_near and self.scale.contains(x)

    def _place_pick(self, number: int, x: float) -> None:
        row = self.rows[number]
        self.pick_placed.emit(row.entry, row.zero_ns + seconds_to_ns(self.scale.seconds(x)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (number := self._row_at(event.position())) is None:
            return
        if event.button() == Qt.MouseButton.LeftButton and self._is_on_pick(number, event.position().x()):
            self._grabbed = number, event.position().x()
        self.row_clicked.emit(self.rows[number].entry)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._grabbed is None:
            can_grab = self._is_on_pick(self._row_at(event.position()), x)
            self.viewport().setCursor(Qt.CursorShape.SizeHorCursor if can_grab else Qt.CursorShape.ArrowCursor)
        elif self._dragged_x is not None or abs(x - self._grabbed[1]) >= _DRAG_PIXELS:
            self._dragged_x = min(max(x, self._plot.left()), self._plot.right())
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        grabbed, x, self._grabbed, self._dragged_x = self._grabbed, self._dragged_x, None, None
        if grabbed and x is not None:
            self._place_pick(grabbed[0], x)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        number, x = self._row_at(event.position()), event.position().x()
        if number is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if self.scale.contains(x):
            self._place_pick(number, x)
        elif x < _LEFT_WIDTH:
            self.label_double_clicked.emit(self.rows[number].entry)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scroll, or with Ctrl zoom."""
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(0.75 ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)
