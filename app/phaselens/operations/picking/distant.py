"""Automatic picks of distant earthquakes that have no origin: recognising them, and making the stations agree.

A first onset may be P, Pdif, a branch of PKP, or PP. If it fits none, it is dropped and its station is reported. Near
earthquakes in the same records are picked with no weight, except in the hour after the distant P.
"""

import statistics
from bisect import bisect
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from phaselens.core.events import Pick
from phaselens.core.notes import count_noun, join_names
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.jobs import Progress
from phaselens.operations.picking.distant_phases import picks_at_lone_station, picks_from_trial_source
from phaselens.operations.picking.guided import AUTHOR
from phaselens.processing.context import EventContext
from phaselens.processing.distant_onsets import (
    DistantOnset,
    MissedOnset,
    SensorFirstOnsets,
    find_later_onsets,
    first_onsets_of,
)
from phaselens.processing.polarisation import measure_p_direction
from phaselens.processing.traces.continuous_blocks import cut_to
from phaselens_engine.detection import DistantSource, StationOnsets, find_trial_source

_FIRST_ONSETS_WITHIN_NS = 1300 * NS_PER_S
"""The time by which the first wave has reached every station on Earth."""
_BEFORE_NS, _AFTER_NS = 3600 * NS_PER_S, 600 * NS_PER_S
"""The record that is read outside the limits of time: an earlier P shows that an onset is only a later phase."""
_SAME_NEAR_EARTHQUAKE_NS = 120 * NS_PER_S
_SAME_ONSET_NS = 8 * NS_PER_S
_NEAR_DEG = 12.0
_MIN_STATIONS_OF_WEAK_ONSETS = 6
_MAX_LONE_STATIONS = 4
"""The most stations whose later onsets are named one station at a time, which takes about a second each."""
_LONE_EVIDENCE_IN_A_SHORT_RECORD, _SHORT_RECORD_NS = 100.0, 200 * NS_PER_S

_Firsts = dict[str, tuple[Sensor, DistantOnset]]
"""By station, the first onset of one earthquake and the sensor that has it."""


@dataclass(frozen=True)
class DistantEarthquake:
    """The automatic picks of one distant earthquake.

    Attributes:
        picks: The picks by station, the first onset first.
        source: The trial source on which the stations agree, if there is one.
        dropped: The stations whose clear first onset did not fit it, and where no other was found.
    """

    picks: dict[str, list[Pick]]
    source: DistantSource | None = None
    dropped: list[str] = field(default_factory=list)

    @property
    def start_ns(self) -> int:
        """Return the time of its first pick."""
        return min(pick.time_ns for picks in self.picks.values() for pick in picks)


