"""Text files line by line, in Fortran's fixed columns or in words. One bad line costs only that line."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens_engine.earth import decode, decoded

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]{1,2})?")
_MOST_NAMED = 20


def number_in(word: str) -> float | None:
    return float(word.lower().replace("d", "e")) if _NUMBER.fullmatch(word) else None


def encoding_of(data: bytes) -> str:
    """Return the encoding in which to write the text back: its own code page, or else UTF-8."""
    return decoded(data).code_page or "utf-8"


@dataclass(frozen=True, slots=True)
class Line:
    """Columns count from 1, and a range includes both ends, as in the manuals."""

    number: int
    raw: str

    def text(self, first: int, last: int | None = None) -> str:
        return self.raw[first - 1 : last or first].strip()

    def optional(self, first: int, last: int, name: str, decimals: int = 0) -> float | None:
        """A number with no point has `decimals` of them, as Fortran reads it."""
        cell = self.text(first, last)
        value = self.loose(first, last, decimals)
        if cell and value is None:
            raise InputError(f"{name}, in columns {first} to {last}, must be a number, not {cell!r}")
        return value

    def value(self, first: int, last: int, name: str, decimals: int = 0) -> float:
        """A blank field is 0."""
        return self.optional(first, last, name, decimals) or 0.0

    def loose(self, first: int, last: int, decimals: int = 0) -> float | None:
        """For a program's own results, which it fills with stars when they overflow."""
        cell = "".join(self.text(first, last).split())
        value = number_in(cell)
        return value if value is None or "." in cell else value / 10.0**decimals

    def word(self, index: int, name: str) -> float:
        words = self.raw.split()
        value = number_in(words[index]) if index < len(words) else None
        if value is None or not math.isfinite(value):
            raise InputError(
                f"{name} must be a number, not {words[index][:20]!r}" if words[index:] else f"{name} is missing"
            )
        return value


def lines_of(data: bytes) -> list[Line]:
    rows = re.split(r"\r*\n|\r", decode(data).replace("\xa0", " ").rstrip("\x1a\0"))
    return [Line(number, row) for number, row in enumerate(rows[: -1 if rows[-1] == "" else None], start=1)]


@contextmanager
def skipping(line: Line, notes: list[Note]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        many = sum(note.text.startswith("line ") for note in notes[: 4 * _MOST_NAMED]) >= _MOST_NAMED
        note = Note("skipped", "more lines than these" if many else f"line {line.number}: {error}")
        notes += [] if note in notes[-1:] else [note]
