"""The check of one unbroken run of samples: what in it is not ground motion, and what is left."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import IntArray
from phaselens_engine.signal.flat_stretches import constant_stretches, resolution, straight_stretches, true_ranges
from phaselens_engine.signal.spikes import block_levels, bursts, spikes

LONGEST_INTERPOLATED = 5
"""A longer range of bad samples becomes a gap."""
_FEWEST_TO_CHECK = 64
_MOST_PASSES = 4


@dataclass(frozen=True, slots=True, eq=False)
class SampleCheck:
    """Each range is a first index and a stop index."""

    flat: IntArray
    """The ranges that were filled in, or in which the channel was dead."""
    spikes: IntArray
    """The ranges of spikes, bursts of corrupt samples, and jumps of the offset."""
    usable: IntArray
    """The ranges between the gaps that those leave."""
    samples: NDArray[np.float32]
    """With short spikes interpolated. It is the array that was checked, unless that has any."""


def check_samples(samples: NDArray[np.float32]) -> SampleCheck:
    """Find the samples that are not ground motion. The array is not changed."""
    count, is_flat, is_spike = resolution(samples), np.zeros(len(samples), bool), np.zeros(len(samples), bool)
    _mark(is_flat, constant_stretches(samples, count))
    for first, stop in _long_ranges(~is_flat):
        _mark(is_flat, first + straight_stretches(np.abs(np.diff(samples[first:stop], 2)), count))
    is_gap = is_flat.copy()
    for first, stop in _long_ranges(~is_flat):
        part = samples[first:stop]
        # The largest spikes of a dense burst hide the others.
        for number in range(_MOST_PASSES):
            bends = np.abs(np.diff(part, 2))
            levels = block_levels(bends, count)
            short, jumps = spikes(part, bends, levels, count)
            _mark(is_gap, first + (jumps if number else np.concatenate([bursts(part, bends, levels), jumps])))
            _mark(is_spike, first + short)
            if len(short) < 2:
                break
            part = _interpolated(part, is_spike[first:stop])
    bad = true_ranges(is_spike)
    _mark(is_gap, bad[bad[:, 1] - bad[:, 0] > LONGEST_INTERPOLATED])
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
    return [(first, stop) for first, stop in true_ranges(is_set).tolist() if stop - first >= _FEWEST_TO_CHECK]
