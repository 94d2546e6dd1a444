"""An edit as a value: the items before and after. Undo and the journal need no special cases."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from phaselens.core.events.items import Item, Items


@dataclass(frozen=True, slots=True)
class Change:
    id: str
    before: Item | None
    after: Item | None


@dataclass(frozen=True, slots=True)
class Edit:
    label: str
    changes: tuple[Change, ...]

    def reversed(self) -> "Edit":
        return Edit(self.label, reverse(self.changes))


def reverse(changes: Sequence[Change]) -> tuple[Change, ...]:
    return tuple(Change(change.id, change.after, change.before) for change in reversed(changes))


def changes_to(items: Items, put: Iterable[Item] = (), remove: Iterable[Item] = ()) -> tuple[Change, ...]:
    changes = [Change(item.id, item, None) for item in remove]
    return (*changes, *(Change(item.id, items.get(item.id), item) for item in put if items.get(item.id) != item))


def apply(items: Items, changes: Iterable[Change]) -> None:
    for change in changes:
        if change.after is None:
            items.pop(change.id, None)
        else:
            items[change.id] = change.after
