"""A line to type in, over the window, with a list to choose from beneath it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QObject, QSize, Qt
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

from phaselens.core.errors import InputError, PreconditionError, sentence
from phaselens.gui.common.widgets import button, plain_label
from phaselens_engine import EngineError


@dataclass(frozen=True, slots=True)
class Question:
    title: str
    answer: Callable[[str], object]
    """Gets what was typed, or the value chosen. An error for the user keeps the prompt open, showing it."""
    text: str = ""
    choices: Sequence[tuple[str, ...]] = ()
    """Each a value, and then what its columns show."""
    only_choices: bool = False
    headings: Sequence[str] = ()
    """With these there is nothing to type: a number key chooses, and the prompt keeps clear of the traces."""
    at_top: bool = False


class Prompt(QFrame):
    def __init__(self, parent: QWidget, refocus: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("sheet")
        self._refocus = refocus
        self._question: Question | None = None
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
        self._buttons = QHBoxLayout()
        self.ok, self.cancel = button("OK", self._accept), button("Cancel", self.dismiss)
        self._buttons.addStretch(1)
        self._buttons.addWidget(self.ok)
        self._buttons.addWidget(self.cancel)
        layout.addLayout(self._buttons)
        self.line.textEdited.connect(self._narrow)
        self.line.installEventFilter(self)
        self.list.itemClicked.connect(self._accept)
        self.hide()

    def ask(self, question: Question) -> None:
        self._question = question
        self.title.setText(question.title)
        self.line.setText(question.text)
        self.line.selectAll()
        self.list.setVisible(bool(question.choices))
        self.line.setVisible(not question.headings)
        self.ok.setVisible(not question.headings)
        self.list.setColumnCount(len(question.headings) or 2)
        self.list.setHeaderLabels(list(question.headings))
        self.list.setHeaderHidden(not question.headings)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.header().setSectionResizeMode(int(bool(question.headings)), QHeaderView.ResizeMode.Stretch)
        self._narrow("")
        self.show()
        self.raise_()
        (self._refocus if question.headings else self.line).setFocus()

    def dismiss(self) -> None:
        self._question = None
        self.hide()
        self._refocus.setFocus()

    def _narrow(self, typed: str) -> None:
        if self._question is None:
            return
        words = typed.lower().split()
        matching = [c for c in self._question.choices if all(word in " ".join(c[1:]).lower() for word in words)]
        self.list.clear()
        for value, *cells in sorted(matching, key=lambda choice: not choice[1].lower().startswith(typed.lower())):
            item = QTreeWidgetItem(self.list, cells)
            for column, cell in enumerate(cells if self._question.headings else ()):
                item.setSizeHint(column, self.fontMetrics().size(0, cell) + QSize(22, 3))
            item.setData(0, Qt.ItemDataRole.UserRole, value)
        if self._question.only_choices and (first := self.list.topLevelItem(0)):
            self.list.setCurrentItem(first)
        self._show_error("Nothing matches." if self._question.only_choices and not matching else "")

    def _show_error(self, text: str) -> None:
        self.error.setText(text)
        self.error.setVisible(bool(text))
        parent = self.parentWidget()
        if parent and (layout := self.layout()):
            listed = bool(self._question and self._question.headings)
            views = self._refocus.width() if self._refocus.isVisible() else parent.width()
            width = min(800 if listed else 560, parent.width() - 40)
            rows_height = (
                max(self.list.sizeHintForRow(0), 18) * (len(self._question.choices) if self._question else 0)
                + self.list.header().sizeHint().height()
            )
            self.list.setFixedHeight(rows_height + 6 if listed else min(rows_height + 6, 240))
            height = layout.totalHeightForWidth(width)
            self.setGeometry(
                max(20, (views - width) // 2),
                parent.height() - height - 50 if listed and not (self._question and self._question.at_top) else 80,
                width,
                height,
            )

    def _accept(self) -> None:
        question, chosen = self._question, self.list.currentItem()
        if question is None or (question.only_choices and chosen is None):
            return
        answer = chosen.data(0, Qt.ItemDataRole.UserRole) if chosen else self.line.text()
        self.dismiss()
        try:
            question.answer(answer)
        except (PreconditionError, InputError, EngineError) as refusal:
            self.ask(question)
            self.line.setText(answer)
            self._show_error(sentence(refusal))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            self.take_key(event)
            return True
        return False

    def take_key(self, event: QKeyEvent) -> None:
        """Every key is the prompt's while it is open, so that typing cannot pick."""
        step = {Qt.Key.Key_Down: 1, Qt.Key.Key_Tab: 1, Qt.Key.Key_Up: -1, Qt.Key.Key_Backtab: -1}
        key = event.key()
        if key == Qt.Key.Key_Escape:
            self.dismiss()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._accept()
        elif key in step:
            row = max(self.list.currentIndex().row() + step[Qt.Key(key)], 0)
            if item := self.list.topLevelItem(row):
                self.list.setCurrentItem(item)
        elif not (self._question and self._question.headings):
            self.line.keyPressEvent(event)
        elif item := self.list.topLevelItem(key - int(Qt.Key.Key_1)):
            self.list.setCurrentItem(item)
            self._accept()
