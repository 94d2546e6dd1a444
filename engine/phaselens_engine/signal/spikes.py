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
_OFF_THE_TRACE = 20.0
_WHITE_ORDER, _WHITE_SHARE = 8, 0.012
"""Eighth differences keep a fifth of the energy of a single spike, and a fiftieth of that of the widest."""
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
        if _is_edge_effect(samples, first, stop := last + 3):
            continue
        if _is_ringing_spike(samples, first, stop):
            found.append((max(first - _CONTEXT, 0), min(stop + _CONTEXT, len(samples))))
        elif _is_white(samples, first, stop) and (outlying := _outlying_samples(samples, first, stop, count)):
            found += outlying
        else:
            jumps += _jump(samples, first, stop)
    return np.array(found, np.intp).reshape(-1, 2), np.array(jumps, np.intp).reshape(-1, 2)


def _is_white(samples: NDArray[np.floating], first: int, stop: int, share: float = _WHITE_SHARE) -> bool:
    """Tell whether a stretch has energy up to the Nyquist frequency, where a digitiser's filter lets no wave pass."""
    part = samples[max(first - _WIDEST, 0) : stop + _WIDEST].astype(float)
    highest = np.diff(np.pad(part, _WHITE_ORDER // 2, "reflect"), _WHITE_ORDER) / 2**_WHITE_ORDER
    return bool(highest @ highest > share * np.square(part - np.median(part)).sum())


def _outlying_samples(samples: NDArray[np.floating], first: int, stop: int, count: float) -> list[tuple[int, int]]:
    """Return the short ranges in a stretch that leave the trace in one step and return to it in another."""
    start = max(first - _BLOCK, 0)
    part = samples[start : stop + _BLOCK].astype(float)
    baseline = np.median(sliding_window_view(np.pad(part, 2 * _WIDEST, "reflect"), 4 * _WIDEST + 1), axis=1)
    off, steps = np.abs(part - baseline), np.abs(np.diff(part, prepend=part[0], append=part[-1]))
    # The lower quartile is that of the sound samples, even in a dense burst.
    is_off = off > max(_OFF_THE_TRACE * float(np.percentile(off, 25)), 4 * count)
    is_off[: first - start] = is_off[stop - start :] = False
    ranges = [_core(off, a, b) for a, b in true_ranges(is_off).tolist()]
    ranges = [(a, b) for a, b in ranges if b - a <= _WIDEST + 1]
    is_sound = np.ones(len(part), bool)
    for a, b in ranges:
        is_sound[a:b] = False
    repaired = np.interp(np.arange(len(part)), np.flatnonzero(is_sound), part[is_sound])
    bends, found = np.abs(np.diff(repaired, 2)), []
    for a, b in ranges:
        sides = bends[max(a - 2 - _CONTEXT, 0) : max(a - 2, 0)], bends[b:][:_CONTEXT]
        quiet = max([count, *(float(np.median(side)) for side in sides if len(side))])
        size, span = np.abs(part - repaired)[a:b].max(), np.ptp(repaired[max(a - _WIDEST, 0) : b + _WIDEST])
        # A sharp wave can look like a spike of several samples, but never by so much.
        least = max(_CONTRAST / 2 * quiet, 2 * span) if b - a == 1 else max(_WIDE_CONTRAST * quiet, 4 * span)
        if b - a > 3 and np.ptp(np.sign(part - repaired)[a:b]) and not _is_white(part, a, b, 4 * _WHITE_SHARE):
            continue  # it swings both ways, as a short wavelet does
        edges = [steps[at] for at in (a, b) if 0 < at < len(part)]
        found += [(start + a, start + b)] * bool(size > least and min(edges) > max(span, _CONTRAST / 3 * quiet))
    return found


def _core(off: FloatArray, first: int, stop: int) -> tuple[int, int]:
    """Narrow a range that is too wide for a spike, as on the crest of a wave, to the samples that stand out in it."""
    if stop - first <= _WIDEST + 1 and off[first:stop].min() > off[first:stop].max() / 40:
        return first, stop
    high = np.flatnonzero(off[first:stop] > off[first:stop].max() / 4)
    return first + int(high[0]), first + int(high[-1]) + 1


def _is_edge_effect(samples: NDArray[np.floating], first: int, stop: int) -> bool:
    """Resampling leaves a small kink at each end of a record, which does no harm."""
    if first >= _CONTEXT and stop <= len(samples) - _CONTEXT:
        return False
    rest = samples[stop:] if first < _CONTEXT else samples[:first]
    return bool(len(rest) == 0 or np.ptp(samples[first:stop]) < np.ptp(rest))


def _jump(samples: NDArray[np.floating], first: int, stop: int) -> list[tuple[int, int]]:
    """Return this range, if one or two of its steps dwarf all the others, and all motion on both sides of it."""
    steps = np.abs(np.diff(samples[first:stop].astype(float)))
    sides = samples[max(first - _BLOCK, 0) : first + 1], samples[stop - 1 :][: 4 * _BLOCK]
    least = steps.max() / 8
    return [(first, stop)] * bool((steps > least).sum() <= 2 and all(np.ptp(side) < least for side in sides))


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
    rings = (np.abs(off) > size / 100).sum() >= 6
    has_no_tail = abs(off[6:].mean()) < size / 50
    # The filter is symmetrical, and a wave is not.
    is_foretold = np.abs(np.diff(samples[max(peak - 5, 0) : peak - 1].astype(float))).max(initial=0) > size / 100
    return bool(
        is_narrow
        and is_foretold
        and rings
        and has_no_tail
        and size > _RINGING_CONTRAST * np.median(np.abs(np.diff(after)))
    )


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
        after, inside = bends[stop + 1 :][:_CONTEXT], bends[first:stop]
        if len(after) and len(inside) >= _CONTEXT and _ends_suddenly(inside, after) and _is_white(samples, first, stop):
            found.append((first, stop))
    return np.array(found, np.intp).reshape(-1, 2)


def _ends_suddenly(inside: NDArray[np.floating], after: NDArray[np.floating]) -> bool:
    """Tell whether a stretch is about as rough at its end as at its start, and far rougher than what follows."""
    start, end = np.median(inside[: _CONTEXT // 2]), np.median(inside[-_CONTEXT // 2 :])
    return bool(end > start / 10 and end > _BURST_CONTRAST / 2 * np.median(after))
