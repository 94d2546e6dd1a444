"""The page of the preferences for the list of filters."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from phaselens.core.filters import Filter
from phaselens.gui.window.preferences.page import PreferencesPage, as_texts, note_label, page_button, show_mistake
from phaselens.gui.window.preferences.row_list import RowList
from phaselens.store.settings import default_values, find_mistake

_INTRODUCTION = (
    "The filters of the toolbar, in the order in which the keys step through them. Give the corners in Hz: 1-10 is a "
    "band-pass, 1- a high-pass and -5 a low-pass. You can add “4 poles” and “zero-phase”."
)


class FiltersPage(PreferencesPage):
    """The list of filters, each with its meaning in words."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(_INTRODUCTION)
        self.list = RowList([("Corners in Hz", 190)], "&Add a filter")
        self.note = note_label()
        self.restore_button = page_button("&Restore the default filters", lambda: self._show(default_values()))
        self.column.addWidget(self.list)
        self.column.addWidget(self.note)
        self.column.addStretch()
        self.column.addWidget(self.restore_button, alignment=Qt.AlignmentFlag.AlignRight)
        self.list.changed.connect(self.check)
        self._show(values)

    def _show(self, values: Mapping[str, Any]) -> None:
        self.list.set_entries([[text] for text in as_texts(values["filters"])])

    def values(self) -> dict[str, Any]:
        return {"filters": [text for (text,) in self.list.entries if text]}

    def check(self) -> dict[str, QWidget]:
        faulty: list[QWidget] = []
        earlier: list[Filter] = []
        for row in self.list.rows:
            (text,), meaning = row.texts, ""
            mistake = text and find_mistake("filters", text)
            if text and not mistake:
                band = Filter.parse(text)
                # The keys would never step past a filter that is listed twice.
                mistake, meaning = "This filter is already in the list." if band in earlier else "", _in_words(band)
                earlier.append(band)
            show_mistake(row.note, mistake, meaning)
            faulty += row.fields if mistake else []
        is_empty = not (earlier or faulty)
        show_mistake(self.note, "The list needs at least one filter." if is_empty else "")
        return {"filters": next(iter(faulty), self.list.add_button)} if faulty or is_empty else {}


def _in_words(band: Filter) -> str:
    if band.low_hz and band.high_hz:
        corners = f"Band-pass from {band.low_hz:g} to {band.high_hz:g} Hz"
    else:
        corners = f"High-pass above {band.low_hz:g} Hz" if band.low_hz else f"Low-pass below {band.high_hz:g} Hz"
    return f"{corners}, {band.poles} pole{'s' if band.poles > 1 else ''}, {'causal' if band.causal else 'zero-phase'}"
