"""The integers by which hypoDD's files refer to events."""

import re
from collections.abc import Iterable, Iterator

from phaselens.core.events.picks import digest
from phaselens.core.times import format_file_stamp
from phaselens.io.events.entry import EventEntry
from phaselens.io.read_result import EventSource
from phaselens.io.readers.events.hypodd import EVENT_ID_PREFIX

# As in smi:local/event/16484, nc71234567, event_12, 2013p543824 and query?eventid=ci38457511&format=quakeml.
_FINAL_NUMBER = re.compile(r"(?:^|[/=_:.#-])(?:[A-Za-z]*|[0-9]{4}p)([0-9]{1,15})(?:&.*|\.[a-z]+)?$")


def number_from_time(time_ns: int) -> int:
    """Return the number of up to nine digits that an export gives an event of this time, if it has none of its own."""
    return 1 + int(digest(format_file_stamp(time_ns)), 16) % 999_999_999


def entries_by_number(entries: Iterable[EventEntry]) -> dict[int, dict[EventEntry, EventSource | None]]:
    """Return, for each number, the events that it may stand for, each with the first source that gives it.

    A number that a locator's file or a bulletin states counts before one that only ends an id or a label, and that
    before one which an export would make.
    """
    best: dict[int, tuple[int, dict[EventEntry, EventSource | None]]] = {}
    for entry in entries:
        for precedence, number, source in _numbers_of(entry):
            if number not in best or precedence < best[number][0]:
                best[number] = precedence, {}
            if precedence == best[number][0]:
                best[number][1].setdefault(entry, source)
    return {number: found for number, (_, found) in best.items()}


def _numbers_of(entry: EventEntry) -> Iterator[tuple[int, int, EventSource | None]]:
    """Yield the precedence, the number and the source of each number that an event may have."""
    # Files of one kind come in the same order for every event, so that all its origin times are from one of them.
    for source in sorted(entry.sources, key=lambda source: (source.is_our_export, source.path)):
        if source.number is not None:
            yield 0, source.number, source
        for name in (source.id, source.label):
            if match := _FINAL_NUMBER.search(name):
                yield int(not name.startswith(EVENT_ID_PREFIX)), int(match[1]), source
    yield from ((1, number, location.source) for number, location in entry.listed_numbers.items())
    origins = (origin for source in entry.sources for origin in (source.origin, *source.other_origins) if origin)
    for time_ns in {entry.time_ns, *(origin.time_ns for origin in origins)}:
        yield 2, number_from_time(time_ns), None
