"""A line to type in, over the window, with a list to choose from beneath it."""

from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass, field
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from phaselens.core.errors import error_sentence
from phaselens.gui.control.command_runner import USER_ERRORS, CommandRunner
from phaselens.gui.widgets import button, plain_label
from phaselens.session.view import View

_TOP = 126
"""The height of the bars at the top of the window, so that a prompt does not cover the summary strip."""
_ROW_STEPS = {Qt.Key.Key_Down: 1, Qt.Key.Key_Tab: 1, Qt.Key.Key_Up: -1, Qt.Key.Key_Backtab: -1}


@dataclass(frozen=True, slots=True)
class Question:
    """What a prompt asks, and what is done with the answer."""

    title: str
    answer: Callable[[str], object]
    """A command that gets what was typed, or the value chosen. If it refuses that, the prompt opens again."""
    text: str = ""
    """The text that the line starts with."""
    choices: Sequence[tuple[str, ...]] = ()
    """For each row of the list, its value and then what its columns show."""
    only_choices: bool = False
    headings: Sequence[str] = ()
    """The list's column headings. With these there is nothing to type, and a number key chooses."""
    heading_tooltips: Sequence[str] = field(default=(), kw_only=True)
    """What each of the headings means."""
    at_top: bool = False
    """Whether a list with headings goes at the top of the window, where it would otherwise keep clear of the traces."""
    is_navigation: bool = False
    """Whether the answer only queues other commands, and so need not itself wait for a job."""
    at_cursor: bool = False
    """Whether the answer acts at the cursor, which is first put back if the mouse has moved it since the question."""


def _rank(text: str, typed: str) -> tuple[int, int]:
    """Return a choice's place in the list: by whether its text, its name after any menu, or a word starts as typed."""
    name = text.partition(": ")[2]
    if typed and name.startswith(typed):
        return 0, len(name)
    return 1 if text.startswith(typed) else 2 if f" {typed}" in text else 3, 0


