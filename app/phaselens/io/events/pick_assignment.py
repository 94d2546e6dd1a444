"""The assignment of picks to events: to the one that their file names, or else to the one that their time fits."""

import bisect
import statistics
from collections import Counter
from functools import cache, lru_cache
from itertools import chain
from pathlib import Path

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.events import Pick
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.notes import Note
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Coordinates
from phaselens.core.times import NS_PER_S
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.span_index import TraceIndex
from phaselens.io.read_result import EventName, EventSource, ReadResult, StandalonePicks
from phaselens_engine import load_model
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import KM_PER_DEG

_AFTER_ORIGIN_NS = 3600 * NS_PER_S
_BEFORE_ORIGIN_NS = 5 * NS_PER_S
_NAMED_TIME_TOLERANCE_NS = 2_500_000_000
"""How far the time by which picks name their event may be from one of that event's times."""
_ONE_EVENT_RECORD_NS = 600 * NS_PER_S
_MAX_CANDIDATES = 40
_DISTANCES_DEG = np.concatenate([[0], np.geomspace(0.01, 180, 200)])


def group_picks_by_event(path: Path, result: ReadResult) -> list[StandalonePicks]:
    """Group one file's picks by the event that they name. A waveform's header names one event for all its picks."""
    in_header = next((source for source in result.events if source.from_headers), None)
    groups: dict[EventName | EventSource | None, list[Pick]] = {}
    for index, pick in enumerate(result.picks):
        groups.setdefault(result.event_names.get(index) or in_header, []).append(pick)
    return [StandalonePicks(path, picks, name) for name, picks in groups.items()]


