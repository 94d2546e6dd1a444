"""The start page, which the window shows until data is opened."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from phaselens.gui.theme import font
from phaselens.gui.widgets import button, plain_label

_INTRODUCTION = (
    "Open a folder of waveforms, or drop one here.\n"
    "If the folder also has an origin and station coordinates, Phaselens predicts each phase's time and amplitude."
)
_BUTTONS = {
    "file.open": "Open a folder…",
    "file.open-files": "Open files…",
    "file.fetch": "Fetch an event…",
    "file.demo": "Try the demo",
}


class StartPage(QWidget):
    """The page with an introduction and buttons for opening data."""

    def __init__(self, trigger: Callable[[str], None]) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        title, self._text = plain_label("Phaselens"), plain_label(_INTRODUCTION, wrap=True)
        title.setFont(font(30, bold=True))
        self._buttons = QWidget()
        row = QHBoxLayout(self._buttons)
        row.addStretch()
        for action_id, text in _BUTTONS.items():
            row.addWidget(button(text, partial(trigger, action_id)))
        row.addStretch()
        column = QVBoxLayout(self)
        column.setSpacing(14)
        column.addStretch(2)
        for label in (title, self._text):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(label)
        column.addWidget(self._buttons)
        column.addStretch(3)

    def show_progress(self, doing: str) -> None:
        """Show what a job is doing in place of the buttons, or the introduction if the text is empty."""
        self._text.setText(doing or _INTRODUCTION)
        self._buttons.setVisible(not doing)
