"""An editable list with a row of text fields for each entry."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from phaselens.gui.window.keymap import key_label
from phaselens.gui.window.preferences.page import note_label, page_button

FieldSpec = tuple[str, int | None]
"""The placeholder of a field, and its width in pixels; None takes the width that is left."""

_BUTTONS = (("↑", "Move up", "Alt+Up"), ("↓", "Move down", "Alt+Down"), ("✕", "Remove", "Alt+Delete"))


class FieldRow(QWidget):
    """The fields of one entry, its buttons, and a note beside or below them."""

    def __init__(self, specs: Sequence[FieldSpec]) -> None:
        super().__init__()
        self.fields = [QLineEdit(placeholderText=name) for name, _ in specs]
        self.buttons = [QPushButton(sign) for sign, _, _ in _BUTTONS]
        for button, (_, title, key) in zip(self.buttons, _BUTTONS, strict=True):
            button.setAccessibleName(title)
            button.setToolTip(f"{title} ({key_label(key)})")
        self.note = note_label()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        widths = [*(width for _, width in specs), *[28] * len(self.buttons)]
        for column, (widget, width) in enumerate(zip((*self.fields, *self.buttons), widths, strict=True)):
            if width:
                widget.setFixedWidth(width)
            grid.addWidget(widget, 0, column)
        if all(widths):
            self.note.setIndent(8)
            grid.addWidget(self.note, 0, len(widths))
            grid.setColumnStretch(len(widths), 1)
        else:
            grid.addWidget(self.note, 1, 0, 1, len(widths))

    @property
    def texts(self) -> list[str]:
        """Return what the fields hold."""
        return [field.text().strip() for field in self.fields]


class RowList(QWidget):
    """Rows that can be added, removed and reordered, by their buttons or by keys.

    The widgets stay in place and their texts move, so the order of Tab always follows the screen.
    """

    changed = Signal()

    def __init__(self, specs: Sequence[FieldSpec], add_text: str) -> None:
        super().__init__()
        self._specs = specs
        self.rows: list[FieldRow] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self.add_button = page_button(add_text, self._add)
        self._column.addWidget(self.add_button, alignment=Qt.AlignmentFlag.AlignLeft)

    @property
    def entries(self) -> list[list[str]]:
        """Return the texts of each row."""
        return [row.texts for row in self.rows]

    def set_entries(self, entries: Sequence[Sequence[str]]) -> None:
        """Show these texts, a row for each entry."""
        while len(self.rows) > len(entries):
            row = self.rows.pop()
            row.hide()
            row.deleteLater()
        while len(self.rows) < len(entries):
            self._append_row()
        for row, texts in zip(self.rows, entries, strict=True):
            for field, text in zip(row.fields, texts, strict=True):
                field.setText(text)
        self.changed.emit()

    def _append_row(self) -> None:
        row, index = FieldRow(self._specs), len(self.rows)
        self._column.insertWidget(index, row)
        self.rows.append(row)
        row.show()
        for field in row.fields:
            field.textEdited.connect(self.changed)
        up, down, remove = row.buttons
        up.clicked.connect(lambda: self._move(index, -1))
        down.clicked.connect(lambda: self._move(index, 1))
        remove.clicked.connect(lambda: self._remove(index))
        # This puts the row where the Add button was in the order of Tab, and that button after it.
        for first, second in pairwise((self.add_button, *row.fields, *row.buttons, self.add_button)):
            self.setTabOrder(first, second)

    def _add(self) -> None:
        self.set_entries([*self.entries, [""] * len(self._specs)])
        self.rows[-1].fields[0].setFocus(Qt.FocusReason.TabFocusReason)

    def _remove(self, index: int) -> None:
        entries = self.entries
        del entries[index]
        (self.rows[min(index, len(entries) - 1)].fields[0] if entries else self.add_button).setFocus()
        self.set_entries(entries)

    def _move(self, index: int, step: int) -> None:
        entries = self.entries
        if 0 <= index + step < len(entries):
            entries.insert(index + step, entries.pop(index))
            self.set_entries(entries)
            self._move_focus(index, step)

    def _move_focus(self, index: int, step: int) -> None:
        """Give the focus to the same field or button in the row above or below."""
        if 0 <= index + step < len(self.rows):
            here, there = ([*row.fields, *row.buttons] for row in (self.rows[index], self.rows[index + step]))
            focused = self.focusWidget()
            column = next((column for column, widget in enumerate(here) if widget is focused), 0)
            there[column].setFocus(Qt.FocusReason.TabFocusReason)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index = next((index for index, row in enumerate(self.rows) if row.isAncestorOf(self.focusWidget())), None)
        step = {int(Qt.Key.Key_Up): -1, int(Qt.Key.Key_Down): 1}.get(event.key())
        has_alt = Qt.KeyboardModifier.AltModifier in event.modifiers()
        if index is not None and step:
            (self._move if has_alt else self._move_focus)(index, step)
        elif index is not None and has_alt and event.key() == Qt.Key.Key_Delete:
            self._remove(index)
        else:
            super().keyPressEvent(event)
