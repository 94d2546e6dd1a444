"""The base class of the pages of the preferences dialog, and the parts that they share."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from phaselens.core.errors import InputError, error_sentence
from phaselens.gui.widgets import plain_label


class PreferencesPage(QWidget):
    """A page that edits some settings in the form in which the file has them."""

    def __init__(self, introduction: str = "") -> None:
        super().__init__()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(14, 12, 14, 12)
        if introduction:
            self.column.addWidget(note_label(introduction))
            self.column.addSpacing(6)

    def values(self) -> dict[str, Any]:
        """Return the page's settings as they are entered, by dotted name."""
        raise NotImplementedError

    def check(self) -> dict[str, QWidget]:
        """Name each mistake beside its field, and return the first such field of each setting by dotted name."""
        return {}


def note_label(text: str = "") -> QLabel:
    """Return a label for an explanation."""
    label = plain_label(text, wrap=True)
    label.setObjectName("secondary_text")
    return label


def add_field(grid: QGridLayout, title: str, field: QWidget, note: QLabel | None = None) -> None:
    """Add a row with a title and a field to a grid, and a row for the field's note below it."""
    row = grid.rowCount()
    field.setAccessibleName(title)
    grid.setColumnStretch(1, 1)
    grid.addWidget(plain_label(title), row, 0)
    is_narrow = field.minimumWidth() == field.maximumWidth()
    grid.addWidget(field, row, 1, Qt.AlignmentFlag.AlignLeft if is_narrow else Qt.AlignmentFlag(0))
    if note:
        grid.addWidget(note, row + 1, 1)


def show_mistake(label: QLabel, mistake: str, otherwise: str = "") -> None:
    """Show a mistake in the colour of warnings, or else an explanation. A label with neither is hidden."""
    label.setText(error_sentence(InputError(mistake)) or otherwise)
    label.setVisible(bool(label.text()))
    if label.objectName() != (name := "warning" if mistake else "secondary_text"):
        label.setObjectName(name)
        label.style().unpolish(label)
        label.style().polish(label)


def page_button(text: str, on_click: Callable[[], object]) -> QPushButton:
    """Return a button that Tab reaches, and that Enter presses while it has the focus."""
    widget = QPushButton(text)
    widget.clicked.connect(lambda: on_click())
    return widget


def as_texts(value: Any) -> list[str]:
    """Return a value of the settings file as a list of texts, even if it is of the wrong type."""
    return [str(one) for one in value] if isinstance(value, list) else [str(value)]
