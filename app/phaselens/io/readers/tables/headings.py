"""A table's headings: what each column is, and the unit, direction or time zone that qualifies it."""

import csv
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

_TITLE_LINES = 30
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
class Heading:
    text: str
    name: str
    """In lower-case letters and digits."""
    qualifiers: tuple[str, ...]

    @property
    def is_utc(self) -> bool:
        return not {"utc", "gmt", "ut", "z"}.isdisjoint(self.qualifiers)


@lru_cache(maxsize=4096)
def heading_of(cell: str) -> Heading:
    shown = " ".join(unicodedata.normalize("NFKC", cell).strip().lstrip("#").split())
    text = shown.lower().replace("\u2212", "-")
    qualifiers, text = [offset.replace(" ", "") for offset in _OFFSET.findall(text)], _OFFSET.sub(" ", text)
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
    return Heading(shown, name, tuple(qualifiers))


def _is_unit(words: list[str]) -> bool:
    """The s of time_s is a unit, and that of a heading like N/S is not."""
    return _UNIT.fullmatch(words[-1]) is not None and "".join(words[-2:]) not in ("ns", "ew")


@dataclass(frozen=True, slots=True)
class Header:
    line: int
    separator: str
    columns: dict[str, int]
    """By our name for each."""
    headings: list[Heading]

    def qualifiers(self, name: str) -> tuple[str, ...]:
        return self.headings[self.columns[name]].qualifiers if name in self.columns else ()

    def spelling(self, name: str) -> str:
        return self.headings[self.columns[name]].name if name in self.columns else ""

    @property
    def magnitude_list(self) -> int | None:
        """The column from which, as in the ISC's catalogue, a row gives any number of authors, types and magnitudes."""
        names = [heading.name for heading in self.headings]
        starts = (at for at in range(len(names)) if names[at : at + 3] == ["author", "type", "mag"])
        return next((at for at in starts if set(names[at:]) <= {"author", "type", "mag", ""}), None)

    @property
    def unused(self) -> list[Heading]:
        single = enumerate(self.headings[: self.magnitude_list])
        return [heading for at, heading in single if heading.text and at not in self.columns.values()]


def find_header(text: str, spellings: Mapping[str, str], is_enough: Callable[[dict[str, int]], bool]) -> Header | None:
    """`spellings` gives, for each of our names, the headings that mean it, best first and separated by spaces."""
    lines = [*text.split("\n", _TITLE_LINES + 1), ""]
    for number, line in enumerate(lines[: min(_TITLE_LINES, len(lines) - 1)]):
        separator = max(",;\t|", key=line.count) if re.search("[,;\t|]", line) else " "
        if len(line) > 20_000:
            continue
        if separator == " ":
            cells = re.findall(r"[^\s(\[]+(?:\s*[(\[].*?[)\]])?", line.lstrip("# "))
        else:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        headings = [heading_of(cell) for cell in cells]
        found = {ours: _column(headings, theirs.split()) for ours, theirs in spellings.items()}
        columns = {ours: index for ours, index in found.items() if index is not None}
        # A program's printout has headings too, among many words that are none of ours.
        if is_enough(columns) and (separator != " " or 2 * len(columns) > len(cells)):
            return _with_row_of_units(Header(number, separator, columns, headings), lines[number + 1])
    return None


def _with_row_of_units(header: Header, next_line: str) -> Header:
    """Return the header with the units that a spreadsheet may give in a row of their own beneath it."""
    cells = [cell.strip(' "()[]') for cell in next_line[:20_000].split(header.separator.strip() or None)]
    is_units = any(map(_UNIT_ALONE.fullmatch, cells)) and not any(re.search("^[-+.]?[0-9]", cell) for cell in cells)
    if not is_units or (header.separator == " " and len(cells) != len(header.headings)):
        return header
    headings = [
        heading_of(f"{heading.text} ({unit})") if _UNIT_ALONE.fullmatch(unit) else heading
        for heading, unit in zip(header.headings, [*cells, *[""] * len(header.headings)], strict=False)
    ]
    return Header(header.line + 1, header.separator, header.columns, headings)


def _column(headings: list[Heading], spellings: list[str]) -> int | None:
    """One in another zone than UTC counts last."""

    def rank(at: int) -> tuple[bool, int, bool]:
        heading = headings[at]
        is_zoned = any(map(_ZONE.fullmatch, heading.qualifiers))
        return is_zoned and not heading.is_utc, spellings.index(heading.name), not heading.is_utc

    return min((at for at, heading in enumerate(headings) if heading.name in spellings), key=rank, default=None)
