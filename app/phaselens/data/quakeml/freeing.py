"""Letting go of a large event a piece at a time. Freeing thousands of picks in one go would stop the window."""

import threading
import weakref
from functools import cache
from queue import SimpleQueue
from typing import Any

from phaselens.data.findings import ObsPyEvent
from phaselens.data.xml import Element
from phaselens.records.progress import give_way, giving_way

_MANY = 1000


def empty_tree(element: Element) -> None:
    """For the QuakeML document that the element is in, once it has been used."""
    for part in giving_way(element.getroottree().iter("{*}pick", "{*}arrival", "{*}amplitude")):
        part.clear()


def free_aside(event: ObsPyEvent) -> ObsPyEvent:
    """Whichever thread drops the event, another frees its parts. Returns the event."""
    weakref.finalize(event, _hand_over, event.__dict__, _left_over()).atexit = False
    return event


def _hand_over(fields: dict[str, Any], queue: SimpleQueue[list[Any]]) -> None:
    """A finalizer may interrupt any code, and of the queues only this kind allows that."""
    parts = [*fields["picks"], *fields["amplitudes"], *(a for origin in fields["origins"] for a in origin.arrivals)]
    if len(parts) > _MANY:
        fields.clear()
        queue.put(parts)


@cache
def _left_over() -> SimpleQueue[list[Any]]:
    def free() -> None:
        while True:
            parts = queue.get()
            while parts:
                give_way()
                parts.pop()

    queue = SimpleQueue[list[Any]]()
    threading.Thread(target=free, daemon=True).start()
    return queue
