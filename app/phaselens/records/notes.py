"""The load report: everything that was skipped, missing or assumed."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Note:
    """A line of the load report."""

    kind: str
    """One of "skipped", "changed", "missing" and "assumed"."""
    text: str
    subject: str = ""
    """The file, station or channel that it is about."""


def report_lines(notes: list[Note], most: int = 10_000) -> list[str]:
    """One line for each distinct note, followed by everything that it applies to."""
    subjects: dict[tuple[str, str], dict[str, None]] = {}
    for note in sorted(notes, key=lambda note: ("skipped", "changed", "missing", "assumed").index(note.kind)):
        subjects.setdefault((note.kind, note.text), {})[note.subject] = None
    lines = []
    for (kind, text), found in subjects.items():
        names = [name for name in found if name]
        listed = ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
        lines.append(f"{kind.capitalize()}: {text}" + (f" ({listed})" if names else ""))
    return lines