class DistantSearch:
    """The first onsets at some stations, and the distant earthquakes that they show.

    Args:
        context: The event with its records.
        station_ids: The stations to search.
        limits_ns: The earliest and the latest first onset; None for no limit.
        progress: A function that is told how far the search has come.
    """

    def __init__(
        self,
        context: EventContext,
        station_ids: Sequence[str],
        limits_ns: tuple[int | None, int | None],
        progress: Progress,
    ) -> None:
        self._context, self._progress = context, progress
        self._found: dict[str, tuple[Sensor, SensorFirstOnsets]] = {}
        for key in station_ids:
            progress(len(self._found), len(station_ids), f"Looking for a distant earthquake at {key}")
            self._found[key] = _station_onsets(context, key, limits_ns)
        self._clear = {onset for _, found in self._found.values() for onset in found.distant}

    def earthquakes(self) -> list[DistantEarthquake]:
        """Return the distant earthquakes, in order of time."""
        earthquakes: list[DistantEarthquake] = []
        left = {key: [*found.distant, *found.possible] for key, (_, found) in self._found.items()}
        while firsts := self._best_group(left):
            earthquake = self._earthquake(firsts)
            earthquakes += [earthquake] if earthquake else []
            start_ns = min(onset.time_ns for _, onset in firsts.values())
            # Its later phases are the first onsets at the stations that missed its P.
            span_ns = start_ns - _FIRST_ONSETS_WITHIN_NS, start_ns + (3 if earthquake else 1) * _FIRST_ONSETS_WITHIN_NS
            for key, onsets in left.items():
                others = set(self._found[key][1].distant) - {firsts[key][1]} if key in firsts else set()
                left[key] = [o for o in onsets if o in others or not span_ns[0] <= o.time_ns <= span_ns[1]]
        return sorted(earthquakes, key=lambda earthquake: earthquake.start_ns)

    def missed_onsets(self) -> dict[str, list[MissedOnset]]:
        """Return, by station, where a distant earthquake's first wave was not recorded."""
        return {key: found.missed for key, (_, found) in self._found.items() if found.missed}

    def near_times_ns(self) -> list[int]:
        """Return the clear onsets of the near earthquakes that more than half of the stations have recorded."""
        times_ns = [time_ns for _, found in self._found.values() for time_ns, _ in found.near]
        return sorted(
            t for t in times_ns if 2 * len(self._near_evidence(t, _SAME_NEAR_EARTHQUAKE_NS // 4)) > len(self._found)
        )

    def _near_evidence(self, time_ns: int, within_ns: int) -> list[float]:
        """Return the evidence at each station that has a near earthquake's onset about a time."""
        first, last = (time_ns - within_ns, 0.0), (time_ns + within_ns, 0.0)
        by_station = (f.near[bisect(f.near, first) : bisect(f.near, last)] for _, f in self._found.values())
        return [max(evidence for _, evidence in onsets) for onsets in by_station if onsets]

    def _best_group(self, left: Mapping[str, Sequence[DistantOnset]]) -> _Firsts:
        """Return each station's best onset of the earthquake that has the strongest, by the span with most evidence."""

        def rank(onset: DistantOnset) -> tuple[bool, float]:
            return onset in self._clear, onset.evidence

        def group(start_ns: int) -> _Firsts:
            inside = {
                key: [onset for onset in onsets if 0 <= onset.time_ns - start_ns <= _FIRST_ONSETS_WITHIN_NS]
                for key, onsets in left.items()
            }
            return {key: (self._found[key][0], max(onsets, key=rank)) for key, onsets in inside.items() if onsets}

        everywhere = [onset for onsets in left.values() for onset in onsets]
        if not everywhere:
            return {}
        strongest_ns = max(everywhere, key=rank).time_ns
        starts_ns = {o.time_ns for o in everywhere if 0 <= strongest_ns - o.time_ns <= _FIRST_ONSETS_WITHIN_NS}
        groups = map(group, sorted(starts_ns))
        return max(groups, key=lambda firsts: sum(onset.evidence for _, onset in firsts.values()))

    def _earthquake(self, firsts: _Firsts) -> DistantEarthquake | None:
        """Return the picks of the earthquake that these first onsets show, or None if they show no distant one."""
        clear = {key: first for key, first in firsts.items() if first[1] in self._clear}
        if (not clear and len(firsts) < _MIN_STATIONS_OF_WEAK_ONSETS) or self._is_near_or_noise(firsts):
            return None
        placed = {key: first for key, first in firsts.items() if key in self._context.network.coordinates}
        if len(placed) >= 2:
            earthquake = self._by_agreement(placed, len(clear.keys() & placed.keys()))
            if earthquake and earthquake.source:
                distances_deg = [fit.distance_deg for fit in earthquake.source.stations if fit.first_phase]
                if len(distances_deg) > 4 and statistics.median(distances_deg) < _NEAR_DEG:
                    return None
                unplaced = {key: first for key, first in clear.items() if key not in placed}
                return replace(earthquake, picks=earthquake.picks | self._one_by_one(unplaced))
        # With no agreement, a few stations among many are more likely to be faulty than to be right.
        return DistantEarthquake(self._one_by_one(clear)) if clear and 4 * len(clear) >= len(self._found) else None

    def _is_near_or_noise(self, firsts: _Firsts) -> bool:
        """Tell whether the onsets are outweighed by a near earthquake at the same time, or prove too little."""
        strongest = max((onset for _, onset in firsts.values()), key=lambda onset: onset.evidence)
        evidence = sum(onset.evidence for _, onset in firsts.values())
        is_short = all(sensor.span_ns[1] - sensor.span_ns[0] <= _SHORT_RECORD_NS for sensor, _ in firsts.values())
        if is_short and evidence < _LONE_EVIDENCE_IN_A_SHORT_RECORD:
            return True
        near = self._near_evidence(strongest.time_ns, _SAME_NEAR_EARTHQUAKE_NS)
        is_everywhere = 2 * len(firsts) > len(self._found) and not is_short
        return (is_short and 2 * len(near) > len(self._found)) or (not is_everywhere and sum(near) > evidence)

    def _by_agreement(self, firsts: _Firsts, clear_count: int) -> DistantEarthquake | None:
        """Return the picks that fit the source on which most first onsets agree, or None if there is no such source."""
        context, zero_ns = self._context, min(onset.time_ns for _, onset in firsts.values())
        keys = [key for key in self._found if key in context.network.coordinates]
        picks, stations = dict[str, Pick](), list[StationOnsets]()
        for key in keys:
            self._progress(len(stations), 2 * len(keys), f"Reading the onsets at {key}")
            place = context.network.coordinates[key]
            station = StationOnsets(place.latitude, place.longitude)
            if key in firsts:
                picks[key] = self._first_pick(*firsts[key])
                station = _with_onsets(station, firsts[key][0], picks[key], zero_ns)
            stations.append(station)
        source = find_trial_source(stations, context.model)
        fitting = {key for key, fit in zip(keys, source.stations, strict=True) if fit.first_phase}
        # Any four onsets fit some source, so weak ones count only in numbers, or beside enough clear ones.
        is_mostly_weak = clear_count < min(3, len(keys) / 3)
        needed = max(_MIN_STATIONS_OF_WEAK_ONSETS, 0.7 * len(firsts)) if is_mostly_weak else max(2, clear_count / 2)
        if len(fitting) < needed:
            return None
        by_station = {}
        for done, (key, fit) in enumerate(zip(keys, source.stations, strict=True)):
            self._progress(len(keys) + done, 2 * len(keys), f"Picking {key}")
            sensor = self._found[key][0]
            by_station[key] = picks_from_trial_source(context, sensor, fit, zero_ns, picks.get(key))
            if len(firsts) <= _MAX_LONE_STATIONS and fit.first_phase:
                by_station[key] = _joined(by_station[key], picks_at_lone_station(context, key, sensor, picks[key])[1:])
        dropped = [key for key in firsts if not by_station[key] and firsts[key][1] in self._clear]
        return DistantEarthquake({key: picks for key, picks in by_station.items() if picks}, source, dropped)

    def _one_by_one(self, firsts: _Firsts) -> dict[str, list[Pick]]:
        by_station = {}
        for done, (key, (sensor, onset)) in enumerate(firsts.items()):
            self._progress(done, len(firsts), f"Picking {key}")
            pick = self._first_pick(sensor, onset)
            is_few = len(firsts) <= _MAX_LONE_STATIONS
            by_station[key] = picks_at_lone_station(self._context, key, sensor, pick) if is_few else [pick]
        return by_station

    def _first_pick(self, sensor: Sensor, onset: DistantOnset) -> Pick:
        direction = measure_p_direction(sensor, self._context.model, onset.time_ns)
        return replace(onset.as_pick("P", AUTHOR), direction=direction)


def describe_distant(earthquakes: Sequence[DistantEarthquake]) -> str:
    """Return sentences that say what was found of some distant earthquakes."""
    if len(earthquakes) > 1:
        times = join_names([format_time_of_day(earthquake.start_ns)[:8] for earthquake in earthquakes], 4)
        return f"They are of {len(earthquakes)} distant earthquakes, at {times}: pick each as a separate event."
    [earthquake] = earthquakes
    firsts = [picks[0] for picks in earthquake.picks.values() if picks[0].phase.startswith("P")]
    names = Counter("PKP" if pick.phase.startswith("PKP") else pick.phase for pick in firsts)
    *others, last = [wave for wave in ("P", "Pdif", "PKP") if wave in names] or ["P"]
    waves = " or ".join(filter(None, (", ".join(others), last)))
    count = sum(names[wave] for wave in (*others, last)) or len(earthquake.picks)
    text = f"A distant earthquake: {waves} at {count_noun(count, 'station')}"
    if len(earthquake.picks) == 1 and firsts and firsts[0].direction:
        text += f", back azimuth {firsts[0].direction.back_azimuth_deg:.0f}°"
    if later := sum(map(len, earthquake.picks.values())) - count:
        text += f", and {count_noun(later, 'later onset')}"
    if earthquake.dropped:
        return f"{text}. The onsets at {join_names(earthquake.dropped, 4)} do not fit, and were left out."
    return f"{text}."


def _station_onsets(
    context: EventContext, station_id: str, limits_ns: tuple[int | None, int | None]
) -> tuple[Sensor, SensorFirstOnsets]:
    """Return the onsets of a station's chosen sensor, or of another if that alone shows a distant earthquake."""
    results = []
    for sensor in dict.fromkeys([context.sensor(station_id), *context.stations[station_id].sensors]):
        start_ns, end_ns = (
            own if limit is None else limit for limit, own in zip(limits_ns, sensor.span_ns, strict=True)
        )
        found = first_onsets_of(cut_to(sensor, (start_ns - _BEFORE_NS, end_ns + _AFTER_NS))).between(start_ns, end_ns)
        results.append((sensor, found))
        if found.distant or found.near:
            return sensor, found
    return next((result for result in results if result[1].possible), results[0])


def _with_onsets(station: StationOnsets, sensor: Sensor, first: Pick, zero_ns: int) -> StationOnsets:
    """Return a station with its first onset, the direction of that, and the clear onsets after it."""
    direction, back_azimuth = first.direction, None
    if direction and direction.back_azimuth_deg is not None and direction.back_azimuth_error_deg is not None:
        back_azimuth = direction.back_azimuth_deg, direction.back_azimuth_error_deg
    later = [
        (
            (onset.time_ns - zero_ns) / NS_PER_S,
            max(onset.lower_uncertainty_s, onset.upper_uncertainty_s),
            _component_letter(onset, first, is_rotated=back_azimuth is not None),
        )
        for onset in find_later_onsets(sensor, first.time_ns, back_azimuth[0] if back_azimuth else None)
    ]
    error_s = max(first.lower_uncertainty_s or 0.0, first.upper_uncertainty_s or 0.0)
    time_s = (first.time_ns - zero_ns) / NS_PER_S
    return station._replace(first=(time_s, error_s), back_azimuth_deg=back_azimuth, later=later)


def _component_letter(onset: DistantOnset, first: Pick, *, is_rotated: bool) -> str:
    letter = onset.channel.component
    return "Z" if onset.channel == first.channel or letter == "Z" else letter if is_rotated else "H"


def _joined(picks: Sequence[Pick], others: Sequence[Pick]) -> list[Pick]:
    """Return picks in order of time, with those of the others that have neither the name nor the time of one."""
    new = [
        other
        for other in others
        if all(
            (other.phase != pick.phase or not other.phase) and abs(other.time_ns - pick.time_ns) > _SAME_ONSET_NS
            for pick in picks
        )
    ]
    return sorted([*picks, *new], key=lambda pick: pick.time_ns)
