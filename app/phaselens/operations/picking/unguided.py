"""Automatic picks where no prediction says when to look: with no origin, or no coordinates."""

import math
from bisect import bisect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Pick
from phaselens.core.events.pick_probability import stated_probability
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens.jobs import Progress
from phaselens.operations.picking.distant import DistantEarthquake, DistantSearch, describe_distant
from phaselens.operations.picking.guided import AUTHOR
from phaselens.operations.picking.sensor_onsets import detect_station_onsets
from phaselens.processing.context import EventContext
from phaselens.processing.distant_onsets import MissedOnset
from phaselens.processing.traces.continuous_blocks import cut_to
from phaselens_engine.detection import choose_picks
from phaselens_engine.earth import distance_azimuth_between

_MIN_PROBABILITY = 0.25
_ONE_EARTHQUAKE_NS = 200 * NS_PER_S
"""The length up to which a record is taken to be about one earthquake."""
_P_SPREAD_S = 8.0
"""The usual spread of one earthquake's P onsets over the stations."""
_MARGIN_NS = 30 * NS_PER_S
_NEAR_P_NS, _LATEST_FIRST_ONSET_NS = 120 * NS_PER_S, 1500 * NS_PER_S
_DISTANT_WAVES_NS, _CLEAR_ONSET_NS = 3600 * NS_PER_S, 5 * NS_PER_S
_NOISE_EVIDENCE = 9.0
"""The evidence that onsets in Gaussian noise stay under."""
_STRONG_EVIDENCE, _STRONG_SNR = 60.0, 5.0
_SUPPORT_WITHIN_NS, _SUPPORT_WITHIN_KM = 20 * NS_PER_S, 300.0
_Sequences = dict[str, list[list[Pick]]]
"""By station, the picks of each earthquake there: a P, and perhaps its S."""


@dataclass(slots=True)
class _Sequence:
    """The picks of one near earthquake at a station, and the sum of the evidence for them."""

    picks: list[Pick]
    evidence: float = 0.0

    @property
    def time_ns(self) -> int:
        return self.picks[0].time_ns

    @property
    def is_strong(self) -> bool:
        return self.evidence >= _STRONG_EVIDENCE and any((pick.snr or 0) >= _STRONG_SNR for pick in self.picks)


class UnguidedPicks(NamedTuple):
    """The picks that the records give by themselves."""

    picks: dict[str, list[Pick]]
    has_many_earthquakes: bool
    """Whether a station may have picks of several earthquakes."""
    remark: str = ""
    """What the analyst should know of any distant earthquake."""


def pick_without_predictions(
    context: EventContext,
    station_ids: Sequence[str],
    limits_ns: tuple[int | None, int | None],
    progress: Progress,
    *,
    may_be_distant: bool,
) -> UnguidedPicks:
    """Return picks by station: those of the one earthquake that the records are about, or of all between two times."""
    is_about_one, beginning_ns = _is_about_one_earthquake(context, station_ids), _beginning_ns(context)
    distant, near_ns = list[DistantEarthquake](), list[int]()
    missed: dict[str, list[MissedOnset]] = {}
    if may_be_distant:
        after_beginning_ns = beginning_ns and (beginning_ns - _MARGIN_NS, beginning_ns + _LATEST_FIRST_ONSET_NS)
        search = DistantSearch(context, station_ids, after_beginning_ns or limits_ns, progress)
        distant, near_ns = search.earthquakes(), search.near_times_ns()
        missed = search.missed_onsets()
    if distant and near_ns and beginning_ns and near_ns[0] < min(beginning_ns + _NEAR_P_NS, distant[0].start_ns):
        distant = []  # The event is the near earthquake that came first.
    if distant and (is_about_one or not near_ns):
        distant = distant[:1] if is_about_one else distant
        return UnguidedPicks(_together(e.picks for e in distant), len(distant) > 1, describe_distant(distant))
    found: dict[str, list[_Sequence]] = {}
    for key in station_ids:
        progress(len(found), len(station_ids), f"Picking {key}")
        sensors = list(dict.fromkeys([context.sensor(key), *context.stations[key].sensors]))
        found[key] = _pick_sequences(sensors, *limits_ns)
    is_short = None not in limits_ns and (limits_ns[1] or 0) - (limits_ns[0] or 0) <= _ONE_EARTHQUAKE_NS
    sequences = _above_the_noise(found, context.network.coordinates, is_short=is_about_one or is_short)
    if distant:
        return _distant_and_near(distant, sequences, near_ns)
    remark = ""
    # Among many stations, one that seems to start in a distant earthquake's waves is more likely to be noisy.
    if 2 * len(missed) >= len(station_ids) > 0:
        sequences |= {key: _outside_distant_waves(sequences[key], gaps, near_ns) for key, gaps in missed.items()}
        key, (gap, *_) = next(iter(missed.items()))
        remark = f"{gap.describe(key)} Its later waves are not picked."
    if is_about_one:
        return UnguidedPicks(_main_earthquake(sequences, beginning_ns), False, remark)
    return UnguidedPicks({key: [p for picks in own for p in picks] for key, own in sequences.items()}, True, remark)


