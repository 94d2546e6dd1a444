"""One of our measurements, in a process of its own: our_window.py JOB FOLDER"""

import json
import resource
import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import peers
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

from phaselens.core.filters import Filter
from phaselens.gui.application import application
from phaselens.gui.window.main_window import MainWindow
from phaselens.session.queue.session import OpenOptions, Session

MOVES = "Alt+Right Alt+Left + -"


class WindowDriver(QObject):
    """A window on a folder, with methods that work it and time its frames."""

    def __init__(self, folder: Path) -> None:
        out = self._out = tempfile.TemporaryDirectory(dir=folder.parent)
        self.app, options = application(), OpenOptions(out=Path(out.name))
        super().__init__()
        self.window, self.painted = MainWindow(options), 0
        self.exact: list[float] = []
        """For each timed action, the time until the true picture had replaced any estimate."""
        self.in_full: list[float] = []
        """For each timed action, the time until its predicted waveforms had followed."""
        self.window.resize(1600, 960)  # which leaves room for 30 rows beneath the summary strip
        self.window.section_view.installEventFilter(self)
        self.window.show()
        start = time.perf_counter()
        self.until_painted(partial(self.window.controller.open, partial(Session.open, [folder], options)))
        self.open_s = time.perf_counter() - start

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self.painted += event.type() == QEvent.Type.Paint
        return False

    def pause(self, seconds: float) -> None:
        """Run the event loop, as between an analyst's keys. QTest.qWait would keep the other threads from running."""
        loop = QEventLoop()
        QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec()

    def settle(self) -> None:
        """Wait until the predicted waveforms and the panels have followed."""
        while self.window.controller.waiting_views or self.window.docks.is_refreshing:
            time.sleep(0.0005)
            self.app.processEvents()

    @property
    def review(self):
        return self.window.controller.review

    def until_painted(self, action) -> None:
        """Do an action, and wait until both views have painted its result."""
        before = self.painted
        action()
        while self.window.controller.busy:
            before = self.painted
            time.sleep(0.002)
            self.app.processEvents()
        deadline, views = time.perf_counter() + 5, (self.window.station_view, self.window.section_view)
        while self.painted == before or any(view.is_waiting for view in views):
            assert time.perf_counter() < deadline, "nothing was painted"
            self.app.processEvents()
            if any(view.is_waiting for view in views):
                time.sleep(0.001)

    def timed(self, action, pause_s: float = 0.07) -> float:
        """Return the time until an action's frame and the panels have been painted and handed to the X server."""
        self.settle()
        self.pause(pause_s)
        before, start = (self.review.view, self.review.revision, self.review.model), time.perf_counter()
        self.until_painted(action)
        self.window.docks.refresh()
        self.app.processEvents()
        elapsed = time.perf_counter() - start
        assert before != (self.review.view, self.review.revision, self.review.model), "nothing changed"
        waiting = self.window.controller.waiting_views
        for times, is_pending in ((self.exact, lambda: any(waiting.values())), (self.in_full, lambda: waiting)):
            while is_pending():
                time.sleep(0.0005)
                self.app.processEvents()
            times.append(time.perf_counter() - start)
        return elapsed

    def slide(self, at: int) -> float:
        """Return the time of a slider's frame and of the panels' repaint, which comes once the rays are traced."""
        self.settle()
        self.pause(0.07)
        start = time.perf_counter()
        self.until_painted(partial(self.window.toolbar.slider.setValue, at))
        frame_s = time.perf_counter() - start
        while any(self.window.controller.waiting_views.values()):
            time.sleep(0.0005)
            self.app.processEvents()
        start = time.perf_counter()
        self.window.docks.refresh()
        self.app.processEvents()
        return frame_s + time.perf_counter() - start

    def key(self, name: str) -> None:
        combination = QKeySequence(name)[0]
        QTest.keyClick(self.window, combination.key(), combination.keyboardModifiers())

    def keys(self, names: str, rounds: int, pause_s: float = 0.07) -> list[float]:
        """Return the time of each of these keys, pressed in several rounds."""
        return [self.timed(partial(self.key, name), pause_s) for name in names.split() * rounds]

    def choose_model(self, name: str) -> float:
        """Return the time from Enter in the list of models."""
        self.settle()
        self.window.trigger("model.choose")
        self.window.prompt.line.setText(name)
        return self.timed(partial(self.key, "Return"))

    def type_depth(self, km: int) -> float:
        """Return the time from Enter after a typed depth."""
        self.settle()
        box = self.window.toolbar.depth_box
        box.selectAll()
        QTest.keyClicks(box, str(km))
        return self.timed(partial(QTest.keyClick, box, Qt.Key.Key_Return))

    def show_rows(self, seconds: int, *, waveforms: bool) -> None:
        """Show 30 rows that fill most of the window, with the station view above and the panels beside them."""
        self.window.controller.layout.station_share = 0.224
        self.window.splitter.setSizes([180, 620])
        QTest.qWait(200)
        start_ns = self.review.reference_ns + (300 if seconds > 600 else 330) * 10**9
        window_ns = (start_ns, start_ns + seconds * 10**9)
        self.review.update_view(
            waveforms=waveforms,
            row_height=18,
            align="P",
            window_ns=window_ns,
            cursor_ns=sum(window_ns) // 2,
            filter=Filter(0.5, 5),
        )
        self.until_painted(self.window.controller.changed.emit)
        assert len(self.window.section_view.scene(self.review).stations) >= 30
        assert self.review.view.envelopes
        assert self.review.view.arrivals
        assert self.review.synthetics.are_shown == waveforms


