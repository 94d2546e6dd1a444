"""The notes of the load report, and the wording of lists, counts and lengths that all messages share."""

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

    def __str__(self) -> str:
        return report_lines([self])[0]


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


def length_text(*lengths_km: float, joined_by: str = " × ", km_decimals: int = 1) -> str:
    """Format one length, or several that belong together, in a unit that does not round any of them away.

    Metres are used if all are under 1 km, or if one of them is under 100 m.

    Args:
        lengths_km: The lengths, such as the two axes of an ellipse, or a depth and its error.
        joined_by: What stands between them.
        km_decimals: The number of decimals where the unit is km.

    Example:
        >>> length_text(12.34), length_text(0.035, 0.02), length_text(1.512, 0.014, joined_by=" ± ")
        ('12.3 km', '35 × 20 m', '1,512 ± 14 m')
    """
    sizes_km = [abs(km) for km in lengths_km if km]
    if not sizes_km or (max(sizes_km) >= 0.9995 and min(sizes_km) >= 0.1):
        return joined_by.join(f"{km:z,.{km_decimals}f}" for km in lengths_km) + " km"
    decimals = 1 if min(sizes_km) < 0.001 else 0
    return joined_by.join(f"{1000 * km:z,.{decimals}f}" for km in lengths_km) + " m"


def degree_decimals(error_km: float | None) -> int:
    """Return the decimals, from 3 to 5, at which rounding a latitude or longitude adds little to its error."""
    if not error_km or error_km >= 0.3:
        return 3
    return 4 if error_km >= 0.03 else 5
