"""Starting Qt, with or without a screen."""

import os
import sys

from PySide6.QtWidgets import QApplication

from phaselens.core.errors import InputError
from phaselens.gui.theme import font


def application(*, offscreen: bool = False) -> QApplication:
    """Return the process's QApplication, creating it if there is none."""
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    app = QApplication(["phaselens", *(["-platform", "offscreen"] if offscreen else [])])
    app.setApplicationName("Phaselens")
    app.setDesktopFileName("phaselens")
    app.setStyle("Fusion")
    app.setFont(font(12))
    return app


def _has_display() -> bool:
    if sys.platform in ("win32", "darwin") or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return True
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    return bool(platform) and not platform.startswith(("xcb", "wayland"))


def check_display() -> None:
    """Raise InputError if no window can be opened, since Qt would abort the process."""
    if QApplication.instance() is None and not _has_display():
        raise InputError(
            "there is no display to open a window on. `phaselens plot PATH -o FILE.png` draws the same views "
            "to a file; try `phaselens plot demo -o demo.png`"
        )
