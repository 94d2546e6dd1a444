"""The conversion of events, picks and differential times to the arrays of the engine's relocation."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.differential_times import DifferentialTimes, indices_among
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.notes import Note, count_noun
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Stations
from phaselens.core.times import NS_PER_S
from phaselens.io.metadata.station_codes import StationCodeMatcher
from phaselens.operations.location.problem import LocationProblem
from phaselens.operations.relocation.candidates import RelocationCandidate
from phaselens_engine.arrays import IntArray
from phaselens_engine.source import (
    TABULATED_PHASES,
    CatalogPicks,
    CorrelationTimes,
    Positions,
    RelocationProblem,
    least_depths_km,
)

_PHASE_INDEX = {phase: index for index, phase in enumerate(TABULATED_PHASES)}
_SAME_PLACE_KM = 0.02
"""The change in a station's coordinates that is taken for a new survey, and not for a move."""
_USUAL_UNCERTAINTY_S = 0.05
_NO_SENSOR = -1


def usable_picks(problem: LocationProblem | None) -> list[int]:
    """Return the rows of an event's picks that can be differenced: those of direct and head waves on a true clock."""
    rows = enumerate(zip(problem.picks, problem.pick_arrays.phase, strict=True)) if problem else ()
    return [row for row, (pick, phase) in rows if pick.weight and phase in _PHASE_INDEX]


class SensorTable:
    """The places at which the events were recorded. A station that has moved has several.

    Attributes:
        places: The coordinates of each.
        station_ids: Its NET.STA.
    """

    def __init__(self) -> None:
        self.places: list[Coordinates] = []
        self.station_ids: list[str] = []
        self._known: dict[str, dict[Coordinates, int]] = {}

    def index(self, station_id: str, place: Coordinates) -> int:
        """Return the number of a station's place, which is added if it is new."""
        known = self._known.setdefault(station_id, {})
        if place not in known:
            same = (index for index in known.values() if _is_same_place(self.places[index], place))
            known[place] = next(same, len(self.places))
            if known[place] == len(self.places):
                self.places.append(place)
                self.station_ids.append(station_id)
        return known[place]


def _is_same_place(first: Coordinates, second: Coordinates) -> bool:
    return max(spherical_distance_km(first, second), abs(first.elevation_km - second.elevation_km)) < _SAME_PLACE_KM


def relocation_problem(
    candidates: Sequence[RelocationCandidate], times: DifferentialTimes, stations: Stations
) -> tuple[RelocationProblem, list[str], list[Note]]:
    """Return the engine's problem, the NET.STA of each of its sensors, and notes.

    Its picks are in the order of the events, and then of `usable_picks`.
    """
    sensors, notes = SensorTable(), list[Note]()
    picks = _catalog_picks(candidates, sensors)
    correlations = _correlation_times(candidates, times, stations, sensors, picks, notes)
    for station_id, count in Counter(sensors.station_ids).items():
        if count > 1:
            text = "the station has several positions, so events are compared there only if they share one"
            notes.append(Note("assumed", text, station_id.strip(".")))

    # A spliced model reaches every station and depth that the same model alone does.
    model = max((candidate.model for candidate in candidates), key=lambda model: not model.is_flat)
    starts = [(one.start.latitude, one.start.longitude, one.start.depth_km) for one in candidates]
    events = Positions(*np.array(starts, float).T)
    events = events._replace(depth_km=np.clip(events.depth_km, *model.depth_range_km))
    rows = [(p.latitude, p.longitude, -p.elevation_km, p.elevation_km + p.burial_km) for p in sensors.places]
    *columns, ground_km = np.array(rows, float).reshape(-1, 4).T
    places = Positions(*columns)
    top_km = least_depths_km(model, events, places, ground_km)
    return RelocationProblem(model, events, places, picks, correlations, top_km), sensors.station_ids, notes


def _catalog_picks(candidates: Sequence[RelocationCandidate], sensors: SensorTable) -> CatalogPicks:
    integers, values = list[tuple[int, int, int]](), [np.zeros((2, 0))]
    for event, problem in enumerate(candidate.problem for candidate in candidates):
        if problem is None:
            continue
        arrays, rows = problem.pick_arrays, usable_picks(problem)
        ground_km = arrays.elevation_km if arrays.ground_km is None else arrays.ground_km
        places = np.column_stack(
            [arrays.latitude, arrays.longitude, arrays.elevation_km, ground_km - arrays.elevation_km]
        )
        integers += [
            (event, sensors.index(problem.station_ids[row], Coordinates(*place)), _PHASE_INDEX[arrays.phase[row]])
            for row, place in zip(rows, places[rows].tolist(), strict=True)
        ]
        is_s = [direct_wave(phase) == "S" for phase in arrays.phase]
        delay_s = 0.0 if arrays.delays_s is None else np.where(is_s, arrays.delays_s[1], arrays.delays_s[0])
        weight = arrays.weight * _USUAL_UNCERTAINTY_S / np.nan_to_num(arrays.uncertainty_s, nan=_USUAL_UNCERTAINTY_S)
        values.append(np.array([arrays.time_s - delay_s, weight])[:, rows])
    event_column, sensor, phase = np.array(integers, np.intp).reshape(-1, 3).T
    return CatalogPicks(event_column, sensor, phase, *np.hstack(values))


