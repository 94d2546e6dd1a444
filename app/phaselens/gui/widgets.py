"""Small widgets that several parts of the window use."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QPushButton, QSizePolicy


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    """Return a label that shows its text as it is. Qt would otherwise take a file's text for HTML."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    return label


def button(text: str, on_click: Callable[[], object]) -> QPushButton:
    """Return a button that never takes the keyboard focus from the station view."""
    widget = QPushButton(text)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    widget.clicked.connect(lambda: on_click())
    return widget


class ElidedLabel(QLabel):
    """A label that takes whatever width is left. Text that is cut short shows whole in a tooltip."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.details: list[str] = []
        """Any further paragraphs for its tooltip."""

    def sizeHint(self) -> QSize:
        return QSize(40, self.fontMetrics().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip:
            is_cut = self.fontMetrics().horizontalAdvance(self.text()) > self.width() - 16
            paragraphs = [self.text(), *self.details] if is_cut else self.details
            self.setToolTip("".join(f"<p>{html.escape(text)}</p>" for text in paragraphs))
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.rect().adjusted(8, 0, -8, 0)
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, self.alignment(), text)
