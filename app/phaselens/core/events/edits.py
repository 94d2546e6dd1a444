"""An edit as a value, made of the items before and after it, so that undo and the journal need no special cases."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from phaselens.core.events.items import Item, Items


@dataclass(frozen=True, slots=True)
class Change:
    """The states of one item before and after an edit; None where it does not exist."""

    id: str
    before: Item | None
    after: Item | None


@dataclass(frozen=True, slots=True)
class Edit:
    """The changes that one command made, with a label that completes "Undo ..."."""

    label: str
    changes: tuple[Change, ...]

    def reversed(self) -> "Edit":
        """Return the edit that undoes this one."""
        return Edit(self.label, reversed_changes(self.changes))


def reversed_changes(changes: Sequence[Change]) -> tuple[Change, ...]:
    """Return the changes that undo these, last first."""
    return tuple(Change(change.id, change.after, change.before) for change in reversed(changes))


def changes_to(items: Items, put: Iterable[Item] = (), remove: Iterable[Item] = ()) -> tuple[Change, ...]:
    """Return the changes that remove some items, and add or replace others. An item that stays as it is has none."""
    changes = [Change(item.id, item, None) for item in remove]
    return (*changes, *(Change(item.id, items.get(item.id), item) for item in put if items.get(item.id) != item))


def apply_changes(items: Items, changes: Iterable[Change]) -> None:
    """Make the changes to `items`, in place."""
    for change in changes:
        if change.after is None:
            items.pop(change.id, None)
        else:
            items[change.id] = change.after
