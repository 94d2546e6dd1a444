"""Spikes, bursts of corrupt samples and jumps of the offset.

Ground motion may start suddenly, but it always dies away through a coda. All three are known by their sudden end.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.signal.flat_stretches import true_ranges

_BLOCK = 32
_CONTRAST = 12.0
"""In medians of the second differences around it. In Gaussian noise, that is eight standard deviations."""
_WIDE_CONTRAST = 25.0
_WIDEST = 5
_CONTEXT = 12
_RINGING_CONTRAST = 100.0
_BURST_CONTRAST = 30.0


def block_levels(bends: NDArray[np.floating], count: float) -> FloatArray:
    """Return the median size of the second differences in each block of samples, but at least one count."""
    blocks = np.pad(bends, (0, -len(bends) % _BLOCK), "symmetric").reshape(-1, _BLOCK)
    return np.asarray(np.maximum(np.sort(blocks, axis=1)[:, _BLOCK // 2], count), float)


def spikes(
    samples: NDArray[np.floating], bends: NDArray[np.floating], levels: FloatArray, count: float
) -> tuple[IntArray, IntArray]:
    """Return the index ranges of samples that leave the trace and return at once, and of jumps that do not return."""
    around = sliding_window_view(np.pad(levels, 1, "edge"), 3)
    # A block that is crowded with spikes does not count, if those on both sides are quiet.
    level = np.maximum(around[:, 0], around[:, 2])
    level[[0, -1]] = around[[0, -1]].min(axis=1) if len(level) > 1 else level[0]
    outliers = np.flatnonzero(bends > np.repeat((_CONTRAST * level).astype(bends.dtype), _BLOCK)[: len(bends)])
    found, jumps = list[tuple[int, int]](), list[tuple[int, int]]()
    for group in np.split(outliers, np.flatnonzero(np.diff(outliers) > _CONTEXT) + 1) if len(outliers) else ():
        first, last = int(group[0]), int(group[-1])
        before, after = bends[max(first - 1 - _CONTEXT, 0) : max(first - 1, 0)], bends[last + 2 :][:_CONTEXT]
        quiet = max([count, *(float(np.median(side)) for side in (before, after) if len(side))])
        ends = bends[first : first + 3], bends[max(last - 2, first) : last + 1]
        is_sudden, stop = all(end.max() > _CONTRAST * quiet for end in ends), last + 3
        if _is_edge_effect(samples, first, stop):
            continue
        if is_sudden and (outlying := _outlying_samples(samples, first, stop, quiet)):
            found += outlying
        elif _is_ringing_spike(samples, first, stop):
            found.append((max(first - _CONTEXT, 0), min(stop + _CONTEXT, len(samples))))
        elif is_sudden:
            jumps += _jump(samples, first, stop)
    return np.array(found, np.intp).reshape(-1, 2), np.array(jumps, np.intp).reshape(-1, 2)


def _outlying_samples(samples: NDArray[np.floating], first: int, stop: int, quiet: float) -> list[tuple[int, int]]:
    """Return the ranges without which a stretch is as smooth as its surroundings, if they are short."""
    start, width = max(first - _WIDEST, 0), 2 * _WIDEST + 1
    part = samples[start : stop + _WIDEST].astype(float)
    baseline = np.median(sliding_window_view(np.pad(part, _WIDEST, "reflect"), width), axis=1)
    off = np.abs(part - baseline)
    is_off = off > 0.2 * off.max()
    while 0 < is_off.sum() < len(part) - 2:
        repaired = np.interp(np.arange(len(part)), np.flatnonzero(~is_off), part[~is_off])
        left = np.abs(np.diff(repaired, 2))
        if left.max() < _CONTRAST / 2 * quiet + 0.03 * off.max():
            ranges = true_ranges(is_off) + start
            size, is_single = np.abs(part - repaired).max(), (ranges[:, 1] - ranges[:, 0] == 1).all()
            # A sharp wave can look like a spike of several samples, but never by so much, and it leaves a coda.
            is_clear = size > (np.ptp(repaired) / 2 if is_single else max(2 * np.ptp(repaired), _WIDE_CONTRAST * quiet))
            return [(a, b) for a, b in ranges.tolist()] if is_clear else []
        # A burst has spikes of all sizes.
        if is_off[worst := int(left.argmax()) + 1] or off[worst] < _CONTRAST / 3 * quiet:
            break
        is_off[worst] = True
    return []


def _is_edge_effect(samples: NDArray[np.floating], first: int, stop: int) -> bool:
    """Resampling leaves a small kink at each end of a record, which does no harm."""
    if first >= _CONTEXT and stop <= len(samples) - _CONTEXT:
        return False
    rest = samples[stop:] if first < _CONTEXT else samples[:first]
    return bool(len(rest) == 0 or np.ptp(samples[first:stop]) < np.ptp(rest))


def _jump(samples: NDArray[np.floating], first: int, stop: int) -> list[tuple[int, int]]:
    """Return this range, if its steps dwarf all motion on both sides of it."""
    size = np.abs(np.diff(samples[first:stop].astype(float))).max()
    sides = samples[max(first - _BLOCK, 0) : first + 1], samples[stop - 1 :][: 4 * _BLOCK]
    return [(first, stop)] * all(np.ptp(side) < size / 8 for side in sides)


def _is_ringing_spike(samples: NDArray[np.floating], first: int, stop: int) -> bool:
    """Tell whether a spike has passed through the digitiser's filter, which spreads it over a few samples."""
    part, after = samples[first:stop].astype(float), samples[stop + _CONTEXT :][: 2 * _BLOCK].astype(float)
    if len(after) < _BLOCK or len(part) > 2 * _BLOCK:
        return False
    peak = first + int(np.abs(part - np.median(part)).argmax())
    before = samples[max(peak - _CONTEXT, 0) : max(peak - 3, 1)]
    off = samples[max(peak - 3, 0) : peak + _CONTEXT].astype(float) - np.median(before)
    size = np.abs(off).max()
    is_narrow = np.ptp(np.flatnonzero(np.abs(off) > size / 3)) < 3
    has_no_tail = abs(off[6:].mean()) < size / 50
    return bool(is_narrow and has_no_tail and size > _RINGING_CONTRAST * np.median(np.abs(np.diff(after))))


def bursts(samples: NDArray[np.floating], bends: NDArray[np.floating], levels: FloatArray) -> IntArray:
    """Return the index ranges of longer bursts of white noise, as a damaged record gives when it is decompressed."""
    found = []
    for last in np.flatnonzero(levels[:-2] > _BURST_CONTRAST * levels[2:]).tolist():
        least = levels[last] / np.sqrt(_BURST_CONTRAST)
        calm = np.flatnonzero(levels[:last] < levels[last] / _BURST_CONTRAST)
        if not len(calm) or levels[last] < _BURST_CONTRAST / 3 * np.median(levels):
            continue
        start = int(calm[-1]) * _BLOCK
        wild = start + np.flatnonzero(bends[start : (last + 2) * _BLOCK] > least)
        first, stop = int(wild[0]) + 1, int(wild[-1]) + 2
        part, after = samples[first:stop].astype(float), bends[stop + 1 :][:_CONTEXT]
        is_white = np.median(bends[first:stop]) > np.median(np.abs(part - np.median(part)))
        if (
            is_white
            and len(after)
            and np.median(bends[stop - _CONTEXT : stop]) > _BURST_CONTRAST / 2 * np.median(after)
        ):
            found.append((first, stop))
    return np.array(found, np.intp).reshape(-1, 2)
