"""Keeps Python's collector of cycles from stopping the window.

A full collection looks at every object, which with thousands of picks or events takes longer than a key may wait. So
whatever survives one is set aside, and looked at again only when the analyst has paused.
"""

import gc
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

_PAUSE_MS = 15_000
_USUAL = gc.get_threshold()
_YOUNG_COLLECTIONS = 1
"""Between two full ones, which then have few objects to look at."""


def _set_aside(phase: str, about: dict[str, int]) -> None:
    if phase == "stop" and about["generation"] == 2:
        gc.freeze()


class Collector(QObject):
    def __init__(self, parent: QObject, is_busy: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._is_busy = is_busy
        if _set_aside not in gc.callbacks:
            gc.freeze()
            gc.callbacks.append(_set_aside)
            gc.set_threshold(*_USUAL[:2], _YOUNG_COLLECTIONS)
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
            gc.set_threshold(*_USUAL)
        gc.unfreeze()

    def _collect(self) -> None:
        if self._is_busy():  # waiting for a result is no pause
            self._pause.start()
        else:
            gc.unfreeze()
            gc.collect()
