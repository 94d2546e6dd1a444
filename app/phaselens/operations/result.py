"""The base class of the results of operations on one event."""

from dataclasses import dataclass

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Event
from phaselens.core.notes import Note
from phaselens.jobs import WorkerDiedError
from phaselens_engine import EngineError

FAILURES_OF_ONE_EVENT = (InputError, PreconditionError, EngineError, WorkerDiedError)
"""The errors after which work on many events goes on with the others."""


@dataclass(frozen=True)
class Result:
    """The result of an operation on one event. It is immutable and can be pickled.

    Attributes:
        event: A new event that includes the result. The event that was passed in is unchanged.
        summary: The result in a few sentences.
        notes: Notes on anything that was assumed, changed or skipped.
    """

    event: Event
    summary: str
    notes: tuple[Note, ...]
