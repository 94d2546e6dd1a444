"""Starting Qt, with or without a screen."""

import os
import sys

from PySide6.QtWidgets import QApplication

from phaselens.core.errors import InputError
from phaselens.gui.common.theme import font

_SWITCH_S = 0.0002


def application(*, offscreen: bool = False) -> QApplication:
    # Each time that the window gives way to a busy thread, it gets its turn back only after this long.
    sys.setswitchinterval(_SWITCH_S)
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    made = QApplication(["phaselens", *(["-platform", "offscreen"] if offscreen else [])])
    made.setApplicationName("Phaselens")
    made.setDesktopFileName("phaselens")
    made.setStyle("Fusion")
    made.setFont(font(12))
    return made


def _has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")) or platform[:3] not in (
        "",
        "xcb",
        "way",
    )


def check_display() -> None:
    if QApplication.instance() is None and not _has_display():
        raise InputError(
            "there is no display to open a window on. `phaselens plot PATH -o FILE.png` draws the same views "
            "to a file; try `phaselens plot demo -o demo.png`"
        )
