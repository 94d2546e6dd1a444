"""How long work says how far it has come, and how it gives way to the window."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from phaselens.jobs import Progress as Progress
from phaselens.jobs import no_progress as no_progress

T = TypeVar("T")

_LONGEST_TURN_S = 0.15
"""Beyond this the window is taken to be waiting, in a dialog or for a lock, and the others go on."""
_NAP_S = 0.004
_WINDOWS_THREAD = threading.main_thread().ident


@dataclass(slots=True)
class _Turn:
    since: float = 0.0
    """When the window began what it is doing; 0 while it is idle or waiting."""
    sequel_since: float = 0.0
    """The same, for the layout and painting that follow from what it has done."""
    is_waiting: bool = False


_turn = _Turn()


def give_way() -> None:
    """For long work to call every millisecond or so. On another thread, it pauses while the window is at work.

    Python runs one thread at a time, and a busy one makes each of the window's calls to Qt wait for its turn again.
    """
    while (since := _turn.since or _turn.sequel_since) and not _turn.is_waiting:
        if threading.get_ident() == _WINDOWS_THREAD or time.monotonic() - since > _LONGEST_TURN_S:
            return
        time.sleep(_NAP_S)


def giving_way(items: Iterable[T]) -> Iterator[T]:
    for item in items:
        give_way()
        yield item


def turn_age_s() -> float:
    since = _turn.since
    return since and time.monotonic() - since


@contextmanager
def windows_turn(*, is_waiting: bool = False) -> Iterator[None]:
    """Around the window's work; or, within that, around its wait for another thread."""
    before = _turn.since, _turn.is_waiting
    is_running = 0 < turn_age_s() < _LONGEST_TURN_S
    _turn.since = 0.0 if is_waiting else _turn.since if is_running else time.monotonic()
    _turn.is_waiting = is_waiting
    try:
        yield
    finally:
        _turn.since, _turn.is_waiting = before


def note_sequel(*, has_ended: bool = False) -> None:
    """Other threads also give way to what the window's work has left to its event loop, until that has ended."""
    _turn.sequel_since = 0.0 if has_ended else time.monotonic()
