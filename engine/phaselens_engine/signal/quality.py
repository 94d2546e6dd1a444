"""The quality check of a gapless run of samples: which of them are not ground motion, and which are usable."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import IntArray
from phaselens_engine.signal.flat_stretches import constant_stretches, resolution, straight_stretches, true_ranges
from phaselens_engine.signal.spikes import block_roughness, find_bursts, find_spikes

MAX_INTERPOLATED_SAMPLES = 5
"""The most bad samples in a row that are interpolated. A longer range becomes a gap."""
_MIN_SAMPLES_TO_CHECK = 64
_MAX_PASSES = 4


@dataclass(frozen=True, slots=True, eq=False)
class SampleCheck:
    """The bad and the usable ranges of a run of samples, each as a first index and a stop index."""

    flat: IntArray
    """The ranges that were filled in, or in which the channel was dead."""
    spikes: IntArray
    """The ranges of spikes, bursts of corrupt samples, and jumps of the offset."""
    usable: IntArray
    """The ranges between the gaps that those leave."""
    samples: NDArray[np.float32]
    """The samples with short spikes interpolated; the very array that was checked, if it has none."""


def check_samples(samples: NDArray[np.float32]) -> SampleCheck:
    """Find the samples that are not ground motion. The array is not changed."""
    count_size, is_flat, is_spike = resolution(samples), np.zeros(len(samples), bool), np.zeros(len(samples), bool)
    _mark(is_flat, constant_stretches(samples, count_size))
    for first, stop in _long_ranges(~is_flat):
        _mark(is_flat, first + straight_stretches(np.abs(np.diff(samples[first:stop], 2)), count_size))
    is_gap = is_flat.copy()
    for first, stop in _long_ranges(~is_flat):
        part = samples[first:stop]
        # The largest spikes of a dense burst hide the others.
        for number in range(_MAX_PASSES):
            second_differences = np.abs(np.diff(part, 2))
            levels = block_roughness(second_differences, count_size)
            short, jumps = find_spikes(part, second_differences, levels, count_size)
            _mark(
                is_gap,
                first + (jumps if number else np.concatenate([find_bursts(part, second_differences, levels), jumps])),
            )
            _mark(is_spike, first + short)
            if len(short) < 2:
                break
            part = _interpolated(part, is_spike[first:stop])
    bad = true_ranges(is_spike)
    _mark(is_gap, bad[bad[:, 1] - bad[:, 0] > MAX_INTERPOLATED_SAMPLES])
    usable, repaired = true_ranges(~is_gap), samples.copy() if is_spike.any() else samples
    for first, stop in usable.tolist() if is_spike.any() else ():
        repaired[first:stop] = _interpolated(samples[first:stop], is_spike[first:stop])
    usable = usable[[not is_spike[first:stop].all() for first, stop in usable.tolist()]] if len(usable) else usable
    return SampleCheck(true_ranges(is_flat), true_ranges((is_spike | is_gap) & ~is_flat), usable, repaired)


def _interpolated(samples: NDArray[np.float32], is_bad: NDArray[np.bool_]) -> NDArray[np.float32]:
    good, bad, repaired = np.flatnonzero(~is_bad), np.flatnonzero(is_bad), samples.copy()
    if len(good):
        repaired[bad] = np.interp(bad, good, samples[good])
    return repaired


def _mark(is_set: NDArray[np.bool_], ranges: IntArray) -> None:
    for first, stop in ranges.tolist():
        is_set[first:stop] = True


def _long_ranges(is_set: NDArray[np.bool_]) -> list[tuple[int, int]]:
    return [(first, stop) for first, stop in true_ranges(is_set).tolist() if stop - first >= _MIN_SAMPLES_TO_CHECK]
