"""The comparison of a dt.cc with the picks, which tells what the file does not state: its sign and its origin times."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from phaselens.core.differential_times import DifferentialTimes
from phaselens.core.events import Event
from phaselens.core.notes import Note
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S

_SAMPLE_SIZE = 20_000
_FEWEST_TIMES = 20
_DECISIVE_RATIOS = {1: 0.8, -1: 0.6}
"""By sign, the part of the disagreement with the picks that another reading of the file may leave, to be taken."""
_SUSPECT_S = 0.25
_Times = NDArray[np.int64]


def with_origin_times(
    travel: DifferentialTimes,
    events: Sequence[Event],
    origin_ns: _Times,
    alternatives: Mapping[str, _Times],
    as_likely: Collection[str],
    notes: list[Note],
) -> DifferentialTimes:
    """Return differences of travel times as differences of arrival times.

    Args:
        travel: The differences of travel times.
        events: The event of each of its ids.
        origin_ns: The origin time of each in the input.
        alternatives: Other origin times that the file may count from, by a phrase that names them.
        as_likely: The phrases of those that are as likely as `origin_ns`, so that any better agreement decides.
        notes: The list to which it is added if the picks contradict the usual reading of the file.
    """
    rows, picked_ns = _pick_differences(travel, events)
    first, second, sign = travel.first[rows], travel.second[rows], 1

    def misfits_s(times_ns: _Times, sign: int) -> NDArray[np.float64]:
        return np.abs(sign * travel.difference_ns[rows] + times_ns[first] - times_ns[second] - picked_ns) / NS_PER_S

    if len(rows) >= _FEWEST_TIMES:
        usual, choices = misfits_s(origin_ns, 1), {"": origin_ns, **alternatives}
        readings = {(name, sign): misfits_s(times, sign) for name, times in choices.items() for sign in (1, -1)}
        better = [
            (name, sign)
            for (name, sign), misfits in readings.items()
            if _is_decisive(misfits, usual, 1 if name in as_likely and sign > 0 else _DECISIVE_RATIOS[sign])
        ]
        name, sign = min(better, key=lambda reading: np.minimum(readings[reading], 1).mean(), default=("", 1))
        origin_ns = choices[name]
        if name:
            notes.append(Note("assumed", f"the differential times count from {name}, as the picks show"))
        if sign < 0:
            text = "the times are the second event's minus the first's, as the picks show and as GrowClust allows"
            notes.append(Note("assumed", text))
        if (misfit_s := np.median(readings[name, sign])) > _SUSPECT_S:
            text = f"the differential times are typically {misfit_s:.2f} s from those of the picks"
            notes.append(Note("suspect", f"{text}, so they may count from other origin times"))
    difference_ns = sign * travel.difference_ns + origin_ns[travel.first] - origin_ns[travel.second]
    return replace(travel, difference_ns=difference_ns)


def _is_decisive(misfits_s: NDArray[np.float64], usual_s: NDArray[np.float64], ratio: float) -> bool:
    differs = misfits_s != usual_s
    if differs.sum() < _FEWEST_TIMES:
        return False
    return bool(np.median(misfits_s[differs]) < ratio * np.median(usual_s[differs]))


def _pick_differences(times: DifferentialTimes, events: Sequence[Event]) -> tuple[NDArray[np.intp], _Times]:
    """Return a sample of the rows for which both events have a pick, and the differences of those picks."""
    sample = np.arange(0, len(times), len(times) // _SAMPLE_SIZE + 1)
    picks = {
        index: _first_arrivals_ns(events[index]) for index in np.union1d(times.first[sample], times.second[sample])
    }
    rows, differences_ns = [], []
    columns = (sample, times.first[sample], times.second[sample], times.station[sample], times.is_s[sample])
    for row, first, second, station, is_s in zip(*(column.tolist() for column in columns), strict=True):
        key = times.station_ids[station], "S" if is_s else "P"
        if key in picks[first] and key in picks[second]:
            rows.append(row)
            differences_ns.append(picks[first][key] - picks[second][key])
    return np.array(rows, np.intp), np.array(differences_ns, np.int64)


def _first_arrivals_ns(event: Event) -> dict[tuple[str, str], int]:
    """Return the time of the first P and S at each station, under each way of spelling its code."""
    times_ns: dict[tuple[str, str], int] = {}
    for pick in sorted(event.picks, key=lambda pick: pick.time_ns):
        if pick.enabled and (wave := direct_wave(pick.phase)):
            channel = pick.channel
            for code in (channel.station, channel.network + channel.station, channel.station_id):
                times_ns.setdefault((code, wave), pick.time_ns)
    return times_ns