def _outside_distant_waves(
    sequences: Sequence[list[Pick]], missed: Sequence[MissedOnset], near_ns: Sequence[int]
) -> list[list[Pick]]:
    """Return a station's picks without those in the waves after a missed onset, but for clear near earthquakes."""
    return [
        picks
        for picks in sequences
        if not any(0 <= picks[0].time_ns - gap.end_ns < _DISTANT_WAVES_NS for gap in missed)
        or any(abs(picks[0].time_ns - clear_ns) < _CLEAR_ONSET_NS for clear_ns in near_ns)
    ]


def _is_about_one_earthquake(context: EventContext, station_ids: Sequence[str]) -> bool:
    """Tell whether these stations' records are short, or the event has a known beginning in them."""
    spans_ns = (context.sensor(key).span_ns for key in station_ids)
    return _beginning_ns(context) is not None or all(end - start <= _ONE_EARTHQUAKE_NS for start, end in spans_ns)


def _distant_and_near(
    distant: Sequence[DistantEarthquake], sequences: _Sequences, near_ns: Sequence[int]
) -> UnguidedPicks:
    """Return the picks of distant earthquakes with those of the near ones in the same records, which get no weight.

    About a distant earthquake only the clear near ones count, as its own waves are full of onsets.
    """

    def is_real(time_ns: int) -> bool:
        is_aside = all(abs(time_ns - earthquake.start_ns) > _DISTANT_WAVES_NS for earthquake in distant)
        return is_aside or any(abs(time_ns - clear_ns) < _CLEAR_ONSET_NS for clear_ns in near_ns)

    near = {
        key: [replace(pick, weight=0.0) for picks in found if is_real(picks[0].time_ns) for pick in picks]
        for key, found in sequences.items()
    }
    remark = describe_distant(distant)
    if count := sum(map(len, near.values())):
        remark += f" Other local earthquakes in these records account for {count} of the picks, which have weight 0."
    return UnguidedPicks(
        _together([*(earthquake.picks for earthquake in distant), near]), bool(count) or len(distant) > 1, remark
    )


def _together(by_station: Iterable[Mapping[str, Sequence[Pick]]]) -> dict[str, list[Pick]]:
    together: dict[str, list[Pick]] = {}
    for key, picks in (item for mapping in by_station for item in mapping.items()):
        together.setdefault(key, []).extend(picks)
    return together


def _beginning_ns(context: EventContext) -> int | None:
    return context.origin.time_ns if context.origin else context.event.folder.start_ns


