"""The assignment of picks to events: to the one that their file names, or else to the one that their time fits."""

import bisect
import statistics
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, islice
from pathlib import Path

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Pick
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.io.events.arrival_misfits import ArrivalMisfits
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.span_index import TraceIndex
from phaselens.io.read_result import EventName, EventSource, ReadResult, StandalonePicks

_AFTER_ORIGIN_NS = 3600 * NS_PER_S
_BEFORE_ORIGIN_NS = 5 * NS_PER_S
_NAMED_TIME_TOLERANCE_NS = 2_500_000_000
"""How far the time by which picks name their event may be from one of that event's times."""
_ONE_EVENT_RECORD_NS = 600 * NS_PER_S
"""The longest record, or pause between picks, that is taken to hold just one event."""
_MAX_CANDIDATES = 40


def group_picks_by_event(path: Path, result: ReadResult) -> list[StandalonePicks]:
    """Group one file's picks by the event that they name. A waveform's header names one event for all its picks."""
    in_header = next((source for source in result.events if source.from_headers), None)
    groups: dict[EventName | EventSource | None, list[Pick]] = {}
    for index, pick in enumerate(result.picks):
        groups.setdefault(result.event_names.get(index) or in_header, []).append(pick)
    return [StandalonePicks(path, picks, name) for name, picks in groups.items()]


