"""The table widget of the panels. It builds and draws only the rows in view, so that its length costs nothing."""

import html
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView

from phaselens.gui.scenes.canvas import LEFT, RIGHT, draw_text, pen, text_width_in
from phaselens.gui.theme import font

_Index = QModelIndex | QPersistentModelIndex
_DISPLAY, _ALIGNMENT = int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.TextAlignmentRole)
_TOOL_TIP = int(Qt.ItemDataRole.ToolTipRole)
_WRAPPED = LEFT.value | Qt.TextFlag.TextWordWrap.value
_PADDING = 4
_MAX_LINES = 14
_SELECTION_ALPHA = 90
_MEASURED_AHEAD = 40


@dataclass(frozen=True, slots=True)
class TableRow:
    """One row of a table: the text of its cells, and any colour of its own.

    With `always_wraps`, its last cell is shown in full even in a table that shortens the others.
    """

    cells: tuple[str, ...]
    colour: str | None = None
    always_wraps: bool = False


class LazyRows:
    """The rows of a table, one for each of some objects, each built when it is first needed."""

    def __init__(self, items: Sequence[Any], build: Callable[[Any], TableRow]) -> None:
        self.items, self._build = items, build
        self._built: dict[int, TableRow] = {}

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, number: int) -> TableRow:
        if number not in self._built:
            self._built[number] = self._build(self.items[number])
        return self._built[number]

    def __iter__(self) -> Iterator[TableRow]:
        return (self[number] for number in range(len(self)))


