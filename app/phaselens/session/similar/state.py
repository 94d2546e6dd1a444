"""The list of the events that are like the open one, the choice among them, and the events in the aligned rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.times import format_date_time
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress
from phaselens.processing.context import EventContext
from phaselens.processing.template_matching import TemplateMatch
from phaselens.session.overlaid_event import OverlaidEvent
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.session.similar.aligned_rows import AlignedEvents


@dataclass(frozen=True, slots=True, eq=False)
class ListedEvent:
    """An event in the list.

    Attributes:
        entry: Its entry in the queue.
        coefficient: Its correlation with the open event over their shared stations.
        station_count: The number of those stations.
        matches: By NET.STA and wave, the reliable matches. The time of each moves its waves onto the open event's.
    """

    entry: EventEntry
    coefficient: float
    station_count: int
    matches: dict[tuple[str, str], TemplateMatch]

    @property
    def reversed_stations(self) -> list[str]:
        """Return the codes of the stations at which the best match has the opposite sign."""
        by_coefficient = sorted(self.matches.items(), key=lambda item: item[1].coefficient)
        best = {station_id: match for (station_id, _), match in by_coefficient}
        return sorted(station_id.partition(".")[2] for station_id, match in best.items() if match.is_reversed)


@dataclass(frozen=True, slots=True)
class SimilarList:
    """The events that are most like one, best first, with a sentence on the search."""

    events: tuple[ListedEvent, ...]
    summary: str


class SimilarEventState:
    """What a window has found of the events that are like the open one.

    Attributes:
        listed: The list, once it has been computed for the open event.
        aligned: The events of the aligned rows. They stay for as long as the open event is one of them.
        chosen: The event that is highlighted in the list and in the rows.
    """

    def __init__(self) -> None:
        self.listed: SimilarList | None = None
        self.aligned: AlignedEvents | None = None
        self.chosen: EventEntry | None = None

    def follow(self, review: Review) -> None:
        """Drop what was about the event before, as another has been opened."""
        if self.aligned and review.entry not in self.aligned.entries:
            self.aligned = None
        self.listed, self.chosen = None, review.entry if self.aligned else None

    def listed_event(self, entry: EventEntry | None) -> ListedEvent | None:
        """Return an event's line of the list, if it is listed."""
        return next((one for one in self.listed.events if one.entry is entry), None) if self.listed else None

    def neighbour_of_chosen(self, entries: Sequence[EventEntry], direction: int) -> EventEntry:
        """Return the event after (1) or before (-1) the chosen one among some, or raise PreconditionError."""
        index = entries.index(self.chosen) + direction if self.chosen in entries else 0
        if not 0 <= index < len(entries):
            raise PreconditionError(f"This is the {'last' if direction > 0 else 'first'} of the similar events.")
        return entries[index]


def separation_km(first: Origin, second: Origin) -> float:
    """Return the distance between two hypocentres, or between their epicentres if a depth is unknown."""
    depth_km = 0 if first.depth_km is None or second.depth_km is None else first.depth_km - second.depth_km
    return math.hypot(spherical_distance_km(first, second), depth_km)


def origin_and_magnitude(session: Session, review: Review, entry: EventEntry) -> tuple[Origin | None, float | None]:
    """Return an event's preferred origin and magnitude, without reading it."""
    row = review if entry is review.entry else session.queue.row(entry)
    return row.origin, row.magnitude


def time_and_magnitude_texts(session: Session, review: Review, entry: EventEntry) -> tuple[str, str]:
    """Format the time and the magnitude by which the list and the rows name an event."""
    origin, magnitude = origin_and_magnitude(session, review, entry)
    return format_date_time((origin or entry).time_ns), "" if magnitude is None else f"{magnitude:z.2f}".replace(
        "-", "−"
    )


def event_name(session: Session, review: Review, entry: EventEntry) -> str:
    """Return an event's time and magnitude, for messages and legends."""
    return ", M ".join(filter(None, time_and_magnitude_texts(session, review, entry)))


def load_overlay(
    session: Session, review: Review, entry: EventEntry, listed: ListedEvent | None, progress: Progress
) -> OverlaidEvent:
    """Read an event's records, to be drawn over those of a snapshot of the open event. This is for a thread."""
    (event,) = session.read_events([entry])
    waveforms = session.dataset.waveforms_of(entry).select(review.stations)
    other = EventContext(
        event, session.dataset.stations, waveforms, session.chosen_model, review.settings, progress=progress
    )
    name, picks = event_name(session, review, entry), partial(session.picks_of, [entry])
    return OverlaidEvent(other, name, review.event, listed.matches if listed else {}, picks)
