"""A table in a text file, however a person or a spreadsheet has saved it."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.records.times import from_datetime
from phaselens_engine.earth import decode

_TITLE_LINES = 30
_NOTHING = {"", "na", "n/a", "nan", "null", "none", "-", "#n/a"}
_UNIT = re.compile(r"[(\[]\s*(.*?)\s*[)\]]$|[_/ ](km|m|deg|utc|s)$")
_NUMERIC_DATE = re.compile(r"([0-9]{1,2})([/.-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![0-9])")
_CLOCK = re.compile(r"[0-9]:[0-9]{2}:[0-9]{2}")


def heading_of(cell: str) -> tuple[str, str]:
    """Its name in lower-case letters and digits, and the unit that it gives, if any."""
    text = unicodedata.normalize("NFKC", cell).strip().lstrip("#").strip().lower()
    unit = _UNIT.search(text)
    return re.sub("[^a-z0-9]", "", text[: unit.start()] if unit else text), (unit[1] or unit[2] or "") if unit else ""


def as_text(cell: str) -> str:
    """So that a spreadsheet does not take it for a formula."""
    return f"'{cell}" if cell.lstrip("'")[:1] in tuple("=+-@\t\r") else cell


@dataclass(frozen=True, slots=True)
class Header:
    line: int
    separator: str
    columns: dict[str, int]
    """By our name for each."""
    units: dict[str, str]
    width: int


def find_header(text: str, spellings: Mapping[str, str], is_enough: Callable[[set[str]], bool]) -> Header | None:
    """`spellings` gives, for each of our names, the headings that mean it, best first and separated by spaces."""
    for number, line in enumerate(text.splitlines()[:_TITLE_LINES]):
        for separator in sorted(",;\t|", key=line.count, reverse=True)[:1] if re.search("[,;\t|]", line) else " ":
            cells = (
                line.lstrip("# ").split()
                if separator == " "
                else next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            )
            headings = [heading_of(cell) for cell in cells]
            names = [name for name, _ in headings]
            found = {
                ours: next((names.index(s) for s in theirs.split() if s in names), -1)
                for ours, theirs in spellings.items()
            }
            columns = {ours: index for ours, index in found.items() if index >= 0}
            # A program's printout has headings too, among many words that are none of ours.
            if is_enough(set(columns)) and (separator != " " or 2 * len(columns) > len(cells)):
                return Header(number, separator, columns, {o: headings[i][1] for o, i in columns.items()}, len(cells))
    return None


def text_of(data: bytes, notes: list[Note]) -> str:
    text = decode(data)
    if "\ufffd" in text and b"\0" not in data[:200]:
        notes.append(Note("assumed", "the text is not Unicode, so it is read as Windows-1252; names may look wrong"))
        text = data.decode("cp1252", errors="replace")
    return re.sub(r"\x1b\[[0-9;]*m|[\x00\x1a]", "", text)


class Sheet:
    def __init__(self, text: str, header: Header) -> None:
        self.header = header
        lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        body = "\n".join(lines[header.line + 1 :])
        if header.separator == " ":
            numbered = [(number, line.split()) for number, line in enumerate(body.split("\n"), start=1)]
        else:
            reader = csv.reader(io.StringIO(body), delimiter=header.separator, skipinitialspace=True)
            numbered = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        heading = lines[header.line].replace(" ", "")
        self._rows = [
            (header.line + 1 + number, cells)
            for number, cells in numbered
            if "".join(cells).strip("-:") and not cells[0].startswith(("#", "```"))
            if header.separator.join(cells).replace(" ", "") != heading
        ]
        used = [cells[i] for _, cells in self._rows[:500] for i in header.columns.values() if i < len(cells)]
        # 1,234 could be either; other numbers in the file tell which.
        points, commas = (
            sum(re.fullmatch(rf"[+-]?[0-9]*{m}([0-9]{{1,2}}|[0-9]{{4,}})", c) is not None for c in used)
            for m in (r"\.", ",")
        )
        self.thousands = "." if commas and not points else "," if points and not commas else ""
        dates = [
            m
            for _, cells in self._rows
            for i in header.columns.values()
            if i < len(cells) and (m := _NUMERIC_DATE.match(cells[i]))
        ]
        self.day_first: bool | None = None
        if any(int(m[1]) > 12 or m[2] == "." for m in dates) != any(int(m[3]) > 12 for m in dates):
            self.day_first = not any(int(m[3]) > 12 for m in dates)

    def each_row(self, read: Callable[["Row"], None], notes: list[Note]) -> None:
        """A row that cannot be read is skipped and named, and the rest are read."""
        causes = []
        for row in self._each():
            try:
                if any(row.cells[self.header.width :]):
                    raise InputError(f"it has {len(row.cells)} cells, but the header has {self.header.width}")
                read(row)
            except InputError as error:
                causes.append(f"line {row.line}: {error}")
        if len(causes) == len(self._rows):
            raise InputError(causes[0] if causes else "it has a header but no rows")
        notes += [Note("skipped", cause) for cause in causes[:20]]
        notes += [Note("skipped", f"{len(causes) - 20} more lines")] if len(causes) > 20 else []

    def _each(self) -> Iterator["Row"]:
        return (Row(self, line, cells) for line, cells in self._rows)


@dataclass(frozen=True, slots=True)
class Row:
    sheet: Sheet
    line: int
    cells: list[str]

    def text(self, name: str) -> str:
        index = self.sheet.header.columns.get(name, len(self.cells))
        cell = self.cells[index] if index < len(self.cells) else ""
        return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell

    def optional(self, name: str) -> float | None:
        cell = text = unicodedata.normalize("NFKC", self.text(name)).replace("\u2212", "-")
        if cell.lower() in _NOTHING:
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
            raise InputError(f"{name} must be a number, not {cell[:40]!r}")
        return value

    def number(self, name: str) -> float:
        value = self.optional(name)
        if value is None:
            raise InputError(f"{name} is missing")
        return value

    def length_km(self, name: str, usual_unit: str) -> float | None:
        value, unit = self.optional(name), self.sheet.header.units.get(name) or usual_unit
        if unit not in ("m", "km", "meters", "metres"):
            raise InputError(f"{name} must be in m or km, not {unit[:20]!r}")
        return None if value is None else value / (1 if unit == "km" else 1000)

    def time_ns(self, *names: str, to_the_second: bool = True) -> int:
        """From one cell, or from a date and a time in two."""
        text = unicodedata.normalize("NFKC", " ".join(filter(None, map(self.text, names))))
        text = re.sub(r"(?<=:[0-9]{2}),(?=[0-9])", ".", text)
        if to_the_second and not _CLOCK.search(text) and not re.fullmatch(r"[0-9]{8}T?[0-9]{6}(\.[0-9]*)?Z?", text):
            raise InputError(f"the time {text[:40]!r} needs hours, minutes and seconds; write 2012-01-31T05:27:55.98")
        try:
            return from_datetime(datetime.fromisoformat(text))
        except ValueError:
            return from_datetime(self._other_date(text))

    def _other_date(self, text: str) -> datetime:
        from dateutil import parser

        numeric = _NUMERIC_DATE.match(text)
        if numeric and (len(numeric[4]) == 2 or (self.sheet.day_first is None and int(numeric[1]) != int(numeric[3]))):
            raise InputError(f"the date {numeric[0]!r} can be read in two ways; write it year first, like 2012-01-31")
        day_first = bool(numeric and self.sheet.day_first)
        try:
            # Two defaults show up any part of the date that the text leaves out.
            a, b = (
                parser.parse(text, default=datetime(y, y - 1999, y - 1999), dayfirst=day_first) for y in (2000, 2001)
            )
        except (ValueError, OverflowError):
            a, b = datetime.min, datetime.max
        if a != b or not re.search("[0-9]{4}", text) or re.search(r"\b(?!UTC|GMT|[AP]M\b)[A-Z]{3,4}$", text):
            raise InputError(f"cannot read the time {text[:40]!r}; write it in UTC, like 2012-01-31T05:27:55.98")
        return a
