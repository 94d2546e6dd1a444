"""The lookup of a detection among the events that are already known."""

import bisect
from collections.abc import Iterable

from phaselens.core.events import Event, Origin
from phaselens.core.times import NS_PER_S
from phaselens.io.events.detections import Detection
from phaselens.io.read_result import StationOnset

SAME_EVENT_WITHIN_NS = 120 * NS_PER_S
"""The greatest difference in time at which two events are compared."""


class KnownEvents:
    """The origins and picks of some events, in order of time. `detection in known` tells whether it is one of them."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._rows: list[tuple[int, Origin | None, list[StationOnset]]] = []
        for event in sorted(events, key=lambda event: event.time_ns):
            onsets = [(pick.channel.station, pick.phase, pick.time_ns) for pick in event.picks]
            self._rows.append((event.time_ns, event.origin and event.origin.hypocentre, onsets))

    def __contains__(self, detection: Detection) -> bool:
        limits_ns = detection.origin.time_ns - SAME_EVENT_WITHIN_NS, detection.origin.time_ns + SAME_EVENT_WITHIN_NS
        first, stop = (bisect.bisect(self._rows, time_ns, key=lambda row: row[0]) for time_ns in limits_ns)
        return any(detection.is_same_event(origin, onsets) for _, origin, onsets in self._rows[first:stop])
