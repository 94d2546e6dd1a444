"""The undo history of an event's editable items. Each edit is on disk as soon as it is made."""

import copy
from collections.abc import Iterable, Sequence

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Change, Edit, Item
from phaselens.core.events.edits import apply_changes, changes_to
from phaselens.store.reviews.store import ReviewStore


class History:
    """The undo history of one review.

    Attributes:
        store: The review's files.
        items: The items as they are now.
        revision: A number that goes up whenever the items change.
        done: The edits that can be undone, the latest last.
        undone: The edits that can be redone.
        latest: The edit that led to this revision, unless an undo or another window did.
    """

    def __init__(self, store: ReviewStore) -> None:
        self.store, self.items, self.revision = store, store.items, 0
        self.done: list[Edit] = []
        self.undone: list[Edit] = []
        self.latest: Edit | None = None

    def snapshot(self) -> "History":
        """Return a copy that later edits do not change."""
        snapshot = copy.copy(self)
        snapshot.items = dict(self.items)
        return snapshot

    def edit(self, label: str, put: Iterable[Item] = (), remove: Iterable[Item] = ()) -> None:
        """Add, replace and remove items as one undoable step, unless that changes nothing."""
        if changes := changes_to(self.items, put, remove):
            self.done.append(edit := Edit(label, changes))
            self.undone.clear()
            self._commit(changes)
            self.latest = edit

    def undo(self) -> Edit:
        """Undo the last edit, and return its inverse."""
        if not self.done:
            raise PreconditionError("Nothing to undo.")
        self.undone.append(self.done.pop())
        self._commit((edit := self.undone[-1].reversed()).changes)
        return edit

    def redo(self) -> Edit:
        """Redo the last undone edit, and return it."""
        if not self.undone:
            raise PreconditionError("Nothing to redo.")
        self.done.append(self.undone.pop())
        self._commit(self.done[-1].changes)
        return self.done[-1]

    def _commit(self, changes: Sequence[Change]) -> None:
        self.apply_stored(changes)
        self.store.record(self.store.versions_for(changes))

    def apply_stored(self, changes: Sequence[Change]) -> None:
        """Apply changes that the caller writes to the store itself."""
        apply_changes(self.items, changes)
        self._note_change()

    def merge_other_windows(self) -> bool:
        """Merge what other windows have saved, and tell whether that changed any item."""
        if not self.store.adopt_concurrent_edits():
            return False
        before, self.items = self.items, self.store.items
        self._note_change()
        return before != self.items

    def reread(self) -> None:
        """Read the review's files again."""
        self.store = self.store.reopened()
        self.items = self.store.items
        self._note_change()

    def _note_change(self) -> None:
        self.revision, self.latest = self.revision + 1, None
