"""Which review belongs to which event. One function decides, for the queue and for opening alike."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from phaselens.core.events.origins import Origin, is_same_origin, spherical_distance_km
from phaselens.core.events.picks import ID_PREFIX
from phaselens.core.times import NS, time_key
from phaselens.io.events.earthquakes import have_one_id, is_telling
from phaselens.io.quakeml.same_picks import share_their_picks
from phaselens.io.read_result import Onset, Span

_NEAR_NS = 60 * NS
_HOUR_NS = 3600 * NS
_MADE_UP_ID = re.compile(rf"{ID_PREFIX}/.*|smi:local/[0-9a-f]{{24}}")
"""Such an id follows from the origin, so a different one does not show a different earthquake."""

BY_ID, BY_ORIGIN, BY_RECORDS = range(3)


@dataclass(frozen=True, slots=True)
class Identity:
    """What is known of an event from its input. A review notes it, and keeps it up to date."""

    time_ns: int
    """That of its key."""
    ids: tuple[str, ...] = ()
    origin: Origin | None = None
    other_origins: tuple[Origin, ...] = ()
    magnitude: float | None = None
    region: str = ""
    onsets: tuple[Onset, ...] = ()
    """A sample of the input's picks."""
    span_ns: Span | None = None
    stations: tuple[str, ...] = ()
    neighbours: tuple[Origin, ...] = ()
    """Of other events that were close in time. None of them is this one."""
    files: tuple[str, ...] = ()
    """A sample of the input files."""
    is_own: bool = False
    """Whether it is only a part of its records, and so cannot be known by them."""

    def updated(self, now: "Identity") -> "Identity":
        """The input as it is now, and what is remembered of any part that is not open."""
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
class Claim:
    """A review in search of its event."""

    identity: Identity
    own_origin: Origin | None = None
    """The one that the analyst prefers, if it was made in the review."""
    first_pick_ns: int | None = None


@dataclass(frozen=True, slots=True)
class KnownEvent:
    """An event in the input."""

    identity: Identity
    reach_ns: int
    """How long after the origin its waves may still arrive at its stations."""


def sample_of(onsets: Sequence[Onset]) -> tuple[Onset, ...]:
    return tuple(sorted(onsets, key=lambda onset: onset[2])[:12])


def match(claims: Sequence[Claim], candidates: Sequence[KnownEvent]) -> dict[int, int]:
    """For each review that has an event, that event's place in the list. Several reviews may have one event.

    An equal id decides. Otherwise origins must be near in time and place, and each other's nearest. Records count
    only if one side has no origin.
    """
    index, suitors = _Index(candidates), dict[int, list[tuple[tuple[int, float], int]]]()
    for number, claim in enumerate(claims):
        offers = [(cost, at) for at in index.near(claim) if (cost := _cost(claim, candidates[at]))]
        if offers:
            cost, at = min(offers)
            suitors.setdefault(at, []).append((cost, number))
    matched: dict[int, int] = {}
    for at, offers in suitors.items():
        ranked = [(cost[0], number) for cost, number in sorted(offers)]
        matched |= dict.fromkeys(_accepted(ranked, claims, candidates[at].identity), at)
    return matched


