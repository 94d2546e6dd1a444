"""A review's edits in a form that can be merged in any order, and any number of times.

Each edit of an item leaves a version, which names all the versions that it replaces. A review is the input with the
versions that nothing replaces laid over it. So two files, or a file and a journal, merge as the union of their
versions; and two versions of one item that know nothing of each other are a conflict, in which neither is lost.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from phaselens.core.events import Event, EventRemoval, Item, Items, Pick, ReviewStatus
from phaselens.core.events.picks import digest
from phaselens.core.notes import Note
from phaselens.store.reviews.identity import EventIdentity
from phaselens_engine.caching import cached_property


@dataclass(frozen=True, slots=True)
class ItemVersion:
    """The state in which one edit left one item of a review.

    Attributes:
        stamp: The version's identifier, which is unique and sorts in order of time.
        id: The item's id.
        item: The item; None if it was deleted.
        replaces: The stamps of all the versions that it replaces.
        original: The input's pick that this stands in for.
        former_onsets: Each station, channel, phase and time that the pick has had, which identify it in old exports.
        other_review_id: The id of another review that it is for. A move between two events is thus one write.
        other_event: The event of that other review, by which it is found if a crash left it with no file of its own.
    """

    stamp: str
    id: str
    item: Item | None
    replaces: tuple[str, ...] = ()
    original: Pick | None = None
    former_onsets: tuple[tuple[str, str, str, int], ...] = ()
    other_review_id: str = ""
    other_event: EventIdentity | None = None


@dataclass(frozen=True, slots=True)
class ResolvedItems:
    """The items that result from laying a review's versions over the input's picks.

    Attributes:
        items: The items, by id.
        heads: For each id, the live versions that the next edit of it replaces.
        conflict_copies: For a pick changed in two places at once, the ids of its older versions' disabled copies.
    """

    items: Items
    heads: dict[str, list[ItemVersion]]
    conflict_copies: dict[str, list[str]]


@dataclass(frozen=True, eq=False)
class ReviewContents:
    """The input of a review, and the versions of items that the analyst's edits have laid over it.

    Attributes:
        event: The input, without the analyst's items. It never changes, so undoing a deletion brings back arrivals too.
        versions: The versions that nothing replaces, by stamp.
        changed_outside: The ids of the results for which another program's edit of the review overrules the input.
        removed_outside: The ids of the results that another program has removed from the review.
        notes: What was found when the review was read, such as changes in the input.
    """

    event: Event
    versions: dict[str, ItemVersion] = field(default_factory=dict)
    changed_outside: frozenset[str] = frozenset()
    removed_outside: frozenset[str] = frozenset()
    notes: tuple[Note, ...] = ()

    @cached_property
    def input_picks(self) -> dict[str, Pick]:
        """Return the input's picks by id."""
        return {pick.id: pick for pick in self.event.picks}

    @property
    def items(self) -> Items:
        """Return a new dictionary of the input's picks with the versions laid over them."""
        return resolve(self.input_picks, self.versions.values()).items

    def with_versions(self, versions: Iterable[ItemVersion]) -> "ReviewContents":
        """Return the contents with more versions, and without those that these replace."""
        return replace(self, versions=live_versions([*self.versions.values(), *versions]))


def stamp_at(time_ns: int, suffix: str) -> str:
    """Return a version's stamp from its time, and a text that tells it from others of the same microsecond."""
    return f"{max(time_ns, 0) // 1000:014x}-{suffix}"


def time_of(version: ItemVersion) -> int:
    """Return the time in a version's stamp, in nanoseconds."""
    return int(version.stamp.partition("-")[0], 16) * 1000


def live_versions(versions: Iterable[ItemVersion]) -> dict[str, ItemVersion]:
    """Return, by stamp, the live versions: those that none replaces. Of two copies of one, the first counts."""
    by_stamp: dict[str, ItemVersion] = {}
    for version in versions:
        by_stamp.setdefault(version.stamp, version)
    replaced = {stamp for version in by_stamp.values() for stamp in version.replaces}
    return {stamp: version for stamp, version in by_stamp.items() if stamp not in replaced}


def next_version(
    stamp: str, key: str, item: Item | None, heads: Sequence[ItemVersion], input_pick: Pick | None = None
) -> ItemVersion:
    """Return the version that replaces `heads` for the item with id `key`, and notes the input's pick of that id."""
    replaces = dict.fromkeys(older for head in heads for older in (*head.replaces, head.stamp))
    onsets = dict.fromkeys(onset for head in heads for onset in (*head.former_onsets, *onsets_of_item(head.item)))
    original = next((head.original for head in heads if head.original), None if heads else input_pick)
    return ItemVersion(stamp, key, item, tuple(replaces), original, tuple(onsets))


def onsets_of_item(item: Item | None) -> list[tuple[str, str, str, int]]:
    """Return a list with the station, channel, phase and time of a pick, or an empty list for any other item."""
    return [(item.channel.station, item.channel.channel, item.phase, item.time_ns)] if isinstance(item, Pick) else []


def resolve(input_picks: Mapping[str, Pick], versions: Iterable[ItemVersion]) -> ResolvedItems:
    """Lay live versions over the input's picks. In a conflict an edit beats a deletion, and the newer the older."""
    resolved = ResolvedItems(dict(input_picks), {}, {})
    for version in sorted(versions, key=lambda version: version.stamp):
        if not version.other_review_id:
            resolved.heads.setdefault(version.id, []).append(version)
    for key, heads in list(resolved.heads.items()):
        # A pick that has been put back as it came follows the input again.
        edits = [head for head in heads if head.item and not (head.item == head.original and key in input_picks)]
        if edits:
            _apply_edits(resolved, key, edits)
        elif all(head.item is None for head in heads):
            resolved.items.pop(key, None)
    return resolved


def _apply_edits(resolved: ResolvedItems, key: str, edits: list[ItemVersion]) -> None:
    """Set one item to the newest of its edits, and keep each conflicting pick as a disabled copy."""
    newest = edits[-1].item
    assert newest is not None
    statuses = [head.item for head in edits if isinstance(head.item, ReviewStatus)]
    resolved.items[key] = _merged_status(statuses) if len(statuses) > 1 else newest
    for item, head in {head.item: head for head in edits}.items():
        if isinstance(item, Pick) and item != newest:
            copy = replace(item, id=f"{key}/{digest(head.stamp)[:8]}", status="rejected")
            resolved.items[copy.id], resolved.heads[copy.id] = copy, [replace(head, original=None)]
            resolved.heads[key] = [other for other in resolved.heads[key] if other is not head]
            resolved.conflict_copies.setdefault(key, []).append(copy.id)


def _merged_status(statuses: list[ReviewStatus]) -> ReviewStatus:
    """Return the status that was set last, with everyone's notes."""
    last = max(statuses, key=lambda status: (status.status_ns, status.status != "in progress"))
    notes = list(dict.fromkeys(status.notes for status in statuses))
    distinct = [note for note in notes if not any(note in other for other in notes if other != note)]
    return replace(last, notes="\n".join(distinct).strip())


def removal_among(versions: Iterable[ItemVersion]) -> EventRemoval | None:
    """Return the mark of the event's removal, unless an edit came later, as from a window that did not know of it."""
    newest = max(
        (v for v in versions if v.item and not v.other_review_id), key=lambda version: version.stamp, default=None
    )
    return newest.item if newest and isinstance(newest.item, EventRemoval) else None
