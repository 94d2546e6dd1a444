"""The page of the preferences for the sets of predicted phases."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from phaselens.gui.theme import font
from phaselens.gui.widgets import plain_label
from phaselens.gui.window.preferences.page import (
    PreferencesPage,
    add_field,
    as_texts,
    note_label,
    page_button,
    show_mistake,
)
from phaselens.gui.window.preferences.row_list import RowList
from phaselens.processing.distance_ranges import RANGES
from phaselens.store.settings import default_values, find_mistake, split_phase_set

_INTRODUCTION = (
    "A phase set lists the phases that are predicted, with spaces between them. The first nine are on the keys 1 to 9. "
    "Each station uses the set for its distance, unless you choose a set in the toolbar."
)
_BUILT_IN = {f"phases.{one.name}": f"{one.name}, to {one.up_to_deg:g}°" for one in RANGES} | {
    "phases.own": "own, only if chosen"
}


class PhaseSetsPage(PreferencesPage):
    """The phases of the built-in sets, and the list of the user's further sets."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(_INTRODUCTION)
        self.column.addLayout(grid := QGridLayout())
        self.fields: dict[str, QLineEdit] = {}
        self.notes: dict[str, QLabel] = {}
        for name, title in _BUILT_IN.items():
            self.fields[name], self.notes[name] = QLineEdit(), note_label()
            add_field(grid, title, self.fields[name], self.notes[name])
            self.fields[name].textEdited.connect(self.check)
        self.restore_button = page_button("&Restore the default phases", lambda: self._show_built_in(default_values()))
        self.column.addWidget(self.restore_button, alignment=Qt.AlignmentFlag.AlignRight)
        heading = plain_label("More sets for the toolbar")
        heading.setFont(font(12, bold=True))
        self.list = RowList([("Name", 130), ("Phases, like P pP sP", None)], "&Add a set")
        self.column.addWidget(heading)
        self.column.addWidget(self.list)
        self.column.addStretch()
        self.list.changed.connect(self.check)
        sets = map(split_phase_set, as_texts(values["phase_sets"]))
        self._show_built_in(values)
        self.list.set_entries([(name, " ".join(phases)) for name, phases in sets])

    def _show_built_in(self, values: Mapping[str, Any]) -> None:
        for name, field in self.fields.items():
            field.setText(" ".join(as_texts(values[name])))
            field.setCursorPosition(0)
        self.check()

    def values(self) -> dict[str, Any]:
        sets = [_set_text(*entry) for entry in self.list.entries if any(entry)]
        return {name: _phases(field.text()) for name, field in self.fields.items()} | {"phase_sets": sets}

    def check(self) -> dict[str, QWidget]:
        faulty: dict[str, QWidget] = {}
        for setting, field in self.fields.items():
            phases = _phases(field.text())
            mistake = find_mistake(setting, phases) if phases else "Give at least one phase."
            show_mistake(self.notes[setting], mistake)
            if mistake:
                faulty[setting] = field
        valid: list[str] = []
        for row in self.list.rows:
            if not any(row.texts):
                show_mistake(row.note, "")
                continue
            name, text = row.texts[0], _set_text(*row.texts)
            show_mistake(row.note, mistake := find_mistake("phase_sets", [*valid, text]))
            if mistake:
                is_in_name = bool(find_mistake("phase_sets", [*valid, _set_text(name, "P")]))
                faulty.setdefault("phase_sets", row.fields[0 if is_in_name else 1])
            else:
                valid.append(text)
        return faulty


def _phases(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _set_text(name: str, phases: str) -> str:
    return f"{name}: {' '.join(_phases(phases))}"
