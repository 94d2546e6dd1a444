"""The message area, and the list of all messages that opens above it."""

import html
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent, QResizeEvent, QTextLayout
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from phaselens.core.notes import count_noun
from phaselens.gui.control.controller import SessionController
from phaselens.gui.theme import colour, font
from phaselens.gui.widgets import button, plain_label
from phaselens.session.messages import UNDO, Level, Message, MessageBoard

LINE_COUNT = 2
"""The area always has room for this many lines, so that the traces keep their size as messages come and go."""
_LEVEL_NAMES = {Level.INFORMATION: "", Level.WARNING: "Warning", Level.ERROR: "Error"}
_LIST_WIDTH = 900


class _WrappedText(QLabel):
    """A label that wraps its text into `LINE_COUNT` lines, and ends in an ellipsis if they are too few."""

    def __init__(self, on_resize: Callable[[], None]) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self._on_resize = on_resize
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def _wrap(self) -> list[str]:
        """Return the lines. The last has all the text that is left."""
        rest, lines = "  ".join(self.text().splitlines()), list[str]()
        while rest and len(lines) < LINE_COUNT - 1:
            layout = QTextLayout(rest, self.font())
            layout.beginLayout()
            (line := layout.createLine()).setLineWidth(self.width())
            layout.endLayout()
            lines.append(rest[: line.textLength()])
            rest = rest[line.textLength() :]
        return [*lines, rest] if rest else lines

    @property
    def is_cut(self) -> bool:
        """Tell whether some of the text does not fit."""
        return any(self.fontMetrics().horizontalAdvance(line.rstrip()) > self.width() for line in self._wrap())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._on_resize()

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics: QFontMetrics = self.fontMetrics()
        lines = [metrics.elidedText(line.rstrip(), Qt.TextElideMode.ElideRight, self.width()) for line in self._wrap()]
        top = (self.height() - len(lines) * metrics.height()) // 2
        with QPainter(self) as painter:
            for index, line in enumerate(lines):
                painter.drawText(0, top + index * metrics.height() + metrics.ascent(), line)


def _level_name(message: Message, board: MessageBoard) -> str:
    """Return the word that precedes a message. A key's refusal, such as "Nothing to undo", needs none."""
    return "" if message == board.reply else _LEVEL_NAMES[message.level]


def _with_reply_in_warning(board: MessageBoard) -> list[Message]:
    """Return the messages in order. A warning about the last edit begins with that edit's reply, which it covers."""
    messages, reply = board.in_order, board.reply
    if reply and reply in messages[1:] and messages[0].button == UNDO:
        messages.remove(reply)
        messages[0] = replace(messages[0], text=f"{reply.text} {messages[0].text}")
    return messages


def _level_label() -> QLabel:
    label = plain_label()
    label.setFont(font(12, bold=True))
    return label


class MessageArea(QWidget):
    """The one place for messages. It shows the first of the controller's messages, and counts those behind it."""

    def __init__(self, controller: SessionController, trigger: Callable[[str], None]) -> None:
        super().__init__()
        self._controller, self._trigger = controller, trigger
        self._messages: list[Message] = []
        self.level, self.label = _level_label(), _WrappedText(self._offer_list)
        self.action = button("", self._act)
        self.more = button("", partial(trigger, "help.messages"))
        self._show_key()
        controller.settings_changed.connect(self._show_key)
        self.dismiss = button("Dismiss (Esc)", controller.messages.dismiss)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 0, 4, 0)
        for widget in (self.level, self.label, self.action, self.more, self.dismiss):
            row.addWidget(widget, int(widget is self.label))
            widget.setVisible(widget is self.label)
        self.setFixedHeight(LINE_COUNT * self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        controller.messages_changed.connect(self._refresh)

    @property
    def shown(self) -> Message:
        """Return the message on show, which has no text if there is none."""
        return self._messages[0] if self._messages else Message("")

    def _show_key(self) -> None:
        keys = (f"({key})" for key in self._controller.key_labels("help.messages"))
        self.more.setToolTip(" ".join(["Show all messages in full", *keys]))

    def _act(self) -> None:
        if self.shown.button:
            self._trigger(self.shown.button.action_id)

    def _refresh(self) -> None:
        board = self._controller.messages
        if (messages := _with_reply_in_warning(board)) == self._messages:
            return
        self._messages = messages
        shown = self.shown
        self.level.setText(_level_name(shown, board))
        self.level.setVisible(bool(self.level.text()))
        self.label.setText(shown.text)
        self.action.setText(shown.button.label if shown.button else "")
        self.action.setVisible(shown.button is not None)
        self.dismiss.setVisible(shown.button is None and board.can_dismiss(shown))
        self._offer_list()
        self.update()

    def _offer_list(self) -> None:
        """Show the button for the list, if there is more to read. It names the most serious messages that wait."""
        waiting, is_cut = [*filter(self._controller.messages.needs_notice, self._messages[1:])], self.label.is_cut
        worst = max((message.level for message in waiting), default=Level.INFORMATION)
        count = sum(message.level is worst for message in waiting)
        text = count_noun(count, _LEVEL_NAMES[worst].lower()) if worst > Level.INFORMATION else ""
        if others := len(waiting) - count * bool(text):
            text = f"{text} and {others} more" if text else count_noun(others, "more message")
        if self.shown.details and worst is Level.INFORMATION:
            text = "Details"
        self.more.setText(f"{text or 'Show all'}…")
        self.more.setFont(font(12, bold=worst > Level.INFORMATION))
        self.more.setVisible(bool(text) or is_cut)
        self.label.setToolTip(f"<p style='white-space: pre-wrap'>{html.escape(self.shown.text)}</p>" if is_cut else "")

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._controller.theme
        backgrounds = {Level.WARNING: theme.warning_background, Level.ERROR: theme.error_background}
        if background := backgrounds.get(self.shown.level):
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), colour(background))


