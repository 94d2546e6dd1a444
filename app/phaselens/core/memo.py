"""Results that are cached for as long as their inputs stay the same."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")
_Entries = dict[str, tuple[Hashable, Any]]


class Memo:
    """A cache of one result for each name, with the inputs that it was computed from."""

    def __init__(self, parent: "Memo | None" = None) -> None:
        """With a `parent`, it is a branch for another thread, and starts with the parent's entries."""
        self._entries: _Entries = dict(parent._entries) if parent else {}  # noqa: SLF001
        self._inherited = dict(self._entries)
        self._alternatives: _Entries = {}
        """Entries from branches, under names that had changed here meanwhile. They may yet be asked for."""

    def __call__(self, name: str, inputs: Hashable, compute: Callable[[], T]) -> T:
        """Return the last result under this name, or compute a new one if the inputs have changed."""
        if name not in self._entries or self._entries[name][0] != inputs:
            alternative = self._alternatives.pop(name, None)
            self._entries[name] = alternative if alternative and alternative[0] == inputs else (inputs, compute())
        result: T = self._entries[name][1]
        return result

    def merge_into(self, parent: "Memo", *, overwrite: bool = False) -> None:
        """Give the parent what this branch has computed. Its own newer entries stay, unless `overwrite`."""
        parent_entries = parent._entries  # noqa: SLF001
        for name, entry in self._entries.items():
            inherited = self._inherited.get(name)
            if entry is not inherited and (overwrite or parent_entries.get(name) is inherited):
                parent_entries[name] = entry
            elif entry is not inherited:
                parent._alternatives[name] = entry  # noqa: SLF001
