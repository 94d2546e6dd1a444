"""The rows and cells of a table in a text file, however a person or a spreadsheet has saved it."""

import csv
import math
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial, wraps
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.tables.headings import TableHeader
from phaselens_engine.earth import decode_with_encoding

NULL_WORDS = {"", "na", "n/a", "nan", "nat", "null", "none", "-", "#n/a"}
"""The texts, in lower case, by which a cell says that it has no value."""
_SPREADSHEET_ERROR = re.compile(r"#[A-ZÀ-Ü¡¿/0 ]{3,12}[!?]|#(N/?[AVD]|NV)|Err:[0-9]{3}|#{3,}")
"""What a spreadsheet shows for a formula that failed, in any language."""
_NUMBER_WITH_UNIT = re.compile(r"(.*?[0-9]\.?) ?([A-Za-z][A-Za-z. ]*)")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]*)?")
_UNAMBIGUOUS_DECIMAL = re.compile(r"[+-]?[0-9]*(?P<mark>[.,])([0-9]{1,2}|[0-9]{4,})")
_PADDING_MARKS = ' \t\v\f\x1c\x1d\x1e\x1f"'
"""ASCII's blanks, and the quote, inside which a cell may end in a line break. Without these no cell needs stripping."""
_MAX_NOTES = 20
_MAX_CACHED_VALUES = 20_000
_UNPARSED: Any = object()
_Value = TypeVar("_Value")


def escape_formula(cell: str) -> str:
    """Return a cell's text, with an apostrophe before it if a spreadsheet would take it for a formula."""
    return f"'{cell}" if cell.lstrip("'")[:1] in tuple("=+-@\t\r") else cell


def decode_table(data: bytes, notes: list[Note]) -> str:
    """Return a file's text with Unix line ends, and without a terminal's colour codes or control characters."""
    contents = decode_with_encoding(data)
    if contents.code_page:
        notes.append(Note("assumed", "the text is not Unicode, so it is read as Windows-1252; names may look wrong"))
    text = contents.text
    if any(control in text for control in "\x1b\x00\x1a"):
        text = re.sub(r"\x1b\[[0-9;]*m|[\x00\x1a]", "", text)
    return re.sub(r"\r\r*\n|\r", "\n", text)


