"""An edit as a value: the items before and after. Undo and the journal need no special cases."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from phaselens.records.items import Item, Items, Verdict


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
        return Edit(self.label, tuple(Change(c.id, c.after, c.before) for c in reversed(self.changes)))


def apply(items: Items, changes: Iterable[Change]) -> None:
    for change in changes:
        if change.after is None:
            items.pop(change.id, None)
        else:
            items[change.id] = change.after


def absorb(items: Items, changes: Iterable[Change], writer: str) -> None:
    """Apply one writer's changes to items that another may have changed too, losing the work of neither.

    Applying the same changes again does no harm, so a journal may be replayed over a file that already has them.
    """
    histories: dict[str, list[Item | None]] = {}
    for change in changes:
        histories.setdefault(change.id, [change.before]).append(change.after)
    for key, history in histories.items():
        theirs, ours = items.get(key), history[-1]
        if theirs is None or theirs in history:
            apply(items, [Change(key, theirs, ours)])
        elif isinstance(ours, Verdict) and isinstance(theirs, Verdict):
            extra = [theirs.notes] if theirs.notes not in ours.notes else []
            items[key] = replace(ours, notes="\n".join([*extra, ours.notes]).strip())
        elif ours is not None and ours != history[0]:
            items[f"{key}/{writer}"] = replace(ours, id=f"{key}/{writer}")