def _correlation_times(
    candidates: Sequence[RelocationCandidate],
    times: DifferentialTimes,
    stations: Stations,
    sensors: SensorTable,
    picks: CatalogPicks,
    notes: list[Note],
) -> CorrelationTimes:
    """Return the times between the candidates, at the stations that stood in one known place for both."""
    candidate_of = indices_among([candidate.event.id for candidate in candidates], times.event_ids)
    ends = np.array([candidate_of[times.first], candidate_of[times.second]])
    rows = np.flatnonzero((ends >= 0).all(axis=0) & (ends[0] != ends[1]) & (times.weight > 0))
    ends, shape = ends[:, rows], (len(candidates), max(len(times.station_ids), 1), 2)
    keys, arrival = np.unique(
        np.ravel_multi_index((ends, times.station[rows], times.is_s[rows]), shape), return_inverse=True
    )
    arrivals = np.column_stack(np.unravel_index(keys, shape)).tolist()
    sensor, phase = _sensors_and_phases(candidates, arrivals, times.station_ids, stations, sensors, picks)
    sensor, phase = sensor[arrival.reshape(2, -1)], phase[arrival.reshape(2, -1)].max(axis=0)

    is_unknown = (sensor == _NO_SENSOR).any(axis=0)
    text = f"{count_noun(int(is_unknown.sum()), 'differential time')} at stations with no coordinates"
    notes += [Note("skipped", text, times.station_ids[index]) for index in np.unique(times.station[rows[is_unknown]])]
    # Of two times of one wave between the same events, as from a file and from the records, the first counts.
    is_usable = ~is_unknown & (sensor[0] == sensor[1])
    identity = (*np.sort(ends, axis=0), sensor[0] + 1, times.is_s[rows])
    keys = np.ravel_multi_index(identity, (len(candidates), len(candidates), len(sensors.places) + 1, 2))
    kept = np.flatnonzero(is_usable)[np.unique(keys[is_usable], return_index=True)[1]]
    (first, second), origin_ns = ends[:, kept], np.array([candidate.start.time_ns for candidate in candidates])
    difference_s = (times.difference_ns[rows[kept]] - (origin_ns[first] - origin_ns[second])) / NS_PER_S
    return CorrelationTimes(first, second, sensor[0, kept], phase[kept], difference_s, times.weight[rows[kept]])


def _sensors_and_phases(
    candidates: Sequence[RelocationCandidate],
    arrivals: Sequence[Sequence[int]],
    codes: Sequence[str],
    stations: Stations,
    sensors: SensorTable,
    picks: CatalogPicks,
) -> tuple[IntArray, IntArray]:
    """Return the sensor and the phase of each correlated arrival, which is an event, a station and whether it is S.

    They are those of the event's first pick of that wave there, as correlation is done around the pick.
    """
    listed = [ChannelId(*station_id.partition(".")[::2], "", "") for station_id in stations]
    matcher = StationCodeMatcher((), listed)
    named = (
        ChannelId(*code.partition(".")[::2], "", "") if "." in code else ChannelId("", code, "", "") for code in codes
    )
    channels = [matcher.resolve(channel) for channel in named]
    station_ids = [stations.station_id(channel) for channel in channels]
    latest_first = np.argsort(-picks.travel_s if arrivals else [])
    picked = {
        (event, sensors.station_ids[sensor], TABULATED_PHASES[phase][0] == "S"): (sensor, phase)
        for event, sensor, phase in np.column_stack(picks[:3])[latest_first].tolist()
    }
    found = []
    for event, station, is_s in arrivals:
        if known := picked.get((event, station_ids[station], bool(is_s))):
            found.append(known)
        else:
            place = stations.coordinates(channels[station], candidates[event].event.listed_time_ns)
            sensor = sensors.index(station_ids[station], place) if place else _NO_SENSOR
            found.append((sensor, _PHASE_INDEX["PS"[is_s]]))
    sensor_column, phase_column = np.array(found, np.intp).reshape(-1, 2).T
    return sensor_column, phase_column
