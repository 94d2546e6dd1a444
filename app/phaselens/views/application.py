"""Starting Qt, with or without a screen, and running the window."""

import os
import signal
import sys
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from phaselens.data.dataset import Progress
from phaselens.data.errors import InputError
from phaselens.review.logbook import start_log
from phaselens.review.review import Review
from phaselens.review.session import Options, Session
from phaselens.views.canvas import font


def application(*, offscreen: bool = False) -> QApplication:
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


def run_window(
    options: Options, opener: Callable[[Progress], Session] | None = None, review: tuple[Session, Review] | None = None
) -> None:
    """On something to open, or already open, or on the start page. Returns when the window has closed."""
    from phaselens.views.window import MainWindow

    check_display()
    application()
    start_log()
    window, loop = MainWindow(options), QEventLoop()
    window.closed.connect(loop.quit)
    if opener:
        window.bench.open(opener)
    if review:
        window.bench.enter(*review)
    window.show()

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        window.bench.report(error)

    # Python runs a signal's handler only between its own instructions, so a timer keeps it awake.
    awake = QTimer(window, interval=250)
    awake.timeout.connect(lambda: None)
    awake.start()
    hook, sys.excepthook = sys.excepthook, report
    handlers = {
        n: signal.signal(n, lambda *_: QTimer.singleShot(0, window.close)) for n in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        loop.exec()
    finally:
        sys.excepthook = hook
        for number, handler in handlers.items():
            signal.signal(number, handler)
        awake.stop()
        window.deleteLater()
