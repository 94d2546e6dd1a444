"""The joining of hypoDD's lists of locations to the events that other files describe."""

import bisect
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.notes import Note, count_noun
from phaselens.core.times import NS_PER_S
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.numbering import entries_by_number
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.read_result import NumberedLocation
from phaselens.io.readers.events.results import with_quakeml_coordinates

_BY_NUMBER_WITHIN_NS = 60 * NS_PER_S
"""An event of the same number that is farther in time is another, as in the files of a second data set."""
_BY_TIME_WITHIN_NS, _BY_TIME_WITHIN_KM = 2 * NS_PER_S, 40
_TIME = attrgetter("time_ns")


def add_numbered_locations(locations: Sequence[NumberedLocation], entries: list[EventEntry], notes: list[Note]) -> None:
    """Give each relocation to its event, and add an event for each location that no other file describes.

    Starting locations come first, so that a relocation is a further origin of an event that only they list.
    """
    in_order = sorted(locations, key=lambda location: location.origin.is_relative)
    for path, group in groupby(in_order, key=lambda location: location.source.path):
        in_file = list(group)
        joined = _add_file(in_file, entries)
        lines = count_noun(joined, "event")
        if joined and in_file[0].origin.is_relative:
            notes.append(
                Note("assumed", f"hypoDD's relocation is a further origin of {lines}, and preferred", path.name)
            )
        elif joined:
            notes.append(Note("unused", f"hypoDD's starting locations of {lines} that other files describe", path.name))
    if any(len(entry.relocations) > 1 for entry in entries):
        names = Counter(location.source.path.name for location in in_order if location.origin.is_relative)
        notes += [Note("assumed", "of several relocations of one event, the last is preferred", name) for name in names]


def _add_file(locations: Sequence[NumberedLocation], entries: list[EventEntry]) -> int:
    """Add one file's locations, and return how many are of events that were known."""
    by_number, by_time, joined = entries_by_number(entries), sorted(entries, key=_TIME), 0
    numbered = [_by_number(location, list(by_number.get(location.number, ()))) for location in locations]
    taken = set(numbered)
    for location, with_number in zip(locations, numbered, strict=True):
        entry = with_number or _by_time(location, by_time, taken)
        joined += entry is not None
        if entry is None:
            entries.append(EventEntry([location.source], has_only_relocations=location.origin.is_relative))
            continue
        taken.add(entry)
        if not with_number:
            entry.listed_numbers[location.number] = location
        if location.origin.is_relative:
            origin = with_quakeml_coordinates(location.origin, stable_id("relocation", location.origin))
            entry.relocations += [] if origin.id in (known.id for known in entry.relocations) else [origin]
    return joined


def _by_number(location: NumberedLocation, candidates: Sequence[EventEntry]) -> EventEntry | None:
    apart_ns = {entry: abs(entry.time_ns - location.origin.time_ns) for entry in candidates}
    return min((e for e in candidates if apart_ns[e] < _BY_NUMBER_WITHIN_NS), key=apart_ns.__getitem__, default=None)


def _by_time(location: NumberedLocation, by_time: list[EventEntry], taken: set[EventEntry | None]) -> EventEntry | None:
    """Return the event nearest in time, of those that are near and that the file has not listed already."""
    origin = location.origin
    first, stop = (bisect.bisect(by_time, origin.time_ns + side * _BY_TIME_WITHIN_NS, key=_TIME) for side in (-1, 1))
    near = (
        entry
        for entry in by_time[first:stop]
        if entry not in taken and entry.origin and spherical_distance_km(entry.origin, origin) < _BY_TIME_WITHIN_KM
    )
    return min(near, key=lambda entry: abs(entry.time_ns - origin.time_ns), default=None)
