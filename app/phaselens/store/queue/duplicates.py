"""The detections that are not listed, because the analyst has located the same earthquake on the bare records."""

import bisect
from collections.abc import Collection
from operator import attrgetter

from phaselens.core.distant_waves import LONGEST_FIRST_WAVE_NS
from phaselens.core.events import Event, Origin
from phaselens.io.events.detections import is_detection_of
from phaselens.io.events.entry import EventEntry
from phaselens.io.read_result import StationOnset, onsets_of

_TIME = attrgetter("time_ns")


class DuplicateDetections:
    """Keeps such detections out of a list of events, and puts them back if the location is undone or discarded.

    A detection that has a review of its own is always listed, since the analyst may mean the two to be separate.
    """

    def __init__(self, entries: list[EventEntry]) -> None:
        self._entries = entries
        self._located: dict[EventEntry, tuple[Origin, list[StationOnset]]] = {}
        self._hidden: set[EventEntry] = set()

    def follow(self, entry: EventEntry, event: Event | None) -> None:
        """Take note of an entry's event as its review now has it, or with None that it was removed."""
        self._hidden.discard(entry)
        self._located.pop(entry, None)
        if event and event.origin and not (entry.sources or entry.origin or entry.explicit_time_ns):
            self._located[entry] = event.origin.hypocentre, onsets_of(event.picks)

    def apply(self, with_reviews: Collection[EventEntry]) -> None:
        """Bring the list up to date. It must be in order of time."""
        duplicates = set()
        for origin, onsets in self._located.values():
            limits_ns = origin.time_ns - LONGEST_FIRST_WAVE_NS, origin.time_ns + LONGEST_FIRST_WAVE_NS
            first, stop = (bisect.bisect(self._entries, time_ns, key=_TIME) for time_ns in limits_ns)
            for entry in (*self._entries[first:stop], *self._hidden):
                if entry.score is not None and entry not in with_reviews and is_detection_of(entry, origin, onsets):
                    duplicates.add(entry)
        if duplicates != self._hidden:
            listed = (entry for entry in (*self._entries, *self._hidden) if entry not in duplicates)
            self._entries[:], self._hidden = sorted(listed, key=_TIME), duplicates
