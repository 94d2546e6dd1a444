"""What has been made of one event: its items, the history of edits, and the values now preferred."""

import time
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from phaselens.data.documents import magnitude_of
from phaselens.data.hypocentre import hypocentre_of
from phaselens.data.loading import LoadedEvent
from phaselens.data.picks import Pick
from phaselens.data.records import Origin
from phaselens.data.times import to_microsecond
from phaselens.review.items import Change, Edit, Item, Magnitude, Mechanism, Solution, Verdict, apply
from phaselens.review.mechanisms import filed_mechanism
from phaselens.review.settings import Settings
from phaselens.review.store import Store

T = TypeVar("T")


class Ledger:
    def __init__(self, event: LoadedEvent, store: Store, settings: Settings) -> None:
        self.event, self.store, self.settings = event, store, settings
        contents = store.contents
        self.items = contents.items
        self.revision = 0
        """Goes up whenever the items change."""
        self.undone: list[Edit] = []
        self.done: list[Edit] = []
        self._saving = True
        found = hypocentre_of(contents.base, [])
        self.filed_origin = event.entry.given_origin or (found[1] if found else None)
        self._filed_origin_id = found[0] if found else ""
        self._filed_magnitude = magnitude_of(contents.base)
        self._filed_mechanism = filed_mechanism(contents.base)
        self._overruled = set(self.items) if event.entry.given_origin else set()
        self._memos: dict[str, tuple[Hashable, Any]] = {}

    def memo(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """The last result under this name, unless the key has changed."""
        if name not in self._memos or self._memos[name][0] != key:
            self._memos[name] = (key, compute())
        result: T = self._memos[name][1]
        return result

    # Edits

    def edit(self, label: str, put: Iterable[Item] = (), remove: Iterable[Item] = ()) -> None:
        changes = [Change(item.id, item, None) for item in remove]
        changes += [Change(item.id, self.items.get(item.id), item) for item in put if self.items.get(item.id) != item]
        if changes:
            self.done.append(Edit(label, tuple(changes)))
            self.undone.clear()
            self.commit(self.done[-1])

    def commit(self, edit: Edit) -> None:
        apply(self.items, edit.changes)
        self.revision += 1
        if self._saving:
            self.store.record(edit.changes)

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
        latest_ns = max(
            (getattr(item, "created_ns", 0) for item in self.items.values() if not isinstance(item, Pick)), default=0
        )
        return {"author": self.settings.author, "created_ns": max(to_microsecond(time.time_ns()), latest_ns + 1000)}

    # The event

    def all_of(self, kind: type[T]) -> list[T]:
        return self.memo(kind.__name__, self.revision, lambda: [i for i in self.items.values() if isinstance(i, kind)])

    @property
    def verdict(self) -> Verdict:
        touched = self.done or self.store.path or self.store.needs_saving
        return next(iter(self.all_of(Verdict)), Verdict("in progress" if touched else "new"))

    @property
    def origin(self) -> Origin | None:
        solution = self.solution
        return solution.origin if solution else self.filed_origin

    @property
    def solution(self) -> Solution | None:
        return self.memo("solution", self.revision, self._newest_solution)

    def _newest_solution(self) -> Solution | None:
        solutions = (solution for solution in self.all_of(Solution) if solution.id not in self._overruled)
        return max(solutions, key=lambda solution: solution.created_ns, default=None)

    @property
    def origin_id(self) -> str:
        return self.solution.id if self.solution else self._filed_origin_id

    @property
    def magnitude(self) -> float | None:
        made = max(self.all_of(Magnitude), key=lambda magnitude: magnitude.created_ns, default=None)
        return made.value if made else self._filed_magnitude

    @property
    def mechanism(self) -> tuple[float, ...] | None:
        """The newest made in the review, or else the event's own."""
        made = max(self.all_of(Mechanism), key=lambda mechanism: mechanism.created_ns, default=None)
        return made.values if made else self._filed_mechanism
