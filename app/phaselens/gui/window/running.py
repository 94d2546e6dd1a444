"""Running the window until it is closed."""

import signal
import sys
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QEventLoop, Qt, QTimer

from phaselens.core.progress import Progress
from phaselens.gui.common.application import application, check_display
from phaselens.gui.window.main_window import MainWindow
from phaselens.session.queue.session import Options, Session
from phaselens.session.review import Review
from phaselens.store.error_log import start_log

_TITLE_BAR = 40


def run_window(
    options: Options, opener: Callable[[Progress], Session] | None = None, review: tuple[Session, Review] | None = None
) -> None:
    """On something to open, or already open, or on the start page. Returns when the window has closed."""
    check_display()
    switch_s = sys.getswitchinterval()
    application()
    start_log()
    window, loop = MainWindow(options), QEventLoop()
    window.closed.connect(loop.quit)
    if opener:
        window.bench.open(opener)
    if review:
        window.bench.enter(*review)
    # With a title bar, a window of the screen's own height would lose its status line.
    if window.height() > window.screen().availableSize().height() - _TITLE_BAR:
        window.setWindowState(Qt.WindowState.WindowMaximized)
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
        sys.setswitchinterval(switch_s)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        awake.stop()
        window.deleteLater()
