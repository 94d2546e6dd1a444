"""A review in memory: the input, and the analyst's versions of items."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from phaselens.core.events import Event, Items, Pick
from phaselens.core.notes import Note
from phaselens.store.reviews.versions import ItemVersion, live_versions, resolve
from phaselens_engine.caching import cached_property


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
