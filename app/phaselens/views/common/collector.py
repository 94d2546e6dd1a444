"""Keeps Python's collector of cycles from stopping the window.

A full collection looks at every object, which with thousands of picks or events takes longer than a key may wait. So
whatever survives one is set aside, and looked at again only when the analyst has paused.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_PAUSE_MS = 15_000


def _set_aside(phase: str, about: dict[str, int]) -> None:
    if phase == "stop" and about["generation"] == 2:
        gc.freeze()


class Collector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        if _set_aside not in gc.callbacks:
            gc.freeze()
            gc.callbacks.append(_set_aside)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._collect)

    def note_garbage(self) -> None:
        self._pause.start()

    def put_off(self) -> None:
        if self._pause.isActive():
            self._pause.start()

    def stop(self) -> None:
        """A script that opened the window gets its collector back as it was."""
        self._pause.stop()
        if _set_aside in gc.callbacks:
            gc.callbacks.remove(_set_aside)
        gc.unfreeze()

    def _collect(self) -> None:
        gc.unfreeze()
        gc.collect()
