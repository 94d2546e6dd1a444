"""The window beside pyqtgraph, Snuffler and ObsPy, on Linux with Xvfb: python benchmarks/window.py SAC_EVENT_FOLDER

The folder gives only the start-up time. A frame is one pan of 50 min, timed just before and after each job. While the
depth changes, the panels wait for the true rays, and the time of their repaint is added to the first frame. Slow
predicted waveforms are drawn after that frame, and only the last row of the table waits for them.
"""

import argparse
import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import peers

import network

HERE = Path(__file__).parent


def start_up_s(folder: Path, scratch: Path) -> list[float]:
    """Return the median start-up times of the window and of a plain script, run in turn."""
    script = f"import pyqtgraph, obspy, pathlib; [obspy.read(p) for p in pathlib.Path({str(folder)!r}).rglob('*.sac')]"
    commands = ([HERE / "our_start.py", folder, "--out", scratch / "reviews"], ["-c", script])
    times = [[], []]
    for _ in range(5):
        for command, taken in zip(commands, times, strict=True):
            start = time.perf_counter()
            subprocess.run([sys.executable, *command], check=True, capture_output=True)
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


@contextmanager
def screen() -> Iterator[str]:
    """Run a virtual X server, and yield its display."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x960x24"]
    # It complains of each display that is taken.
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def pans(folder: Path, scratch: Path) -> dict[str, dict[str, float]]:
    """Return our times for a pan and Snuffler's. The windows stay open, and take turns of four frames."""
    commands = {
        "all pans": (sys.executable, HERE / "our_window.py", "turns", folder),
        "snuffler": (peers.PYTHON, HERE / "peer_snuffler.py", folder),
        "plain pans": (sys.executable, HERE / "our_window.py", "plain turns", folder),
    }
    found = {name: {} for name in commands}
    with ExitStack() as stack:
        windows = {}
        for name, command in commands.items():
            home, display = stack.enter_context(tempfile.TemporaryDirectory()), stack.enter_context(screen())
            own = os.environ | {"HOME": str(scratch), "PHASELENS_HOME": home, "DISPLAY": display}
            windows[name] = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=own)
            stack.callback(windows[name].communicate)
        for key, span_s in (("short", 120), ("long", 3000)):
            times = {name: [] for name in windows}
            for name, window in list(windows.items()) * 21:
                print(span_s, file=window.stdin, flush=True)
                times[name] += json.loads(window.stdout.readline() or sys.exit(f"{name} failed"))
            for name, taken in times.items():
                found[name][key] = statistics.median(taken[4:])
    return found


def measure(event: Path, scratch: Path) -> None:
    """Run all the measurements, and print their tables."""
    usual, large = (network.write_event(scratch / str(count), count) for count in (50, 500))
    jobs = {
        "all": (sys.executable, "our_window.py", "frames", usual),
        "pyqtgraph": (sys.executable, "peer_pyqtgraph.py", usual),
        "plain": (sys.executable, "our_window.py", "plain", usual),
        "large all": (sys.executable, "our_window.py", "frames", large),
        "large plain": (sys.executable, "our_window.py", "plain", large),
    }

    def run(job: tuple) -> dict[str, float]:
        with tempfile.TemporaryDirectory() as home:
            return peers.measure(*job, HOME=str(scratch), PHASELENS_HOME=home)

    # The jobs take turns, so that a busy machine slows them alike.
    rounds = [pans(usual, scratch) | {name: run(job) for name, job in jobs.items()} for _ in range(3)]

    def cells(ours: tuple[str, str], theirs: tuple[str, str], *, inverted: bool = False) -> tuple[str, str]:
        """The median time, and the range of the ratio over the rounds."""
        pairs = [(found[ours[0]][ours[1]], found[theirs[0]][theirs[1]]) for found in rounds]
        ratios = sorted(a / b if inverted else b / a for a, b in pairs)
        return f"{1e3 * statistics.median(a for a, _ in pairs):.0f} ms", f"{ratios[0]:.1f} to {ratios[-1]:.1f}"

    rows = [("Job", "Against", "With every overlay", "Times as fast", "Without waveforms", "Times as fast")]
    for title, key, peer, name in (
        ("Pan or zoom 30 rows of 50 min", "long", "snuffler", "Snuffler"),
        ("The same", "long", "pyqtgraph", "PlotDataItem"),
        ("The same rows, 2 min in view", "short", "snuffler", "Snuffler"),
        ("Change the filter", "filter", "pyqtgraph", "ObsPy, all traces"),
    ):
        ours = ("all pans", "plain pans") if peer == "snuffler" else ("all", "plain")
        rows.append((title, name, *(cell for kind in ours for cell in cells((kind, key), (peer, key)))))
    peers.print_table(rows)
    rows = [("At 500 stations", "With every overlay", "In frames", "Without waveforms", "In frames")]
    for title, key in (
        ("Move the cursor", "cursor"),
        ("Make a pick, and put it on disk", "pick"),
        ("Next station", "station"),
        ("Next depth", "depth"),
        ("A model from the list", "model"),
        ("A typed depth", "typed depth"),
        ("A depth from the slider, with the panels' repaint", "slid depth, traced later"),
        ("The same, if the panels' rays are traced in that frame", "slid depth"),
        ("The same, until the estimate is replaced", "slid depth exact"),
        ("Next depth, until its waveforms have followed", "depth in full"),
    ):
        both = (cells((kind, key), (kind, f"frame at {key}"), inverted=True) for kind in ("large all", "large plain"))
        rows.append((title, *(cell for pair in both for cell in pair)))
    print()
    peers.print_table(rows)
    peak_mb = run((sys.executable, "our_window.py", "memory", large))["peak_mb"]
    queue = run((sys.executable, "our_window.py", "queue", network.write_queue(scratch / "queue", 5000)))
    start_s, script_s = start_up_s(event, scratch)
    print(f"\nStart to first waveforms: {start_s:.2f} s; importing pyqtgraph and reading with ObsPy: {script_s:.2f} s.")
    print(
        "A frame at 500 stations: {}, {} times one at 50.".format(
            *cells(("large all", "long"), ("all", "long"), inverted=True)
        )
    )
    print(f"Peak memory with 500 stations: {peak_mb:,.0f} MB.")
    print(f"Memory after 20 events of a queue: {queue['mb_20']:.0f} MB; after 200: {queue['mb_200']:.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("event", type=Path, help="a real event as *.sac files, for the start-up time")
    parser.add_argument("--scratch", type=Path, help="keep the 700 MB of made-up input here, for the next run")
    arguments = parser.parse_args()
    peers.ensure("pyrocko", "PyQt5==5.15.11", "PyQt5-sip==12.17.1")  # Snuffler crashes with 5.15.12 and sip 12.20
    for package in ("app", "engine"):
        compileall.compile_dir(HERE.parent / package, quiet=1)
    with tempfile.TemporaryDirectory() as home, screen() as display:
        os.environ.update(DISPLAY=display, PHASELENS_HOME=home, QT_QPA_PLATFORM="xcb")
        measure(arguments.event, arguments.scratch or Path(home))


if __name__ == "__main__":
    main()
