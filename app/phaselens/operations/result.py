"""The base class of the results of operations on one event."""

from dataclasses import dataclass

from phaselens.core.events import Event
from phaselens.core.notes import Note


@dataclass(frozen=True)
class Result:
    """The outcome of an operation on one event. It is frozen, and can be pickled.

    Attributes:
        event: The event with what the operation has added. The event that was passed in is unchanged.
        summary: The outcome in a few sentences.
        notes: Whatever was assumed, changed or skipped, and bears on the outcome.
    """

    event: Event
    summary: str
    notes: tuple[Note, ...]