class MessageList(QFrame):
    """A sheet above the message area with every message in full, each with its level and its button."""

    def __init__(self, window: QWidget, area: MessageArea, controller: SessionController) -> None:
        super().__init__(window)
        self.setObjectName("sheet")
        self._area, self._controller = area, controller
        self._listed: list[Message] | None = None
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        column = QVBoxLayout(self)
        column.addWidget(self._scroll)
        column.addWidget(button("Close (Esc)", self.hide), alignment=Qt.AlignmentFlag.AlignRight)
        self.hide()
        controller.messages_changed.connect(self._refresh)

    def setVisible(self, visible: bool) -> None:
        """Show or hide the list. While it is open, Esc closes it and dismisses no message."""
        super().setVisible(visible)
        self._area.dismiss.setText("Dismiss" if visible else "Dismiss (Esc)")

    def toggle(self) -> None:
        """Open the list, or close it."""
        self._listed = None
        self.setVisible(not self.isVisible())
        self.raise_()
        self._refresh()

    def take_key(self, key: int) -> None:
        """Scroll the list with the arrow and page keys, and close it with any other."""
        bar = self._scroll.verticalScrollBar()
        line, page = bar.singleStep(), bar.pageStep()
        steps: dict[int, int] = {
            Qt.Key.Key_Up: -line,
            Qt.Key.Key_Down: line,
            Qt.Key.Key_PageUp: -page,
            Qt.Key.Key_PageDown: page,
        }
        if key in steps and bar.maximum():
            bar.setValue(bar.value() + steps[key])
        else:
            self.hide()

    def _refresh(self) -> None:
        if not self.isVisible() or (messages := self._controller.messages.in_order) == self._listed:
            return
        self._listed = messages
        grid = QGridLayout(rows := QWidget())
        grid.setSpacing(10)
        grid.setColumnStretch(1, 1)
        for row, message in enumerate(messages or [Message("There are no messages.")]):
            level, text = _level_label(), plain_label(f"{message.text}\n{message.details}".strip(), wrap=True)
            level.setText(_level_name(message, self._controller.messages))
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            grid.addWidget(level, row, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(text, row, 1, Qt.AlignmentFlag.AlignTop)
            if message.button:
                act = partial(self._controller.action_requested.emit, message.button.action_id)
                grid.addWidget(button(message.button.label, act), row, 2, Qt.AlignmentFlag.AlignTop)
        self._scroll.setWidget(rows)
        self._place(grid)

    def _place(self, grid: QGridLayout) -> None:
        window, layout = self.window(), self.layout()
        if layout is None:
            return
        corner = self._area.mapTo(window, QPoint(6, -6))
        width = min(_LIST_WIDTH, window.width() - 2 * corner.x())
        rows_height = grid.totalHeightForWidth(width - 4 * layout.contentsMargins().left())
        self._scroll.setFixedHeight(min(rows_height, 2 * window.height() // 3))
        size = QSize(width, layout.totalSizeHint().height())
        self.setGeometry(QRect(corner - QPoint(0, size.height()), size))
