"""The reasons why events were not relocated by double difference, kept in a review folder as a JSON file."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import msgspec

from phaselens.io.atomic import write_atomically
from phaselens.io.events.entry import EventEntry

NOT_RELOCATED_NAME = "not-relocated.json"
_VERSION = 1


class _ReasonsFile(msgspec.Struct):
    phaselens_not_relocated: int
    reasons: dict[int, str]
    """By the time in nanoseconds under which the input lists the event, which is known without reading it."""


def read_reasons(folder: Path, entries: Iterable[EventEntry]) -> dict[EventEntry, str]:
    """Return the reason of each of these events that has one."""
    reasons = _stored_reasons(folder)
    return {entry: reasons[entry.time_ns] for entry in entries if entry.time_ns in reasons}


def write_reasons(folder: Path, reasons: Mapping[EventEntry, str], entries: Iterable[EventEntry]) -> None:
    """Replace the reasons of these events, and keep those of any others. Raises OSError if that cannot be written."""
    path, open_times = folder / NOT_RELOCATED_NAME, {entry.time_ns for entry in entries}
    kept = {time_ns: reason for time_ns, reason in _stored_reasons(folder).items() if time_ns not in open_times}
    if by_time := kept | {entry.time_ns: reason for entry, reason in reasons.items()}:
        folder.mkdir(exist_ok=True, parents=True)
        write_atomically(path, msgspec.json.format(msgspec.json.encode(_ReasonsFile(_VERSION, by_time)), indent=1))
    else:
        path.unlink(missing_ok=True)


def _stored_reasons(folder: Path) -> dict[int, str]:
    """Return the reasons by time. An unusable file gives none, as the next relocation renews it."""
    try:
        stored = msgspec.json.decode((folder / NOT_RELOCATED_NAME).read_bytes(), type=_ReasonsFile)
    except (OSError, msgspec.DecodeError):
        return {}
    return stored.reasons if stored.phaselens_not_relocated == _VERSION else {}