class PickAssigner:
    """The assignment of picks that stand outside any event to `entries`, which gains events for those that fit none."""

    def __init__(self, entries: list[EventEntry], result: ReadResult, coordinates: dict[str, Coordinates]) -> None:
        self._entries, self._result = entries, result
        self._coordinates = {key.partition(".")[2]: position for key, position in coordinates.items()} | coordinates
        self._origins = {entry: (entry.origin, _start_ns(entry)) for entry in entries}
        self._by_time = sorted(entries, key=lambda entry: self._origins[entry][1])
        self._starts_ns = [self._origins[entry][1] for entry in self._by_time]
        self._spans = {entry: entry.span_ns for entry in entries}
        self._has_records = any(self._spans.values())
        self._by_folder: dict[Path, set[EventEntry]] = {}
        self._folder_of = cache(lambda path: path.parent)
        for entry in entries:
            for path in [source.path for source in entry.sources] or {trace.path for trace, _ in entry.traces}:
                self._by_folder.setdefault(self._folder_of(path), set()).add(entry)
        self._traces = TraceIndex(result.traces)
        self._by_label: dict[str, list[EventEntry]] = {}
        for entry in self._by_time:
            labels = ((source.label, source.id, source.id.removeprefix("smi:local/")) for source in entry.sources)
            for label in set(chain.from_iterable(labels)):
                self._by_label.setdefault(label, []).append(entry)
        # Neighbouring picks have the same few candidate events.
        self._predicted_s = lru_cache(maxsize=50_000)(self._first_arrivals_s)

    def assign(self, groups: list[StandalonePicks]) -> None:
        """Add every pick to the entry that it belongs to."""
        by_source = {source: entry for entry in self._entries for source in entry.sources}
        unmatched: dict[Path, list[StandalonePicks]] = {}
        for group in groups:
            if isinstance(group.event, EventSource):
                _add_picks(by_source[group.event], group.path, group.picks)
            elif group.event and (entry := self._entry_named(group, group.event)):
                _add_picks(entry, group.path, group.picks)
            elif group.event:
                unmatched.setdefault(group.path, []).append(group)
        for path, in_file in unmatched.items():
            self._assign_groups_by_time(path, in_file)
        self._assign_each_by_time(
            [(group.path, pick) for group in groups if group.event is None for pick in group.picks]
        )

    def _entry_named(self, group: StandalonePicks, name: EventName) -> EventEntry | None:
        """Return the event with this label or time. It must be near the picks, as event numbers restart each day."""
        first_ns = min(pick.time_ns for pick in group.picks)
        named = self._within(self._by_label.get(name.label, []), first_ns, _AFTER_ORIGIN_NS)
        if len(named) > 1:
            in_folder = [entry for entry in named if entry in self._by_folder.get(group.path.parent, ())]
            return min(in_folder or named, key=lambda entry: self._median_misfit(entry, group.picks))
        if named or name.time_ns is None:
            return next(iter(named), None)
        time_ns = name.time_ns

        def apart_ns(entry: EventEntry) -> int:
            origins = chain.from_iterable((source.origin, *source.other_origins) for source in entry.sources)
            times_ns = (entry.time_ns, _start_ns(entry), *(origin.time_ns for origin in origins if origin))
            return min(abs(other_ns - time_ns) for other_ns in times_ns)

        nearest = min(self._within(self._by_time, time_ns, 120 * NS_PER_S), key=apart_ns, default=None)
        return nearest if nearest and apart_ns(nearest) < _NAMED_TIME_TOLERANCE_NS else None

    def _assign_groups_by_time(self, path: Path, groups: list[StandalonePicks]) -> None:
        """Assign groups whose names no event has. The picks of one name stay together, and two names are two events."""
        candidates = [self._candidates(min(pick.time_ns for pick in group.picks), path) for group in groups]
        groups_per_entry = Counter(entry for entries in candidates for entry in entries)
        pairs = [
            (self._median_misfit(entry, group.picks), number, entry)
            for number, group in enumerate(groups)
            for entry in candidates[number]
            if self._can_take(entry, group, groups_per_entry[entry])
        ]
        unassigned = dict(enumerate(groups))
        for _, number, entry in sorted(pairs, key=lambda pair: pair[:2]):
            if number in unassigned and path not in entry.standalone_picks:
                _add_picks(entry, path, unassigned.pop(number).picks)
                if len(pairs) > 1:
                    self._note(path, "no event has the name that these picks give, so each name goes by its times")
        for group in unassigned.values():
            named_ns = group.event.time_ns if isinstance(group.event, EventName) else None
            time_ns = named_ns or min(pick.time_ns for pick in group.picks)
            traces = self._traces.around(time_ns)
            self._entries.append(EventEntry([], traces, {path: group.picks}, explicit_time_ns=time_ns))

    def _can_take(self, entry: EventEntry, group: StandalonePicks, competing_groups: int) -> bool:
        """Tell whether an event may take a group of picks. In continuous records, a named time makes a new event."""
        if entry.origin:
            return not _names_a_time(group) or entry.given_origin is not None
        span = self._spans[entry]
        if span is None or span[1] - span[0] < _ONE_EVENT_RECORD_NS:
            return True
        is_among_them = span[0] <= min(pick.time_ns for pick in group.picks) <= span[1]
        return competing_groups == 1 and is_among_them and not (_names_a_time(group) and entry.is_continuous)

    def _assign_each_by_time(self, picks: list[tuple[Path, Pick]]) -> None:
        """Assign picks that name no event. Those that fit none are kept, as events of their own."""
        new_entry, last_ns = None, 0
        for path, pick in sorted(picks, key=lambda pair: pair[1].time_ns):
            candidates = self._candidates(pick.time_ns, path)
            if len(candidates) > 1:
                candidates = [min(candidates, key=lambda entry: self._misfit(entry, pick))]
                is_predicted = candidates[0].origin and self._position_of(pick.channel)
                how = "whose predicted arrival it fits best" if is_predicted else "that came last before it"
                self._note(path, f"the picks name no event, so each goes to the one {how}")
            elif not candidates:
                if new_entry is None or pick.time_ns - last_ns >= _ONE_EVENT_RECORD_NS:
                    self._entries.append(new_entry := EventEntry())
                candidates, last_ns = [new_entry], pick.time_ns
            _add_picks(candidates[0], path, [pick])

    def _within(self, by_time: list[EventEntry], time_ns: int, tolerance_ns: int) -> list[EventEntry]:
        """Return those of these entries, in order of time, that start within a tolerance of the time."""

        def start_ns(entry: EventEntry) -> int:
            return self._origins[entry][1]

        first = bisect.bisect_left(by_time, time_ns - tolerance_ns, key=start_ns)
        return by_time[first : bisect.bisect(by_time, time_ns + tolerance_ns, first, key=start_ns)]

    def _candidates(self, time_ns: int, path: Path) -> list[EventEntry]:
        """Return the events that a pick may be of, latest first: if possible those recorded then, and in its folder."""
        after = bisect.bisect(self._starts_ns, time_ns + _BEFORE_ORIGIN_NS)
        before = self._by_time[max(0, after - _MAX_CANDIDATES) : after][::-1]
        recent = before[: after - bisect.bisect(self._starts_ns, time_ns - _AFTER_ORIGIN_NS)]

        def with_records_at(entries: list[EventEntry]) -> list[EventEntry]:
            return [entry for entry in entries if (span := self._spans[entry]) and span[0] <= time_ns <= span[1]]

        candidates = recent
        if self._has_records and (
            recorded := with_records_at(before) or with_records_at(self._by_time[after : after + 1])
        ):
            # An event that has no records here may still be the one.
            candidates = recorded + [entry for entry in recent if self._spans[entry] is None]
        in_folder = self._by_folder.get(self._folder_of(path), ())
        return [entry for entry in candidates if entry in in_folder] or candidates

    def _position_of(self, channel: ChannelId) -> Coordinates | None:
        return self._coordinates.get(channel.station_id) or self._coordinates.get(channel.station)

    def _first_arrivals_s(self, entry: EventEntry, network: str, station: str) -> tuple[float, float] | None:
        """Return the travel times of the first P and S, if the origin and the station's position are known."""
        origin, position = self._origins[entry][0], self._position_of(ChannelId(network, station, "", ""))
        if origin is None or position is None:
            return None
        depth_km = min(max(10.0 if origin.depth_km is None else origin.depth_km, 0), 800)
        p_times_s, s_times_s = _first_arrival_table_s(round(depth_km) if depth_km < 40 else round(depth_km, -1))
        distance_deg = spherical_distance_km(origin, position) / KM_PER_DEG
        p_s = np.interp(distance_deg, _DISTANCES_DEG, p_times_s)
        return float(p_s), float(np.interp(distance_deg, _DISTANCES_DEG, s_times_s))

    def _misfit(self, entry: EventEntry, pick: Pick) -> float:
        """Return the residual over a global model's likely error. With no prediction, later events fit better."""
        after_s = (pick.time_ns - self._origins[entry][1]) / NS_PER_S
        predicted_s = self._predicted_s(entry, pick.channel.network, pick.channel.station)
        if predicted_s is None:
            return 10 + (after_s / 1e4 if after_s >= 0 else 100)
        (p_s, s_s), wave = predicted_s, direct_wave(pick.phase)
        earliest_s, latest_s = (p_s, p_s) if wave == "P" else (s_s, s_s) if wave == "S" else (p_s, 2 * s_s + 5)
        return max(earliest_s - after_s, after_s - latest_s, 0) / (0.3 + 0.05 * earliest_s) + max(after_s, 0) / 1e6

    def _median_misfit(self, entry: EventEntry, picks: list[Pick]) -> float:
        return statistics.median(self._misfit(entry, pick) for pick in picks)

    def _note(self, path: Path, text: str) -> None:
        if (note := Note("assumed", text, path.name)) not in self._result.notes[-8:]:
            self._result.notes.append(note)


def _add_picks(entry: EventEntry, path: Path, picks: list[Pick]) -> None:
    entry.standalone_picks.setdefault(path, []).extend(picks)


def _names_a_time(group: StandalonePicks) -> bool:
    return isinstance(group.event, EventName) and group.event.time_ns is not None


def _start_ns(entry: EventEntry) -> int:
    return entry.origin.time_ns if entry.origin else entry.time_ns


@cache
def _first_arrival_table_s(depth_km: float) -> FloatArray:
    """Return the travel times of the first P and the first S in iasp91, at each of `_DISTANCES_DEG`."""
    table = np.full((2, len(_DISTANCES_DEG)), np.inf)
    for row, phases in zip(table, (("P", "PKP"), ("S", "SKS")), strict=True):
        rays = load_model().arrivals(depth_km, _DISTANCES_DEG, phases)
        np.minimum.at(row, rays.distance_index, rays.time_s)
    return table
