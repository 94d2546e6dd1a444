"""The widget that shows a result as a row of labelled values."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy

from phaselens.gui.control.controller import SessionController
from phaselens.gui.scenes.canvas import draw_text, text_width_in
from phaselens.gui.scenes.tooltips.display import TooltipWidget
from phaselens.gui.theme import font
from phaselens.session.results.labelled import LabelledValue

_LABEL_HEIGHT, _VALUE_HEIGHT, _NOTE_HEIGHT = 14, 17, 15
_MARGIN, _ERROR_GAP = 8, 5
_LEAST_GAP, _USUAL_GAP = 12, 30


def _width_of(value: LabelledValue, *, with_note: bool) -> float:
    error = _ERROR_GAP + text_width_in(font(11), value.error) if value.error else 0
    note = text_width_in(font(11), value.note) if with_note else 0
    return max(text_width_in(font(10), value.label), text_width_in(font(12, bold=True), value.text) + error, note)


class ValueStrip(TooltipWidget):
    """A row of values, each beneath its label and beside its error, and with `has_notes` above its note.

    Its height never changes. Values for which there is no room are left out, and listed in the others' tooltips.
    """

    clicked = Signal(str)
    """Emitted with the panel of the value that was clicked, if it has one."""

    def __init__(self, controller: SessionController, *, has_notes: bool = False) -> None:
        super().__init__()
        self._controller, self._has_notes = controller, has_notes
        self.values: Sequence[LabelledValue] = ()
        self.setFixedHeight(_LABEL_HEIGHT + _VALUE_HEIGHT + _NOTE_HEIGHT * has_notes)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMouseTracking(True)

    def show_values(self, values: Sequence[LabelledValue]) -> None:
        """Replace the values."""
        if values != self.values:
            self.values = values
            self.setAccessibleName("; ".join(map(str, values)))
            self.update()

    def boxes(self) -> dict[LabelledValue, QRectF]:
        """Return the rectangle of each value for which there is room."""
        widths = {value: _width_of(value, with_note=self._has_notes) for value in self.values}
        room = self.width() - 2 * _MARGIN
        for value in sorted(widths, key=lambda value: -value.drop_order):
            if value.drop_order and sum(widths.values()) + _LEAST_GAP * (len(widths) - 1) > room:
                del widths[value]
        gap = min(max((room - sum(widths.values())) / max(len(widths) - 1, 1), _LEAST_GAP), _USUAL_GAP)
        boxes, left = {}, float(_MARGIN)
        for value, width in widths.items():
            boxes[value] = QRectF(round(left), 0, width, self.height())
            left += width + gap
        return boxes

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the values, with those that are flagged in the colour of a warning."""
        theme = self._controller.theme
        with QPainter(self) as painter:
            for value, box in self.boxes().items():
                strong, faint = (theme.warning,) * 2 if value.is_flagged else (theme.text, theme.secondary_text)
                line = QRectF(box.left(), 0, box.width(), _LABEL_HEIGHT)
                painter.setFont(font(10))
                draw_text(painter, line, value.label, theme.secondary_text)
                line = QRectF(box.left(), _LABEL_HEIGHT, box.width(), _VALUE_HEIGHT)
                painter.setFont(font(12, bold=True))
                width = draw_text(painter, line, value.text, strong)
                painter.setFont(font(11))
                if value.error:
                    draw_text(painter, line.adjusted(width + _ERROR_GAP, 0, 0, 0), value.error, strong)
                if self._has_notes:
                    draw_text(painter, QRectF(box.left(), line.bottom(), box.width(), _NOTE_HEIGHT), value.note, faint)

    def _value_at(self, point: QPointF) -> LabelledValue | None:
        reach = _USUAL_GAP / 2
        near = {value: box for value, box in self.boxes().items() if box.adjusted(-reach, 0, reach, 0).contains(point)}
        return min(
            near, key=lambda value: max(near[value].left() - point.x(), point.x() - near[value].right()), default=None
        )

    def tooltip_at(self, point: QPointF) -> str:
        """Return the meaning of the value at a point, and then any values for which there is no room."""
        value, shown = self._value_at(point), self.boxes()
        left_out = [str(other) for other in self.values if other not in shown]
        return "\n".join([*(value.tooltip if value else ()), *left_out])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        value = self._value_at(event.position())
        self.setCursor(Qt.CursorShape.PointingHandCursor if value and value.panel else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        value = self._value_at(event.position())
        if value and value.panel and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(value.panel)
