"""The window beside pyqtgraph, Snuffler and ObsPy, on Linux with Xvfb: python benchmarks/window.py SAC_EVENT_FOLDER"""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import peers

import network

HERE = Path(__file__).parent


def start_up_s(folder: Path, scratch: Path) -> list[float]:
    """Ours and the plain script's, taking turns."""
    script = f"import pyqtgraph, obspy, pathlib; [obspy.read(p) for p in pathlib.Path({str(folder)!r}).rglob('*.sac')]"
    commands = ([HERE / "our_start.py", folder, "--out", scratch / "reviews"], ["-c", script])
    times = [[], []]
    for _ in range(5):
        for command, taken in zip(commands, times, strict=True):
            start = time.perf_counter()
            subprocess.run([sys.executable, *command], check=True, capture_output=True)
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def measure(event: Path, scratch: Path) -> None:
    usual, large = (network.write_event(scratch / str(count), count) for count in (50, 500))
    jobs = (
        (sys.executable, "peer_pyqtgraph.py", usual),
        (sys.executable, "our_window.py", "frames", usual),
        (peers.PYTHON, "peer_snuffler.py", usual),
        (sys.executable, "our_window.py", "frames", large),
    )
    # The jobs take turns, so that a busy machine slows them alike.
    rounds = [[peers.measure(*job, HOME=str(scratch)) for job in jobs] for _ in range(3)]
    plain, ours, snuffler, big = (
        {key: statistics.median(run[key] for run in runs) for key in runs[0]} for runs in zip(*rounds, strict=True)
    )
    big |= peers.measure(sys.executable, "our_window.py", "memory", large)
    queue = peers.measure(sys.executable, "our_window.py", "queue", network.write_queue(scratch / "queue", 5000))
    start_s, script_s = start_up_s(event, scratch)

    def row(job: str, seconds: float, peer: str, peer_s: float, target: float) -> tuple[str, ...]:
        return (
            job,
            f"{seconds * 1e3:,.1f} ms",
            f"{peer}: {peer_s * 1e3:,.1f} ms",
            f"{peer_s / seconds:.2f}",
            f"{target:g}",
        )

    pan = "our pan frame"
    peers.print_table(
        [
            ("Job", "Phaselens", "Against", "Times as fast", "Target"),
            row("Pan or zoom 30 rows of 50 min", ours["long"], "PlotDataItem", plain["long"], 10),
            row("The same", ours["long"], "Snuffler", snuffler["long"], 15),
            row("The same rows, 2 min in view", ours["short"], "Snuffler", snuffler["short"], 2),
            row("Move the cursor", ours["cursor"], pan, ours["long"], 3),
            row("Make a pick, and put it on disk", ours["pick"], pan, ours["long"], 3),
            row("Next station, of 500", big["station"], pan, big["long"], 0.5),
            row("Change the depth, 500 stations", big["depth"], pan, big["long"], 0.5),
            row("Change the model, 500 stations", big["model"], pan, big["long"], 0.5),
            row("Change the filter", ours["filter"], "ObsPy, all traces", plain["filter"], 5),
            row("Start to first waveforms", start_s, "import and read", script_s, 0.5),
            row("Pan or zoom, 500 stations", big["long"], "50 stations", ours["long"], 1),
            row("Load 500 stations", big["open"], "50 stations", ours["open"], 0.1),
        ]
    )
    limit_mb = 400 + 3 * 4 * 500 * 3 * 3600 * network.RATE_HZ / 2**20
    print(f"\nPeak memory with 500 stations: {big['peak_mb']:,.0f} MB, of {limit_mb:,.0f} MB allowed.")
    print(
        f"A queue of {queue['events']:,} events opens in {queue['open']:.1f} s. "
        f"Memory after 20 events: {queue['mb_20']:.0f} MB; after 200: {queue['mb_200']:.0f} MB."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("event", type=Path, help="a real event as *.sac files, for the start-up time")
    parser.add_argument("--scratch", type=Path, help="keep the 700 MB of made-up input here, for the next run")
    arguments = parser.parse_args()
    peers.ensure("pyrocko", "PyQt5")
    for package in ("app", "engine"):
        compileall.compile_dir(HERE.parent / package, quiet=1)
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x900x24"]
    with tempfile.TemporaryDirectory() as home, subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        try:
            os.environ.update(
                DISPLAY=f":{screen.stdout.readline().strip()}", PHASELENS_HOME=home, QT_QPA_PLATFORM="xcb"
            )
            measure(arguments.event, arguments.scratch or Path(home))
        finally:
            screen.terminate()


if __name__ == "__main__":
    main()
