"""Keeps other threads paused for the layout and painting that Qt does after the window's own work."""

from PySide6.QtCore import QObject, QTimer

from phaselens.core.progress import note_sequel

_PASSES = 3
"""Of the event loop: one to restyle, one to lay out and one to paint."""


class Sequel(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._passes_left = 0
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._count)

    def begin(self) -> None:
        self._passes_left = _PASSES
        note_sequel()
        self._timer.start()

    def end(self) -> None:
        self._timer.stop()
        note_sequel(has_ended=True)

    def _count(self) -> None:
        self._passes_left -= 1
        self._timer.start() if self._passes_left else self.end()
