"""The page of the preferences for the author, the agency and the theme."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from phaselens.gui.window.preferences.page import PreferencesPage, add_field, note_label, show_mistake
from phaselens.store.settings import find_mistake, login_name

_THEMES = {"system": "Same as the desktop", "light": "Light", "dark": "Dark"}
_NOTES = {
    "author": "Stored with the picks and results that you make from now on. If it is empty, your login name is used.",
    "agency": "The code that exports give to your origins, magnitudes and mechanisms, such as BER.",
}
_FIELD_WIDTH = 280


class GeneralPage(PreferencesPage):
    """The fields for the author, the agency and the theme."""

    def __init__(self, values: Mapping[str, Any], theme: str) -> None:
        super().__init__()
        self.column.addLayout(grid := QGridLayout())
        self.column.addStretch()
        self.fields = {name: QLineEdit(str(values[name])) for name in _NOTES}
        self.fields["author"].setPlaceholderText(login_name())
        self.notes = {name: note_label() for name in _NOTES}
        for name, field in self.fields.items():
            field.setFixedWidth(_FIELD_WIDTH)
            field.textChanged.connect(self.check)
            self.notes[name].setContentsMargins(0, 0, 0, 12)
            add_field(grid, name.capitalize(), field, self.notes[name])
        self.theme = QComboBox()
        self.theme.setFixedWidth(_FIELD_WIDTH)
        for name, title in _THEMES.items():
            self.theme.addItem(title, name)
        self.theme.setCurrentIndex(self.theme.findData(theme))
        add_field(grid, "Theme", self.theme)

    def values(self) -> dict[str, Any]:
        return {name: field.text().strip() for name, field in self.fields.items()} | {"theme": self.theme.currentData()}

    def check(self) -> dict[str, QWidget]:
        mistakes = {name: find_mistake(name, field.text().strip()) for name, field in self.fields.items()}
        for name, mistake in mistakes.items():
            show_mistake(self.notes[name], mistake, _NOTES[name])
        return {name: self.fields[name] for name, mistake in mistakes.items() if mistake}