class PickAssigner:
    """The assigner of standalone picks to the events in `entries`, which gains events for the picks that fit none."""

    def __init__(self, entries: list[EventEntry], result: ReadResult, coordinates: dict[str, Coordinates]) -> None:
        self._entries, self._result, self._noted = entries, result, set[tuple[Path, str]]()
        self._misfits = ArrivalMisfits(entries, coordinates)
        self._start_ns = {entry: entry.origin.time_ns if entry.origin else entry.time_ns for entry in entries}
        self._by_time = sorted(entries, key=self._start_ns.__getitem__)
        self._sorted_starts_ns = sorted(self._start_ns.values())
        self._located = {entry for entry in entries if entry.origin}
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

    def assign(self, groups: list[StandalonePicks]) -> None:
        """Add every pick to the entry that it belongs to."""
        by_source = {source: entry for entry in self._entries for source in entry.sources}
        unmatched: dict[Path, list[StandalonePicks]] = {}
        unnamed: list[tuple[Path, Pick]] = []
        for group in groups:
            if isinstance(group.event, EventSource):
                _add_picks(by_source[group.event], group.path, group.picks)
            elif group.event and (entry := self._entry_named(group, group.event)):
                _add_picks(entry, group.path, group.picks)
            elif group.event:
                unmatched.setdefault(group.path, []).append(group)
            else:
                unnamed += [(group.path, pick) for pick in group.picks]
        for path, in_file in unmatched.items():
            self._assign_groups_by_time(path, in_file)
        self._assign_each_by_time(unnamed)

    def _entry_named(self, group: StandalonePicks, name: EventName) -> EventEntry | None:
        """Return the event with this label or time. It must be near the picks, as event numbers restart each day."""
        named = self._within(self._by_label.get(name.label, []), _first_time_ns(group), _AFTER_ORIGIN_NS)
        if len(named) > 1:
            named = self._prefer_folder(named, group.path)
            [misfits] = self._median_misfits([group], [named])
            return named[misfits.index(min(misfits))]
        if named or name.time_ns is None:
            return next(iter(named), None)
        time_ns = name.time_ns

        def apart_ns(entry: EventEntry) -> int:
            origins = chain.from_iterable((source.origin, *source.other_origins) for source in entry.sources)
            times_ns = (entry.time_ns, self._start_ns[entry], *(origin.time_ns for origin in origins if origin))
            return min(abs(other_ns - time_ns) for other_ns in times_ns)

        nearest = min(self._within(self._by_time, time_ns, 120 * NS_PER_S), key=apart_ns, default=None)
        return nearest if nearest and apart_ns(nearest) < _NAMED_TIME_TOLERANCE_NS else None

    def _assign_groups_by_time(self, path: Path, groups: list[StandalonePicks]) -> None:
        """Assign groups whose names no event has. The picks of one name stay together, and two names are two events."""
        candidates = [self._candidates(_first_time_ns(group), path) for group in groups]
        groups_per_entry = Counter(entry for entries in candidates for entry in entries)
        candidates = [
            [entry for entry in entries if self._can_take(entry, group, groups_per_entry[entry])]
            for group, entries in zip(groups, candidates, strict=True)
        ]
        pairs = [
            (misfit, number, entry)
            for number, misfits in enumerate(self._median_misfits(groups, candidates))
            for misfit, entry in zip(misfits, candidates[number], strict=True)
        ]
        unassigned = dict(enumerate(groups))
        for _, number, entry in sorted(pairs, key=lambda pair: pair[:2]):
            if number in unassigned and path not in entry.standalone_picks:
                _add_picks(entry, path, unassigned.pop(number).picks)
                if len(pairs) > 1:
                    self._note(path, "no event has the name that these picks give, so their times decide the event")
        for group in unassigned.values():
            time_ns = _named_time_ns(group) or _first_time_ns(group)
            traces = self._traces.around(time_ns)
            self._entries.append(EventEntry([], traces, {path: group.picks}, explicit_time_ns=time_ns))

    def _can_take(self, entry: EventEntry, group: StandalonePicks, competing_groups: int) -> bool:
        """Tell whether an event may take a group of picks. In continuous records, a named time makes a new event."""
        names_a_time = _named_time_ns(group) is not None
        if entry in self._located:
            return not names_a_time or entry.given_origin is not None
        span = self._spans[entry]
        if span is None or span[1] - span[0] < _ONE_EVENT_RECORD_NS:
            return True
        is_recorded = span[0] <= _first_time_ns(group) <= span[1]
        return competing_groups == 1 and is_recorded and not (names_a_time and entry.is_continuous)

    def _assign_each_by_time(self, unnamed: list[tuple[Path, Pick]]) -> None:
        """Assign picks that name no event. Those that fit none are kept, as events of their own."""
        unnamed.sort(key=lambda pair: pair[1].time_ns)
        candidates = [self._candidates(pick.time_ns, path) for path, pick in unnamed]
        # Where there is no choice, no rays need be traced.
        rivals = [entries if len(entries) > 1 else [] for entries in candidates]
        misfit_rows = self._misfits.for_picks([pick for _, pick in unnamed], rivals)
        new_entry, last_ns = None, 0
        for (path, pick), entries, misfits in zip(unnamed, candidates, misfit_rows, strict=True):
            if misfits:
                entry = entries[misfits.index(min(misfits))]
                is_predicted = entry in self._located and self._misfits.position_of(pick.channel)
                how = "whose predicted arrival it fits best" if is_predicted else "that came last before it"
                self._note(path, f"the picks name no event, so each is assigned to the event {how}")
            elif entries:
                entry = entries[0]
            else:
                if new_entry is None or pick.time_ns - last_ns >= _ONE_EVENT_RECORD_NS:
                    self._entries.append(new_entry := EventEntry())
                entry, last_ns = new_entry, pick.time_ns
            _add_picks(entry, path, [pick])

    def _within(self, by_time: list[EventEntry], time_ns: int, tolerance_ns: int) -> list[EventEntry]:
        """Return those of these entries, in order of time, that start within a tolerance of the time."""
        first = bisect.bisect_left(by_time, time_ns - tolerance_ns, key=self._start_ns.__getitem__)
        return by_time[first : bisect.bisect(by_time, time_ns + tolerance_ns, first, key=self._start_ns.__getitem__)]

    def _candidates(self, time_ns: int, path: Path) -> list[EventEntry]:
        """Return a pick's candidate events, latest first, preferring those recorded at its time and in its folder."""
        stop = bisect.bisect(self._sorted_starts_ns, time_ns + _BEFORE_ORIGIN_NS)
        first = max(0, stop - _MAX_CANDIDATES)
        first_recent = bisect.bisect(self._sorted_starts_ns, time_ns - _AFTER_ORIGIN_NS, first, stop)
        candidates = self._by_time[first_recent:stop][::-1]
        if self._has_records:
            earlier, following = self._by_time[first:stop][::-1], self._by_time[stop : stop + 1]
            if recorded := self._recorded_at(time_ns, earlier) or self._recorded_at(time_ns, following):
                # An event that has no records here may still be the one.
                candidates = recorded + [entry for entry in candidates if self._spans[entry] is None]
        return self._prefer_folder(candidates, path)

    def _prefer_folder(self, entries: list[EventEntry], path: Path) -> list[EventEntry]:
        """Return those entries that have files in the same folder as this one, or all if none has."""
        in_folder = self._by_folder.get(self._folder_of(path), ())
        return [entry for entry in entries if entry in in_folder] or entries

    def _recorded_at(self, time_ns: int, entries: list[EventEntry]) -> list[EventEntry]:
        return [entry for entry in entries if (span := self._spans[entry]) and span[0] <= time_ns <= span[1]]

    def _median_misfits(
        self, groups: list[StandalonePicks], candidates: list[list[EventEntry]]
    ) -> Iterator[list[float]]:
        """Yield, for each group, the median misfit of its picks to each of its own candidate events."""
        scored = [group.picks if entries else [] for group, entries in zip(groups, candidates, strict=True)]
        by_pick = [entries for picks, entries in zip(scored, candidates, strict=True) for _ in picks]
        rows = self._misfits.for_picks(list(chain.from_iterable(scored)), by_pick)
        for picks in scored:
            yield [statistics.median(column) for column in zip(*islice(rows, len(picks)), strict=True)]

    def _note(self, path: Path, text: str) -> None:
        if (path, text) not in self._noted:
            self._noted.add((path, text))
            self._result.notes.append(Note("assumed", text, path.name))


def _add_picks(entry: EventEntry, path: Path, picks: list[Pick]) -> None:
    entry.standalone_picks.setdefault(path, []).extend(picks)


def _named_time_ns(group: StandalonePicks) -> int | None:
    return group.event.time_ns if isinstance(group.event, EventName) else None


def _first_time_ns(group: StandalonePicks) -> int:
    return min(pick.time_ns for pick in group.picks)
