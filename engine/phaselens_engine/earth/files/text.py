"""The splitting of a text table into rows of cells, whatever its separator and decimal mark."""

import math
import re
import unicodedata
from dataclasses import dataclass

from phaselens_engine._errors import EngineError

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?")
_DEFAULT_UNIT = re.compile(r"(?<=[0-9]) ?km(/s(ec)?)?\b")
_COMMENT = re.compile(r"#|//|```")


@dataclass(frozen=True, slots=True)
class ModelFileRow:
    """One line of a model file that is neither empty nor a comment, split into cells."""

    file: str
    line: int
    cells: tuple[str, ...]

    @property
    def is_data(self) -> bool:
        """Tell whether the line starts with a number or is mostly numbers, unlike a title or a header."""
        numbers = [_NUMBER.match(cell) is not None for cell in self.cells]
        return _NUMBER.fullmatch(self.cells[0]) is not None or 2 * sum(numbers) > len(numbers) > 2

    @property
    def is_all_numbers(self) -> bool:
        """Tell whether every cell is a number."""
        return all(_NUMBER.fullmatch(cell) for cell in self.cells)

    def error(self, cause: str) -> EngineError:
        """Return an error that names the file and this line."""
        return EngineError(f"{self.file}, line {self.line}: {cause}")

    def number(self, column: int, meaning: str) -> float:
        """Return the number in a column, or raise an error that calls it by its `meaning`."""
        if column >= len(self.cells) or not self.cells[column]:
            raise self.error(f"{meaning} is missing from column {column + 1}")
        cell = self.cells[column]
        value = float(cell.lower().replace("d", "e")) if _NUMBER.fullmatch(cell) else math.nan
        if not math.isfinite(value):
            raise self.error(f"{meaning} must be a number, not {cell[:40]!r}")
        return value


def split_rows(text: str, file: str) -> list[ModelFileRow]:
    """Split a file's text into rows, without comments, empty lines and empty columns."""
    table = []
    for number, line in enumerate(unicodedata.normalize("NFKC", text).splitlines(), start=1):
        cells = _cells(_COMMENT.split(line.replace("\u2212", "-").replace("\x1a", ""))[0])
        if cells:
            table.append(ModelFileRow(file, number, cells))
    # A spreadsheet may have a column with nothing in it.
    used = {column for row in table for column, cell in enumerate(row.cells) if cell}
    return [
        ModelFileRow(file, row.line, tuple(c for column, c in enumerate(row.cells) if column in used)) for row in table
    ]


def _cells(line: str) -> tuple[str, ...]:
    line = _DEFAULT_UNIT.sub("", line)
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
