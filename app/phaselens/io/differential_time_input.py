"""The differential times of the dt.cc files among the data, matched to their events."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from phaselens.core.differential_times import DifferentialTimes, concatenate_differential_times
from phaselens.core.events import Event
from phaselens.core.events.relocations import absolute_origin
from phaselens.core.notes import Note, count_noun, join_names
from phaselens.core.stations import Stations
from phaselens.core.times import NS_PER_S
from phaselens.io.dataset import DatasetIndex
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.numbering import entries_by_number
from phaselens.io.files.folders import display_name
from phaselens.io.read_result import EventSource
from phaselens.io.reader_errors import problems_as_notes
from phaselens.io.readers.double_difference.pair_files import PairFile, read_pair_file
from phaselens.io.readers.double_difference.pick_agreement import with_origin_times
from phaselens.io.readers.double_difference.usable_times import usable_lines, with_station_ids, without_repeats
from phaselens.io.readers.events.hypodd import origin_time_in_file_ns

_SAME_EVENT_NS = 60 * NS_PER_S
_EVENT_FILE_NS = NS_PER_S // 100
_MAX_OTHER_FILES = 4
_display_name = lru_cache(maxsize=64)(display_name)
_PREFERRED_IN = "the preferred origins of {}"


@dataclass(frozen=True, slots=True)
class _NumberedEvent:
    """An event that a number stands for.

    Attributes:
        listed_time_ns: The time under which the input lists it.
        ids: Its ids in its files.
        origin_time_ns: Its origin time in the file that gives the number, before any relocation.
        preferred_times_ns: By the name of each file, the time of the origin that it prefers.
        numbering_files: The names of those files that give it the same id, and have no earlier origin.
    """

    listed_time_ns: int
    ids: tuple[str, ...] = ()
    origin_time_ns: int | None = None
    preferred_times_ns: Mapping[str, int] = field(default_factory=dict)
    numbering_files: tuple[str, ...] = ()

    @classmethod
    def of(cls, entry: EventEntry, source: EventSource | None, root: Path) -> "_NumberedEvent":
        """Return the description of an entry, which has the number in `source` if in any."""
        sources = [source, *entry.sources]
        if listed := next((one for one in entry.listed_numbers.values() if one.source is source), None):
            # An event file rounds the times that it has from the phase file, and a .reloc has later ones.
            is_cut = abs(entry.time_ns - listed.origin.time_ns) <= _EVENT_FILE_NS
            sources = sources[1:] if is_cut or listed.origin.is_relative else sources
        origins = [(one, one.origin) for one in sources if one and one.origin and not entry.has_only_relocations]
        same_id = [one for one in entry.sources if source and one.id == source.id]
        return cls(
            entry.time_ns,
            tuple(one.id for one in entry.sources),
            next((one.original_time_ns or origin.time_ns for one, origin in origins), None),
            {_display_name(one.path, root): origin.time_ns for one, origin in origins},
            tuple(_display_name(one.path, root) for one in same_id if not (one.is_our_export or one.original_time_ns)),
        )


@dataclass(frozen=True, slots=True)
class _Match:
    """The event of a number in one file, with its origin time and the others that the file may count from."""

    event: Event
    origin_time_ns: int
    other_times_ns: Mapping[str, int] = field(default_factory=dict)


class _EventFinder:
    """The events that are being read, by the times under which a dt.cc may know them."""

    def __init__(self, events: Sequence[Event]) -> None:
        self._id_counts = Counter(event.id for event in events)
        self._by_listed_time: dict[int, list[Event]] = {}
        self._by_origin_time: dict[int, dict[str, Event]] = {}
        for event in events:
            self._by_listed_time.setdefault(event.listed_time_ns, []).append(event)
            for origin in event.origins:
                self._by_origin_time.setdefault(origin_time_in_file_ns(origin.time_ns), {})[event.id] = event

    def match(self, numbered: Sequence[_NumberedEvent], stated_ns: int | None) -> _Match | str | None:
        """Return a number's event, or else why it has none; or None if its event is only not among those read."""
        if stated_ns is not None:
            numbered = [one for one in numbered if abs(one.listed_time_ns - stated_ns) < _SAME_EVENT_NS] or numbered
            if len(by_time := self._by_origin_time.get(stated_ns, {})) == 1:
                return self._if_distinct(_Match(next(iter(by_time.values())), stated_ns))
        if len(numbered) != 1:
            return "whose number is that of several" if numbered else "not among the data"
        [one] = numbered
        same_time = self._by_listed_time.get(one.listed_time_ns, [])
        event = next((event for event in same_time if event.id in one.ids or not (one.ids and all(one.ids))), None)
        if event is None:
            return None
        if stated_ns is not None:
            return self._if_distinct(_Match(event, stated_ns))
        if one.origin_time_ns is None:
            return "whose original origin time is not in the input"
        others = {_PREFERRED_IN.format(name): time_ns for name, time_ns in one.preferred_times_ns.items()}
        if before := absolute_origin(event):
            others["the origins before the relocation"] = before.time_ns
        others["the present origins"] = event.time_ns
        return self._if_distinct(_Match(event, one.origin_time_ns, others))

    def _if_distinct(self, match: _Match) -> _Match | str:
        return match if self._id_counts[match.event.id] == 1 else "whose id is also another's"


