"""The lines of a text file, read by Fortran's fixed columns or by words. One bad line costs only that line."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens_engine.earth import decode, decode_with_encoding

Columns = tuple[int, int]
"""The first and the last column of a field, counted from 1."""

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]{1,2})?")
_MAX_REPORTED_LINES = 20


def parse_number(text: str) -> float | None:
    """Return the value of a number in Fortran's notation, such as 1.5D3, or None for any other text."""
    return float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else None


def encoding_of(data: bytes) -> str:
    """Return the encoding in which to write the text back: its own code page, or else UTF-8."""
    return decode_with_encoding(data).code_page or "utf-8"


@dataclass(frozen=True, slots=True)
class TextLine:
    """One line of a text file. As in the formats' manuals, columns count from 1 and a range includes both ends."""

    number: int
    raw: str

    def text(self, first: int, last: int | None = None) -> str:
        """Return the text in a range of columns, or in one column, without the blanks around it."""
        return self.raw[first - 1 : last or first].strip()

    def optional_number(self, first: int, last: int, name: str, decimals: int = 0) -> float | None:
        """Return the number in a range of columns, or None if they are blank.

        Other text raises an InputError that calls the field `name`. As in Fortran, a number with no decimal point has
        `decimals` implied ones.
        """
        cell = self.text(first, last)
        value = self.number_or_none(first, last, decimals)
        if cell and value is None:
            raise InputError(f"{name}, in columns {first} to {last}, must be a number, not {cell!r}")
        return value

    def number_or_zero(self, first: int, last: int, name: str, decimals: int = 0) -> float:
        """Return the number in a range of columns like `optional_number`, but 0 if they are blank."""
        return self.optional_number(first, last, name, decimals) or 0.0

    def number_or_none(self, first: int, last: int, decimals: int = 0) -> float | None:
        """Return the number in a range of columns, or None for anything else, such as the stars of an overflow."""
        cell = "".join(self.text(first, last).split())
        value = parse_number(cell)
        return value if value is None or "." in cell else value / 10.0**decimals

    def number_in_word(self, index: int, name: str) -> float:
        """Return the number that is the line's word at this index, or raise an InputError that calls it `name`."""
        words = self.raw.split()
        if index >= len(words):
            raise InputError(f"{name} is missing")
        value = parse_number(words[index])
        if value is None or not math.isfinite(value):
            raise InputError(f"{name} must be a number, not {words[index][:20]!r}")
        return value

    def numbers(self, spans: Iterable[Columns], name: str) -> list[float]:
        """Return the numbers in several ranges of columns, as `number_or_zero` reads each."""
        return [self.number_or_zero(first, last, name) for first, last in spans]


def decode_lines(data: bytes) -> list[TextLine]:
    """Decode a text file and return its lines, numbered from 1."""
    rows = re.split(r"\r*\n|\r", decode(data).replace("\xa0", " ").rstrip("\x1a\0"))
    if not rows[-1]:
        rows.pop()
    return [TextLine(number, row) for number, row in enumerate(rows, start=1)]


def split_blocks(lines: Iterable[TextLine], first_line: re.Pattern[str]) -> list[list[TextLine]]:
    """Split lines into blocks that each begin with a match of `first_line`. Those before the first are left out."""
    blocks: list[list[TextLine]] = []
    for line in lines:
        if first_line.match(line.raw):
            blocks.append([])
        if blocks:
            blocks[-1].append(line)
    return blocks


@contextmanager
def skip_on_error(line: TextLine, notes: list[Note]) -> Iterator[None]:
    """Turn an InputError in the block into a note that the line was skipped."""
    try:
        yield
    except InputError as error:
        reported = sum(note.text.startswith("line ") for note in notes[: 4 * _MAX_REPORTED_LINES])
        text = f"line {line.number}: {error}" if reported < _MAX_REPORTED_LINES else "more lines than these"
        note = Note("skipped", text)
        if note not in notes[-1:]:
            notes.append(note)


def content_lines(data: bytes) -> list[TextLine]:
    """Return the lines that are neither blank nor comments, which begin with # or $."""
    return [line for line in decode_lines(data) if line.raw.strip() and not line.raw.lstrip().startswith(("#", "$"))]
