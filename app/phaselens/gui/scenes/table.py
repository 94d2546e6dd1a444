"""The table widget of the panels. It builds and draws only the rows in view, so that its length costs nothing."""

import textwrap
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView, QVBoxLayout, QWidget

from phaselens.gui.scenes.canvas import LEFT, RIGHT, draw_text
from phaselens.gui.scenes.table_layout import (
    INDENT,
    PADDING,
    REMARK_MARK,
    Column,
    cell_width,
    fitted_widths,
    indent_width,
    is_indented,
    least_widths,
)
from phaselens.gui.scenes.tooltips.display import rich_text, show_tooltip
from phaselens.gui.theme import font
from phaselens.gui.widgets import plain_label

_Index = QModelIndex | QPersistentModelIndex
_DISPLAY, _ALIGNMENT = int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.TextAlignmentRole)
_TOOL_TIP = int(Qt.ItemDataRole.ToolTipRole)
_SELECTION_ALPHA = 90
_MEASURED_AHEAD = 40
_MAX_DETAILS_LENGTH = 320
_REMARK_HINT = f"{REMARK_MARK} marks a longer text: point at the row, or select it, to read it."


@dataclass(frozen=True, slots=True)
class TableRow:
    """One row of a table: the text of its cells, any colour of its own, and what that colour means."""

    cells: tuple[str, ...]
    colour: str | None = None
    tooltip: str = ""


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
    """The Qt model of a table."""

    def __init__(self, parent: QTableView, columns: Sequence[Column]) -> None:
        super().__init__(parent)
        self.columns = tuple(columns)
        self.is_stacked = False
        """Whether the units are beneath the headings, to save width."""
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
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (_DISPLAY, _ALIGNMENT, _TOOL_TIP) or orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        if role == _ALIGNMENT:
            side = Qt.AlignmentFlag.AlignRight if column.is_number else Qt.AlignmentFlag.AlignLeft
            return side | Qt.AlignmentFlag.AlignTop
        if role == _TOOL_TIP:
            return rich_text(f"{column.tooltip}\n{_REMARK_HINT}" if column.is_remark else column.tooltip)
        title = column.title(is_stacked=self.is_stacked)
        return textwrap.indent(title, INDENT) if is_indented(self.columns, section) else title

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        return self.rows[index.row()].cells[index.column()] if role == _DISPLAY else None