class RowModel(QAbstractTableModel):
    """The Qt model of a table. A heading that starts with > marks a column of numbers, which is aligned right."""

    def __init__(self, parent: QTableView, headings: Sequence[str]) -> None:
        super().__init__(parent)
        self.headings = headings
        self.rows = LazyRows([], TableRow)

    def set_rows(self, rows: LazyRows) -> None:
        """Replace the rows, without resetting the model or its scroll position."""
        before, after, root = len(self.rows), len(rows), QModelIndex()
        if after != before:
            begin = self.beginInsertRows if after > before else self.beginRemoveRows
            begin(root, min(before, after), max(before, after) - 1)
        self.rows = rows
        if after != before:
            (self.endInsertRows if after > before else self.endRemoveRows)()

    def rowCount(self, parent: _Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role in (_DISPLAY, _ALIGNMENT) and orientation == Qt.Orientation.Horizontal:
            return self.headings[section].lstrip(">") if role == _DISPLAY else self.alignment(section)
        return None

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        """Return a cell's text, or as its tooltip the row's last cell."""
        if role == _DISPLAY:
            return self.rows[index.row()].cells[index.column()]
        if role == _TOOL_TIP and (text := self.rows[index.row()].cells[-1].strip()):
            return f"<p>{html.escape(text)}</p>"
        return None

    def alignment(self, column: int) -> Qt.AlignmentFlag:
        """Return the alignment of a column."""
        return RIGHT if self.headings[column].startswith(">") else LEFT


class Table(QTableView):
    """A table in which no cell is cut short. The last column takes the remaining width, and wraps its text.

    `on_click` is called with the object of a clicked row. With `last_if_it_fits`, the last column is hidden where it
    would need a second line, and with `elides_last` it is shortened there.
    """

    def __init__(
        self,
        headings: Sequence[str],
        on_click: Callable[[Any], object],
        *,
        last_if_it_fits: bool = False,
        elides_last: bool = False,
    ) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.row_model = RowModel(self, headings)
        self.highlighted: int | None = None
        self.is_selected: Callable[[Any], bool] = lambda _: False
        """A test of a row's object, for the rows that are to be marked as selected."""
        self._last_if_it_fits, self._elides_last = last_if_it_fits, elides_last
        self._widths = [0] * len(headings)
        self._line_height = self.fontMetrics().height()
        self.setModel(self.row_model)
        self.setFrameShape(QTableView.Shape.NoFrame)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self._line_height + 5)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(8)
        header.setDefaultSectionSize(8)  # a stretched section is never narrower than this
        header.setStretchLastSection(not last_if_it_fits)
        self.clicked.connect(lambda index: on_click(self.row_model.rows.items[index.row()]))
        self.verticalScrollBar().valueChanged.connect(self._fit)

    def show_rows(self, items: Sequence[Any], build: Callable[[Any], TableRow], headings: Sequence[str] = ()) -> None:
        """Show a row for each item, which `build` makes when it is needed. Any headings replace the present ones."""
        if headings and headings != self.row_model.headings:
            self.row_model.headings, self._widths = headings, [0] * len(headings)
            self.row_model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(headings) - 1)
        self.row_model.set_rows(LazyRows(items, build))
        self.highlighted, self._widths[-1] = None, 0
        self._fit()
        self.viewport().update()

    def reset_widths(self) -> None:
        """Let the columns shrink again. Until this is called they only grow, so that they hold still."""
        self._widths = [0] * len(self._widths)

    def highlight(self, is_selected: Callable[[Any], bool]) -> None:
        """Highlight the first row whose object passes a test, and scroll to it."""
        items = self.row_model.rows.items
        if self.highlighted is not None and is_selected(items[self.highlighted]):
            return
        self.highlight_row(next((number for number, item in enumerate(items) if is_selected(item)), None))

    def highlight_row(self, highlighted: int | None) -> None:
        """Highlight the row of this number, or none, and scroll to it unless it is highlighted already."""
        if highlighted is not None and highlighted != self.highlighted:
            self.scrollTo(self.row_model.index(highlighted, 0))
        if highlighted != self.highlighted:
            self.highlighted = highlighted
            self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Fit the columns to the new size, and keep the highlighted row in view."""
        super().resizeEvent(event)
        self._fit()
        if self.highlighted is not None:
            self.scrollTo(self.row_model.index(self.highlighted, 0))

    def _fit(self) -> None:
        """Fit the columns to the rows in and near the view, and the heights of those rows to their text."""
        rows, last, first = self.row_model.rows, len(self._widths) - 1, self.verticalScrollBar().value()
        near = range(first, min(first + max(_MEASURED_AHEAD, self.height() // self._line_height), len(rows)))
        lines = [[heading.lstrip(">") for heading in self.row_model.headings], *(rows[number].cells for number in near)]
        fixed = self.verticalScrollBar().sizeHint().width()
        for column, texts in enumerate(zip(*lines, strict=True)):
            needed = self._widths[column] = max(self._widths[column], *map(_width_for, set(texts)))
            if column < last and (width := self.columnWidth(column)):  # a hidden one has none
                fixed += needed
                if width != needed:
                    self.setColumnWidth(column, needed)
        wraps = bool(self.row_model.headings[-1]) and not (self._last_if_it_fits or self._elides_last)
        self.setMinimumWidth(fixed + (min(self._widths[last], 90) if wraps else 0))
        free_width = self.width() - fixed
        if self._last_if_it_fits:
            self.setColumnHidden(last, free_width < self._widths[last])
            self.setColumnWidth(last, max(free_width, self._widths[last]))
        for number in near if wraps or self._elides_last else ():
            text = rows[number].cells[last].strip() if wraps or rows[number].always_wraps else ""
            height = 5 + self._line_height * _line_count(text, free_width - 2 * _PADDING)
            if height != self.rowHeight(number):
                self.setRowHeight(number, height)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the visible rows directly, as Qt's own painting would call into Python seven times for each cell."""
        rows, palette, area = self.row_model.rows, self.palette(), event.rect()
        columns = [
            (
                column,
                self.columnViewportPosition(column) + _PADDING,
                width - 2 * _PADDING,
                self.row_model.alignment(column),
            )
            for column in range(len(self._widths))
            if (width := self.columnWidth(column))
        ]
        default_colour, number = palette.text().color().name(), self.rowAt(area.top())
        tint = palette.highlight().color()
        tint.setAlpha(_SELECTION_ALPHA)
        with QPainter(self.viewport()) as painter:
            painter.setFont(font(12))
            while 0 <= number < len(rows) and (top := self.rowViewportPosition(number)) <= area.bottom():
                row, height = rows[number], self.rowHeight(number)
                colour_name = row.colour or default_colour
                if number == self.highlighted:
                    colour_name = palette.highlightedText().color().name()
                    painter.fillRect(0, top, self.width(), height, palette.highlight())
                if self.is_selected(rows.items[number]):
                    painter.fillRect(0, top, self.width(), height, tint)
                    painter.fillRect(0, top, _PADDING - 1, height, QColor(colour_name))
                for column, left, width, align in columns:
                    if column == len(self._widths) - 1 and height > self._line_height + 5:
                        painter.setPen(pen(colour_name))
                        painter.drawText(QRectF(left, top, width, height), _WRAPPED, row.cells[column].strip())
                    elif row.cells[column]:
                        draw_text(painter, QRectF(left, top, width, height), row.cells[column], colour_name, align)
                number += 1


@lru_cache(maxsize=4096)
def _width_for(text: str) -> int:
    return int(text_width_in(font(12), text)) + 2 * _PADDING + 1


@lru_cache(maxsize=1024)
def _line_count(text: str, width: int) -> int:
    if not text or text_width_in(font(12), text) <= width - 4:
        return 1
    metrics = QFontMetrics(font(12))
    height = metrics.boundingRect(QRect(0, 0, max(width, 40), 10_000), _WRAPPED, text).height()
    return min(round(height / metrics.height()), _MAX_LINES)