@dataclass(frozen=True, slots=True, eq=False)
class DifferentialTimeFiles:
    """The dt.cc files among the data, not yet read. It is small, can be pickled, and is false if there are none.

    Attributes:
        names: The name of each file in messages, by its path.
        numbered: For each number, the events of the data set that have it.
    """

    names: Mapping[Path, str] = field(default_factory=dict)
    numbered: Mapping[int, Sequence[_NumberedEvent]] = field(default_factory=dict)

    @classmethod
    def of(cls, dataset: DatasetIndex) -> "DifferentialTimeFiles":
        """Return the files of a data set, with the numbers of its present events."""
        names = {path: display_name(path, dataset.root) for path in dataset.differential_time_files}
        by_number = entries_by_number(dataset.entries if names else ())
        return cls(
            names,
            {n: [_NumberedEvent.of(*pair, dataset.root) for pair in found.items()] for n, found in by_number.items()},
        )

    def __bool__(self) -> bool:
        return bool(self.names)

    def read(self, events: Iterable[Event], stations: Stations) -> DifferentialTimes:
        """Read the times between these events, which are any of the data set's. Its `notes` say what was left out."""
        events = list(events) if self else []
        finder, parts, notes = _EventFinder(events), [], list[Note]()
        files = {name for found in self.numbered.values() for one in found for name in one.numbering_files}
        as_likely = set(map(_PREFERRED_IN.format, files))
        for path, name in self.names.items():
            in_file: list[Note] = []
            with problems_as_notes(name, in_file):
                file = usable_lines(read_pair_file(path, in_file), in_file)
                travel, matches = _between_events(file, self._matches(file, finder, in_file))
                travel = with_station_ids(travel, _original_codes(travel.station_ids, events, stations))
                origin_ns = _as_in_files([match.origin_time_ns for match in matches])
                matched = [match.event for match in matches]
                parts.append(with_origin_times(travel, matched, origin_ns, _alternatives(matches), as_likely, in_file))
            notes += [replace(note, subject=name) for note in in_file]
        times = without_repeats(concatenate_differential_times(parts), repeats := list[Note]())
        notes += [replace(note, subject=name) for note in repeats for name in self.names.values()]
        return replace(times, notes=tuple(notes))

    def _matches(self, file: PairFile, finder: _EventFinder, notes: list[Note]) -> dict[int, _Match]:
        """Return the event of each of the file's numbers that has one, in order of number."""
        matches, numbers_by_reason = {}, dict[str, list[str]]()
        for number in np.unique(file.numbers).tolist():
            found = finder.match(self.numbered.get(number, ()), file.origin_times_ns.get(number))
            if isinstance(found, _Match):
                matches[number] = found
            elif found:
                numbers_by_reason.setdefault(found, []).append(str(number))
        for reason, numbers in numbers_by_reason.items():
            events = count_noun(len(numbers), "event")
            notes.append(Note("skipped", f"the differential times of {events} {reason}: {join_names(numbers)}"))
        return matches


def _between_events(file: PairFile, by_number: Mapping[int, _Match]) -> tuple[DifferentialTimes, list[_Match]]:
    """Return the corrected differences of travel times between the matched events, and the match of each id."""
    matches = {match.event.id: match for match in by_number.values()}
    index_of = {event_id: index for index, event_id in enumerate(matches)}
    numbers, inverse = np.unique(file.numbers, return_inverse=True)
    indices = [index_of[by_number[number].event.id] if number in by_number else -1 for number in numbers.tolist()]
    first, second = np.array(indices, np.intp)[inverse.reshape(-1, 2)].T
    kept = ((first >= 0) & (second >= 0) & (first != second))[file.pair]
    pair = file.pair[kept]
    used, station = np.unique(file.station[kept], return_inverse=True)
    difference_ns = np.round((file.difference_s[kept] - file.correction_s[pair]) * NS_PER_S).astype(np.int64)
    codes = tuple(file.station_codes[index] for index in used)
    columns = first[pair], second[pair], station, file.is_s[kept], difference_ns, file.weight[kept]
    return DifferentialTimes(tuple(matches), codes, *columns), list(matches.values())


def _as_in_files(times_ns: Iterable[int]) -> NDArray[np.int64]:
    return np.array([origin_time_in_file_ns(time_ns) for time_ns in times_ns], np.int64)


def _alternatives(matches: Sequence[_Match]) -> dict[str, NDArray[np.int64]]:
    """Return the sets of origin times that differ from the input's for the most events, by the phrases for them."""
    counts = Counter(
        name for one in matches for name, time_ns in one.other_times_ns.items() if time_ns != one.origin_time_ns
    )
    return {
        name: _as_in_files(one.other_times_ns.get(name, one.origin_time_ns) for one in matches)
        for name, _ in counts.most_common(_MAX_OTHER_FILES)
    }


def _original_codes(codes: Sequence[str], events: Sequence[Event], stations: Stations) -> list[str]:
    """Return the codes, with the NET.STA in place of any that an export of these events gives a station instead."""
    picked = {pick.channel.station for event in events for pick in event.picks}
    if picked.issuperset(codes):
        return list(codes)
    # Importing the writers would delay every start.
    from phaselens.io.exports.export_event import ExportEvent
    from phaselens.io.exports.remarks import Remarks
    from phaselens.io.exports.station_codes import HYPODD_CODES, with_distinct_codes

    exported = [ExportEvent(event, stations=stations) for event in events if not event.is_rejected]
    recoded = with_distinct_codes(exported, HYPODD_CODES, Remarks(), by_position=True)
    original = {new: old.station_id.lstrip(".") for one in recoded for old, new in one.new_codes.items()}
    return [original.get(code, code) for code in codes]
