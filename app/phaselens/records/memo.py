"""Results kept for as long as their inputs stay the same."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    def __init__(self) -> None:
        self._kept: dict[str, tuple[Hashable, Any]] = {}

    def __call__(self, name: str, inputs: Hashable, compute: Callable[[], T]) -> T:
        """The last result under this name, unless the inputs have changed."""
        if name not in self._kept or self._kept[name][0] != inputs:
            self._kept[name] = (inputs, compute())
        result: T = self._kept[name][1]
        return result
