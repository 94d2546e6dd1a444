"""Fits the network that names onsets to the agencies' analysts' picks, and writes its weights.

It first prints how records fare that a fit has not seen: each fifth is held out in turn, by station or by event.
"""

import json
import zlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from phaselens.core.phases import direct_wave
from phaselens.processing.traces.continuous_blocks import continuous_blocks_of
from phaselens_engine.detection.classification import choose_picks, run_classifier
from phaselens_engine.detection.onset_detection import OnsetTriggers, find_triggers, retime_s_onsets
from recordings import RECORDINGS, each_folder

TARGET = Path(__file__).parents[1] / "resources" / "onset_weights.json"
SETS = {"C_local_ncedc_single_stations": 0.0, "C_local_2013_alpine_fault": 0.12, "C_local_sichuan_Z": 0.1}
"""The training sets, each with the time by which its picks come before the visible onsets."""
RIGHT_WITHIN_S = 0.25
HIDDEN, DECAY = 10, 4.0


class Record(NamedTuple):
    set: str
    fold: int
    has_both_parts: bool
    is_as_recorded: bool
    found: OnsetTriggers
    picks_s: dict

    @property
    def labels(self):
        """Return 0 for P, 1 for S and 2 for neither; -1 for an onset that the analyst may have left unpicked."""
        found = np.full(len(self.found.time_s), 2)
        p_s, s_s = self.picks_s.get("P", np.inf), self.picks_s.get("S")
        found[
            (self.found.time_s < p_s - 12) | (self.found.time_s > (s_s + max(4, s_s - p_s) if s_s else p_s + 0.5))
        ] = -1
        for label, wave in enumerate("PS"):
            apart_s = np.abs(self.found.time_s - self.picks_s.get(wave, np.inf))
            found[apart_s.argmin() if (apart_s < RIGHT_WITHIN_S).any() else []] = label
        return found


@cache
def records():
    """Return the training records. A three-component record also serves with its vertical alone."""
    found, rng = [], np.random.default_rng(0)
    for name, early_s in SETS.items():
        for folder, review in each_folder(RECORDINGS / name):
            fold = zlib.crc32((folder.name.rpartition("_")[0] or folder.name).encode()) % 5
            for key, picks in review.picks_by_station.items():
                for run in continuous_blocks_of(review.sensor(key)) if key else ():
                    cut = rng.integers(0, 10 * run.rate_hz)
                    waves = {
                        direct_wave(p.phase): (p.time_ns - run.start_ns) / 1e9 + early_s - cut / run.rate_hz
                        for p in picks
                    }
                    for rows in {tuple(run.is_vertical), (True,) * len(run.channels)} if waves.get("P", 0) > 3 else ():
                        if any(rows) and run.samples.shape[1] > 20 * run.rate_hz:
                            own = find_triggers(run.samples[list(rows), cut:], run.rate_hz, run.is_vertical[list(rows)])
                            kind = len(own.octaves.channels) == 2, all(rows)
                            found.append(Record(name, fold, *kind, own, waves))
    return found


def fit(chosen):
    features, labels = np.vstack([r.found.features for r in chosen]), np.concatenate([r.labels for r in chosen])
    features, labels = features[labels >= 0], labels[labels >= 0]
    middle, spread = features.mean(axis=0), features.std(axis=0)
    inputs, wanted = np.c_[(features - middle) / spread, np.ones(len(labels))], np.eye(3)[labels]
    split = inputs.shape[1] * HIDDEN

    def unpacked(x):
        return [x[:split].reshape(-1, HIDDEN), x[split:].reshape(-1, 3)]

    def loss(x):
        hidden, chances = run_classifier(weights := unpacked(x), inputs[:, :-1])
        error = chances - wanted
        slopes = inputs.T @ (error @ weights[1][:-1].T * (1 - hidden**2)), np.c_[hidden, inputs[:, -1]].T @ error
        return -np.log(chances[wanted > 0]).sum() + DECAY * x @ x / 2, np.concatenate(
            [s.ravel() for s in slopes]
        ) + DECAY * x

    start = np.random.default_rng(0).normal(0, 0.3, split + 3 * (HIDDEN + 1))
    first, second = unpacked(minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 500}).x)
    return [np.vstack([first[:-1] / spread[:, None], first[-1] - (middle / spread) @ first[:-1]]), second]


def held_out():
    """Yield each record as recorded, with the probabilities from a fit that has not seen it."""
    for fold, both in np.ndindex(5, 2):
        alike = [record for record in records() if record.has_both_parts == both]
        weights = fit([record for record in alike if record.fold != fold])
        yield from (
            (r, run_classifier(weights, r.found.features)[1]) for r in alike if r.fold == fold and r.is_as_recorded
        )


def report():
    errors_s, stated = {(name, wave): [] for name in SETS for wave in "PS"}, []
    for record, chances in held_out():
        time_s = retime_s_onsets(record.found, chances[:, 0], chances[:, 1])
        proposed, labels = choose_picks(record.found.time_s, chances[:, 0], chances[:, 1], 0.3), record.labels
        stated += [
            (chances[n, "PS".index(wave)], labels[n] == "PS".index(wave)) for n, wave in proposed if labels[n] >= 0
        ]
        for wave in record.picks_s.keys() & set("PS"):
            apart_s = [time_s[n] - record.picks_s[wave] for n, name in proposed if name == wave]
            errors_s[record.set, wave].append(min(apart_s, key=abs, default=np.inf))
    for key, values in errors_s.items():
        print(*key, len(values), *(f"{np.mean(np.abs(values) <= s):.0%} within {s} s" for s in (0.1, 0.5)), sep=", ")
    chance, is_right = np.transpose(stated)
    for low, high in ((0, 0.4), (0.4, 0.6), (0.6, 0.8), (0.8, 0.9), (0.9, 1)):
        among = (chance > low) & (chance <= high)
        print(f"Stated {chance[among].mean():.0%}, right {is_right[among].mean():.0%}, of {among.sum()}")


if __name__ == "__main__":
    report()
    kinds = {"one part": False, "three components": True}
    fitted = {name: fit([r for r in records() if r.has_both_parts == both]) for name, both in kinds.items()}
    TARGET.write_text(
        json.dumps({name: [w.round(4).tolist() for w in layers] for name, layers in fitted.items()}) + "\n"
    )