class TextTable:
    """The rows beneath a table's header, and what was assumed in reading them.

    Attributes:
        path: The file that holds the table.
        header: The headings, and the column of each field.
        thousands_separator: "." or ",", if the table's decimal numbers show that it is not their decimal mark.
        parser_caches: For each function under `cached_by_cells`, the getter of its cells, and its results by cells.
    """

    def __init__(self, path: Path, text: str, header: TableHeader) -> None:
        self.path, self.header = path, header
        lines = text.split("\n")
        self._heading_line, self._lines = lines[header.line].replace(" ", ""), lines[header.line + 1 :]
        self._split = partial(csv.reader, delimiter=header.separator, skipinitialspace=True)
        self._has_multiline_cells = '"' in text and header.separator != " " and self._has_closed_quotes()
        self._may_be_padded = not text.isascii() or any(mark in text for mark in _PADDING_MARKS)
        self._assumptions: dict[str, None] = {}
        self._memos: dict[Hashable, Any] = {}
        self.parser_caches: dict[object, tuple[Callable[[list[str]], object], dict[object, Any]]] = {}
        # 1,234 could be a decimal or a thousand; the other numbers in the file tell which.
        sample = [row.cells[index] for row in islice(self.rows(), 500) for index in header.columns.values()]
        decimal_marks = {number["mark"] for number in map(_UNAMBIGUOUS_DECIMAL.fullmatch, sample) if number}
        self.thousands_separator = ({".", ","} - decimal_marks).pop() if len(decimal_marks) == 1 else ""

    def _has_closed_quotes(self) -> bool:
        """Tell whether quoted cells may span lines. They may not if a quote was left open, and swallowed whole rows."""
        try:
            cells = [cell for _, row in self._multiline_rows() for cell in row if "\n" in cell]
        except csv.Error:
            return False
        inner_lines = (line for cell in cells for line in cell.strip().split("\n")[1:])
        return not any(line.count(self.header.separator) >= len(self.header.headings) - 1 for line in inner_lines)

    def _multiline_rows(self) -> Iterator[tuple[int, list[str]]]:
        reader = self._split(line + "\n" for line in self._lines)
        return ((reader.line_num, cells) for cells in reader)

    def _numbered_rows(self) -> Iterable[tuple[int, list[str]]]:
        separator = self.header.separator
        if separator == " ":
            return enumerate(map(str.split, self._lines), start=1)
        if self._has_multiline_cells:
            return self._multiline_rows()
        rows = (next(self._split([line])) if '"' in line else line.split(separator) for line in self._lines)
        return enumerate(rows, start=1)

    def rows(self) -> Iterator["DataRow"]:
        """Yield the rows of data, without blank lines, rules, comments or repeats of the header."""
        width = max(self.header.columns.values()) + 1
        # A row that begins with any other character is data, which spares most rows the slower test.
        special_starts = {"", "-", ":", "#", "`", "S", self._heading_line[:1]}
        for number, unstripped in self._numbered_rows():
            cells = list(map(str.strip, unstripped)) if self._may_be_padded else unstripped
            if cells and (cells[0][:1] not in special_starts or self._is_data(cells)):
                is_short = len(cells) < width
                if is_short:
                    cells += [""] * (width - len(cells))
                yield DataRow(self, self.header.line + 1 + number, cells, is_short)

    def _is_data(self, cells: list[str]) -> bool:
        is_blank = not "".join(cells).strip("-:")
        is_heading = self.header.separator.join(cells).replace(" ", "") == self._heading_line
        return not (is_blank or is_heading or _is_comment(cells[0]) or cells == ["STOP"])

    def note_assumption(self, text: str) -> None:
        """Note an assumption for the report, where it stands once however many rows it applies to."""
        self._assumptions[text] = None

    def memo(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Return a property of the whole table, which is computed only when its key is first asked for."""
        if key not in self._memos:
            self._memos[key] = compute()
        value: _Value = self._memos[key]
        return value

    def numbers(self, field: str) -> list[float]:
        """Return those numbers of a column that can be read."""
        values = []
        for row in self.rows():
            with suppress(InputError):  # reported when the row is read
                if (value := row.optional_number(field)) is not None:
                    values.append(value)
        return values

    def read_rows(self, read: Callable[["DataRow", ReadResult], None]) -> ReadResult:
        """Return what `read` makes of the rows. A bad row is skipped and noted; if all are bad, that is an error."""
        result, errors, rows_read = ReadResult(), [], 0
        width, is_ragged = len(self.header.headings), self.header.magnitude_list_start is not None
        for row in self.rows():
            try:
                if len(row.cells) > width and any(row.cells[width:]) and not is_ragged:
                    raise InputError(f"it has {len(row.cells)} cells, but the header has {width}")
                read(row, result)
                rows_read += 1
                if row.is_short and not is_ragged:
                    self.note_assumption(f"line {row.line} is short of cells, so its last columns are empty")
            except InputError as error:
                errors.append(f"line {row.line}: {error}")
        if not rows_read:
            raise InputError(errors[0] if errors else "it has a header but no rows")
        result.notes += [Note("skipped", error) for error in errors[:_MAX_NOTES]]
        if len(errors) > _MAX_NOTES:
            result.notes.append(Note("skipped", f"{len(errors) - _MAX_NOTES} more lines"))
        result.notes += [Note("assumed", text) for text in islice(self._assumptions, _MAX_NOTES)]
        return result


def _is_comment(first_cell: str) -> bool:
    """Tell whether a row's first cell begins a comment, which a spreadsheet's error such as #DIV/0! does not."""
    return first_cell.startswith(("#", "```")) and not (
        first_cell.strip("#") and _SPREADSHEET_ERROR.fullmatch(first_cell)
    )


def cached_by_cells(*fields: str) -> Callable[[Callable[["DataRow"], _Value]], Callable[["DataRow"], _Value]]:
    """Return a decorator for a function that reads only these fields of a row, so that it parses equal cells once."""

    def decorate(parse: Callable[[DataRow], _Value]) -> Callable[[DataRow], _Value]:
        @wraps(parse)
        def cached(row: DataRow) -> _Value:
            if (cache := row.table.parser_caches.get(parse)) is None:
                indices = [index for field, index in row.table.header.columns.items() if field in fields]
                cache = row.table.parser_caches[parse] = (itemgetter(*indices) if indices else lambda cells: ()), {}
            cells_of, values = cache
            value: _Value = values.get(key := cells_of(row.cells), _UNPARSED)
            if value is _UNPARSED:
                value = parse(row)
                if len(values) < _MAX_CACHED_VALUES:
                    values[key] = value
            return value

        return cached

    return decorate


@dataclass(slots=True)
class DataRow:
    """One row of a table. Its methods take the name of a field, as `columns.py` gives it, and not a heading.

    Attributes:
        table: The table that it is in.
        line: Its line number in the file.
        cells: The text of its cells, with empty ones added for any fields that it lacks.
        is_short: Whether cells were added.
    """

    table: TextTable
    line: int
    cells: list[str]
    is_short: bool

    def text(self, field: str) -> str:
        """Return the text of a field's cell, or an empty string if the table has no such column."""
        index = self.table.header.columns.get(field)
        if index is None:
            return ""
        cell = self.cells[index]
        return cell[1:] if cell[:1] == "'" and escape_formula(cell[1:]) == cell else cell

    def optional_number(self, field: str) -> float | None:
        """Return the cell's number, or None if it is empty or its formula failed. Other text raises an InputError."""
        return self._parse_number(field, self.text(field))

    def lenient_number(self, field: str) -> float | None:
        """Return the number in a cell that the row can do without. Other text there is noted and left out."""
        try:
            return self.optional_number(field)
        except InputError:
            self.note_not_understood(field)
            return None

    def quantity(self, field: str) -> tuple[float | None, set[str]]:
        """Return the cell's number, and the words that follow it there, as in 1596 m."""
        if parts := _NUMBER_WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", self.text(field))):
            return self._parse_number(field, parts[1]), set(parts[2].lower().split())
        return self.optional_number(field), set()

    def note_not_understood(self, field: str) -> None:
        """Note that the cell is left out, unless it only says that there is no value."""
        if self.text(field).lower() not in (*NULL_WORDS, "?", "unknown"):
            self.table.note_assumption(f"the {field} {self.text(field)[:20]!r} is not understood, and is left out")

    def _parse_number(self, field: str, cell: str) -> float | None:
        if not cell:
            return None
        thousands = self.table.thousands_separator
        if thousands != "." and _PLAIN_NUMBER.fullmatch(cell):
            return float(cell)
        text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
        if text.lower() in NULL_WORDS or _SPREADSHEET_ERROR.fullmatch(text):
            self.note_not_understood(field)
            return None
        text = re.sub(r"(?<=[0-9])[ '’](?=[0-9]{3})|\s*°$", "", text)
        if thousands and re.fullmatch(rf"[+-]?[1-9][0-9]{{0,2}}(\{thousands}[0-9]{{3}})+([.,][0-9]+)?", text):
            text = text.replace(thousands, "")
        try:
            value = float(text.replace(",", ".")) if "_" not in text else math.nan
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{field} must be a number, not {self.text(field)[:40]!r}")
        return value

    def number(self, field: str) -> float:
        """Return the number in a cell that the row cannot do without, or raise an InputError."""
        value = self.optional_number(field)
        if value is None:
            cell = self.text(field)
            raise InputError(f"{field} is missing" + (f": its cell holds {cell[:40]!r}" if cell else ""))
        return value
