"""A text file of numbers, however it was saved, as rows of cells."""

import math
import re
import unicodedata
from dataclasses import dataclass

from phaselens_engine._errors import EngineError

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?")
_USUAL_UNIT = re.compile(r"(?<=[0-9]) ?km(/s(ec)?)?\b")
_COMMENT = re.compile(r"#|//|```")


@dataclass(frozen=True, slots=True)
class Row:
    """One line that is neither empty nor a comment."""

    file: str
    line: int
    cells: tuple[str, ...]

    @property
    def is_data(self) -> bool:
        """Whether it starts with a number, or is mostly numbers; a title or a header is neither."""
        numbers = [_NUMBER.match(cell) is not None for cell in self.cells]
        return _NUMBER.fullmatch(self.cells[0]) is not None or 2 * sum(numbers) > len(numbers) > 2

    @property
    def is_all_numbers(self) -> bool:
        return all(_NUMBER.fullmatch(cell) for cell in self.cells)

    def error(self, cause: str) -> EngineError:
        return EngineError(f"{self.file}, line {self.line}: {cause}")

    def number(self, column: int, meaning: str) -> float:
        if column >= len(self.cells) or not self.cells[column]:
            raise self.error(f"{meaning} is missing from column {column + 1}")
        cell = self.cells[column]
        value = float(cell.lower().replace("d", "e")) if _NUMBER.fullmatch(cell) else math.nan
        if not math.isfinite(value):
            raise self.error(f"{meaning} must be a number, not {cell[:40]!r}")
        return value


def rows(text: str, file: str) -> list[Row]:
    found = []
    for number, line in enumerate(unicodedata.normalize("NFKC", text).splitlines(), start=1):
        cells = _cells(_COMMENT.split(line.replace("\u2212", "-").replace("\x1a", ""))[0])
        if cells:
            found.append(Row(file, number, cells))
    # A spreadsheet may have a column with nothing in it.
    used = {column for row in found for column, cell in enumerate(row.cells) if cell}
    return [Row(file, row.line, tuple(c for column, c in enumerate(row.cells) if column in used)) for row in found]


def _cells(line: str) -> tuple[str, ...]:
    line = _USUAL_UNIT.sub("", line)
    words = line.split()
    spaced_numbers = len(words) > 1 and all(_NUMBER.fullmatch(w) or _DECIMAL_COMMA.fullmatch(w) for w in words)
    separator = None if spaced_numbers else next((mark for mark in ";\t|," if mark in line.strip()), None)
    # A comma inside quotes is a decimal comma.
    line = re.sub(r'"([+-]?[0-9]*),([0-9]+)"', r"\1.\2", line)
    cells = [cell.strip().strip("\"'").strip() for cell in line.split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    while cells and not cells[0]:
        cells.pop(0)
    return tuple(cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell for cell in cells)
