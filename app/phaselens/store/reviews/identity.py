"""The matching of stored reviews to the events of the input, for the queue and for opening an event alike."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from phaselens.core.events import Origin
from phaselens.core.events.origins import is_same_origin, spherical_distance_km
from phaselens.core.events.picks import ID_PREFIX
from phaselens.core.times import NS_PER_S, format_file_stamp
from phaselens.core.waveforms import TimeSpan
from phaselens.io.events.grouping import is_distinctive_id, share_an_id
from phaselens.io.quakeml.pick_matching import share_onsets
from phaselens.io.read_result import StationOnset

_NEAR_NS = 60 * NS_PER_S
_HOUR_NS = 3600 * NS_PER_S
_MADE_UP_ID = re.compile(rf"{ID_PREFIX}/.*|smi:local/[0-9a-f]{{24}}")
"""Such an id follows from the origin, so a different one does not show a different earthquake."""

_BY_ID, _BY_ORIGIN, _BY_RECORDS = range(3)
"""The rules by which a review can match an event, the strongest first."""
_Cost = tuple[int, float]
"""The rule by which a review matches an event, and how far apart the two are in seconds."""


@dataclass(frozen=True, slots=True)
class EventIdentity:
    """What the input says of an event, which a review stores so that it can be matched to that event again.

    Attributes:
        time_ns: The time of the event's key.
        ids: The event's ids in the input files.
        origin: The hypocentre that the input prefers.
        other_origins: The input's other hypocentres.
        magnitude: The magnitude that the input prefers.
        region: The name of its region.
        onsets: A sample of the input's picks.
        span_ns: The first and the last time of its records, or else of its picks.
        stations: The NET.STA of each of its stations.
        neighbours: The origins of other events that were close in time. None of them is this one.
        files: A sample of the input files.
        is_own: Whether no input file describes it. It is then only a part of its records, and cannot be known by them.
    """

    time_ns: int
    ids: tuple[str, ...] = ()
    origin: Origin | None = None
    other_origins: tuple[Origin, ...] = ()
    magnitude: float | None = None
    region: str = ""
    onsets: tuple[StationOnset, ...] = ()
    span_ns: TimeSpan | None = None
    stations: tuple[str, ...] = ()
    neighbours: tuple[Origin, ...] = ()
    files: tuple[str, ...] = ()
    is_own: bool = False

    def updated(self, now: "EventIdentity") -> "EventIdentity":
        """Return the identity that the input gives now, with what this one knows of any part that is not open."""
        spans = [span for span in (self.span_ns, now.span_ns) if span]
        whole = (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None
        return replace(
            now if now.origin else replace(self, files=now.files or self.files),
            ids=tuple(dict.fromkeys((*now.ids, *self.ids)))[:20],
            span_ns=now.span_ns if now.origin and now.span_ns else whole,
            stations=tuple(sorted({*self.stations, *now.stations})),
            neighbours=now.neighbours or self.neighbours,
            is_own=self.is_own or now.is_own,
        )


@dataclass(frozen=True, slots=True)
class ReviewToMatch:
    """What is known of a stored review when its event is looked for.

    Attributes:
        identity: The identity that it stored for its event.
        own_origin: The newest origin that was made in the review, if there is one.
        first_pick_ns: The time of its first pick.
    """

    identity: EventIdentity
    own_origin: Origin | None = None
    first_pick_ns: int | None = None

    @property
    def origins(self) -> list[Origin]:
        """Return every origin that the review knows for its event."""
        return [origin for origin in (self.identity.origin, *self.identity.other_origins, self.own_origin) if origin]

    @property
    def matching_span_ns(self) -> TimeSpan:
        """Return an interval that any event must reach into to match the review by its origins or its records."""
        times_ns = [self.identity.time_ns, *(o.time_ns for o in self.origins), *(self.identity.span_ns or ())]
        return min(times_ns) - 2 * _NEAR_NS, max(times_ns) + 2 * _NEAR_NS


@dataclass(frozen=True, slots=True)
class EventToMatch:
    """An event of the input, and the longest time after its origin at which a wave may still reach its stations."""

    identity: EventIdentity
    longest_travel_time_ns: int


def sample_of_onsets(onsets: Sequence[StationOnset]) -> tuple[StationOnset, ...]:
    """Return the twelve earliest onsets, which an identity keeps as its sample."""
    return tuple(sorted(onsets, key=lambda onset: onset[2])[:12])


def match_reviews(reviews: Sequence[ReviewToMatch], events: Sequence[EventToMatch]) -> dict[int, int]:
    """Return the index of each review's event, by the index of the review. Several reviews may have one event.

    An equal id decides. Otherwise origins must be near in time and place, and each other's nearest. Records count
    only if one side has no origin.
    """
    index = _EventIndex(events)
    reviews_by_event: dict[int, list[tuple[_Cost, int]]] = {}
    for number, review in enumerate(reviews):
        candidates = [(cost, at) for at in index.near(review) if (cost := _cost(review, events[at]))]
        if candidates:
            cost, at = min(candidates)
            reviews_by_event.setdefault(at, []).append((cost, number))
    matched: dict[int, int] = {}
    for at, candidates in reviews_by_event.items():
        ranked = [(rule, number) for (rule, _), number in sorted(candidates)]
        matched |= dict.fromkeys(_accepted(ranked, reviews, events[at].identity), at)
    return matched


class _EventIndex:
    """The positions of events in a list, by their ids, their origin times and the hours of their records."""

    def __init__(self, events: Sequence[EventToMatch]) -> None:
        self._by_hour: dict[int, list[int]] = {}
        self._by_minute: dict[int, list[int]] = {}
        self._unlocated_by_hour: dict[int, list[int]] = {}
        self._by_id: dict[str, list[int]] = {}
        for at, identity in enumerate(event.identity for event in events):
            for hour in _hours(identity):
                self._by_hour.setdefault(hour, []).append(at)
                if identity.origin is None:
                    self._unlocated_by_hour.setdefault(hour, []).append(at)
            for minute in {time_ns // _NEAR_NS for time_ns in _times_ns(identity)}:
                self._by_minute.setdefault(minute, []).append(at)
            for key in filter(is_distinctive_id, identity.ids):
                self._by_id.setdefault(key, []).append(at)

    def near(self, review: ReviewToMatch) -> set[int]:
        """Return the positions of the events that could match a review."""
        identity = review.identity
        minutes = {t // _NEAR_NS + step for t in _times_ns(identity, review.own_origin) for step in (-1, 0, 1)}
        by_hour = self._unlocated_by_hour if identity.origin or review.own_origin else self._by_hour
        return {
            *(at for key in identity.ids for at in self._by_id.get(key, ())),
            *(at for minute in minutes for at in self._by_minute.get(minute, ())),
            *(at for hour in _hours(identity) for at in by_hour.get(hour, ())),
        }


def _times_ns(identity: EventIdentity, *more: Origin | None) -> list[int]:
    return [identity.time_ns, *(o.time_ns for o in (identity.origin, *identity.other_origins, *more) if o)]


def _hours(identity: EventIdentity) -> range:
    start_ns, end_ns = identity.span_ns or (identity.time_ns, identity.time_ns)
    return range(start_ns // _HOUR_NS, end_ns // _HOUR_NS + 1)


def _cost(review: ReviewToMatch, event: EventToMatch) -> _Cost | None:
    """Return the cost of matching a review to an event, or None if they cannot be one."""
    ours, theirs = review.identity, event.identity
    apart_ns = abs(ours.time_ns - theirs.time_ns)
    if share_an_id(ours.ids, theirs.ids, apart_ns):
        return _BY_ID, apart_ns / NS_PER_S
    if theirs.origin and (ours.origin or review.own_origin):
        apart_s = _origins_apart_s(review, theirs.origin, theirs)
        is_a_neighbour = apart_s is not None and any(_apart_s(theirs.origin, o) < apart_s for o in ours.neighbours)
        return None if apart_s is None or is_a_neighbour else (_BY_ORIGIN, apart_s)
    if theirs.origin and any(_apart_s(theirs.origin, other) < 1 for other in ours.neighbours):
        return None
    is_known_by_key_alone = not (ours.ids or ours.files) or (ours.is_own and theirs.is_own)
    if is_known_by_key_alone and format_file_stamp(ours.time_ns) == format_file_stamp(theirs.time_ns):
        return _BY_ORIGIN, 0.0
    return _cost_by_records(review, event)


def _apart_s(a: Origin, b: Origin) -> float:
    """Return the difference in time of two origins, plus the time that a P wave takes between their epicentres."""
    return abs(a.time_ns - b.time_ns) / NS_PER_S + spherical_distance_km(a, b) / 8


def _have_different_agency_ids(ours: EventIdentity, theirs: EventIdentity) -> bool:
    a, b = (
        {key for key in side.ids if is_distinctive_id(key) and not _MADE_UP_ID.fullmatch(key)}
        for side in (ours, theirs)
    )
    return bool(a and b and a.isdisjoint(b))


def _origins_apart_s(review: ReviewToMatch, origin: Origin, theirs: EventIdentity) -> float | None:
    """Return how far the review's origins are from an event's, or None if that is too far for one earthquake."""
    ours, magnitude = review.identity, max(review.identity.magnitude or 0, theirs.magnitude or 0)
    pairs = [(a, b) for a in review.origins for b in (origin, *theirs.other_origins)]
    if any(is_same_origin(a, b) for a, b in pairs):
        return min(_apart_s(a, b) for a, b in pairs)
    nearest = min(filter(None, (ours.origin, review.own_origin)), key=partial(_apart_s, origin))
    # To join two earthquakes is worse than to list one twice, so the limits are tight unless more is known.
    most_s, most_km = (15, 150) if magnitude >= 5.5 else (6, 80) if magnitude >= 4.5 or not ours.origin else (2.5, 40)
    most_s = 2.5 if _have_different_agency_ids(ours, theirs) else most_s
    apart_ns = abs(nearest.time_ns - origin.time_ns)
    is_near = apart_ns <= most_s * NS_PER_S and spherical_distance_km(nearest, origin) <= most_km
    if is_near or (apart_ns < _NEAR_NS and share_onsets(ours.onsets, theirs.onsets)):
        return _apart_s(nearest, origin)
    return None


def _share_records(a: EventIdentity, b: EventIdentity) -> bool:
    if a.span_ns is None or b.span_ns is None or a.span_ns[0] > b.span_ns[1] or b.span_ns[0] > a.span_ns[1]:
        return False
    codes_a, codes_b = ({key.partition(".")[2] for key in side.stations} for side in (a, b))
    return not codes_a.isdisjoint(codes_b)


def _cost_by_records(review: ReviewToMatch, event: EventToMatch) -> _Cost | None:
    ours, theirs = review.identity, event.identity
    if not _share_records(ours, theirs):
        return None
    first_ns = review.first_pick_ns or (ours.time_ns if ours.is_own else None)
    if theirs.origin:
        if first_ns is None:
            return _BY_RECORDS, abs(theirs.origin.time_ns - ours.time_ns) / NS_PER_S + 1e4
        after_ns = first_ns - theirs.origin.time_ns
        return (
            (_BY_RECORDS, abs(after_ns) / NS_PER_S)
            if -5 * NS_PER_S <= after_ns <= event.longest_travel_time_ns
            else None
        )
    if ours.is_own or theirs.is_own:
        return (_BY_RECORDS, 0.0) if share_onsets(ours.onsets, theirs.onsets) else None
    return _BY_RECORDS, abs(ours.time_ns - theirs.time_ns) / NS_PER_S


def _accepted(ranked: list[tuple[int, int]], reviews: Sequence[ReviewToMatch], event: EventIdentity) -> list[int]:
    """Return the nearest of an event's candidate reviews, and any other that is plainly of it too.

    `ranked` has the rule and the index of each review for which this is the nearest event, the nearest first.
    """
    first = reviews[ranked[0][1]]
    if event.origin is None:
        located = [number for rule, number in ranked if rule == _BY_RECORDS and reviews[number].identity.origin]
        origins = [origin for number in located if (origin := reviews[number].identity.origin)]
        # Records alone cannot say which of two earthquakes they are.
        refused = located if any(_apart_s(origins[0], other) > 0.5 for other in origins) else []
        kept = [number for _, number in ranked if number not in refused]
        return [n for n in kept if n == kept[0] or _overlap_in_time(reviews[kept[0]], reviews[n])]
    accepted = [ranked[0][1]]
    for rule, number in ranked[1:]:
        review, ours = reviews[number], reviews[number].identity
        is_close = any(_apart_s(a, b) < 1 for a in review.origins for b in (event.origin, first.identity.origin) if b)
        # An agency that reissues an event gives it a new id, so two reviews may know it by two.
        has_its_picks = rule == _BY_ORIGIN and share_onsets(ours.onsets, event.onsets)
        by_origin = has_its_picks or (is_close and not _have_different_agency_ids(ours, first.identity))
        by_records = rule == _BY_RECORDS and not ours.is_own and _overlap_in_time(first, review)
        if rule == _BY_ID or by_origin or by_records:
            accepted.append(number)
    return accepted


def _overlap_in_time(a: ReviewToMatch, b: ReviewToMatch) -> bool:
    """Tell whether two reviews are of one time, and so not of two earthquakes whose records have since been joined."""
    ours, theirs = a.identity.span_ns, b.identity.span_ns
    return ours is None or theirs is None or (ours[0] < theirs[1] and theirs[0] < ours[1])
