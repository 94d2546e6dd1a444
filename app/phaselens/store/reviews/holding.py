"""What one file of a review holds, as far as that can be known without reading it through ObsPy."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from phaselens.core.errors import InputError
from phaselens.core.events.picks import digest
from phaselens.core.times import parse_iso
from phaselens.store.codec import Codec
from phaselens.store.reviews.identity import Identity
from phaselens.store.reviews.versions import Version

CODEC = Codec({"identity": Identity, "version": Version})
KEY_LENGTH = len("20120101T052755.980")


class NewerFormatError(InputError):
    """Such a file must be neither read nor replaced."""


@dataclass(frozen=True, slots=True, eq=False)
class Holding:
    path: Path
    review_ids: tuple[str, ...]
    """The review's id, and those of any reviews that have been merged into it."""
    identity: Identity
    versions: tuple[Version, ...] = ()
    written_ns: int = 0
    header: dict[str, Any] = field(default_factory=dict)
    """Of a QuakeML file."""
    problem: str = ""
    """What could not be read of it."""
    is_newer: bool = False

    @property
    def is_journal(self) -> bool:
        return self.path.suffix != ".xml"

    @property
    def is_mute(self) -> bool:
        """Whether only its name says whose it is."""
        return self.is_newer or (bool(self.problem) and not self.versions)


def time_in_name(name: str) -> int | None:
    """A review's files are named after the event's key."""
    try:
        return parse_iso(name[:KEY_LENGTH]) if name[:8].isdecimal() and name[15:16] == "." else None
    except InputError:
        return None


def known_by_name(path: Path, problem: str = "", *, is_newer: bool = False) -> Holding:
    identity = Identity(time_in_name(path.name) or 0)
    return Holding(path, (digest(path.name[:KEY_LENGTH]),), identity, problem=problem, is_newer=is_newer)
