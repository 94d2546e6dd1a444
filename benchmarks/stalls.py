"""The longest that each action keeps the window from answering: python benchmarks/stalls.py FOLDER...

It is the random walk of scripts/random_walk.py, at 1366x768, with predicted waveforms and the map on at the start.
Every action is taken once, then the steps are random, and last come the actions on files, whose dialogs are answered at
once. Times are by the clock, so waits for other threads, the disk and the machine count. Each round is the same walk
in a new process: what is slow in all of them is ours, and the rest may be the machine's.
"""

import argparse
import json
import os
import sys
import tempfile
from importlib import resources
from pathlib import Path

import peers
from PySide6.QtWidgets import QDialog, QFileDialog

from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.common.application import application
from phaselens.session.queue.session import Options

sys.path.append(str(Path(__file__).parents[1] / "scripts"))
from random_walk import Walk

_LEAVING = ("file.open", "file.open-files", "file.demo", "file.demo-continuous")


def answer_dialogs(folder: Path, home: Path) -> None:
    layer = home / "fault.geojson"
    layer.write_text(json.dumps({"type": "LineString", "coordinates": [[x / 10, x % 7] for x in range(1500)]}))
    model = resources.files("phaselens_resources") / "models" / "prem.nd"
    QFileDialog.getOpenFileName = lambda *_: (str(model), "")
    QFileDialog.getOpenFileNames = lambda _, title, *__: ([str(layer if "map" in title else folder)], "")
    QFileDialog.getSaveFileName = lambda _, title, *__: (str(home / ("a.pdf" if "bulletin" in title else "a.xml")), "")
    QFileDialog.getExistingDirectory = lambda _, title, *__: (
        str(folder) if title.startswith("Open") else tempfile.mkdtemp(dir=home)
    )


def stalls_in(folder: Path, steps: int, seed: int, home: Path) -> dict[str, float]:
    os.environ["PHASELENS_HOME"] = str(home)
    answer_dialogs(folder, home)
    walk = Walk([folder], Options(out=home / "out"), seed)
    walk.planned = ["view.waveforms", "panel.map", *walk.rng.sample(walk.actions, len(walk.actions))]
    while walk.planned:
        walk.step()
    for _ in range(steps):
        walk.step()
    on_files = [action.id for action in ACTIONS if action.id not in (*walk.actions, *_LEAVING, "file.quit")]
    walk.planned = ["status.reviewed", *on_files, *_LEAVING]
    while walk.planned:
        walk.step()
        for dialog in walk.window.findChildren(QDialog):
            dialog.hide()
    walk.window.bench.close(discard=True)
    if walk.errors:
        sys.exit("\n".join(walk.errors))
    return walk.stalls


def row_for(folder: Path, rounds: list[dict[str, float]], *, each: bool) -> tuple[str, ...]:
    def over_the_rounds(figures: list[float], unit: str = "") -> str:
        return f"{min(figures):.0f} to {max(figures):.0f}{unit}"

    always = {action: min(stalls.get(action, s) for stalls in rounds) for action, s in rounds[0].items()}
    slowest = sorted(always, key=lambda action: -always[action])[: None if each else 3]
    _, worst = max((s, action) for stalls in rounds for action, s in stalls.items())
    return (
        *(folder.name, str(len(always))),
        over_the_rounds([1e3 * sorted(stalls.values())[len(stalls) // 2] for stalls in rounds], " ms"),
        over_the_rounds([sum(s > 0.1 for s in stalls.values()) for stalls in rounds]),
        over_the_rounds([1e3 * max(stalls.values()) for stalls in rounds], f" ms ({worst})"),
        ", ".join(f"{action} {1e3 * always[action]:.0f} ms" for action in slowest),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--steps", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rounds", type=int, default=3, help="0 walks in this process, and prints JSON")
    parser.add_argument("--each", action="store_true", help="list every action, and not only the slowest")
    arguments = parser.parse_args()
    if not arguments.rounds:
        application(offscreen=True)
        with tempfile.TemporaryDirectory() as home:
            print(json.dumps(stalls_in(arguments.folders[0], arguments.steps, arguments.seed, Path(home))))
        return
    words = ("--steps", str(arguments.steps), "--seed", str(arguments.seed), "--rounds", "0")
    rows = [("Records", "Actions", "Median of their longest", "Over 100 ms", "The worst", "Slowest in every round")]
    for folder in arguments.folders:
        rounds = [peers.measure(sys.executable, "stalls.py", folder, *words) for _ in range(arguments.rounds)]
        rows.append(row_for(folder, rounds, each=arguments.each))
    peers.print_table(rows)


if __name__ == "__main__":
    main()
