"""Letting go of a large event a piece at a time. Freeing thousands of picks in one go would stop the window."""

import threading
import weakref
from queue import SimpleQueue
from typing import Any

from phaselens.data.findings import ObsPyEvent
from phaselens.data.xml import Element
from phaselens.records.progress import give_way, giving_way

_MANY = 1000
_LEFT_OVER = SimpleQueue[list[Any]]()
"""A finalizer may interrupt any code, and of the queues only this kind allows that."""
_HAS_A_THREAD = threading.Lock()
"""Taken for good by the first large event."""


def empty_tree(element: Element) -> None:
    """For the QuakeML document that the element is in, once it has been used."""
    for part in giving_way(element.getroottree().iter("{*}pick", "{*}arrival", "{*}amplitude")):
        part.clear()


def free_aside(event: ObsPyEvent) -> ObsPyEvent:
    """Whichever thread drops the event, another frees its parts if they are many. Returns the event."""
    if len(event.picks) > _MANY and _HAS_A_THREAD.acquire(blocking=False):
        threading.Thread(target=_free_for_ever, daemon=True).start()
    if _HAS_A_THREAD.locked():
        weakref.finalize(event, _hand_over, event.__dict__).atexit = False
    return event


def _hand_over(fields: dict[str, Any]) -> None:
    parts = [*fields["picks"], *fields["amplitudes"], *(a for origin in fields["origins"] for a in origin.arrivals)]
    if len(parts) > _MANY:
        fields.clear()
        _LEFT_OVER.put(parts)


def _free_for_ever() -> None:
    while True:
        parts = _LEFT_OVER.get()
        while parts:
            give_way()
            parts.pop()
