"""The load report: everything that was skipped, missing or assumed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Note:
    """A line of the load report."""

    kind: str
    """One of "suspect", "skipped", "changed", "missing", "assumed" and "unused"."""
    text: str
    subject: str = ""
    """The file, station or channel that it is about."""


def listed(names: Iterable[str], most: int = 12) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + (f" and {len(distinct) - most} more" if len(distinct) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def report_lines(notes: list[Note], most: int = 10_000) -> list[str]:
    """One line for each distinct note, followed by everything that it applies to."""
    subjects: dict[tuple[str, str], dict[str, None]] = {}
    for note in sorted(
        notes, key=lambda note: ("suspect", "skipped", "changed", "missing", "assumed", "unused").index(note.kind)
    ):
        subjects.setdefault((note.kind, note.text), {})[note.subject] = None
    lines = []
    for (kind, text), found in subjects.items():
        names = [name for name in found if name]
        lines.append(f"{kind.capitalize()}: {text}" + (f" ({listed(names, most)})" if names else ""))
    return lines


def in_words(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
