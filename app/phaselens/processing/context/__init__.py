"""`EventContext`: one event with its stations, records and model, and the values derived from them.

Each module has one class, which extends the one before: `inputs`, `picks`, `predictions` and `event_context`.
"""

from phaselens.processing.context.event_context import EventContext
from phaselens.processing.context.inputs import event_title

__all__ = ["EventContext", "event_title"]
