"""Caches that belong to one object, and end with it.

In Python 3.11, `functools.cached_property` has one lock for all objects of a class, so a thread would wait for whatever
another is computing for a different object. Python 3.12 has no such lock.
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
        """A property that is computed once, with no lock. If two threads both compute it, they get the same object."""

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __set_name__(self, owner: type, name: str) -> None:
            self._name = name

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            return self if instance is None else instance.__dict__.setdefault(self._name, self._compute(instance))


def cached_method(size: int) -> Callable[[_Method], _Method]:
    """Return a decorator with which each object caches a method's last `size` results.

    Unlike a cache of a bound method, it makes no reference cycle, so the object is freed at once.
    """

    def decorate(method: _Method) -> _Method:
        name = f"results of {method.__qualname__}"

        @wraps(method)
        def cached(self: Any, *arguments: Any, **keywords: Any) -> Any:
            if (cache := self.__dict__.get(name)) is None:
                owner = weakref.ref(self)
                cache = self.__dict__.setdefault(name, lru_cache(size)(lambda *a, **k: method(owner(), *a, **k)))
            return cache(*arguments, **keywords)

        return cast(_Method, cached)

    return decorate


__all__ = ["cached_method", "cached_property"]
