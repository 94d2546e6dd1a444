"""The panels' table. Only the rows in view are made, measured and drawn, so a long one costs no more than a short."""

import html
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRect, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView

from phaselens.gui.common.theme import colour, font
from phaselens.gui.scenes.canvas import LEFT, RIGHT, pen, width_of, write

_Index = QModelIndex | QPersistentModelIndex
_DISPLAY, _ALIGNMENT = int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.TextAlignmentRole)
_TOOL_TIP = int(Qt.ItemDataRole.ToolTipRole)
_WRAPPED = LEFT.value | Qt.TextFlag.TextWordWrap.value
_PADDING = 4
_MOST_LINES = 14
_MEASURED_AHEAD = 40


@dataclass(frozen=True, slots=True)
class Row:
    subject: Any
    cells: tuple[str, ...]
    ink: str | None = None


class Rows:
    """One for each subject, made when it is first asked for."""

    def __init__(self, subjects: Sequence[Any], make: Callable[[Any], Row]) -> None:
        self.subjects, self.make = subjects, make
        self._made: dict[int, Row] = {}

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Rows":
        return cls([row.subject for row in rows], lambda subject: next(row for row in rows if row.subject is subject))

    def __len__(self) -> int:
        return len(self.subjects)

    def __getitem__(self, at: int) -> Row:
        if at not in self._made:
            self._made[at] = self.make(self.subjects[at])
        return self._made[at]

    def __iter__(self) -> Iterator[Row]:
        return (self[at] for at in range(len(self)))


class RowModel(QAbstractTableModel):
    def __init__(self, parent: QTableView, headings: Sequence[str]) -> None:
        """A heading that starts with > is that of a column of numbers."""
        super().__init__(parent)
        self.headings = headings
        self.rows = Rows.of([])

    def set_rows(self, rows: Rows) -> None:
        """Those that stay are kept by Qt, with the place that the table is scrolled to."""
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
        if role == _DISPLAY:
            return self.rows[index.row()].cells[index.column()]
        if role == _TOOL_TIP and (text := self.rows[index.row()].cells[-1].strip()):
            return f"<p>{html.escape(text)}</p>"
        return None

    def alignment(self, column: int) -> Qt.AlignmentFlag:
        return RIGHT if self.headings[column].startswith(">") else LEFT


