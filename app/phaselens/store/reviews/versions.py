"""A review's edits in a form that can be merged in any order, and any number of times.

Each edit of an item leaves a version, which names all the versions that it replaces. A review is the input with the
versions that nothing replaces laid over it. So two files, or a file and a journal, merge as the union of their
versions; and two versions of one item that know nothing of each other are a conflict, in which neither is lost.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from phaselens.core.events.items import EventRemoval, Item, Items, ReviewStatus
from phaselens.core.events.picks import Pick, digest
from phaselens.core.progress import giving_way
from phaselens.store.reviews.identity import Identity


@dataclass(frozen=True, slots=True)
class Version:
    stamp: str
    """Unique, and in order of time."""
    id: str
    item: Item | None
    """None for one that was deleted."""
    replaces: tuple[str, ...] = ()
    original: Pick | None = None
    """The input's pick that this stands in for."""
    earlier: tuple[tuple[str, str, str, int], ...] = ()
    """The station, channel, phase and time that the pick has had, by which an old export of it is known."""
    review: str = ""
    """The id of another review that it is for. A move between two events is thus one write, and cannot half happen."""
    event: Identity | None = None
    """The event of that other review, by which it is found if a crash left it with no file of its own."""


@dataclass(frozen=True, slots=True)
class Resolved:
    items: Items
    heads: dict[str, list[Version]]
    """For each id, the versions that an edit of it replaces."""
    twins: dict[str, list[str]]
    """For a pick that was changed in two places at once, the ids under which the older versions are shown."""


def stamp_at(time_ns: int, mark: str) -> str:
    return f"{max(time_ns, 0) // 1000:014x}-{mark}"


def time_of(version: Version) -> int:
    return int(version.stamp.partition("-")[0], 16) * 1000


def live(versions: Iterable[Version]) -> dict[str, Version]:
    """By stamp. Of two copies of one version, the first counts."""
    found: dict[str, Version] = {}
    for version in versions:
        found.setdefault(version.stamp, version)
    replaced = {stamp for version in found.values() for stamp in version.replaces}
    return {stamp: version for stamp, version in found.items() if stamp not in replaced}


def successor(stamp: str, key: str, item: Item | None, heads: Sequence[Version], given: Pick | None) -> Version:
    replaces = dict.fromkeys(older for head in heads for older in (*head.replaces, head.stamp))
    earlier = dict.fromkeys(seen for head in heads for seen in (*head.earlier, *sightings(head.item)))
    original = next((head.original for head in heads if head.original), None if heads else given)
    return Version(stamp, key, item, tuple(replaces), original, tuple(earlier))


def sightings(item: Item | None) -> list[tuple[str, str, str, int]]:
    return [(item.channel.station, item.channel.channel, item.phase, item.time_ns)] if isinstance(item, Pick) else []


def resolve(given: Mapping[str, Pick], versions: Iterable[Version]) -> Resolved:
    """`versions` must be live. In a conflict an edit counts before a deletion, and the newer before the older."""
    found = Resolved(dict(given), {}, {})
    for version in sorted(versions, key=lambda version: version.stamp):
        if not version.review:
            found.heads.setdefault(version.id, []).append(version)
    for key, heads in giving_way(list(found.heads.items())):
        # A pick that has been put back as it came follows the input again.
        edited = [head for head in heads if head.item and not (head.item == head.original and key in given)]
        if edited:
            _lay_over(found, key, edited)
        elif all(head.item is None for head in heads):
            found.items.pop(key, None)
    return found


def _lay_over(found: Resolved, key: str, edited: list[Version]) -> None:
    newest = edited[-1].item
    assert newest is not None
    verdicts = [head.item for head in edited if isinstance(head.item, ReviewStatus)]
    found.items[key] = _one_verdict(verdicts) if len(verdicts) > 1 else newest
    for item, head in {head.item: head for head in edited}.items():
        if isinstance(item, Pick) and item != newest:
            twin = replace(item, id=f"{key}/{digest(head.stamp)[:8]}", status="rejected")
            found.items[twin.id], found.heads[twin.id] = twin, [replace(head, original=None)]
            found.heads[key] = [other for other in found.heads[key] if other is not head]
            found.twins.setdefault(key, []).append(twin.id)


def _one_verdict(verdicts: list[ReviewStatus]) -> ReviewStatus:
    """The status that was set last, and everyone's notes."""
    decisive = max(verdicts, key=lambda verdict: (verdict.status_ns, verdict.status != "in progress"))
    notes = list(dict.fromkeys(verdict.notes for verdict in verdicts))
    whole = [note for note in notes if not any(note in other for other in notes if other != note)]
    return replace(decisive, notes="\n".join(whole).strip())


def removal_among(versions: Iterable[Version]) -> EventRemoval | None:
    """Unless something was picked afterwards, as in a window that had not heard of it."""
    newest = max((v for v in versions if v.item and not v.review), key=lambda version: version.stamp, default=None)
    return newest.item if newest and isinstance(newest.item, EventRemoval) else None
