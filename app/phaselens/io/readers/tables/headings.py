"""A table's headings: what each column is, and the unit, direction or time zone that qualifies it."""

import csv
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from phaselens_engine.caching import cached_property

_MAX_TITLE_LINES = 30
_MAX_LINE_LENGTH = 20_000
_BRACKETS = re.compile(r"[(\[]\s*(.*?)\s*[)\]]")
_OFFSET = re.compile(r"(?:utc|gmt) ?[+-] ?[0-9]{1,2}(?::?[0-9]{2})?")
_ZONE = re.compile(r"utc|gmt|ut|local|lt|(?!dist|last|east|west|test|list|best)[a-z]{1,2}[sd]t|[cew]et|bjt|msk|wib|trt")
_UNIT = re.compile(r"k?m|ft|feet|met(er|re)s|deg(rees)?|dd|m?s|[new]|north|south|east|west|m?[ab]sl")
_UNIT_ALONE = re.compile(
    r"(?i)k?m( ?[ab]\.?s\.?l\.?)?|ft|feet|met(er|re)s|deg(rees)?|°[NSEW]?|m?s|sec|utc([+-][0-9:]+)?"
)
_FUSED_UNIT = re.compile(r"(depth|dep|elevation|elev|altitude|alt)(km|m|ft)")
_ANGLES = ("lat", "latitude", "lon", "long", "longitude")


@dataclass(frozen=True, slots=True)
class ColumnHeading:
    """The heading of one column.

    Attributes:
        text: The heading as it is shown in messages.
        name: Its lower-case letters and digits, without the qualifiers.
        qualifiers: Its words for a unit, a direction or a time zone, in lower case.
    """

    text: str
    name: str
    qualifiers: tuple[str, ...]

    @property
    def is_utc(self) -> bool:
        """Tell whether the heading says that its times are in UTC."""
        return not {"utc", "gmt", "ut", "z"}.isdisjoint(self.qualifiers)


@lru_cache(maxsize=4096)
def _parse_heading(cell: str) -> ColumnHeading:
    """Split a heading such as "Depth (km)" or "time_utc" into its name and its qualifiers."""
    shown = " ".join(unicodedata.normalize("NFKC", cell).strip().lstrip("#").split())
    text = shown.lower().replace("\u2212", "-")
    qualifiers = [offset.replace(" ", "") for offset in _OFFSET.findall(text)]
    text = _OFFSET.sub(" ", text)
    qualifiers += [word for inside in _BRACKETS.findall(text) for word in re.findall(r"[^\s,;°]+", inside)]
    words = re.findall("[a-z0-9]+", _BRACKETS.sub(" ", text))
    while len(words) > 1 and (_ZONE.fullmatch(words[-1]) or _is_unit(words)):
        qualifiers.append(words.pop())
    while len(words) > 1 and _ZONE.fullmatch(words[0]):
        qualifiers.append(words.pop(0))
    name = "".join(words)
    if fused := _FUSED_UNIT.fullmatch(name):
        name, qualifiers = fused[1], [*qualifiers, fused[2]]
    for part, spellings in (("min", {"min", "minutes", "'"}), ("sec", {"sec", "seconds", '"'})):
        if name in _ANGLES and spellings & set(qualifiers):
            name, qualifiers = name + part, [q for q in qualifiers if q not in spellings]
    return ColumnHeading(shown, name, tuple(qualifiers))


def _is_unit(words: list[str]) -> bool:
    """Tell whether a heading's last word is a unit. The s of time_s is, and that of N/S is not."""
    return _UNIT.fullmatch(words[-1]) is not None and "".join(words[-2:]) not in ("ns", "ew")


