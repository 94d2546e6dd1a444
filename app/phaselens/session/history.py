"""An event's items and the edits that led to them, each on disk as it is made."""

import copy
import time
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from phaselens.core.errors import PreconditionError
from phaselens.core.events.edits import Change, Edit, apply, changes_to
from phaselens.core.events.items import Item
from phaselens.core.events.picks import Pick
from phaselens.core.memo import Memo
from phaselens.core.times import to_microsecond
from phaselens.store.reviews.store import Store

T = TypeVar("T")


class History:
    def __init__(self, store: Store, author: str) -> None:
        self.store, self._author = store, author
        self.items = store.items
        self.revision = 0
        """Goes up whenever the items change."""
        self.done: list[Edit] = []
        self.undone: list[Edit] = []
        self.latest: Edit | None = None
        """The edit that led to this revision, unless an undo or another window did."""
        self.patience_s: float | None = None
        """How long an edit waits for the disk; None is for as long as it takes."""
        self._saving = True
        self._memo = Memo()

    def all_of(self, kind: type[T]) -> list[T]:
        return self._memo(kind.__name__, self.revision, lambda: [i for i in self.items.values() if isinstance(i, kind)])

    def snapshot(self) -> "History":
        made = copy.copy(self)
        made.items, made._memo = dict(self.items), Memo(self._memo)  # noqa: SLF001
        return made

    def edit(self, label: str, put: Iterable[Item] = (), remove: Iterable[Item] = ()) -> None:
        if changes := changes_to(self.items, put, remove):
            self.done.append(edit := Edit(label, changes))
            self.undone.clear()
            self.commit(changes)
            self.latest = edit

    def undo(self) -> Edit:
        """Returns the edit that takes the last one back."""
        if not self.done:
            raise PreconditionError("Nothing to undo.")
        self.undone.append(self.done.pop())
        self.commit((edit := self.undone[-1].reversed()).changes)
        return edit

    def redo(self) -> Edit:
        if not self.undone:
            raise PreconditionError("Nothing to redo.")
        self.done.append(self.undone.pop())
        self.commit(self.done[-1].changes)
        return self.done[-1]

    def commit(self, changes: Sequence[Change]) -> None:
        self.apply_stored(changes)
        if self._saving:
            self.store.record(self.store.versions_for(changes), self.patience_s)

    def apply_stored(self, changes: Sequence[Change]) -> None:
        """Changes that the caller sees into the store."""
        apply(self.items, changes)
        self.revision, self.latest = self.revision + 1, None

    def stop_saving(self) -> None:
        """For a command that writes a file of its own, and must leave the review on disk as it is."""
        self._saving = False

    def take_in_other_windows(self) -> bool:
        """Whether that changed any item."""
        if not self.store.take_in_others():
            return False
        before, self.items = self.items, self.store.items
        self.revision, self.latest = self.revision + 1, None
        return before != self.items

    def reread(self) -> None:
        self.store = self.store.reopened()
        self.items = self.store.items
        self.revision, self.latest = self.revision + 1, None

    def signature(self) -> dict[str, Any]:
        """Who made an item, and when: later than any before it, whatever the clocks say."""
        made_ns = (getattr(item, "created_ns", 0) for item in self.items.values() if not isinstance(item, Pick))
        return {
            "author": self._author,
            "created_ns": max(to_microsecond(time.time_ns()), max(made_ns, default=0) + 1000),
        }
