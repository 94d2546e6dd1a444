"""Peaks that a sensor or a digitiser has clipped, also where a later filter has rounded their flat tops."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.signal.flat_stretches import resolution, true_ranges

_FULL_SCALE_24_BIT = 2.0**23
_TOP, _SHOULDER, _FOOT = 0.85, 0.55, 0.25
"""Shares of the largest peak. A filter makes a flat top overshoot by up to 15%."""
_CHANCE_OF_TOP = 0.2
"""The share of an earthquake's peaks above the shoulder that are also at the top, if nothing limits them."""
_LEAST_SIGNAL_TO_NOISE = 16.0
_LEAST_LIMIT_COUNTS = 500
_STRAIGHT, _CORNER = 0.005, 0.1
"""Second differences, as shares of the largest peak."""
_MOST_SHAPES = 200


@dataclass(frozen=True, slots=True, eq=False)
class _Levels:
    """The range of one channel's samples, against its noise."""

    low: float
    high: float
    median: float
    noise: float
    """The lower quartile of the distances from the median."""
    count: float
    """The resolution."""

    @classmethod
    def of(cls, samples: NDArray[np.floating]) -> "_Levels":
        some = samples[:: 1 + len(samples) // 4096]
        median = float(np.median(some))
        noise = float(np.percentile(np.abs(some - median), 25))
        return cls(float(samples.min()), float(samples.max()), median, noise, resolution(samples))

    @property
    def least_limit(self) -> float:
        """The size that a peak must have before its shape can show clipping."""
        return max(_LEAST_SIGNAL_TO_NOISE * self.noise, _LEAST_LIMIT_COUNTS * self.count)


@dataclass(frozen=True, slots=True, eq=False)
class _Peaks:
    """The half-cycles of one polarity on one channel."""

    channel: int
    motion: NDArray[np.floating]
    """About its median, and turned over for the troughs."""
    ranges: IntArray
    heights: FloatArray


def clipped_ranges(channels: Sequence[NDArray[np.floating]]) -> list[IntArray]:
    """Return, for each channel of one sensor, the index ranges of its clipped peaks."""
    found, sides = [], []
    for number, samples in enumerate(channels):
        levels = _Levels.of(samples)
        found.append([_flat_tops(samples, levels), _tilted_tops(samples, levels)])
        sides += _sides(number, samples, levels)
    # The limit is usually the same for all three, but an offset or another gain makes it differ.
    groups = [sides, *([side for side in sides if side.channel == number] for number in range(len(channels)))]
    for group in filter(None, groups):
        largest = max(float(side.heights.max()) for side in group)
        # The harder a wave is clipped, the more its corners overshoot.
        for limit in (largest, _TOP * largest):
            at_limit = [side for side in group if side.heights.max() > _TOP * limit]
            if _are_limited(at_limit, limit, least_crowding=0 if limit == largest else 3):
                for side in at_limit:
                    found[side.channel].append(true_ranges(side.motion > _TOP * limit))
                break
    return [np.concatenate(ranges) for ranges in found]


def _flat_tops(samples: NDArray[np.floating], levels: _Levels) -> IntArray:
    """Return where a 24-bit digitiser is at full scale, or the trace runs steeply into a value that it never passes."""
    low, high, is_clipped = levels.low, levels.high, np.zeros(len(samples), bool)
    for extreme in (low, high) if high > low else ():
        runs = true_ranges(samples == extreme)
        runs = runs[runs[:, 0] > 0]
        # A smooth peak in whole counts is flat too, but is reached by a count or two at a time.
        is_steep = np.abs(samples[runs[:, 0] - 1] - extreme) > max(0.005 * (high - low), 8 * levels.count)
        has_flat_top = (is_steep & (runs[:, 1] - runs[:, 0] >= 3)).any() or is_steep.sum() >= 3
        is_full_scale = extreme.is_integer() and 0.97 < abs(extreme) / _FULL_SCALE_24_BIT < 1.03
        if is_full_scale or (has_flat_top and _stands_out(samples, levels, extreme)):
            is_clipped |= np.abs(samples - extreme) <= 0.01 * (high - low)
    return true_ranges(is_clipped)


def _tilted_tops(samples: NDArray[np.floating], levels: _Levels) -> IntArray:
    """Return the flat tops that a high-pass filter has tilted: straight lines between two corners, far from zero."""
    largest = max(levels.high - levels.median, levels.median - levels.low)
    if largest < levels.least_limit:
        return np.zeros((0, 2), np.intp)
    strong = np.flatnonzero(np.abs(samples - levels.median) > _FOOT * largest)
    start = max(int(strong[0]) - 4, 0)
    motion = samples[start : strong[-1] + 5] - levels.median
    bends = np.diff(motion, 2)
    ranges = true_ranges(np.abs(bends) < _STRAIGHT * largest)
    ranges = ranges[(ranges[:, 1] - ranges[:, 0] >= 3) & (ranges[:, 0] > 1) & (ranges[:, 1] < len(bends) - 1)]
    first, stop = ranges.T
    height = motion[first + 1]
    corners = np.minimum(*(-np.sign(height) * (bends[at] + bends[at + 1]) for at in (first - 2, stop)))
    tops = ranges[(np.abs(height) > _FOOT * largest) & (corners > _CORNER * largest)]
    return np.asarray(tops + start + 1 if len(tops) >= 3 else tops[:0])


def _stands_out(samples: NDArray[np.floating], levels: _Levels, extreme: float) -> bool:
    """A steady tone repeats its extreme too, but only for one sample at a time."""
    is_extreme = samples == extreme
    return abs(extreme - levels.median) > _LEAST_SIGNAL_TO_NOISE * levels.noise or bool(
        (is_extreme[:-2] & is_extreme[1:-1] & is_extreme[2:]).any()
    )


def _sides(number: int, samples: NDArray[np.floating], levels: _Levels) -> list[_Peaks]:
    sides = []
    for sign, largest in ((1, levels.high - levels.median), (-1, levels.median - levels.low)):
        if largest > levels.least_limit:
            motion = sign * (samples - levels.median)
            ranges = true_ranges(motion > _FOOT * largest)
            sides.append(_Peaks(number, motion, ranges, np.maximum.reduceat(motion, ranges[:, 0]).astype(float)))
    return sides


def _are_limited(sides: Sequence[_Peaks], limit: float, least_crowding: float) -> bool:
    """Tell whether too many peaks end at one height, and are too blunt, for waves that nothing has limited.

    The steady peaks of a surface wave or a tremor crowd together too, but they keep the shape of a sine.
    """
    heights = np.concatenate([side.heights for side in sides]) / limit
    tops, shoulders = int((heights > _TOP).sum()), int((heights > _SHOULDER).sum())
    peaks = [
        side.motion[first - 1 : stop + 1]
        for side in sides
        for first, stop in side.ranges[side.heights > _TOP * limit][:_MOST_SHAPES].tolist()
        if first > 0
    ]
    if len(peaks) < 4:
        return False
    shapes = [_shape(peak) for peak in peaks]
    bluntness, width = np.array(shapes).T
    # The largest peak is at the top by definition.
    crowding = _surprise(tops - 1, shoulders - 1)
    is_blunt = np.sort(bluntness)[len(shapes) // 2 :].mean() > max(0.67 - 0.04 * crowding, 0.56)
    is_too_narrow_to_tell = np.median(width) < 5 and len(shapes) >= 2 * len(sides) + 4
    return bool(crowding >= least_crowding and (is_blunt or (is_too_narrow_to_tell and crowding > 3 + least_crowding)))


def _shape(peak: NDArray[np.floating]) -> tuple[float, float]:
    """Return a peak's width at 80% of its height over that at 30%, which is 0.51 for a sine, and the latter width."""
    fine = np.interp(np.arange(0, len(peak) - 1, 1 / 8), np.arange(len(peak)), peak) / peak.max()
    return (fine > 0.8).sum() / max((fine > 0.3).sum(), 1), (fine > 0.3).sum() / 8


def _surprise(tops: int, peaks: int) -> float:
    """Return minus the decimal logarithm of the chance that at least so many of the peaks are at the top."""
    counts = np.arange(tops, peaks + 1)
    ways = [
        math.lgamma(peaks + 1) - math.lgamma(count + 1) - math.lgamma(peaks - count + 1) for count in counts.tolist()
    ]
    logs = ways + counts * math.log(_CHANCE_OF_TOP) + (peaks - counts) * math.log(1 - _CHANCE_OF_TOP)
    return float(-np.logaddexp.reduce(logs) / math.log(10))
