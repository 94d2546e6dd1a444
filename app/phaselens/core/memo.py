"""Results kept for as long as their inputs stay the same."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")
_Kept = dict[str, tuple[Hashable, Any]]


class Memo:
    def __init__(self, source: "Memo | None" = None) -> None:
        """With a `source`, it is a branch for another thread, and starts with what that has."""
        self._kept: _Kept = dict(source._kept) if source else {}  # noqa: SLF001
        self._inherited = dict(self._kept)
        self._offered: _Kept = {}
        """From branches, under names that had changed here meanwhile. They may yet be the ones that are asked for."""

    def __call__(self, name: str, inputs: Hashable, compute: Callable[[], T]) -> T:
        """The last result under this name, unless the inputs have changed."""
        if name not in self._kept or self._kept[name][0] != inputs:
            offered = self._offered.pop(name, None)
            self._kept[name] = offered if offered and offered[0] == inputs else (inputs, compute())
        result: T = self._kept[name][1]
        return result

    def hand_back(self, source: "Memo", *, over_newer: bool = False) -> None:
        """What this branch has worked out; unless told otherwise, only where the source has nothing newer."""
        theirs = source._kept  # noqa: SLF001
        for name, kept in self._kept.items():
            inherited = self._inherited.get(name)
            if kept is not inherited and (over_newer or theirs.get(name) is inherited):
                theirs[name] = kept
            elif kept is not inherited:
                source._offered[name] = kept  # noqa: SLF001
