"""The columns of a table, and the choice of those that fit its width without cutting a cell."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from phaselens.gui.scenes.canvas import text_width_in
from phaselens.gui.theme import font

PADDING = 4
INDENT = "\u2002"
"""What precedes the texts of a column that follows a column of numbers, which they would otherwise touch."""
REMARK_MARK = "•"
"""What a cell shows in place of a remark that is too long for it."""
_FIRST_CLAUSE = re.compile(r"[;:.,] | \(")


def first_clause(text: str) -> list[str]:
    """Return the shorter form of a remark: its first clause, with the mark that says there is more."""
    return [f"{_FIRST_CLAUSE.split(text, maxsplit=1)[0]} {REMARK_MARK}"]


@dataclass(frozen=True, slots=True)
class Column:
    """A column of a table."""

    heading: str
    tooltip: str
    unit: str = ""
    is_number: bool = False
    drop_order: int = 0
    """0 for a column that is always shown. Others are hidden while empty, and the highest first if room is short."""
    is_remark: bool = False
    """Whether it holds free text. It takes the spare width, and each cell shows the longest form that fits."""
    shorten: Callable[[str], Sequence[str]] = first_clause
    """The function that gives the shorter forms of a remark, from the longest to the shortest."""
    least_width: int = 0
    """The width in pixels below which a column of remarks is not worth showing."""

    def title(self, *, is_stacked: bool = False) -> str:
        """Return the heading with its unit, which is on a line of its own if `is_stacked`."""
        separator = "\n" if is_stacked else " "
        return f"{self.heading}{separator}({self.unit})" if self.unit else self.heading

    def labelled(self, text: str) -> str:
        """Return a cell's text with the heading and the unit, as it reads outside the table."""
        unit = "" if not self.unit or text == "–" else self.unit if self.unit == "°" else f"\u00a0{self.unit}"
        heading = self.heading.rstrip(" ↑↓")
        return f"{heading}:\u00a0{text}{unit}" if heading else text

    def text_that_fits(self, text: str, width: int) -> str:
        """Return a cell's text, or the longest form of a remark that fits a column of this width."""
        if not self.is_remark or cell_width(text) <= width:
            return text
        return next((form for form in self.shorten(text) if cell_width(form) <= width), REMARK_MARK)


@lru_cache(maxsize=4096)
def cell_width(text: str) -> int:
    """Return the width of the column that a text needs; 0 for no text."""
    return int(text_width_in(font(12), text)) + 2 * PADDING + 1 if text else 0


def is_indented(columns: Sequence[Column], index: int) -> bool:
    """Tell whether a column is aligned left, and follows one that is aligned right."""
    return index > 0 and columns[index - 1].is_number and not columns[index].is_number


def indent_width(columns: Sequence[Column], index: int) -> int:
    """Return the pixels that a column has before its texts, beyond the padding."""
    return round(text_width_in(font(12), INDENT)) if is_indented(columns, index) else 0


def least_widths(
    columns: Sequence[Column], text_widths: Sequence[int], omitted: Collection[int], *, is_stacked: bool
) -> dict[int, int]:
    """Return the least width of each column that has something to show, by its index."""
    widths = {}
    for index, (column, needed) in enumerate(zip(columns, text_widths, strict=True)):
        if index not in omitted and (needed or (column.heading and not column.drop_order)):
            heading = max(map(cell_width, column.title(is_stacked=is_stacked).split("\n")))
            widths[index] = max(heading, min(needed, column.least_width) if column.is_remark else needed)
    return widths


def fitted_widths(
    columns: Sequence[Column], text_widths: Sequence[int], least: Mapping[int, int], room: int
) -> dict[int, int]:
    """Return the widths of the columns that fit into `room` pixels, by their indices and without any indent."""
    by_importance = sorted(least, key=lambda index: columns[index].drop_order)
    widths = {}
    for index in by_importance:
        if (needed := least[index] + indent_width(columns, index)) <= room or not columns[index].drop_order:
            widths[index] = least[index]
            room -= needed
    remarks = [index for index in widths if columns[index].is_remark]
    # The remark that lacks least is completed first, so that one long note does not shorten every region.
    for index in sorted(remarks, key=lambda index: text_widths[index] - widths[index]):
        extra = max(min(text_widths[index] - widths[index], room), 0)
        widths[index] += extra
        room -= extra
    spacing = max(min(room // max(len(widths), 1), 3 * PADDING), 0)
    return {index: width + spacing for index, width in widths.items()}
