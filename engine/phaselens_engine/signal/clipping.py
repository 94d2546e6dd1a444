"""The detection of peaks that a sensor or digitiser has clipped, even where a later filter has rounded their tops."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.signal.flat_stretches import resolution, true_ranges

_FULL_SCALE_24_BIT = 2.0**23
_TOP, _SHOULDER, _FOOT = 0.85, 0.55, 0.25
"""Heights as fractions of the largest peak. A filter makes a flat top overshoot by up to 15%."""
_TOP_PROBABILITY = 0.2
"""The fraction of an earthquake's peaks above the shoulder that are also at the top, if nothing clips them."""
_MIN_SIGNAL_TO_NOISE = 16.0
_MIN_LIMIT_COUNTS = 500
_STRAIGHT, _CORNER = 0.005, 0.1
"""Second differences, as fractions of the largest peak."""
_MAX_SHAPES = 200


@dataclass(frozen=True, slots=True, eq=False)
class _SampleStatistics:
    """The extremes, median, noise and resolution of one channel's samples."""

    low: float
    high: float
    median: float
    noise: float
    """The lower quartile of the distances from the median."""
    resolution_step: float
    """The resolution: the size of one count."""

    @classmethod
    def measure(cls, samples: NDArray[np.floating]) -> "_SampleStatistics":
        """Measure the samples."""
        subset = samples[:: 1 + len(samples) // 4096]
        median = float(np.median(subset))
        noise = float(np.percentile(np.abs(subset - median), 25))
        return cls(float(samples.min()), float(samples.max()), median, noise, resolution(samples))

    @property
    def min_clip_level(self) -> float:
        """Return the height that a peak must have before its shape can show clipping."""
        return max(_MIN_SIGNAL_TO_NOISE * self.noise, _MIN_LIMIT_COUNTS * self.resolution_step)


@dataclass(frozen=True, slots=True, eq=False)
class _Peaks:
    """The half-cycles of one polarity on one channel."""

    channel: int
    motion: NDArray[np.floating]
    """The samples less their median, negated for the troughs."""
    ranges: IntArray
    heights: FloatArray


def clipped_ranges(channels: Sequence[NDArray[np.floating]]) -> list[IntArray]:
    """Return, for each channel of one sensor, the index ranges of its clipped peaks."""
    clipped, polarities = [], []
    for number, samples in enumerate(channels):
        statistics = _SampleStatistics.measure(samples)
        clipped.append([_flat_tops(samples, statistics), _tilted_tops(samples, statistics)])
        polarities += _peaks_by_polarity(number, samples, statistics)
    # The limit is usually the same for all three, but an offset or another gain makes it differ.
    groups = [
        polarities,
        *([polarity for polarity in polarities if polarity.channel == number] for number in range(len(channels))),
    ]
    for group in filter(None, groups):
        largest = max(float(polarity.heights.max()) for polarity in group)
        # The harder a wave is clipped, the more its corners overshoot.
        for limit in (largest, _TOP * largest):
            at_limit = [polarity for polarity in group if polarity.heights.max() > _TOP * limit]
            if _are_clipped(at_limit, limit, min_crowding=0 if limit == largest else 3):
                for polarity in at_limit:
                    clipped[polarity.channel].append(true_ranges(polarity.motion > _TOP * limit))
                break
    return [np.concatenate(ranges) for ranges in clipped]


def _flat_tops(samples: NDArray[np.floating], statistics: _SampleStatistics) -> IntArray:
    """Return where a 24-bit digitiser is at full scale, or the trace runs steeply into a value that it never passes."""
    low, high, is_clipped = statistics.low, statistics.high, np.zeros(len(samples), bool)
    for extreme in (low, high) if high > low else ():
        runs = true_ranges(samples == extreme)
        runs = runs[runs[:, 0] > 0]
        # A smooth peak in whole counts is flat too, but is reached by a count or two at a time.
        is_steep = np.abs(samples[runs[:, 0] - 1] - extreme) > max(0.005 * (high - low), 8 * statistics.resolution_step)
        has_flat_top = (is_steep & (runs[:, 1] - runs[:, 0] >= 3)).any() or is_steep.sum() >= 3
        is_full_scale = extreme.is_integer() and 0.97 < abs(extreme) / _FULL_SCALE_24_BIT < 1.03
        if is_full_scale or (has_flat_top and _stands_out(samples, statistics, extreme)):
            is_clipped |= np.abs(samples - extreme) <= 0.01 * (high - low)
    return true_ranges(is_clipped)


def _tilted_tops(samples: NDArray[np.floating], statistics: _SampleStatistics) -> IntArray:
    """Return the flat tops that a high-pass filter has tilted: straight lines between two corners, far from zero."""
    largest = max(statistics.high - statistics.median, statistics.median - statistics.low)
    if largest < statistics.min_clip_level:
        return np.zeros((0, 2), np.intp)
    strong = np.flatnonzero(np.abs(samples - statistics.median) > _FOOT * largest)
    start = max(int(strong[0]) - 4, 0)
    motion = samples[start : strong[-1] + 5] - statistics.median
    second_differences = np.diff(motion, 2)
    ranges = true_ranges(np.abs(second_differences) < _STRAIGHT * largest)
    ranges = ranges[
        (ranges[:, 1] - ranges[:, 0] >= 3) & (ranges[:, 0] > 1) & (ranges[:, 1] < len(second_differences) - 1)
    ]
    first, stop = ranges.T
    height = motion[first + 1]
    corners = np.minimum(
        *(-np.sign(height) * (second_differences[at] + second_differences[at + 1]) for at in (first - 2, stop))
    )
    tops = ranges[(np.abs(height) > _FOOT * largest) & (corners > _CORNER * largest)]
    return np.asarray(tops + start + 1 if len(tops) >= 3 else tops[:0])


def _stands_out(samples: NDArray[np.floating], statistics: _SampleStatistics, extreme: float) -> bool:
    """Tell whether an extreme is far above the noise, or held for three samples, unlike that of a steady tone."""
    is_extreme = samples == extreme
    return abs(extreme - statistics.median) > _MIN_SIGNAL_TO_NOISE * statistics.noise or bool(
        (is_extreme[:-2] & is_extreme[1:-1] & is_extreme[2:]).any()
    )


def _peaks_by_polarity(number: int, samples: NDArray[np.floating], statistics: _SampleStatistics) -> list[_Peaks]:
    """Return the large peaks of each polarity that has any."""
    polarities = []
    for sign, largest in ((1, statistics.high - statistics.median), (-1, statistics.median - statistics.low)):
        if largest > statistics.min_clip_level:
            motion = sign * (samples - statistics.median)
            ranges = true_ranges(motion > _FOOT * largest)
            polarities.append(_Peaks(number, motion, ranges, np.maximum.reduceat(motion, ranges[:, 0]).astype(float)))
    return polarities


def _are_clipped(polarities: Sequence[_Peaks], limit: float, min_crowding: float) -> bool:
    """Tell whether too many peaks end at one height, and are too blunt, for waves that nothing has limited.

    The steady peaks of a surface wave or a tremor crowd together too, but they keep the shape of a sine.
    """
    heights = np.concatenate([polarity.heights for polarity in polarities]) / limit
    tops, shoulders = int((heights > _TOP).sum()), int((heights > _SHOULDER).sum())
    peaks = [
        polarity.motion[first - 1 : stop + 1]
        for polarity in polarities
        for first, stop in polarity.ranges[polarity.heights > _TOP * limit][:_MAX_SHAPES].tolist()
        if first > 0
    ]
    if len(peaks) < 4:
        return False
    shapes = [_bluntness_and_width(peak) for peak in peaks]
    bluntness, width = np.array(shapes).T
    # The largest peak is at the top by definition.
    crowding = _binomial_surprisal(tops - 1, shoulders - 1)
    is_blunt = np.sort(bluntness)[len(shapes) // 2 :].mean() > max(0.67 - 0.04 * crowding, 0.56)
    is_too_narrow_to_tell = np.median(width) < 5 and len(shapes) >= 2 * len(polarities) + 4
    return bool(crowding >= min_crowding and (is_blunt or (is_too_narrow_to_tell and crowding > 3 + min_crowding)))


def _bluntness_and_width(peak: NDArray[np.floating]) -> tuple[float, float]:
    """Return a peak's width at 80% of its height over that at 30%, which is 0.51 for a sine, and the latter width."""
    fine = np.interp(np.arange(0, len(peak) - 1, 1 / 8), np.arange(len(peak)), peak) / peak.max()
    return (fine > 0.8).sum() / max((fine > 0.3).sum(), 1), (fine > 0.3).sum() / 8


def _binomial_surprisal(tops: int, peaks: int) -> float:
    """Return minus the decimal logarithm of the chance that at least so many of the peaks are at the top."""
    counts = np.arange(tops, peaks + 1)
    log_combinations = [
        math.lgamma(peaks + 1) - math.lgamma(resolution_step + 1) - math.lgamma(peaks - resolution_step + 1)
        for resolution_step in counts.tolist()
    ]
    logs = log_combinations + counts * math.log(_TOP_PROBABILITY) + (peaks - counts) * math.log(1 - _TOP_PROBABILITY)
    return float(-np.logaddexp.reduce(logs) / math.log(10))
