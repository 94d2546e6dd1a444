"""Letting go of a large QuakeML event a pick at a time."""

import weakref
from typing import Any

from phaselens.core.freeing import free_one_by_one, is_freeing, start_freeing
from phaselens.core.progress import giving_way
from phaselens.io.read_result import ObsPyEvent
from phaselens.io.xml import Element

_MANY = 1000


def empty_tree(element: Element) -> None:
    """For the QuakeML document that the element is in, once it has been used."""
    for part in giving_way(element.getroottree().iter("{*}pick", "{*}arrival", "{*}amplitude")):
        part.clear()


def free_aside(event: ObsPyEvent) -> ObsPyEvent:
    """Whichever thread drops the event, another frees its parts if they are many. Returns the event."""
    if len(event.picks) > _MANY:
        start_freeing()
    if is_freeing():
        weakref.finalize(event, _hand_over, event.__dict__).atexit = False
    return event


def _hand_over(fields: dict[str, Any]) -> None:
    parts = [*fields["picks"], *fields["amplitudes"], *(a for origin in fields["origins"] for a in origin.arrivals)]
    if len(parts) > _MANY:
        fields.clear()
        free_one_by_one(parts)
