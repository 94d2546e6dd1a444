"""A table in a text file, however a person or a spreadsheet has saved it."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from phaselens.core.errors import InputError
from phaselens.core.memo import Memo
from phaselens.core.notes import Note
from phaselens.io.readers.tables.headings import Header
from phaselens_engine.earth import decoded

NOTHING = {"", "na", "n/a", "nan", "nat", "null", "none", "-", "#n/a"}
_SPREADSHEET_ERROR = re.compile(r"#[A-ZÀ-Ü¡¿/0 ]{3,12}[!?]|#(N/?[AVD]|NV)|Err:[0-9]{3}|#{3,}")
"""What a spreadsheet shows for a formula that failed, in any language."""
_WITH_A_UNIT = re.compile(r"(.*?[0-9]\.?) ?([A-Za-z][A-Za-z. ]*)")


def as_text(cell: str) -> str:
    """So that a spreadsheet does not take it for a formula."""
    return f"'{cell}" if cell.lstrip("'")[:1] in tuple("=+-@\t\r") else cell


def text_of(data: bytes, notes: list[Note]) -> str:
    contents = decoded(data)
    if contents.code_page:
        notes.append(Note("assumed", "the text is not Unicode, so it is read as Windows-1252; names may look wrong"))
    return re.sub(r"\r*\n|\r", "\n", re.sub(r"\x1b\[[0-9;]*m|[\x00\x1a]", "", contents.text))


def _numbered_cells(body: str, header: Header) -> list[tuple[int, list[str]]]:
    """A quoted cell may span lines, unless the quote was left open and has swallowed whole rows."""
    split = partial(csv.reader, delimiter=header.separator, skipinitialspace=True)
    with suppress(csv.Error):
        reader = split(io.StringIO(body))
        numbered = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        inner = (line for _, cells in numbered for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
        if not any(line.count(header.separator) >= len(header.headings) - 1 for line in inner):
            return numbered
    return [(n, [cell.strip() for cell in next(split([line]), [])]) for n, line in enumerate(body.split("\n"), start=1)]


def _is_a_comment(first_cell: str) -> bool:
    is_an_error = _SPREADSHEET_ERROR.fullmatch(first_cell) is not None and bool(first_cell.strip("#"))
    return first_cell.startswith(("#", "```")) and not is_an_error


class Sheet:
    def __init__(self, text: str, header: Header) -> None:
        self.header = header
        lines = text.split("\n")
        body = "\n".join(lines[header.line + 1 :])
        if header.separator == " ":
            numbered = [(number, line.split()) for number, line in enumerate(body.split("\n"), start=1)]
        else:
            numbered = _numbered_cells(body, header)
        heading = lines[header.line].replace(" ", "")
        self._rows = [
            (header.line + 1 + number, cells)
            for number, cells in numbered
            if "".join(cells).strip("-:") and not _is_a_comment(cells[0]) and cells != ["STOP"]
            if header.separator.join(cells).replace(" ", "") != heading
        ]
        used = [cells[i] for _, cells in self._rows[:500] for i in header.columns.values() if i < len(cells)]
        # 1,234 could be either; other numbers in the file tell which.
        points, commas = (
            sum(re.fullmatch(rf"[+-]?[0-9]*{m}([0-9]{{1,2}}|[0-9]{{4,}})", c) is not None for c in used)
            for m in (r"\.", ",")
        )
        self.thousands = "." if commas and not points else "," if points and not commas else ""
        self._assumed: dict[str, None] = {}
        self.memo = Memo()
        """For what a whole column says of each of its cells."""

    @property
    def rows(self) -> list["Row"]:
        return [Row(self, line, cells) for line, cells in self._rows]

    def assume(self, text: str) -> None:
        """For the report, once however many rows it applies to."""
        self._assumed[text] = None

    def numbers(self, name: str) -> list[float]:
        """Those of a column that can be read."""

        def read() -> list[float]:
            values = []
            for row in self.rows:
                with suppress(InputError):  # named when its row is read
                    values += [] if (value := row.optional(name)) is None else [value]
            return values

        return self.memo(name, None, read)

    def each_row(self, read: Callable[["Row"], None], notes: list[Note]) -> None:
        """A row that cannot be read is skipped and named, and the rest are read."""
        causes, is_ragged = [], self.header.magnitude_list is not None
        for row in self.rows:
            try:
                if any(row.cells[len(self.header.headings) :]) and not is_ragged:
                    raise InputError(f"it has {len(row.cells)} cells, but the header has {len(self.header.headings)}")
                read(row)
                if len(row.cells) <= max(self.header.columns.values()) and not is_ragged:
                    self.assume(f"line {row.line} is short of cells, so its last columns are empty")
            except InputError as error:
                causes.append(f"line {row.line}: {error}")
        if len(causes) == len(self._rows):
            raise InputError(causes[0] if causes else "it has a header but no rows")
        notes += [Note("skipped", cause) for cause in causes[:20]]
        notes += [Note("skipped", f"{len(causes) - 20} more lines")] if len(causes) > 20 else []
        notes += [Note("assumed", text) for text in list(self._assumed)[:20]]


@dataclass(frozen=True, slots=True)
class Row:
    sheet: Sheet
    line: int
    cells: list[str]

    def text(self, name: str) -> str:
        index = self.sheet.header.columns.get(name)
        if index is None or index >= len(self.cells):
            return ""
        cell = self.cells[index]
        return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell

    def optional(self, name: str) -> float | None:
        """Return the cell's number, or None if it is empty or its formula failed.

        Raises:
            InputError: If the cell holds other text.
        """
        return self._parsed(name, self.text(name))

    def detail(self, name: str) -> float | None:
        """Return the number in a cell that the row can do without. Other text there is noted and left out."""
        try:
            return self.optional(name)
        except InputError:
            self.not_understood(name)
            return None

    def quantity(self, name: str) -> tuple[float | None, set[str]]:
        """Return the cell's number, and the words that follow it there, as in 1596 m."""
        parts = _WITH_A_UNIT.fullmatch(unicodedata.normalize("NFKC", self.text(name)))
        return (self._parsed(name, parts[1]), set(parts[2].lower().split())) if parts else (self.optional(name), set())

    def not_understood(self, name: str) -> None:
        """Note that the cell is left out, unless it only says that there is no value."""
        if self.text(name).lower() not in (*NOTHING, "?", "unknown"):
            self.sheet.assume(f"the {name} {self.text(name)[:20]!r} is not understood, and is left out")

    def _parsed(self, name: str, cell: str) -> float | None:
        if not cell:
            return None
        text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
        if text.lower() in NOTHING or _SPREADSHEET_ERROR.fullmatch(text):
            self.not_understood(name)
            return None
        text = re.sub(r"(?<=[0-9])[ '’](?=[0-9]{3})|\s*°$", "", text)
        if self.sheet.thousands and re.fullmatch(
            rf"[+-]?[1-9][0-9]{{0,2}}(\{self.sheet.thousands}[0-9]{{3}})+([.,][0-9]+)?", text
        ):
            text = text.replace(self.sheet.thousands, "")
        try:
            value = float(text.replace(",", ".")) if "_" not in text else math.nan
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{name} must be a number, not {self.text(name)[:40]!r}")
        return value

    def number(self, name: str) -> float:
        value = self.optional(name)
        if value is None:
            cell = self.text(name)
            raise InputError(f"{name} is missing" + (f": its cell holds {cell[:40]!r}" if cell else ""))
        return value