def _above_the_noise(
    found: Mapping[str, Sequence[_Sequence]], coordinates: Mapping[str, Coordinates], *, is_short: bool
) -> _Sequences:
    """Return the picks that are strong or that other stations support, or all of a short record that is not noise."""
    everywhere = [(key, sequence) for key, sequences in found.items() for sequence in sequences]
    if is_short:
        has_earthquake = any(sequence.evidence > _NOISE_EVIDENCE for _, sequence in everywhere)
        return {key: [sequence.picks for sequence in own if has_earthquake] for key, own in found.items()}
    everywhere.sort(key=lambda item: item[1].time_ns)
    times_ns = [sequence.time_ns for _, sequence in everywhere]

    @cache
    def are_neighbours(key: str, other: str) -> bool:
        first, second = coordinates.get(key), coordinates.get(other)
        if first is None or second is None:
            return True
        places = (first.latitude, first.longitude), (second.latitude, second.longitude)
        return distance_azimuth_between(*places).distance_km <= _SUPPORT_WITHIN_KM

    def is_supported(key: str, sequence: _Sequence) -> bool:
        first, stop = (bisect(times_ns, sequence.time_ns + side * _SUPPORT_WITHIN_NS) for side in (-1, 1))
        others = [(at, other) for at, other in everywhere[first:stop] if at != key and are_neighbours(key, at)]
        supporting = {at for at, other in others if other.evidence > _NOISE_EVIDENCE}
        return sequence.is_strong or any(other.is_strong for _, other in others) or len(supporting) >= least

    least = max(2, len(found) / 4)
    return {key: [sequence.picks for sequence in own if is_supported(key, sequence)] for key, own in found.items()}


def _pick_sequences(sensors: Sequence[Sensor], start_ns: int | None, end_ns: int | None) -> list[_Sequence]:
    sequences: list[_Sequence] = []
    first_ns = min(sensor.span_ns[0] for sensor in sensors) - _MARGIN_NS if start_ns is None else start_ns
    last_ns = max(sensor.span_ns[1] for sensor in sensors) + _MARGIN_NS if end_ns is None else end_ns
    if (start_ns, end_ns) != (None, None):
        parts = (cut_to(sensor, (first_ns - _MARGIN_NS, last_ns + _MARGIN_NS)) for sensor in sensors)
        sensors = [part for part in parts if part.channels]
    for block in detect_station_onsets(sensors):
        onsets = block.onsets
        for row, wave in choose_picks(onsets.time_s, onsets.p_probability, onsets.s_probability, _MIN_PROBABILITY):
            if wave == "P":
                sequences.append(_Sequence([]))
            sequences[-1].picks.append(block.pick(row, wave, AUTHOR))
            sequences[-1].evidence += float(onsets.evidence[row])
    return [sequence for sequence in sequences if first_ns <= sequence.time_ns <= last_ns]


def _main_earthquake(sequences: _Sequences, from_ns: int | None) -> dict[str, list[Pick]]:
    """Return the earthquake that stands out most over all stations, or the first clear one after a known beginning."""

    def weight(picks: list[Pick], centre_ns: int) -> float:
        size = sum((stated_probability(pick) or 0) * math.log(2 + (pick.snr or 0)) for pick in picks)
        return size / (1 + ((picks[0].time_ns - centre_ns) / NS_PER_S / _P_SPREAD_S) ** 2)

    if from_ns is not None:
        sequences = {
            key: [p for p in at_station if p[0].time_ns > from_ns - 10 * NS_PER_S]
            for key, at_station in sequences.items()
        }

    def support(centre_ns: int) -> float:
        total = sum(
            max(weight(picks, centre_ns) for picks in at_station) for at_station in sequences.values() if at_station
        )
        return total if from_ns is None else total / (1 + abs(centre_ns - from_ns) / NS_PER_S / _P_SPREAD_S)

    best_ns = max(
        (picks[0].time_ns for at_station in sequences.values() for picks in at_station), key=support, default=0
    )
    return {
        key: max(at_station, key=lambda picks: weight(picks, best_ns), default=[])
        for key, at_station in sequences.items()
    }