class Table(QTableView):
    """A table that neither cuts nor wraps a cell. It leaves out the columns that do not fit, by their `drop_order`.

    What is left out of a row is in its tooltip and, for the highlighted row, beneath the table: see `with_details`.
    `on_click` is called with the object of a clicked row.
    """

    def __init__(self, columns: Sequence[Column], on_click: Callable[[Any], object]) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.row_model = RowModel(self, columns)
        self.highlighted: int | None = None
        self.is_selected: Callable[[Any], bool] = lambda _: False
        """A test of a row's object, for the rows that are to be marked as selected."""
        self.omitted: Collection[int] = ()
        """The indices of the columns that do not apply, and are shown nowhere. Set it before `show_rows`."""
        self.not_in_details: Collection[int] = ()
        """The indices of the columns whose value in the highlighted row the window shows elsewhere."""
        self.details = plain_label(wrap=True)
        """The values of the highlighted row that the table has no room for."""
        self._text_widths = [0] * len(columns)
        self._widths: dict[int, int] = {}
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
        header.setFont(font(12))
        header.setSectionResizeMode(header.ResizeMode.Fixed)
        self.clicked.connect(lambda index: on_click(self.row_model.rows.items[index.row()]))
        self.verticalScrollBar().valueChanged.connect(self._fit)

    def with_details(self) -> QWidget:
        """Return a widget for a layout, which holds the table above its `details`."""
        layout = QVBoxLayout(widget := QWidget())
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self, 1)
        layout.addWidget(self.details)
        self.details.setFont(font(12))
        self.details.setContentsMargins(6, 3, 6, 1)
        self.details.setMinimumWidth(1)
        self.details.hide()
        return widget

    def show_rows(self, items: Sequence[Any], build: Callable[[Any], TableRow], columns: Sequence[Column] = ()) -> None:
        """Show a row for each item, which `build` makes when it is needed. Any columns replace the present ones."""
        model = self.row_model
        if columns and tuple(columns) != model.columns:
            model.columns = tuple(columns)
            model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns) - 1)
        self.highlighted, self._text_widths = None, [0] * len(model.columns)
        model.set_rows(LazyRows(items, build))
        self._fit()
        self.viewport().update()

    def shown_cells(self, number: int) -> dict[int, str]:
        """Return the texts that a row shows, by the indices of the columns that fit."""
        cells, columns = self.row_model.rows[number].cells, self.row_model.columns
        return {index: columns[index].text_that_fits(cells[index], width) for index, width in self._widths.items()}

    def values_left_out(self, number: int, ignored: Collection[int] = ()) -> list[str]:
        """Return the values that a row does not show in full, each with its heading and unit."""
        cells, shown = self.row_model.rows[number].cells, self.shown_cells(number)
        return [
            column.labelled(text)
            for index, (column, text) in enumerate(zip(self.row_model.columns, cells, strict=True))
            if text and shown.get(index) != text and index not in (*self.omitted, *ignored)
        ]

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
        self._show_details()

    def _show_details(self) -> None:
        if self.details.parent():
            values = [] if self.highlighted is None else self.values_left_out(self.highlighted, self.not_in_details)
            text = "   ".join(values)
            is_long = len(text) > _MAX_DETAILS_LENGTH
            self.details.setText(f"{text[:_MAX_DETAILS_LENGTH]}… (point here for the rest)" if is_long else text)
            meaning = "" if self.highlighted is None else self.row_model.rows[self.highlighted].tooltip
            tooltip = "\n".join(filter(None, (text if is_long else "", meaning)))
            self.details.setToolTip(tooltip and rich_text(tooltip))
            self.details.setVisible(bool(text))

    def viewportEvent(self, event: QEvent) -> bool:
        """Show as a row's tooltip what the table leaves out of it."""
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        number = self.rowAt(event.y())
        lines = [*self.values_left_out(number), self.row_model.rows[number].tooltip] if number >= 0 else []
        show_tooltip(self.viewport(), event, "\n".join(filter(None, lines)))
        return True

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Fit the columns to the new size, and keep the highlighted row in view."""
        super().resizeEvent(event)
        self._fit()
        if self.highlighted is not None:
            self.scrollTo(self.row_model.index(self.highlighted, 0))

    def _fit(self) -> None:
        """Fit the columns to the rows in and near the view. While the rows stay, columns only grow, to hold still."""
        model, first = self.row_model, self.verticalScrollBar().value()
        near = range(first, min(first + max(_MEASURED_AHEAD, self.height() // self._line_height), len(model.rows)))
        for index, texts in enumerate(zip(*(model.rows[number].cells for number in near), strict=True)):
            self._text_widths[index] = max(self._text_widths[index], *map(cell_width, set(texts)))
        scroll_bar = self.verticalScrollBar().sizeHint().width()
        room, needed = self.width() - scroll_bar, self._text_widths
        level, least = (least_widths(model.columns, needed, self.omitted, is_stacked=one) for one in (False, True))
        is_stacked = level != least and sum(max(width, needed[index]) for index, width in level.items()) > room
        always_shown = [index for index in least if not model.columns[index].drop_order]
        self.setMinimumWidth(scroll_bar + sum(least[i] + indent_width(model.columns, i) for i in always_shown))
        widths = fitted_widths(model.columns, needed, least if is_stacked else level, room)
        if (widths, is_stacked) != (self._widths, model.is_stacked):
            self._widths, model.is_stacked = widths, is_stacked
            for index in range(len(model.columns)):
                self.setColumnHidden(index, index not in widths)
                self.setColumnWidth(index, widths.get(index, 0) + indent_width(model.columns, index))
            model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(model.columns) - 1)
            self.updateGeometries()
        if self.highlighted is not None or not model.rows:
            self._show_details()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the visible rows directly, as Qt's own painting would call into Python seven times for each cell."""
        rows, columns, palette, area = self.row_model.rows, self.row_model.columns, self.palette(), event.rect()
        lefts = {i: self.columnViewportPosition(i) + PADDING + indent_width(columns, i) for i in self._widths}
        default_colour, number = palette.text().color().name(), self.rowAt(area.top())
        tint = palette.highlight().color()
        tint.setAlpha(_SELECTION_ALPHA)
        with QPainter(self.viewport()) as painter:
            painter.setFont(font(12))
            while 0 <= number < len(rows) and (top := self.rowViewportPosition(number)) <= area.bottom():
                row, height = rows[number], self.rowHeight(number)
                if top + height - 2 > self.viewport().height():
                    break  # a row of which only the top would show
                colour_name = row.colour or default_colour
                if number == self.highlighted:
                    colour_name = palette.highlightedText().color().name()
                    painter.fillRect(0, top, self.width(), height, palette.highlight())
                if self.is_selected(rows.items[number]):
                    painter.fillRect(0, top, self.width(), height, tint)
                    painter.fillRect(0, top, PADDING - 1, height, QColor(colour_name))
                for index, text in self.shown_cells(number).items():
                    if text:
                        box = QRectF(lefts[index], top, self._widths[index] - 2 * PADDING, height)
                        draw_text(painter, box, text, colour_name, RIGHT if columns[index].is_number else LEFT)
                number += 1
