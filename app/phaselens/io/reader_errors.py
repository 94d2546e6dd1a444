"""Running a reader so that its errors and warnings become notes in the load report."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from phaselens.core.errors import InputError, error_reason
from phaselens.core.notes import Note
from phaselens_engine import EngineError

# Warning filters belong to the whole process, so readers and writers take turns.
_READER_LOCK = threading.RLock()
_DAMAGED = "it is damaged, cut short, or of a variant that cannot be read"

_log = logging.getLogger(__name__)


class ReadWarning(UserWarning):
    """A warning from one of Phaselens's own readers, worded for the analyst."""


@contextmanager
def ignoring_warnings() -> Iterator[None]:
    """Run a block of library calls with their warnings ignored, and with no other reader running."""
    with _READER_LOCK, warnings.catch_warnings(action="ignore"):
        yield


@contextmanager
def problems_as_notes(subject: str, notes: list[Note]) -> Iterator[None]:
    """Turn a block's warnings and any error into notes about a subject. An error skips the rest of the block.

    Every kind of error is caught, as readers raise every kind on a damaged file.
    """
    with _READER_LOCK, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except Exception as error:  # noqa: BLE001
            has_clear_message = isinstance(error, InputError | EngineError) or (
                isinstance(error, OSError) and error.errno
            )
            _log.info("%s cannot be read", subject, exc_info=True)
            notes.append(Note("skipped", error_reason(error) if has_clear_message else _DAMAGED, subject))
    messages = dict.fromkeys(
        ("" if warning.category is ReadWarning else "the reader warns: ") + " ".join(str(warning.message).split())[:300]
        for warning in caught
        if issubclass(warning.category, UserWarning) and "Deprecation" not in warning.category.__name__
    )
    notes += [Note("assumed", text, subject) for text in list(messages)[:3]]
