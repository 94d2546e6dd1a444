"""Running the window until it is closed."""

import signal
import sys
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QEventLoop, Qt, QTimer

from phaselens.gui.application import application, check_display
from phaselens.gui.window.main_window import MainWindow
from phaselens.jobs import Progress
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.review import Review
from phaselens.store.error_log import start_log

_TITLE_BAR_HEIGHT = 40


def run_window(
    options: OpenOptions,
    opener: Callable[[Progress], Session] | None = None,
    review: tuple[Session, Review] | None = None,
) -> None:
    """Run a window until it is closed: on a session to open, on a review that is loaded, or on the start page."""
    check_display()
    application()
    start_log()
    window, loop = MainWindow(options), QEventLoop()
    window.closed.connect(loop.quit)
    if opener:
        window.controller.open(opener)
    if review:
        window.controller.submit(lambda: window.controller.enter(*review))
    # With a title bar, a window of the screen's own height would lose its status line.
    if window.height() > window.screen().availableSize().height() - _TITLE_BAR_HEIGHT:
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        window.controller.report(error)

    # Python runs a signal's handler only between its own instructions, so a timer keeps it awake.
    heartbeat = QTimer(window, interval=250)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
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
        heartbeat.stop()
        window.deleteLater()
