"""The detection of spikes, bursts of corrupt samples and jumps of the offset.

Ground motion may start suddenly, but it always dies away through a coda. All three are known by their sudden end.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.signal.flat_stretches import true_ranges

_BLOCK = 32
_CONTRAST = 12.0
"""A spike's least second difference, in medians of those around it: eight standard deviations in Gaussian noise."""
_WIDE_CONTRAST = 25.0
_OUTLIER_CONTRAST = 20.0
_WHITE_ORDER, _WHITE_FRACTION = 8, 0.012
"""Eighth differences keep a fifth of the energy of a single spike, and a fiftieth of that of the widest."""
_MAX_WIDTH = 5
_CONTEXT = 12
_GLITCH_CONTRAST = 10.0
_MAX_GLITCH_SAMPLES = 40
_BURST_CONTRAST = 30.0


def block_roughness(second_differences: NDArray[np.floating], count_size: float) -> FloatArray:
    """Return the median size of the second differences in each block of samples, but at least one count."""
    blocks = np.pad(second_differences, (0, -len(second_differences) % _BLOCK), "symmetric").reshape(-1, _BLOCK)
    return np.asarray(np.maximum(np.sort(blocks, axis=1)[:, _BLOCK // 2], count_size), float)


def find_spikes(
    samples: NDArray[np.floating], second_differences: NDArray[np.floating], levels: FloatArray, count_size: float
) -> tuple[IntArray, IntArray]:
    """Return the index ranges of samples that leave the trace and return at once, and of jumps that do not return."""
    around = sliding_window_view(np.pad(levels, 1, "edge"), 3)
    # A block that is crowded with spikes does not count, if those on both sides are quiet.
    level = np.maximum(around[:, 0], around[:, 2])
    level[[0, -1]] = around[[0, -1]].min(axis=1) if len(level) > 1 else level[0]
    outliers = np.flatnonzero(
        second_differences
        > np.repeat((_CONTRAST * level).astype(second_differences.dtype), _BLOCK)[: len(second_differences)]
    )
    bad_ranges, jumps = list[tuple[int, int]](), list[tuple[int, int]]()
    for group in np.split(outliers, np.flatnonzero(np.diff(outliers) > _CONTEXT) + 1) if len(outliers) else ():
        first, last = int(group[0]), int(group[-1])
        if _is_edge_effect(samples, first, stop := last + 3):
            continue
        if glitch := _find_glitch(samples, second_differences, first, stop):
            bad_ranges.append(glitch)
        elif _is_white(samples, first, stop) and (outlying := _outlying_samples(samples, first, stop, count_size)):
            bad_ranges += outlying
        else:
            jumps += _find_jump(samples, first, stop)
    return np.array(bad_ranges, np.intp).reshape(-1, 2), np.array(jumps, np.intp).reshape(-1, 2)


def _is_white(samples: NDArray[np.floating], first: int, stop: int) -> bool:
    """Tell whether a stretch has energy up to the Nyquist frequency, where a digitiser's filter lets no wave pass."""
    part = samples[max(first - _MAX_WIDTH, 0) : stop + _MAX_WIDTH].astype(float)
    highest = np.diff(np.pad(part, _WHITE_ORDER // 2, "reflect"), _WHITE_ORDER) / 2**_WHITE_ORDER
    return bool(highest @ highest > _WHITE_FRACTION * np.square(part - np.median(part)).sum())


def _outlying_samples(samples: NDArray[np.floating], first: int, stop: int, count_size: float) -> list[tuple[int, int]]:
    """Return the short ranges in a stretch that leave the trace in one step and return to it in another."""
    start = max(first - _BLOCK, 0)
    part = samples[start : stop + _BLOCK].astype(float)
    baseline = np.median(sliding_window_view(np.pad(part, 2 * _MAX_WIDTH, "reflect"), 4 * _MAX_WIDTH + 1), axis=1)
    deviation, steps = np.abs(part - baseline), np.abs(np.diff(part, prepend=part[0], append=part[-1]))
    if _is_wavelet(part - baseline, deviation.max() / 12):
        return []
    # The lower quartile is that of the sound samples, even in a dense burst.
    is_off = deviation > max(_OUTLIER_CONTRAST * float(np.percentile(deviation, 25)), 4 * count_size)
    is_off[: first - start] = is_off[stop - start :] = False
    ranges = [_narrow_to_spike(deviation, a, b) for a, b in true_ranges(is_off).tolist()]
    ranges = [(a, b) for a, b in ranges if b - a <= _MAX_WIDTH + 1]
    is_good = np.ones(len(part), bool)
    for a, b in ranges:
        is_good[a:b] = False
    repaired = np.interp(np.arange(len(part)), np.flatnonzero(is_good), part[is_good])
    second_differences, bad_ranges = np.abs(np.diff(repaired, 2)), []
    for a, b in ranges:
        sides = second_differences[max(a - 2 - _CONTEXT, 0) : max(a - 2, 0)], second_differences[b:][:_CONTEXT]
        quiet = max([count_size, *(float(np.median(side)) for side in sides if len(side))])
        size, span = np.abs(part - repaired)[a:b].max(), np.ptp(repaired[max(a - _MAX_WIDTH, 0) : b + _MAX_WIDTH])
        # A sharp wave can look like a spike of several samples, but never by so much.
        threshold = max(_CONTRAST / 2 * quiet, 2 * span) if b - a == 1 else max(_WIDE_CONTRAST * quiet, 4 * span)
        edges = [steps[at] for at in (a, b) if 0 < at < len(part)]
        if size > threshold and min(edges) > max(span, _CONTRAST / 3 * quiet):
            bad_ranges.append((start + a, start + b))
    return bad_ranges


def _is_wavelet(deviation: FloatArray, threshold: float) -> bool:
    """Tell whether these samples make one short pulse that goes as far one way as the other, as the ground does."""
    large = np.flatnonzero(np.abs(deviation) > threshold)
    if len(large) < 3 or np.diff(large).max() > 2:
        return False
    return bool(
        abs(deviation[max(large[0] - 2, 0) : large[-1] + _MAX_WIDTH].sum()) < np.abs(deviation[large]).sum() / 4
    )


def _narrow_to_spike(deviation: FloatArray, first: int, stop: int) -> tuple[int, int]:
    """Narrow a range that is too wide for a spike, as on the crest of a wave, to the samples that stand out in it."""
    if stop - first <= _MAX_WIDTH + 1 and deviation[first:stop].min() > deviation[first:stop].max() / 40:
        return first, stop
    high = np.flatnonzero(deviation[first:stop] > deviation[first:stop].max() / 4)
    return first + int(high[0]), first + int(high[-1]) + 1


def _is_edge_effect(samples: NDArray[np.floating], first: int, stop: int) -> bool:
    """Tell whether this is the small, harmless kink that resampling leaves at each end of a record."""
    if first >= _CONTEXT and stop <= len(samples) - _CONTEXT:
        return False
    rest = samples[stop:] if first < _CONTEXT else samples[:first]
    return bool(len(rest) == 0 or np.ptp(samples[first:stop]) < np.ptp(rest))


def _find_jump(samples: NDArray[np.floating], first: int, stop: int) -> list[tuple[int, int]]:
    """Return this range, if one or two of its steps dwarf all the others, and all motion on both sides of it."""
    steps = np.abs(np.diff(samples[first:stop].astype(float)))
    sides = samples[max(first - _BLOCK, 0) : first + 1], samples[stop - 1 :][: 4 * _BLOCK]
    threshold = steps.max() / 8
    is_jump = (steps > threshold).sum() <= 2 and all(np.ptp(side) < threshold for side in sides)
    return [(first, stop)] if is_jump else []


def _find_glitch(
    samples: NDArray[np.floating], second_differences: NDArray[np.floating], first: int, stop: int
) -> tuple[int, int] | None:
    """Return the range of a spike that a digitiser's filter has made ring, or that decays like a discharge.

    It lies all on one side of the trace, where a pulse of the ground's velocity comes back as far as it has gone.
    """
    peak = first + int(
        np.abs(samples[first:stop] - np.median(samples[max(first - _BLOCK, 0) : stop + _BLOCK])).argmax()
    )
    start, end = peak - _CONTEXT, peak + _MAX_GLITCH_SAMPLES
    if start < _BLOCK or end > len(samples) - _BLOCK:
        return None
    around = np.concatenate([samples[start - _BLOCK : start], samples[end : end + _BLOCK]]).astype(float)
    pulse = samples[start:end] - np.median(around)
    pulse *= np.sign(pulse[_CONTEXT])
    size, others = pulse[_CONTEXT], np.percentile(np.abs(around - np.median(around)), 95)
    earlier = np.abs(around[:_BLOCK] - np.median(around[:_BLOCK])).max()
    means = np.convolve(pulse, np.ones(8) / 8, "valid")
    is_one_sided = pulse.sum() > size / 2 and -means.min() < size / 20 + earlier and pulse.min() > -size / 3
    has_ended = abs(means[-1]) < size / 50 + earlier
    steps = np.flatnonzero(np.abs(np.diff(pulse)) > 0.4 * size)
    is_sharp = len(steps) and steps[0] < _CONTEXT and np.ptp(steps) < 4
    large = np.flatnonzero(np.abs(pulse) > max(size / 100, 1.5 * others))
    is_spread = (np.abs(large - _CONTEXT) <= _MAX_WIDTH + 1).sum() > _MAX_WIDTH + 1
    if not (size > _GLITCH_CONTRAST * others and is_sharp and is_one_sided and has_ended and is_spread):
        return None
    level = np.median(second_differences[max(peak - 8 * _BLOCK, 0) : peak + 8 * _BLOCK])
    reach = np.arange(max(peak - 4 * _BLOCK, 0), min(peak + 4 * _BLOCK, len(second_differences)))
    rough = np.union1d(reach[second_differences[reach] > max(_CONTRAST / 2 * level, size / 2000)], start + large - 1)
    # Only what joins on to the peak belongs to it.
    runs = np.split(rough, np.flatnonzero(np.diff(rough) > _MAX_WIDTH) + 1)
    return next(((int(run[0]), int(run[-1]) + 3) for run in runs if len(run) and run[0] <= peak <= run[-1] + 2), None)


def find_bursts(
    samples: NDArray[np.floating], second_differences: NDArray[np.floating], levels: FloatArray
) -> IntArray:
    """Return the index ranges of longer bursts of white noise, as a damaged record gives when it is decompressed."""
    bad_ranges = []
    for last in np.flatnonzero(levels[:-2] > _BURST_CONTRAST * levels[2:]).tolist():
        threshold = np.sqrt(levels[last] * levels[last + 2]) * 2
        calm = np.flatnonzero(levels[:last] < levels[last] / _BURST_CONTRAST)
        if not len(calm) or levels[last] < _BURST_CONTRAST / 3 * np.median(levels):
            continue
        start = int(calm[-1]) * _BLOCK
        rough_samples = start + np.flatnonzero(second_differences[start : (last + 2) * _BLOCK] > threshold)
        first, stop = int(rough_samples[0]) + 1, int(rough_samples[-1]) + 2
        after, inside = second_differences[stop + 1 :][:_CONTEXT], second_differences[first:stop]
        if len(after) and len(inside) >= _CONTEXT and _ends_suddenly(inside, after) and _is_white(samples, first, stop):
            bad_ranges.append((first, stop))
    return np.array(bad_ranges, np.intp).reshape(-1, 2)


def _ends_suddenly(inside: NDArray[np.floating], after: NDArray[np.floating]) -> bool:
    """Tell whether a stretch is about equally rough throughout, and far rougher than what follows."""
    start, end = inside[: _CONTEXT // 2].mean(), inside[-_CONTEXT // 2 :].mean()
    is_steady = min(start, end) > inside.mean() / 4 and inside.max() < 7 * inside.mean()
    return bool(is_steady and end > _BURST_CONTRAST / 2 * np.median(after))
