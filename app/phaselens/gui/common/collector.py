"""Keeps Python's collector of cycles from stopping the window.

A full collection looks at every object, which with thousands of picks or events takes longer than a key may wait. So
whatever survives one is set aside, and looked at again only when the analyst has gone away.
"""

import gc
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

from phaselens.core import freeing

_PAUSE_MS = 15_000
_LONG_PAUSE_S = 300
"""While the window is in front: one who studies a record for a minute has not gone away."""
_USUAL = gc.get_threshold()
_YOUNG_COLLECTIONS = 1
"""Between two full ones, which then have few objects to look at."""


def _set_aside(phase: str, about: dict[str, int]) -> None:
    if phase == "stop" and about["generation"] == 2:
        gc.freeze()


def _collect_the_young() -> None:
    """Python counts new objects less freed ones. While much is freed, it would let the new pile up unseen."""
    gc.collect()


class Collector(QObject):
    def __init__(self, parent: QObject, is_busy: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._is_busy = is_busy
        if _set_aside not in gc.callbacks:
            gc.freeze()
            gc.callbacks.append(_set_aside)
            gc.set_threshold(*_USUAL[:2], _YOUNG_COLLECTIONS)
            freeing.now_and_then.append(_collect_the_young)
        self._last_action = time.monotonic()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._collect)

    def note_garbage(self) -> None:
        self._pause.start()

    def put_off(self) -> None:
        self._last_action = time.monotonic()
        if self._pause.isActive():
            self._pause.start()

    def stop(self) -> None:
        """A script that opened the window gets its collector back as it was."""
        self._pause.stop()
        if _set_aside in gc.callbacks:
            freeing.now_and_then.remove(_collect_the_young)
            gc.callbacks.remove(_set_aside)
            gc.set_threshold(*_USUAL)
        gc.unfreeze()

    def _collect(self) -> None:
        is_in_front = QGuiApplication.applicationState() == Qt.ApplicationState.ApplicationActive
        # Waiting for a result is no pause.
        if self._is_busy() or (is_in_front and time.monotonic() < self._last_action + _LONG_PAUSE_S):
            self._pause.start()
        else:
            gc.unfreeze()
            gc.collect()
