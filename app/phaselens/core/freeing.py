"""Letting go of large things a piece at a time. Freeing all their parts in one go would stop the window."""

import gc
import itertools
import sys
import threading
import time
import weakref
from collections.abc import Callable
from queue import SimpleQueue

from phaselens.core.progress import give_way

_PATIENCE_S = 3.0
_NAP_S = 0.02
_LEFT_OVER = SimpleQueue[tuple[list[object], bool]]()
"""A finalizer may interrupt any code, and of the queues only this kind allows that."""
_HAS_A_THREAD = threading.Lock()
"""Taken for good."""
_STEPS_TO_A_CALL = 2000

now_and_then: list[Callable[[], object]] = []
"""Called on the freeing thread, as it goes through something large."""


def start_freeing() -> None:
    if _HAS_A_THREAD.acquire(blocking=False):
        threading.Thread(target=_free_for_ever, daemon=True).start()


def is_freeing() -> bool:
    return _HAS_A_THREAD.locked()


def free_one_by_one(small_things: list[object]) -> None:
    """Safe in a finalizer. Call `start_freeing` beforehand."""
    _LEFT_OVER.put((small_things, False))


def free_in_pieces(thing: object) -> None:
    """Once the others who hold it have let go, if they do so soon. It is not changed, so they may also keep it."""
    start_freeing()
    _LEFT_OVER.put(([thing], True))


def free_fields_aside(owner: object, *names: str) -> None:
    """Whichever thread drops the owner, these are then freed in pieces. None of its fields may lead back to it."""
    if is_freeing():
        weakref.finalize(owner, _hand_over, vars(owner), names).atexit = False


def _hand_over(fields: dict[str, object], names: tuple[str, ...]) -> None:
    _LEFT_OVER.put(([[fields.pop(name) for name in names]], True))


def _holders_of_last(things: list[object]) -> int:
    return sys.getrefcount(things[-1])


_ALONE = _holders_of_last([object()])


def _free_for_ever() -> None:
    while True:
        things, in_pieces = _LEFT_OVER.get()
        deadline, steps = time.monotonic() + _PATIENCE_S, itertools.count(1)
        while in_pieces and _holders_of_last(things) > _ALONE and time.monotonic() < deadline:
            time.sleep(_NAP_S)
        while things:
            give_way()
            if next(steps) % _STEPS_TO_A_CALL == 0:
                for call in list(now_and_then):
                    call()
            # While its parts are held here, a thing takes none of them with it.
            things[-1:] = gc.get_referents(things[-1]) if in_pieces and _holders_of_last(things) == _ALONE else []
