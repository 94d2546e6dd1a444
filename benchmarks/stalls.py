"""The longest that each action keeps the window from answering: python benchmarks/stalls.py FOLDER...

It is the random walk of scripts/random_walk.py, at 1366x768, with predicted waveforms and the map on at the start.
Every action is taken once, and then the steps are random. Times are by the clock, so waits for other threads count.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import peers

from phaselens.review.queue.session import Options
from phaselens.views.common.application import application

sys.path.append(str(Path(__file__).parents[1] / "scripts"))
from random_walk import Walk


def stalls_in(folder: Path, steps: int, seed: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as home:
        os.environ["PHASELENS_HOME"] = home
        walk = Walk([folder], Options(out=Path(home) / "out"), seed)
        walk.planned = ["view.waveforms", "panel.map", *walk.rng.sample(walk.actions, len(walk.actions))]
        if errors := walk.run(len(walk.planned) + steps):
            sys.exit("\n".join(errors))
    return walk.stalls


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--steps", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--each", action="store_true", help="list every action, and not only the slowest")
    arguments = parser.parse_args()
    application(offscreen=True)
    found = {folder.name: stalls_in(folder, arguments.steps, arguments.seed) for folder in arguments.folders}
    rows = [("Records", "Actions", "Median of their longest", "Over 100 ms", "The slowest")]
    for name, stalls in found.items():
        ranked = sorted(stalls.items(), key=lambda pair: -pair[1])
        slowest = ", ".join(f"{action} {1e3 * s:.0f} ms" for action, s in ranked[: None if arguments.each else 3])
        median_ms, over = 1e3 * ranked[len(ranked) // 2][1], sum(s > 0.1 for _, s in ranked)
        rows.append((name, str(len(ranked)), f"{median_ms:.0f} ms", str(over), slowest))
    peers.print_table(rows)
