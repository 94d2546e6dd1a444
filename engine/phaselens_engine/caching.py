"""Results that an object keeps for as long as it lives.

In Python 3.11, the `cached_property` of `functools` has one lock for all objects of a class, so the window would wait
for whatever another thread is working out for another object.
"""

import weakref
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

_Method = TypeVar("_Method", bound=Callable[..., Any])

if TYPE_CHECKING:
    from functools import cached_property  # noqa: TID251
else:

    class cached_property:
        """Two threads may both work it out. They then get the same object."""

        def __init__(self, work_out: Callable[[Any], Any]) -> None:
            self._work_out, self.__doc__ = work_out, work_out.__doc__

        def __set_name__(self, owner: type, name: str) -> None:
            self._name = name

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            return self if instance is None else instance.__dict__.setdefault(self._name, self._work_out(instance))


def cached_method(size: int) -> Callable[[_Method], _Method]:
    """Each object keeps its last results. Unlike a cache of a bound method, that makes no cycle to delay its end."""

    def decorate(method: _Method) -> _Method:
        name = f"results of {method.__qualname__}"

        @wraps(method)
        def cached(self: Any, *arguments: Any, **named: Any) -> Any:
            if (kept := self.__dict__.get(name)) is None:
                owner = weakref.ref(self)
                kept = self.__dict__.setdefault(name, lru_cache(size)(lambda *a, **k: method(owner(), *a, **k)))
            return kept(*arguments, **named)

        return cast(_Method, cached)

    return decorate


__all__ = ["cached_method", "cached_property"]
