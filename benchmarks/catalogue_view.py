"""How the catalogue view's speed depends on the number of events: python benchmarks/catalogue_view.py

Each size opens a generated table of events in a window of 1366x768, in a process of its own, and is worked by keys. A
time is the processor's, from the key until all that it changed has been painted, and is the median of its rounds.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import peers

SIZES = (10_000, 100_000)
_ROUNDS = 9


def write_events(path: Path, count: int) -> None:
    """Write three years of a fault zone's events, with b = 1 and one blast in fifty."""
    rng = np.random.default_rng(1)
    along, across = rng.uniform(-1, 1, count), rng.normal(0, 0.05, count)
    milliseconds = np.linspace(0, 9.5e10, count) + rng.uniform(0, 5e5, count)
    columns = {
        "id": np.char.add("smi:local/event/", np.arange(count).astype(str)),
        "status": np.full(count, "new"),
        "time": np.datetime64("2020-01-01", "ms") + milliseconds.astype("timedelta64[ms]"),
        "latitude": (38 + 0.4 * along + across).round(4),
        "longitude": (22 + 0.6 * along - across).round(4),
        "depth_km": rng.gamma(6, 1.5, count).round(2),
        "magnitude": (rng.normal(0.8, 0.15, count) + rng.exponential(0.434, count)).round(2),
        "magnitude_type": np.full(count, "ML"),
        "event_type": np.where(rng.random(count) < 0.02, "quarry blast", "earthquake"),
        "rms_s": rng.gamma(4, 0.04, count).round(3),
        "gap_deg": rng.uniform(40, 300, count).round(),
    }
    rows = zip(*(column.astype(str).tolist() for column in columns.values()), strict=True)
    path.write_text("\n".join(map(",".join, [columns, *rows])) + "\n")


def measure(folder: Path) -> dict[str, float]:
    """Work a window on a folder, and return each job's time in seconds."""
    from PySide6.QtGui import QKeySequence
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from phaselens.gui.application import application
    from phaselens.gui.window.main_window import MainWindow
    from phaselens.session.queue.session import OpenOptions, Session

    application(offscreen=True)
    window, times_s = MainWindow(options := OpenOptions()), dict[str, float]()
    controller = window.controller
    controller.warm_up_worker = lambda: None
    window.resize(1366, 768)
    window.show()

    def settle(is_done: Callable[[], bool] = lambda: True) -> None:
        while controller.busy or not is_done():
            time.sleep(0.002)
            QApplication.processEvents()
        window.docks.refresh()
        QApplication.processEvents()

    def press(keys: str, text: str = "") -> None:
        for key in keys.split():
            combination = QKeySequence(key)[0]
            QTest.keyClick(window.focusWidget() or window, combination.key(), combination.keyboardModifiers())
        QTest.keyClicks(window.focusWidget() or window, text)
        settle()

    def seconds(job: Callable[[], object]) -> float:
        start_s = time.process_time()
        job()
        return time.process_time() - start_s

    def median(title: str, keys: str, before: Callable[[int], object] = lambda _: None) -> None:
        rounds = []
        for number in range(_ROUNDS):
            before(number)
            rounds.append(seconds(partial(press, keys)))
            if len(controller.session.queue.shown) < len(controller.session.dataset.entries) / 2:
                sys.exit(f"{title}: the filter leaves too few events for a fair measurement")
        times_s[title] = statistics.median(rounds)

    def ask(key: str, *answers: str) -> Callable[[int], None]:
        return lambda number: press(f"{key} Backspace", answers[number % len(answers)])

    controller.open(partial(Session.open, [folder], options))
    times_s["Open the folder"] = seconds(settle)
    median("Next event, with the Events panel", "Ctrl+PgDown")
    press("Shift+F7")
    median("Next event, with the Map panel", "Ctrl+PgDown")
    times_s["Open the view"] = seconds(partial(press, "Shift+F4"))
    view = window.catalog
    median("Next row, while the events are read", "Down")
    times_s["Read every event, in the background"] = seconds(partial(settle, lambda: view.reader.job is None))
    median("Draw the table and all figures", "C")
    median("Pan the map", "Alt+Right", lambda _: press("W W Alt+Left"))
    press("W")
    median("Filter by numbers", "Return", ask("F", "M>=0.7 depth<20", "M>=0.6 RMS<0.4"))
    median("Filter by words", "Return", ask("F", "-reviewed -rejected", "-blast"))
    press("F Backspace Return")
    median("Sort by a number", "Return", ask("S", "magnitude", "depth", "RMS"))
    median("Sort by a text", "Return", ask("S", "event type", "region"))
    median("Next row", "Down")
    median("Select a row", "Shift+Down")
    median("Reject the selection", "Ctrl+Del", lambda _: press("Ctrl+A Ctrl+A Down Space"))
    if error := window.controller.messages.standing.get("unexpected error"):
        sys.exit(error.text)
    controller.close(discard=True)
    return times_s | {"mb": peers.peak_mb()}


def main() -> None:
    """Measure both sizes, and print a table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--run", type=Path, help=argparse.SUPPRESS)
    if folder := parser.parse_args().run:
        print(json.dumps(measure(folder)))
        return
    figures = []
    for count in SIZES:
        with tempfile.TemporaryDirectory() as scratch:
            (data := Path(scratch, "data")).mkdir()
            write_events(data / "events.csv", count)
            figures.append(peers.measure(sys.executable, Path(__file__).name, "--run", data, PHASELENS_HOME=scratch))
    small, large = figures
    rows = [("Job", *(f"{count:,} events" for count in SIZES), "Ratio")]
    for title in small:
        cells = (f"{one[title]:,.0f} MB" if title == "mb" else _time_text(one[title]) for one in figures)
        rows.append(("Peak memory" if title == "mb" else title, *cells, f"{large[title] / small[title]:.1f}"))
    peers.print_table(rows)


def _time_text(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{1000 * seconds:.0f} ms"


if __name__ == "__main__":
    main()
