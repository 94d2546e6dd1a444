"""The page of the preferences for the calibration of ML."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QComboBox, QGridLayout, QHBoxLayout, QLineEdit, QRadioButton, QWidget

from phaselens.gui.widgets import plain_label
from phaselens.gui.window.preferences.page import PreferencesPage, note_label, show_mistake
from phaselens.store.settings import default_values, find_mistake
from phaselens_engine.source import built_in_calibrations, parse_calibration

_INTRODUCTION = (
    "ML = lg A − lg A₀, where A is the Wood-Anderson amplitude in mm. A calibration gives −lg A₀ at the distance r in "
    "km. An event that you have measured keeps its calibration. While the default is chosen, a calibration among the "
    "data (STATION0.HYP) is used first."
)
_OWN = "own"


class CalibrationPage(PreferencesPage):
    """The built-in calibrations with their formulas, and the fields for the user's own."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(_INTRODUCTION)
        self.column.addLayout(grid := QGridLayout())
        grid.setColumnStretch(1, 1)
        grid.setHorizontalSpacing(16)
        grid.setVerticalSpacing(9)
        self.choices: dict[str, QRadioButton] = {}
        self._group = QButtonGroup(self)
        default = default_values()["calibration"]
        for name, one in built_in_calibrations().items():
            title = one.source.replace("&", "and") + (" (default)" if name == default else "")
            self._add_choice(grid, name, title + (", vertical" if one.component == "vertical" else ""))
            grid.addWidget(note_label(one.description), len(self.choices) - 1, 1)
        self._add_choice(grid, _OWN, "Your own")
        self.note = note_label()
        grid.addWidget(self.note, len(self.choices) - 1, 1)
        self.terms = QLineEdit(placeholderText="1.11, 100, 0.00189, 100, 3.0")
        self.distance, self.component = QComboBox(), QComboBox()
        for combo, noun, options in (
            (self.distance, "distance", ("hypocentral", "epicentral")),
            (self.component, "components", ("horizontal", "vertical")),
        ):
            combo.setAccessibleName(noun)
            for option in options:
                combo.addItem(f"{option} {noun}", option)
        self.column.addLayout(row := QHBoxLayout())
        row.setContentsMargins(20, 0, 0, 0)
        for widget in (plain_label("a, r_ref, b, r_offset, c"), self.terms, self.distance, self.component):
            row.addWidget(widget)
        self.column.addStretch()
        self._show(str(values["calibration"]))
        for edited in (self.terms.textEdited, self.distance.activated, self.component.activated):
            edited.connect(self._choose_own)
        self._group.buttonToggled.connect(self.check)

    def _add_choice(self, grid: QGridLayout, name: str, title: str) -> None:
        self.choices[name] = choice = QRadioButton(title)
        self._group.addButton(choice)
        grid.addWidget(choice, len(self.choices) - 1, 0, Qt.AlignmentFlag.AlignTop)

    def _show(self, text: str) -> None:
        if (name := text.strip().lower()) in built_in_calibrations():
            self.choices[name].setChecked(True)
            return
        self.choices[_OWN].setChecked(True)
        words = name.replace(",", " ").split()
        for combo in (self.distance, self.component):
            combo.setCurrentIndex(int(combo.itemData(1) in words))
            words = [word for word in words if combo.findData(word) < 0]
        self.terms.setText(", ".join(words))

    def _choose_own(self) -> None:
        self.choices[_OWN].setChecked(True)
        self.check()

    def _own_text(self) -> str:
        options = [combo.currentData() for combo in (self.distance, self.component) if combo.currentIndex()]
        return " ".join([self.terms.text().strip(), *options])

    def values(self) -> dict[str, Any]:
        name = next(name for name, choice in self.choices.items() if choice.isChecked())
        return {"calibration": self._own_text() if name == _OWN else name}

    def check(self) -> dict[str, QWidget]:
        formula = "a lg(r / r_ref) + b (r − r_offset) + c"
        if not find_mistake("calibration", text := self._own_text()):
            show_mistake(self.note, "", parse_calibration(text).description)
        elif self.choices[_OWN].isChecked():
            show_mistake(self.note, f"Give five numbers, with r_ref above 0, for {formula}.")
            return {"calibration": self.terms}
        else:
            show_mistake(self.note, "", formula)
        return {}
