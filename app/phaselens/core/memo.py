"""Results that are cached for as long as their inputs stay the same."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """A cache of one result for each name, with the inputs that it was computed from."""

    def __init__(self, parent: "Memo | None" = None) -> None:
        """Start empty, or with a copy of the entries of `parent`, for use on another thread."""
        self._entries: dict[str, tuple[Hashable, Any]] = dict(parent._entries) if parent else {}  # noqa: SLF001
        self._inherited = dict(self._entries)

    def __call__(self, name: str, inputs: Hashable, compute: Callable[[], T]) -> T:
        """Return the last result under this name, or compute a new one if the inputs have changed."""
        if name not in self._entries or self._entries[name][0] != inputs:
            self._entries[name] = inputs, compute()
        result: T = self._entries[name][1]
        return result

    def merge_into(self, parent: "Memo") -> None:
        """Copy to `parent` the entries that were computed since this cache was made from it."""
        for name, entry in self._entries.items():
            if entry is not self._inherited.get(name):
                parent._entries[name] = entry  # noqa: SLF001
