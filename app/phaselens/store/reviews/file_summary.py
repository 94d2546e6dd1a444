"""The summary of one file of a review, and the names of such files."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from phaselens.core.errors import InputError
from phaselens.core.events.picks import digest
from phaselens.core.times import parse_iso
from phaselens.store.codec import Codec
from phaselens.store.reviews.identity import EventIdentity
from phaselens.store.reviews.versions import ItemVersion

CODEC = Codec({"identity": EventIdentity, "version": ItemVersion})
KEY_LENGTH = len("20120101T052755.980")
"""The length of an event's key, with which the names of its review's files begin."""


class NewerFormatError(InputError):
    """The error for a file from a newer Phaselens, which must be neither read nor replaced."""


@dataclass(frozen=True, slots=True, eq=False)
class ReviewFileSummary:
    """A summary of one journal or QuakeML file of a review, which is made without reading the whole event.

    Attributes:
        path: The file.
        review_ids: The review's id, and those of any reviews that have been merged into it.
        identity: What the file says of the event that the review is about.
        versions: The versions of items that it holds.
        written_ns: When it was written.
        header: The JSON header of a QuakeML file.
        problem: What could not be read of it.
        is_newer: Whether a newer Phaselens wrote it.
    """

    path: Path
    review_ids: tuple[str, ...]
    identity: EventIdentity
    versions: tuple[ItemVersion, ...] = ()
    written_ns: int = 0
    header: dict[str, Any] = field(default_factory=dict)
    problem: str = ""
    is_newer: bool = False

    @property
    def is_journal(self) -> bool:
        """Tell whether the file is a journal, and not QuakeML."""
        return self.path.suffix != ".xml"

    @property
    def is_unreadable(self) -> bool:
        """Tell whether none of the file could be read, so that only its name says which event it is about."""
        return self.is_newer or (bool(self.problem) and not self.versions)


def review_ids_in(summaries: Iterable[ReviewFileSummary]) -> tuple[str, ...]:
    """Return the distinct review ids in those of the files that can be read."""
    return tuple(dict.fromkeys(key for summary in summaries if not summary.is_unreadable for key in summary.review_ids))


def time_in_name(name: str) -> int | None:
    """Return the event time with which the name of a review's file begins, or None if it has another name."""
    try:
        return parse_iso(name[:KEY_LENGTH]) if name[:8].isdecimal() and name[15:16] == "." else None
    except InputError:
        return None


def summary_from_file_name(path: Path, problem: str = "", *, is_newer: bool = False) -> ReviewFileSummary:
    """Return the summary of a file that does not say which review it is of, with an id and a time from its name."""
    identity = EventIdentity(time_in_name(path.name) or 0)
    return ReviewFileSummary(path, (digest(path.name[:KEY_LENGTH]),), identity, problem=problem, is_newer=is_newer)