@dataclass(frozen=True)
class TableHeader:
    """The header of a table.

    Attributes:
        line: The index of its last line in the file.
        separator: The character between the cells; a space stands for any blanks.
        columns: The index of each field's column, by the name that `columns.py` gives the field.
        headings: The heading of every column.
    """

    line: int
    separator: str
    columns: dict[str, int]
    headings: list[ColumnHeading]

    def qualifiers(self, field: str) -> tuple[str, ...]:
        """Return the qualifiers in the heading of a field, if the table has that field."""
        return self.headings[self.columns[field]].qualifiers if field in self.columns else ()

    def spelling(self, field: str) -> str:
        """Return the name by which the table calls a field, or an empty string if it lacks the field."""
        return self.headings[self.columns[field]].name if field in self.columns else ""

    @property
    def is_fdsn_text(self) -> bool:
        """Tell whether the cells are separated by bars, as in the text formats of the FDSN's web services."""
        return self.separator == "|"

    @cached_property
    def names(self) -> frozenset[str]:
        """Return the names of the columns' headings."""
        return frozenset(heading.name for heading in self.headings)

    @cached_property
    def magnitude_list_start(self) -> int | None:
        """Return the column from which a row repeats an author, a type and a magnitude, as the ISC's catalogue does."""
        names = [heading.name for heading in self.headings]
        starts = (index for index in range(len(names)) if names[index : index + 3] == ["author", "type", "mag"])
        return next((index for index in starts if set(names[index:]) <= {"author", "type", "mag", ""}), None)

    @property
    def unused(self) -> list[ColumnHeading]:
        """Return the headings of the columns that are not read."""
        before_list = enumerate(self.headings[: self.magnitude_list_start])
        return [heading for index, heading in before_list if heading.text and index not in self.columns.values()]


def find_header(
    text: str, spellings: Mapping[str, str], is_sufficient: Callable[[dict[str, int]], bool]
) -> TableHeader | None:
    """Return the first line near the top of the text whose columns satisfy `is_sufficient`, or None.

    `spellings` gives the headings that stand for each field, best first and separated by spaces.
    """
    lines = [*text[: (_MAX_TITLE_LINES + 1) * _MAX_LINE_LENGTH].split("\n", _MAX_TITLE_LINES + 1), ""]
    for number, line in enumerate(lines[: min(_MAX_TITLE_LINES, len(lines) - 1)]):
        separator = max(",;\t|", key=line.count) if re.search("[,;\t|]", line) else " "
        if len(line) > _MAX_LINE_LENGTH:
            continue
        if separator == " ":
            cells = re.findall(r"[^\s(\[]+(?:\s*[(\[].*?[)\]])?", line.lstrip("# "))
        else:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        headings = [_parse_heading(cell) for cell in cells]
        indices = {field: _find_column(headings, words.split()) for field, words in spellings.items()}
        columns = {field: index for field, index in indices.items() if index is not None}
        # A program's printout has headings too, among many words that are none of ours.
        if is_sufficient(columns) and (separator != " " or 2 * len(columns) > len(cells)):
            return _with_row_of_units(TableHeader(number, separator, columns, headings), lines[number + 1])
    return None


def _with_row_of_units(header: TableHeader, next_line: str) -> TableHeader:
    """Return the header with the units that a spreadsheet may give in a row of their own beneath it."""
    cells = [cell.strip(' "()[]') for cell in next_line[:_MAX_LINE_LENGTH].split(header.separator.strip() or None)]
    is_units = any(map(_UNIT_ALONE.fullmatch, cells)) and not any(re.search("^[-+.]?[0-9]", cell) for cell in cells)
    if not is_units or (header.separator == " " and len(cells) != len(header.headings)):
        return header
    headings = [
        _parse_heading(f"{heading.text} ({unit})") if _UNIT_ALONE.fullmatch(unit) else heading
        for heading, unit in zip(header.headings, [*cells, *[""] * len(header.headings)], strict=False)
    ]
    return TableHeader(header.line + 1, header.separator, header.columns, headings)


def _find_column(headings: list[ColumnHeading], spellings: list[str]) -> int | None:
    """Return the index of the heading with the best spelling. One in another zone than UTC counts last."""

    def rank(index: int) -> tuple[bool, int, bool]:
        heading = headings[index]
        is_zoned = any(map(_ZONE.fullmatch, heading.qualifiers))
        return is_zoned and not heading.is_utc, spellings.index(heading.name), not heading.is_utc

    return min((index for index, heading in enumerate(headings) if heading.name in spellings), key=rank, default=None)
