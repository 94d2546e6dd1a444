"""Notes on the input and on results, and the wording of lists, counts and lengths that all messages share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

_KINDS = ("suspect", "skipped", "changed", "missing", "assumed", "unused")


@dataclass(frozen=True, slots=True)
class Note:
    """A remark on the input or on a result. `str(note)` is its line of the report.

    Attributes:
        kind: "suspect", "skipped", "changed", "missing", "assumed" or "unused", in falling order of seriousness.
        text: What was found or done.
        subject: The file, station or channel that it is about, if any.

    Examples:
        >>> print(Note("skipped", "an empty file", "a.mseed"))
        Skipped: an empty file (a.mseed)
    """

    kind: str
    text: str
    subject: str = ""

    def __str__(self) -> str:
        return report_lines([self])[0]


def join_names(names: Iterable[str], limit: int = 12) -> str:
    """Return the distinct names joined by commas, with a count of those beyond the first `limit`."""
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:limit]) + (f" and {len(distinct) - limit} more" if len(distinct) > limit else "")


def count_noun(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 pick" or "1,200 picks"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def report_lines(notes: list[Note], limit: int = 10_000) -> list[str]:
    """Return one line for each distinct note, with everything that it applies to, the most serious first."""
    subjects: dict[tuple[str, str], dict[str, None]] = {}
    for note in sorted(notes, key=lambda note: _KINDS.index(note.kind)):
        subjects.setdefault((note.kind, note.text), {})[note.subject] = None
    lines = []
    for (kind, text), distinct in subjects.items():
        names = [name for name in distinct if name]
        lines.append(f"{kind.capitalize()}: {text}" + (f" ({join_names(names, limit)})" if names else ""))
    return lines


def join_with_and(names: Sequence[str]) -> str:
    """Return one or more names joined as in "A, B and C"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def format_lengths(*lengths_km: float, joined_by: str = " × ", km_decimals: int = 1) -> str:
    """Format lengths that belong together, such as an ellipse's axes, in a unit that rounds none of them away.

    Metres are used if all are under 1 km, or if one of them is under 100 m.

    >>> format_lengths(12.34), format_lengths(0.035, 0.02), format_lengths(1.512, 0.014, joined_by=" ± ")
    ('12.3 km', '35 × 20 m', '1,512 ± 14 m')
    """
    sizes_km = [abs(km) for km in lengths_km if km]
    if not sizes_km or (max(sizes_km) >= 0.9995 and min(sizes_km) >= 0.1):
        return joined_by.join(f"{km:z,.{km_decimals}f}" for km in lengths_km) + " km"
    decimals = 1 if min(sizes_km) < 0.001 else 0
    return joined_by.join(_in_metres(km, decimals) for km in lengths_km) + " m"


def format_metres(*lengths_km: float) -> str:
    """Format lengths that belong together in metres, however great they are.

    >>> format_metres(1.512, 0.14), format_metres(0.0004)
    ('1,512 × 140 m', '0.4 m')
    >>> format_metres(0.0345), f"{0.0345:.3f} km"
    ('35 m', '0.035 km')
    """
    decimals = 1 if min(map(abs, lengths_km)) < 0.001 else 0
    return " × ".join(_in_metres(km, decimals) for km in lengths_km) + " m"


def _in_metres(km: float, decimals: int) -> str:
    # It is rounded in km, so that a value halfway between two has the same digits as in a table in km.
    return f"{1000 * round(float(km), 3 + decimals):z,.{decimals}f}"


def degree_decimals(error_km: float | None) -> int:
    """Return the decimals, from 3 to 5, at which rounding a latitude or longitude adds little to its error."""
    if not error_km or error_km >= 0.3:
        return 3
    return 4 if error_km >= 0.03 else 5