class _Index:
    def __init__(self, candidates: Sequence[KnownEvent]) -> None:
        self._by_hour: dict[int, list[int]] = {}
        self._by_minute: dict[int, list[int]] = {}
        self._unlocated_by_hour: dict[int, list[int]] = {}
        self._by_id: dict[str, list[int]] = {}
        for at, identity in enumerate(candidate.identity for candidate in candidates):
            for hour in _hours(identity):
                self._by_hour.setdefault(hour, []).append(at)
                self._unlocated_by_hour.setdefault(hour, []).extend([at] * (identity.origin is None))
            for minute in {time_ns // _NEAR_NS for time_ns in _times_ns(identity)}:
                self._by_minute.setdefault(minute, []).append(at)
            for key in identity.ids:
                self._by_id.setdefault(key, []).extend([at] * is_telling(key))

    def near(self, claim: Claim) -> set[int]:
        identity = claim.identity
        minutes = {t // _NEAR_NS + step for t in _times_ns(identity, claim.own_origin) for step in (-1, 0, 1)}
        by_hour = self._unlocated_by_hour if identity.origin or claim.own_origin else self._by_hour
        lists = (
            *(self._by_id.get(key, []) for key in identity.ids),
            *(self._by_minute.get(minute, []) for minute in minutes),
            *(by_hour.get(hour, []) for hour in _hours(identity)),
        )
        return {at for found in lists for at in found}


def _times_ns(identity: Identity, *more: Origin | None) -> list[int]:
    return [identity.time_ns, *(o.time_ns for o in (identity.origin, *identity.other_origins, *more) if o)]


def _hours(identity: Identity) -> range:
    start_ns, end_ns = identity.span_ns or (identity.time_ns, identity.time_ns)
    return range(start_ns // _HOUR_NS, end_ns // _HOUR_NS + 1)


def _cost(claim: Claim, candidate: KnownEvent) -> tuple[int, float] | None:
    """What decides, and how far apart they are in seconds; None if they cannot be one."""
    ours, theirs = claim.identity, candidate.identity
    apart_ns = abs(ours.time_ns - theirs.time_ns)
    if have_one_id(ours.ids, theirs.ids, apart_ns):
        return BY_ID, apart_ns / NS
    if theirs.origin and (ours.origin or claim.own_origin):
        apart_s = _origins_apart_s(claim, theirs.origin, theirs)
        is_a_neighbour = apart_s is not None and any(_apart_s(theirs.origin, o) < apart_s for o in ours.neighbours)
        return None if apart_s is None or is_a_neighbour else (BY_ORIGIN, apart_s)
    if theirs.origin and any(_apart_s(theirs.origin, other) < 1 for other in ours.neighbours):
        return None
    if time_key(ours.time_ns) == time_key(theirs.time_ns) and (
        not (ours.ids or ours.files) or (ours.is_own and theirs.is_own)
    ):
        return BY_ORIGIN, 0.0
    return _cost_by_records(claim, candidate)


def _apart_s(a: Origin, b: Origin) -> float:
    return abs(a.time_ns - b.time_ns) / NS + spherical_distance_km(a, b) / 8


def _are_declared_apart(ours: Identity, theirs: Identity) -> bool:
    """Both have ids from their agencies, and none in common."""
    a, b = ({key for key in side.ids if is_telling(key) and not _MADE_UP_ID.fullmatch(key)} for side in (ours, theirs))
    return bool(a and b and a.isdisjoint(b))


def _origins_apart_s(claim: Claim, origin: Origin, theirs: Identity) -> float | None:
    """To join two earthquakes is worse than to list one twice, so the limits are tight unless more is known."""
    ours, magnitude = claim.identity, max(claim.identity.magnitude or 0, theirs.magnitude or 0)
    known = [o for o in (ours.origin, *ours.other_origins, claim.own_origin) if o]
    if any(is_same_origin(a, b) for a in known for b in (origin, *theirs.other_origins)):
        return min(_apart_s(a, b) for a in known for b in (origin, *theirs.other_origins))
    nearest = min(filter(None, (ours.origin, claim.own_origin)), key=partial(_apart_s, origin))
    most_s, most_km = (15, 150) if magnitude >= 5.5 else (6, 80) if magnitude >= 4.5 or not ours.origin else (2.5, 40)
    most_s = 2.5 if _are_declared_apart(ours, theirs) else most_s
    apart_ns = abs(nearest.time_ns - origin.time_ns)
    is_near = apart_ns <= most_s * NS and spherical_distance_km(nearest, origin) <= most_km
    if is_near or (apart_ns < _NEAR_NS and share_their_picks(ours.onsets, theirs.onsets)):
        return _apart_s(nearest, origin)
    return None


def _share_records(a: Identity, b: Identity) -> bool:
    overlap = (
        a.span_ns is not None
        and b.span_ns is not None
        and a.span_ns[0] <= b.span_ns[1]
        and b.span_ns[0] <= a.span_ns[1]
    )
    codes = [{key.partition(".")[2] for key in side.stations} for side in (a, b)]
    return overlap and not codes[0].isdisjoint(codes[1])


def _cost_by_records(claim: Claim, candidate: KnownEvent) -> tuple[int, float] | None:
    ours, theirs = claim.identity, candidate.identity
    if not _share_records(ours, theirs):
        return None
    first_ns = claim.first_pick_ns or (ours.time_ns if ours.is_own else None)
    if theirs.origin:
        if first_ns is None:
            return BY_RECORDS, abs(theirs.origin.time_ns - ours.time_ns) / NS + 1e4
        after_ns = first_ns - theirs.origin.time_ns
        return (BY_RECORDS, abs(after_ns) / NS) if -5 * NS <= after_ns <= candidate.reach_ns else None
    if ours.is_own or theirs.is_own:
        return (BY_RECORDS, 0.0) if share_their_picks(ours.onsets, theirs.onsets) else None
    return BY_RECORDS, abs(ours.time_ns - theirs.time_ns) / NS


def _accepted(ranked: list[tuple[int, int]], claims: Sequence[Claim], event: Identity) -> list[int]:
    """Of the reviews for which this is the nearest event: the nearest, and any other that is plainly of it too."""
    first = claims[ranked[0][1]]
    if event.origin is None:
        located = [number for how, number in ranked if how == BY_RECORDS and claims[number].identity.origin]
        origins = [origin for number in located if (origin := claims[number].identity.origin)]
        # Records alone cannot say which of two earthquakes they are.
        refused = located if any(_apart_s(origins[0], other) > 0.5 for other in origins) else []
        kept = [number for _, number in ranked if number not in refused]
        return [n for n in kept if n == kept[0] or _are_at_one_time(claims[kept[0]], claims[n])]
    accepted = [ranked[0][1]]
    for how, number in ranked[1:]:
        ours = claims[number].identity
        known = [o for o in (ours.origin, *ours.other_origins, claims[number].own_origin) if o]
        is_close = any(_apart_s(a, b) < 1 for a in known for b in (event.origin, first.identity.origin) if b)
        # An agency that reissues an event gives it a new id, so two reviews may know it by two.
        has_its_picks = how == BY_ORIGIN and share_their_picks(ours.onsets, event.onsets)
        by_origin = has_its_picks or (is_close and not _are_declared_apart(ours, first.identity))
        by_records = how == BY_RECORDS and not ours.is_own and _are_at_one_time(first, claims[number])
        accepted += [number] * (how == BY_ID or by_origin or by_records)
    return accepted


def _are_at_one_time(a: Claim, b: Claim) -> bool:
    """Two reviews of other stations, say, and not of two earthquakes in records that have since been joined."""
    ours, theirs = a.identity.span_ns, b.identity.span_ns
    return ours is None or theirs is None or (ours[0] < theirs[1] and theirs[0] < ours[1])
