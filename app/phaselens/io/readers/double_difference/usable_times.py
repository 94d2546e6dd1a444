"""The choice of the lines of a dt.cc that can be used, with notes on the others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from phaselens.core.differential_times import DifferentialTimes
from phaselens.core.notes import Note, count_noun, join_names
from phaselens.io.readers.double_difference.pair_files import PairFile

_UNKNOWN_CORRECTION_S = -999.0


def usable_lines(file: PairFile, notes: list[Note]) -> PairFile:
    """Return the file with only the lines that hypoDD would use, with known corrections, and weights of at most 1."""
    is_unknown = np.abs(file.correction_s - _UNKNOWN_CORRECTION_S) < 0.001
    if is_unknown.any() and is_unknown.all():
        notes.append(Note("assumed", "every origin-time correction is -999, for unknown, and is taken to be 0"))
        file, is_unknown = replace(file, correction_s=np.zeros(len(is_unknown))), ~is_unknown
    is_one_event = file.numbers[:, 0] == file.numbers[:, 1]
    left_out = {"whose origin-time correction is -999, for unknown": is_unknown, "of one event twice": is_one_event}
    for why, is_left_out in left_out.items():
        if is_left_out.any():
            pairs = join_names(f"{first}-{second}" for first, second in file.numbers[is_left_out].tolist())
            notes.append(Note("skipped", f"{count_noun(int(is_left_out.sum()), 'pair')} {why}: {pairs}"))
    if count := int((file.weight <= 0).sum()):
        notes.append(Note("unused", f"{count_noun(count, 'differential time')} with a weight of 0 or less"))
    kept = ~(is_unknown | is_one_event)[file.pair] & (file.weight > 0)
    return replace(
        file,
        pair=file.pair[kept],
        station=file.station[kept],
        is_s=file.is_s[kept],
        difference_s=file.difference_s[kept],
        weight=_at_most_1(file.weight[kept], notes),
    )


def _at_most_1(weight: NDArray[np.float64], notes: list[Note]) -> NDArray[np.float64]:
    """Return weights on another scale, such as per cent, as parts of the greatest; or else cap the few above 1."""
    count = int((weight > 1).sum())
    if 2 * count > len(weight):
        notes.append(Note("changed", f"the weights, most of which are above 1, are divided by {weight.max():g}"))
        return np.asarray(weight / weight.max())
    if count:
        notes.append(Note("changed", f"a weight above 1 is taken as 1, in {count_noun(count, 'differential time')}"))
    return np.minimum(weight, 1)


def with_station_ids(times: DifferentialTimes, station_ids: Sequence[str]) -> DifferentialTimes:
    """Return the times with each of their stations renamed. Two that get one name become one station."""
    distinct = {station_id: index for index, station_id in enumerate(dict.fromkeys(station_ids))}
    new_index = np.array([distinct[station_id] for station_id in station_ids], np.intp)
    return replace(times, station_ids=tuple(distinct), station=new_index[times.station])


def without_repeats(times: DifferentialTimes, notes: list[Note]) -> DifferentialTimes:
    """Return one time for each pair, station and wave, in either order of the pair: the first of greatest weight."""
    pair = np.minimum(times.first, times.second) * len(times.event_ids) + np.maximum(times.first, times.second)
    key = (pair * len(times.station_ids) + times.station) * 2 + times.is_s
    if (repeat_count := int((np.diff(np.sort(key)) == 0).sum())) == 0:
        return times
    order = np.lexsort((-times.weight, key))
    kept = np.sort(order[np.diff(key[order], prepend=-1) != 0])
    repeats = count_noun(repeat_count, "repeated differential time")
    notes.append(Note("unused", f"{repeats}, as only the greatest weight of a pair, station and wave counts"))
    columns = ("first", "second", "station", "is_s", "difference_ns", "weight")
    return replace(times, **{name: getattr(times, name)[kept] for name in columns})
