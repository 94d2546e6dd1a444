"""The families of similar events that are kept in a review folder, as a JSON file."""

from collections.abc import Collection, Mapping
from itertools import count
from pathlib import Path
from typing import Annotated

import msgspec

from phaselens.core.errors import InputError, error_reason
from phaselens.io.atomic import write_atomically
from phaselens.store.stored_model import bytes_of

FAMILIES_NAME = "families.json"
FAMILIES_VERSION = 1


class _VersionedFile(msgspec.Struct):
    phaselens_families: int


class _FamiliesFile(_VersionedFile):
    families: dict[str, Annotated[int, msgspec.Meta(ge=1, le=10**9)]]


def read_families(folder: Path) -> dict[str, int] | None:
    """Return each event's family by its id; None if the review folder has no such file.

    Raises:
        InputError: If the file cannot be used.
    """
    try:
        if (data := bytes_of(folder / FAMILIES_NAME)) is None:
            return None
        if msgspec.json.decode(data, type=_VersionedFile).phaselens_families > FAMILIES_VERSION:
            raise ValueError("it is from a newer Phaselens")
        return msgspec.json.decode(data, type=_FamiliesFile).families
    except (OSError, ValueError, msgspec.DecodeError) as error:
        raise InputError(f"{FAMILIES_NAME} cannot be used ({error_reason(error)}); move it away") from None


def write_families(folder: Path, families: Mapping[str, int]) -> None:
    """Replace a review folder's families in one step. Raises OSError if it cannot be written."""
    folder.mkdir(exist_ok=True, parents=True)
    contents = msgspec.json.encode(_FamiliesFile(FAMILIES_VERSION, dict(families)))
    write_atomically(folder / FAMILIES_NAME, msgspec.json.format(contents, indent=1) + b"\n")


def merged_families(known: Mapping[str, int], found: Mapping[str, int], compared: Collection[str]) -> dict[str, int]:
    """Return the families that were known, brought up to date with those found among the `compared` events.

    A known family is replaced if all its events were compared. Any other keeps its number, and takes in the found
    families that share an event with it. The rest of those get the lowest free numbers, in their order.

    >>> merged_families({"a": 1, "b": 1, "c": 2, "d": 2}, {"b": 1, "e": 1, "f": 2, "g": 2}, {*"bcdefg"})
    {'a': 1, 'b': 1, 'e': 1, 'f': 2, 'g': 2}
    """
    kept = {number for event_id, number in known.items() if event_id not in compared}
    merged = {event_id: number for event_id, number in known.items() if number in kept}
    members: dict[int, list[str]] = {}
    for event_id, number in found.items():
        members.setdefault(number, []).append(event_id)
    free_numbers = (number for number in count(1) if number not in kept)
    for _, event_ids in sorted(members.items()):
        joined = {merged[event_id] for event_id in event_ids if event_id in merged}
        number = min(joined) if joined else next(free_numbers)
        if len(joined) > 1:
            merged = {event_id: number if old in joined else old for event_id, old in merged.items()}
        merged |= dict.fromkeys(event_ids, number)
    return merged
