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

_MINUTE_NS = 60 * NS_PER_S
_HOUR_NS = 3600 * NS_PER_S
_ELSEWHERE_COST_S = 1e9
_GENERATED_ID = re.compile(rf"{ID_PREFIX}/.*|smi:local/[0-9a-f]{{24}}")
"""Such an id follows from the origin, so a different one does not show a different earthquake."""

_BY_ID, _BY_ORIGIN, _BY_RECORDS = range(3)
"""The rules by which a review can match an event, the strongest first."""
_Cost = tuple[int, float]
"""The rule by which a review matches an event, and how far apart the two are in seconds."""
_SearchKey = tuple[str, str | int]


@dataclass(frozen=True, slots=True)
class EventIdentity:
    """What the input says of an event, which a review stores so that it can be matched to that event again.

    Attributes:
        time_ns: The time from which the event's key, and so its review's file names, are made.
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
        is_user_created: Whether the analyst created it. It is then a part of its records, and cannot be known by them.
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
    is_user_created: bool = False

    @property
    def is_of_bare_records(self) -> bool:
        """Tell whether it is that of a stretch of records which no file and no analyst has described as an event."""
        return bool(self.files) and not (self.origin or self.ids or self.onsets or self.is_user_created)

    def updated(self, now: "EventIdentity") -> "EventIdentity":
        """Return the identity `now`, completed from this one where part of the input is not open."""
        spans = [span for span in (self.span_ns, now.span_ns) if span]
        whole = (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None
        return replace(
            now if now.origin else replace(self, files=now.files or self.files),
            ids=tuple(dict.fromkeys((*now.ids, *self.ids)))[:20],
            span_ns=now.span_ns if now.origin and now.span_ns else whole,
            stations=tuple(sorted({*self.stations, *now.stations})),
            neighbours=now.neighbours or self.neighbours,
            is_user_created=self.is_user_created or now.is_user_created,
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
        return min(times_ns) - 2 * _MINUTE_NS, max(times_ns) + 2 * _MINUTE_NS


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
    events_by_key: dict[_SearchKey, list[int]] = {}
    for index, event in enumerate(events):
        for key in _keys_of_event(event.identity):
            events_by_key.setdefault(key, []).append(index)
    reviews_by_event: dict[int, list[tuple[_Cost, int]]] = {}
    for review_index, review in enumerate(reviews):
        near = {index for key in _keys_near_review(review) for index in events_by_key.get(key, ())}
        if costs := [(cost, index) for index in near if (cost := _cost(review, events[index]))]:
            cost, nearest = min(costs)
            reviews_by_event.setdefault(nearest, []).append((cost, review_index))
    matched: dict[int, int] = {}
    for index, candidates in reviews_by_event.items():
        ranked = [(rule, review_index) for (rule, _), review_index in sorted(candidates)]
        matched |= dict.fromkeys(_accepted_reviews(ranked, reviews, events[index].identity), index)
    return matched


def _keys_of_event(identity: EventIdentity) -> set[_SearchKey]:
    """Return the keys under which an event is found: its ids, its origin times and the hours of its records."""
    keys: set[_SearchKey] = {("id", event_id) for event_id in identity.ids if is_distinctive_id(event_id)}
    keys.update(("minute", time_ns // _MINUTE_NS) for time_ns in _times_ns(identity))
    keys.update(("hour", hour) for hour in _hours(identity))
    if identity.origin is None:
        keys.update(("unlocated hour", hour) for hour in _hours(identity))
    return keys


def _keys_near_review(review: ReviewToMatch) -> set[_SearchKey]:
    """Return the keys of the events that could match a review."""
    identity = review.identity
    keys: set[_SearchKey] = {("id", event_id) for event_id in identity.ids}
    for time_ns in _times_ns(identity, review.own_origin):
        keys.update(("minute", time_ns // _MINUTE_NS + step) for step in (-1, 0, 1))
    keys.update(("unlocated hour" if identity.origin or review.own_origin else "hour", h) for h in _hours(identity))
    return keys


def _times_ns(identity: EventIdentity, *more: Origin | None) -> list[int]:
    return [identity.time_ns, *(o.time_ns for o in (identity.origin, *identity.other_origins, *more) if o)]


def _hours(identity: EventIdentity) -> range:
    start_ns, end_ns = identity.span_ns or (identity.time_ns, identity.time_ns)
    return range(start_ns // _HOUR_NS, end_ns // _HOUR_NS + 1)


def _cost(review: ReviewToMatch, event: EventToMatch) -> _Cost | None:
    """Return the cost of matching a review to an event, or None if they cannot be one."""
    stored, current = review.identity, event.identity
    apart_ns = abs(stored.time_ns - current.time_ns)
    if share_an_id(stored.ids, current.ids, apart_ns):
        return _BY_ID, apart_ns / NS_PER_S
    if current.origin and (stored.origin or review.own_origin):
        apart_s = _origins_apart_s(review, current.origin, current)
        is_a_neighbour = apart_s is not None and any(_apart_s(current.origin, o) < apart_s for o in stored.neighbours)
        return None if apart_s is None or is_a_neighbour else (_BY_ORIGIN, apart_s)
    if current.origin and any(_apart_s(current.origin, other) < 1 for other in stored.neighbours):
        return None
    is_known_by_key_alone = not (stored.ids or stored.files) or (stored.is_user_created and current.is_user_created)
    if is_known_by_key_alone and format_file_stamp(stored.time_ns) == format_file_stamp(current.time_ns):
        return _BY_ORIGIN, 0.0
    return _cost_by_records(review, event)


def _apart_s(a: Origin, b: Origin) -> float:
    """Return the difference in time of two origins, plus the time that a P wave takes between their epicentres."""
    return abs(a.time_ns - b.time_ns) / NS_PER_S + spherical_distance_km(a, b) / 8


def _have_different_agency_ids(stored: EventIdentity, current: EventIdentity) -> bool:
    a, b = (
        {key for key in side.ids if is_distinctive_id(key) and not _GENERATED_ID.fullmatch(key)}
        for side in (stored, current)
    )
    return bool(a and b and a.isdisjoint(b))


def _origins_apart_s(review: ReviewToMatch, origin: Origin, current: EventIdentity) -> float | None:
    """Return how far the review's origins are from an event's, or None if that is too far for one earthquake."""
    stored, magnitude = review.identity, max(review.identity.magnitude or 0, current.magnitude or 0)
    pairs = [(a, b) for a in review.origins for b in (origin, *current.other_origins)]
    if any(is_same_origin(a, b) for a, b in pairs):
        return min(_apart_s(a, b) for a, b in pairs)
    nearest = min(filter(None, (stored.origin, review.own_origin)), key=partial(_apart_s, origin))
    # To join two earthquakes is worse than to list one twice, so the limits are tight unless more is known.
    max_s, max_km = (15, 150) if magnitude >= 5.5 else (6, 80) if magnitude >= 4.5 or not stored.origin else (2.5, 40)
    max_s = 2.5 if _have_different_agency_ids(stored, current) else max_s
    apart_ns = abs(nearest.time_ns - origin.time_ns)
    is_near = apart_ns <= max_s * NS_PER_S and spherical_distance_km(nearest, origin) <= max_km
    if is_near or (apart_ns < _MINUTE_NS and share_onsets(stored.onsets, current.onsets)):
        return _apart_s(nearest, origin)
    return None


def _share_records(a: EventIdentity, b: EventIdentity) -> bool:
    if a.span_ns is None or b.span_ns is None or a.span_ns[0] > b.span_ns[1] or b.span_ns[0] > a.span_ns[1]:
        return False
    codes_a, codes_b = ({key.partition(".")[2] for key in side.stations} for side in (a, b))
    return not codes_a.isdisjoint(codes_b)


def _cost_by_records(review: ReviewToMatch, event: EventToMatch) -> _Cost | None:
    stored, current = review.identity, event.identity
    if not _share_records(stored, current):
        return None
    first_ns = review.first_pick_ns or (stored.time_ns if stored.is_user_created else None)
    if current.origin:
        if first_ns is None:
            return _BY_RECORDS, abs(current.origin.time_ns - stored.time_ns) / NS_PER_S + 1e4
        after_ns = first_ns - current.origin.time_ns
        could_be_its_wave = -5 * NS_PER_S <= after_ns <= event.longest_travel_time_ns
        return (_BY_RECORDS, abs(after_ns) / NS_PER_S) if could_be_its_wave else None
    if stored.is_user_created or current.is_user_created:
        return (_BY_RECORDS, 0.0) if share_onsets(stored.onsets, current.onsets) else None
    # Records that were one stretch may now be several, and the review belongs to the one that it has picks on.
    start_ns, end_ns = current.span_ns or (0, 0)
    is_elsewhere = first_ns is not None and not start_ns <= first_ns <= end_ns
    return _BY_RECORDS, abs(stored.time_ns - current.time_ns) / NS_PER_S + _ELSEWHERE_COST_S * is_elsewhere


def _accepted_reviews(
    ranked: list[tuple[int, int]], reviews: Sequence[ReviewToMatch], event: EventIdentity
) -> list[int]:
    """Return the nearest of an event's candidate reviews, and any other that is plainly of it too.

    `ranked` has the rule and the index of each review for which this is the nearest event, the nearest first.
    """
    first = reviews[ranked[0][1]]
    if event.origin is None:
        located = [index for rule, index in ranked if rule == _BY_RECORDS and reviews[index].identity.origin]
        origins = [origin for index in located if (origin := reviews[index].identity.origin)]
        # Records alone cannot say which of two earthquakes they are.
        refused = located if any(_apart_s(origins[0], other) > 0.5 for other in origins) else []
        kept = [index for _, index in ranked if index not in refused]
        return [n for n in kept if n == kept[0] or _overlap_in_time(reviews[kept[0]], reviews[n])]
    accepted = [ranked[0][1]]
    for rule, index in ranked[1:]:
        review, stored = reviews[index], reviews[index].identity
        is_close = any(_apart_s(a, b) < 1 for a in review.origins for b in (event.origin, first.identity.origin) if b)
        # An agency that reissues an event gives it a new id, so two reviews may know it by two.
        has_its_picks = rule == _BY_ORIGIN and share_onsets(stored.onsets, event.onsets)
        by_origin = has_its_picks or (is_close and not _have_different_agency_ids(stored, first.identity))
        by_records = rule == _BY_RECORDS and not stored.is_user_created and _overlap_in_time(first, review)
        if rule == _BY_ID or by_origin or by_records:
            accepted.append(index)
    return accepted


def _overlap_in_time(a: ReviewToMatch, b: ReviewToMatch) -> bool:
    """Tell whether two reviews' time spans overlap, unlike those of two earthquakes whose records were joined."""
    span_a, span_b = a.identity.span_ns, b.identity.span_ns
    return span_a is None or span_b is None or (span_a[0] < span_b[1] and span_b[0] < span_a[1])