def alternating_frames(driver: WindowDriver, *, every_overlay: bool = True) -> dict[str, float]:
    """Print the times of four frames for each line of input, of the span that it names, as peer_snuffler.py does."""
    driver.window.docks.show("map" if every_overlay else "phases")
    shown = None
    for line in sys.stdin:
        if line != shown:
            driver.show_rows(int(shown := line), waveforms=every_overlay)
        frames = driver.keys(MOVES, 1)
        driver.settle()
        print(json.dumps(frames), flush=True)
    return {}


def frames(driver: WindowDriver, *, every_overlay: bool = True) -> dict[str, float]:
    """Return the median time of each kind of frame: with the map and predicted waveforms, or with neither."""
    driver.window.docks.show("map" if every_overlay else "phases")
    driver.show_rows(3000, waveforms=every_overlay)
    median, slide = statistics.median, driver.window.toolbar.slider.setValue
    figures, before = {"open": driver.open_s}, driver.keys(MOVES, 10)
    figures["long"], before = median(before), before[-12:]
    for name, times in {
        "cursor": lambda: driver.keys("Right", 20),
        "pick": lambda: driver.keys("Right P", 15)[1::2],
        "station": lambda: driver.keys("Down", 20, 0.25),
        "depth": lambda: driver.keys("Alt+Down", 12, 0.25),
        "typed depth": lambda: [driver.type_depth(km) for km in range(303, 600, 41)],
        "slid depth": lambda: [driver.timed(partial(slide, at)) for at in range(500, 900, 53)],
        "slid depth, traced later": lambda: [driver.slide(at) for at in range(850, 450, -53)],
        "model": lambda: [driver.choose_model(model) for model in ["ak135", "prem", "iasp91"] * 3],
        "filter": lambda: driver.keys("G", 7),
    }.items():
        elapsed = times()
        figures[name], figures[f"{name} in full"] = median(elapsed), median(driver.in_full[-len(elapsed) :])
        figures[f"{name} exact"] = median(driver.exact[-len(elapsed) :])
        # The machine's speed drifts, so each is set against the frames just before and after it.
        after = driver.keys(MOVES, 3)
        figures |= {f"frame at {name}{stage}": median(before + after) for stage in ("", " exact", " in full")}
        before = after
        assert len(driver.window.section_view.scene(driver.review).stations) >= 30
    return figures


def memory(driver: WindowDriver) -> dict[str, float]:
    """Return the peak memory once every station has come into view, which fills every cache."""
    for _ in driver.review.stations:
        driver.until_painted(partial(driver.key, "Down"))
    return {"peak_mb": peers.peak_mb()}


def queue(driver: WindowDriver) -> dict[str, float]:
    """Return the time to open a queue, and the memory after 20 and 200 of its events."""
    figures = {"open": driver.open_s, "events": len(driver.window.controller.session.dataset.entries)}
    for step in range(1, 201):
        driver.timed(partial(driver.key, "Ctrl+PgDown"))
        if step in (20, 200):
            figures[f"mb_{step}"] = (
                int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 2**20
            )
    return figures


if __name__ == "__main__":
    driver = WindowDriver(Path(sys.argv[2]))
    figures = {
        "turns": alternating_frames,
        "plain turns": partial(alternating_frames, every_overlay=False),
        "frames": frames,
        "plain": partial(frames, every_overlay=False),
        "memory": memory,
        "queue": queue,
        "open": lambda driver: {"s": driver.open_s},
    }[sys.argv[1]](driver)
    driver.window.controller.close(discard=True)
    print(json.dumps(figures))
