"""The differential times of the dt.cc files among the data, matched to their events."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from phaselens.core.differential_times import DifferentialTimes, concatenate_differential_times
from phaselens.core.events import Event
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

_UNKNOWN_CORRECTION_S = -999.0


@dataclass(frozen=True, slots=True)
class _NumberedEvent:
    """An event that a number stands for: its `listed_time_ns`, the ids in its files, and its origin time there."""

    listed_time_ns: int
    ids: tuple[str, ...]
    origin_time_ns: int | None


@dataclass(frozen=True, slots=True, eq=False)
class DifferentialTimeFiles:
    """The dt.cc files among the data, not yet read. It is small, can be pickled, and is false if there are none.

    Attributes:
        names: The name of each file in messages, by its path.
        numbered: For each number, the events of the data set that have it.
    """

    names: Mapping[Path, str] = field(default_factory=dict)
    numbered: Mapping[int, tuple[_NumberedEvent, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, dataset: DatasetIndex) -> "DifferentialTimeFiles":
        """Return the files of a data set, with the numbers of its present events."""
        names = {path: display_name(path, dataset.root) for path in dataset.differential_time_files}
        by_number = entries_by_number(dataset.entries if names else ())
        return cls(names, {n: tuple(_numbered(*pair) for pair in found.items()) for n, found in by_number.items()})

    def __bool__(self) -> bool:
        return bool(self.names)

    def read(self, events: Iterable[Event], stations: Stations) -> DifferentialTimes:
        """Read the times between these events, which are any of the data set's. Its `notes` say what was left out."""
        by_time: dict[int, list[Event]] = {}
        for event in events if self else ():
            by_time.setdefault(event.listed_time_ns, []).append(event)
        parts, notes = [], list[Note]()
        for path, name in self.names.items():
            in_file: list[Note] = []
            with problems_as_notes(name, in_file):
                parts.append(self._matched(read_pair_file(path, in_file), by_time, in_file))
            notes += [replace(note, subject=name) for note in in_file]
        return replace(concatenate_differential_times(parts), notes=tuple(notes))

    def _matched(self, file: PairFile, by_time: Mapping[int, Sequence[Event]], notes: list[Note]) -> DifferentialTimes:
        numbers, pairs = np.unique(file.numbers, return_inverse=True)
        pairs = pairs.reshape(-1, 2)
        ids, origin_ns, unknown = [""] * len(numbers), np.zeros(len(numbers), np.int64), []
        for index, number in enumerate(numbers.tolist()):
            if len(found := self.numbered.get(number, ())) != 1 or found[0].origin_time_ns is None:
                unknown.append(str(number))
            elif event := _event_of(found[0], by_time):
                ids[index], origin_ns[index] = event.id, round(found[0].origin_time_ns, -5)
        if unknown:
            events = f"{count_noun(len(unknown), 'event')} not among the data"
            notes.append(Note("skipped", f"the differential times of {events}: {join_names(unknown)}"))
        correction_s, is_usable = _corrections_s(file, notes)
        is_found = np.array(list(map(bool, ids)), bool)
        kept = (is_usable & is_found[pairs].all(axis=1))[file.pair] & (file.weight > 0)
        pair = file.pair[kept]
        first, second = pairs[pair].T
        travel_ns = np.round((file.difference_s[kept] - correction_s[pair]) * NS_PER_S).astype(np.int64)
        index_among_found = np.cumsum(is_found) - 1
        return DifferentialTimes(
            tuple(filter(None, ids)),
            file.station_codes,
            index_among_found[first],
            index_among_found[second],
            file.station[kept],
            file.is_s[kept],
            travel_ns + origin_ns[first] - origin_ns[second],
            np.minimum(file.weight[kept], 1),
        )


def _numbered(entry: EventEntry, source: EventSource | None) -> _NumberedEvent:
    with_origins = (one for one in (source, *entry.sources) if one and one.origin)
    times_ns = (one.original_time_ns or one.origin.time_ns for one in with_origins if one.origin)
    return _NumberedEvent(entry.time_ns, tuple(one.id for one in entry.sources), next(times_ns, None))


def _event_of(numbered: _NumberedEvent, by_time: Mapping[int, Sequence[Event]]) -> Event | None:
    candidates = by_time.get(numbered.listed_time_ns, ())
    return next((event for event in candidates if event.id in numbered.ids or not all(numbered.ids)), None)


def _corrections_s(file: PairFile, notes: list[Note]) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Return each pair's origin-time correction, and whether the pair can be used."""
    is_unknown = np.abs(file.correction_s - _UNKNOWN_CORRECTION_S) < 0.001
    if is_unknown.any() and is_unknown.all():
        notes.append(Note("assumed", "every origin-time correction is -999, for unknown, and is taken to be 0"))
        return np.zeros(len(is_unknown)), is_unknown
    if is_unknown.any():
        pairs = join_names(f"{first}-{second}" for first, second in file.numbers[is_unknown].tolist())
        count = count_noun(int(is_unknown.sum()), "pair")
        notes.append(Note("skipped", f"{count} whose origin-time correction is -999, for unknown: {pairs}"))
    return file.correction_s, ~is_unknown
