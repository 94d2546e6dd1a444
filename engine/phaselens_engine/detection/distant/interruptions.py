"""The gaps in a record, and its start, after which a distant earthquake's waves are already passing."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.detection.distant.band_power import LOW_HZ, STEP_S, BandPower, SampleRun

_IS_HIGH = LOW_HZ > 3
_IS_ABOVE_MICROSEISMS = (LOW_HZ > 0.3) & ~_IS_HIGH
_RISE_OVER_A_GAP, _EXCESS_AT_THE_START = 25.0, 10.0
"""The power of passing waves over that before a gap, and over the median of the hour after a record's start."""
_MAX_HIGH_FRACTION = 0.1
_MIN_GAP_S, _MAX_GAP_S = 1.0, 1800.0
ONSET_BEFORE_GAP_S = 30.0
"""The time before a gap in which an onset has too little record after it to be judged by itself."""


class Interruption(NamedTuple):
    """A time with no record. One that ends at the record's first sample has no start."""

    start_s: float | None
    end_s: float


class InterruptedWaves(NamedTuple):
    """The waves that are passing at the end of an interruption."""

    gap: Interruption
    log_ratio: FloatArray
    """The logarithm of their power over the noise in each band; 0 where they do not show."""
    high_fraction: float
    """Their power above 3 Hz over their power below."""


def interruptions_in_waves(runs: Sequence[SampleRun], power: BandPower) -> list[InterruptedWaves]:
    """Return the interruptions of a vertical at whose end there are lasting waves that lack high frequencies."""
    if not runs:
        return []
    minutes = power.mean(np.arange(0, 3600, 60) + round(runs[0].start_s / STEP_S), 0, 60)[0][0]
    usual = np.array([np.median(row[known]) if (known := np.isfinite(row)).any() else np.nan for row in minutes])
    candidates = [(Interruption(None, runs[0].start_s), usual, _EXCESS_AT_THE_START)]
    for before, after in pairwise(runs):
        if _MIN_GAP_S < after.start_s - before.end_s < _MAX_GAP_S:
            noise = power.at(round(before.end_s / STEP_S), -150, -ONSET_BEFORE_GAP_S)[0]
            candidates.append((Interruption(before.end_s, after.start_s), noise, _RISE_OVER_A_GAP))
    # A sensor that has just been switched on swings at long periods, so those count only where there are no others.
    is_telling = _IS_ABOVE_MICROSEISMS if power.has_band[LOW_HZ > 1].any() else (LOW_HZ > 0.04) & ~_IS_HIGH
    found = []
    for interruption, noise, least in candidates:
        step = round(interruption.end_s / STEP_S)
        at_once, later = power.at(step, 0, 4 + 1 / LOW_HZ)[0], power.at(step, 45, 90)[0]
        ratio = np.nan_to_num(np.minimum(at_once, 3 * later) / noise)
        excess = np.nan_to_num(at_once - noise).clip(min=0)
        high_fraction = float(excess[_IS_HIGH].sum() / max(excess[~_IS_HIGH].sum(), 1e-300))
        second, best = np.sort(ratio[is_telling])[-2:]
        if high_fraction < _MAX_HIGH_FRACTION and best > least and second > least / 2:
            found.append(InterruptedWaves(interruption, np.log(np.where(ratio > least / 2, ratio, 1)), high_fraction))
    return found