class Table(QTableView):
    """No cell is cut short. The last column is words, and takes the room that is left, on as many lines as it needs."""

    def __init__(
        self, headings: Sequence[str], chosen: Callable[[Any], object], *, last_if_it_fits: bool = False
    ) -> None:
        """With `last_if_it_fits`, the last column is left out where it would need a second line."""
        super().__init__(showGrid=False, wordWrap=False)
        self.rows = RowModel(self, headings)
        self.marked: int | None = None
        self._last_if_it_fits = last_if_it_fits
        self._needed = [0] * len(headings)
        self._line_height = self.fontMetrics().height()
        self.setModel(self.rows)
        self.setFrameShape(QTableView.Shape.NoFrame)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self._line_height + 5)
        header = self.horizontalHeader()
        header.setStretchLastSection(not last_if_it_fits)
        header.setHighlightSections(False)
        header.setMinimumSectionSize(8)
        self.clicked.connect(lambda index: chosen(self.rows.rows.subjects[index.row()]))
        self.verticalScrollBar().valueChanged.connect(self._fit)

    def show_rows(self, rows: Rows | Sequence[Row], headings: Sequence[str] = ()) -> None:
        if headings and headings != self.rows.headings:
            self.rows.headings, self._needed = headings, [0] * len(headings)
            self.rows.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(headings) - 1)
        self.rows.set_rows(rows if isinstance(rows, Rows) else Rows.of(rows))
        self.marked, self._needed[-1] = None, 0
        self._fit()
        self.viewport().update()

    def forget_widths(self) -> None:
        """Columns only grow, so that they hold still, until this is called."""
        self._needed = [0] * len(self._needed)

    def mark(self, is_it: Callable[[Any], bool]) -> None:
        subjects = self.rows.rows.subjects
        if self.marked is not None and is_it(subjects[self.marked]):
            return
        before, self.marked = self.marked, next((at for at, subject in enumerate(subjects) if is_it(subject)), None)
        if self.marked is not None:
            self.scrollTo(self.rows.index(self.marked, 0))
        for at in {before, self.marked} - {None}:
            assert at is not None
            self.viewport().update(0, self.rowViewportPosition(at), self.width(), self.rowHeight(at))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()
        if self.marked is not None:
            self.scrollTo(self.rows.index(self.marked, 0))

    def _fit(self) -> None:
        """The columns to the rows in and near the view, and those rows to their words."""
        rows, last, first = self.rows.rows, len(self._needed) - 1, self.verticalScrollBar().value()
        near = range(first, min(first + max(_MEASURED_AHEAD, self.height() // self._line_height), len(rows)))
        lines = [[heading.lstrip(">") for heading in self.rows.headings], *(rows[at].cells for at in near)]
        fixed = self.verticalScrollBar().sizeHint().width()
        for column, texts in enumerate(zip(*lines, strict=True)):
            needed = self._needed[column] = max(self._needed[column], *map(_width_for, set(texts)))
            if column < last and (width := self.columnWidth(column)):  # a hidden one has none
                fixed += needed
                if width != needed:
                    self.setColumnWidth(column, needed)
        has_words = bool(self.rows.headings[-1]) and not self._last_if_it_fits
        self.setMinimumWidth(fixed + min(self._needed[last], 90) * has_words)
        room = self.width() - fixed
        if self._last_if_it_fits:
            self.setColumnHidden(last, room < self._needed[last])
            self.setColumnWidth(last, max(room, self._needed[last]))
        for at in near if has_words else ():
            height = 5 + self._line_height * _lines_of(rows[at].cells[last].strip(), room - 2 * _PADDING)
            if height != self.rowHeight(at):
                self.setRowHeight(at, height)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt's own painting would call back into Python seven times for each cell."""
        rows, palette, area = self.rows.rows, self.palette(), event.rect()
        columns = [
            (column, self.columnViewportPosition(column) + _PADDING, width - 2 * _PADDING, self.rows.alignment(column))
            for column in range(len(self._needed))
            if (width := self.columnWidth(column))
        ]
        usual, at = palette.text().color().name(), self.rowAt(area.top())
        with QPainter(self.viewport()) as painter:
            painter.setFont(font(12))
            while 0 <= at < len(rows) and (top := self.rowViewportPosition(at)) <= area.bottom():
                row, height = rows[at], self.rowHeight(at)
                ink = palette.highlightedText().color().name() if at == self.marked else row.ink or usual
                if at == self.marked:
                    painter.fillRect(0, top, self.width(), height, colour(palette.highlight().color().name()))
                for column, left, width, align in columns:
                    if column == len(self._needed) - 1 and height > self._line_height + 5:
                        painter.setPen(pen(ink))
                        painter.drawText(QRectF(left, top, width, height), _WRAPPED, row.cells[column].strip())
                    elif row.cells[column]:
                        write(painter, QRectF(left, top, width, height), row.cells[column], ink, align)
                at += 1


@lru_cache(maxsize=4096)
def _width_for(text: str) -> int:
    return int(width_of(font(12), text)) + 2 * _PADDING + 1


@lru_cache(maxsize=1024)
def _lines_of(text: str, width: int) -> int:
    if width_of(font(12), text) <= width - 4:
        return 1
    metrics = QFontMetrics(font(12))
    height = metrics.boundingRect(QRect(0, 0, max(width, 40), 10_000), _WRAPPED, text).height()
    return min(round(height / metrics.height()), _MOST_LINES)