class Prompt(QFrame):
    """A panel over the window that asks one question at a time. The window hands it every key while it is open."""

    def __init__(self, parent: QWidget, controller: CommandRunner, refocus: QWidget) -> None:
        super().__init__(parent)
        self._controller = controller
        self.setObjectName("sheet")
        self._refocus = refocus
        self._question: Question | None = None
        self._view_when_asked: View | None = None
        self.title, self.error = plain_label(wrap=True), plain_label(wrap=True)
        self.error.setObjectName("warning")
        self.line = QLineEdit()
        self.list = QTreeWidget(columnCount=2)
        self.list.setRootIsDecorated(False)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.header().setStretchLastSection(False)
        layout = QVBoxLayout(self)
        for widget in (self.title, self.line, self.error, self.list):
            layout.addWidget(widget)
        accept_in_turn = partial(controller.queue.submit, self._accept, is_navigation=True)
        self.ok, self.cancel = button("OK", accept_in_turn), button("Cancel", self.dismiss)
        layout.addLayout(buttons := QHBoxLayout())
        buttons.addStretch(1)
        buttons.addWidget(self.ok)
        buttons.addWidget(self.cancel)
        self.line.textEdited.connect(self._filter_choices)
        self.line.installEventFilter(parent)
        self.list.itemClicked.connect(lambda: accept_in_turn())
        self.hide()

    def ask(self, question: Question) -> None:
        """Open the prompt with a question, in place of any other."""
        review = self._controller.review
        self._question, self._view_when_asked = question, review.view if review else None
        self.title.setText(question.title)
        self.line.setText(question.text)
        self.line.selectAll()
        self.list.setVisible(bool(question.choices))
        self.line.setVisible(not question.headings)
        self.ok.setVisible(not question.headings)
        self.list.setColumnCount(len(question.headings) or 2)
        self.list.setHeaderLabels(list(question.headings))
        for column, tooltip in enumerate(question.heading_tooltips or [""] * len(question.headings)):
            self.list.headerItem().setToolTip(column, tooltip)
        self.list.setHeaderHidden(not question.headings)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        stretched = max(len(question.headings) - 1, 0)
        self.list.header().setSectionResizeMode(stretched, QHeaderView.ResizeMode.Stretch)
        self._filter_choices("")
        self.show()
        self.raise_()
        (self._refocus if question.headings else self.line).setFocus()

    def dismiss(self) -> None:
        """Close the prompt with no answer."""
        self._question = None
        self.hide()
        self._refocus.setFocus()

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        self._controller.prompt_toggled.emit(visible)

    def _filter_choices(self, typed: str) -> None:
        if self._question is None:
            return
        words = typed.lower().split()
        matching = [c for c in self._question.choices if all(word in " ".join(c[1:]).lower() for word in words)]
        self.list.clear()
        for value, *cells in sorted(matching, key=lambda choice: _rank(choice[1].lower(), typed.lower())):
            item = QTreeWidgetItem(self.list, cells)
            for column, cell in enumerate(cells if self._question.headings else ()):
                item.setSizeHint(column, self.fontMetrics().size(0, cell) + QSize(22, 3))
            item.setData(0, Qt.ItemDataRole.UserRole, value)
        if self._question.only_choices and (first := self.list.topLevelItem(0)):
            self.list.setCurrentItem(first)
        self._show_error("Nothing matches." if self._question.only_choices and not matching else "")

    def _show_error(self, text: str) -> None:
        """Show or clear the error, and fit the prompt to its contents."""
        self.error.setText(text)
        self.error.setVisible(bool(text))
        question, parent, layout = self._question, self.parentWidget(), self.layout()
        if not (question and parent and layout):
            return
        views_width = self._refocus.width() if self._refocus.isVisible() else parent.width()
        width = min(900 if question.headings else 560, parent.width() - 40)
        row_height = max(self.list.sizeHintForRow(0), 18)
        list_height = row_height * len(question.choices) + self.list.header().sizeHint().height() + 6
        self.list.setFixedHeight(list_height if question.headings else min(list_height, 240))
        height = layout.totalHeightForWidth(width)
        top = parent.height() - height - 50 if question.headings and not question.at_top else _TOP
        self.setGeometry(max(20, (views_width - width) // 2), top, width, height)

    def _accept(self) -> None:
        question, chosen = self._question, self.list.currentItem()
        if question is None or (question.only_choices and chosen is None):
            return
        text = chosen.data(0, Qt.ItemDataRole.UserRole) if chosen else self.line.text()
        self.dismiss()
        if not question.is_navigation:
            self._controller.submit(partial(self._answer, question, text))
            return
        try:
            question.answer(text)
        except USER_ERRORS as error:
            self._ask_again(question, text, error)

    async def _answer(self, question: Question, text: str) -> object:
        if question.at_cursor and self._view_when_asked:
            self._controller.require_review().view = self._view_when_asked
        try:
            outcome = question.answer(text)
            return (await outcome if isinstance(outcome, Coroutine) else outcome) or ""
        except USER_ERRORS as error:
            if self._controller.has_waited:
                raise
            self._ask_again(question, text, error)
            return None

    def _ask_again(self, question: Question, text: str, error: Exception) -> None:
        self.ask(question)
        self.line.setText(text)
        self._show_error(error_sentence(error))

    def take_key(self, event: QKeyEvent) -> None:
        """Handle a key. Every key is the prompt's while it is open, so that typing cannot pick."""
        key = event.key()
        if key == Qt.Key.Key_Escape:
            self.dismiss()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._accept()
        elif key in _ROW_STEPS:
            row = max(self.list.currentIndex().row() + _ROW_STEPS[Qt.Key(key)], 0)
            if item := self.list.topLevelItem(row):
                self.list.setCurrentItem(item)
        elif not (self._question and self._question.headings):
            self.line.keyPressEvent(event)
        elif item := self.list.topLevelItem(key - int(Qt.Key.Key_1)):
            self.list.setCurrentItem(item)
            self._accept()
