"""An event's items and the edits that led to them, each on disk as it is made."""

import time
from collections.abc import Iterable
from typing import Any, TypeVar

from phaselens.records.edits import Change, Edit, apply
from phaselens.records.errors import CannotError
from phaselens.records.items import Item
from phaselens.records.memo import Memo
from phaselens.records.picks import Pick
from phaselens.records.times import to_microsecond
from phaselens.storage.store import Store

T = TypeVar("T")


class History:
    def __init__(self, store: Store, author: str) -> None:
        self.store, self._author = store, author
        self.items = store.contents.items
        self.revision = 0
        """Goes up whenever the items change."""
        self.done: list[Edit] = []
        self.undone: list[Edit] = []
        self._saving = True
        self._memo = Memo()

    def all_of(self, kind: type[T]) -> list[T]:
        return self._memo(kind.__name__, self.revision, lambda: [i for i in self.items.values() if isinstance(i, kind)])

    def edit(self, label: str, put: Iterable[Item] = (), remove: Iterable[Item] = ()) -> None:
        changes = [Change(item.id, item, None) for item in remove]
        changes += [Change(item.id, self.items.get(item.id), item) for item in put if self.items.get(item.id) != item]
        if changes:
            self.done.append(Edit(label, tuple(changes)))
            self.undone.clear()
            self._commit(self.done[-1])

    def undo(self) -> Edit:
        """Returns the edit that takes the last one back."""
        if not self.done:
            raise CannotError("Nothing to undo.")
        self.undone.append(self.done.pop())
        return self._commit(self.undone[-1].reversed())

    def redo(self) -> Edit:
        if not self.undone:
            raise CannotError("Nothing to redo.")
        self.done.append(self.undone.pop())
        return self._commit(self.done[-1])

    def _commit(self, edit: Edit) -> Edit:
        apply(self.items, edit.changes)
        self.revision += 1
        if self._saving:
            self.store.record(edit.changes)
        return edit

    def stop_saving(self) -> None:
        """For a command that writes a file of its own, and must leave the review on disk as it is."""
        self._saving = False

    def take_in_other_windows(self) -> bool:
        items = self.store.items_if_others_wrote()
        if items is None or items == self.items:
            return False
        self.items = items
        self.revision += 1
        return True

    def reread(self) -> None:
        self.store = self.store.reopened()
        self.items = self.store.contents.items
        self.revision += 1

    def signature(self) -> dict[str, Any]:
        """Who made an item, and when: later than any before it, whatever the clocks say."""
        made_ns = (getattr(item, "created_ns", 0) for item in self.items.values() if not isinstance(item, Pick))
        return {
            "author": self._author,
            "created_ns": max(to_microsecond(time.time_ns()), max(made_ns, default=0) + 1000),
        }
