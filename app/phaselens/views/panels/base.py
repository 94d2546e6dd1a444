"""What all panels share, and a table for those that are one."""

import html
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QAbstractScrollArea,
    QComboBox,
    QHBoxLayout,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from phaselens.review.review import Review
from phaselens.views.common.theme import colour, font
from phaselens.views.common.widgets import button, plain_label
from phaselens.views.common.workbench import Workbench
from phaselens.views.scenes.canvas import LEFT, RIGHT

_Index = QModelIndex | QPersistentModelIndex


class Panel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench = bench
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        self.bar = QHBoxLayout()
        self.column.addLayout(self.bar)
        self.caption = plain_label(wrap=True)
        self.caption.setObjectName("caption")
        self.caption.setMinimumWidth(1)
        self.choices: list[QComboBox] = []
        self._shown: Hashable = None

    def refresh(self, review: Review) -> None:
        inputs = (
            id(review),
            review.event.entry.key,
            self.bench.theme,
            self.inputs(review),
            *(c.currentIndex() for c in self.choices),
        )
        if inputs != self._shown:
            self._shown = inputs
            self.fill(review)
        self.follow(review)

    def inputs(self, review: Review) -> Hashable:
        """Whatever `fill` depends on."""
        raise NotImplementedError

    def fill(self, review: Review) -> None:
        raise NotImplementedError

    def follow(self, review: Review) -> None:
        """Mark what is selected; this is called on every change, so it must be quick."""

    def add_choice(self, options: Sequence[str]) -> QComboBox:
        combo = QComboBox()
        combo.addItems(list(options))
        combo.currentIndexChanged.connect(self.bench.changed)
        self.bar.setContentsMargins(6, 3, 4, 3)
        self.bar.addWidget(combo)
        self.choices.append(combo)
        return combo

    def add_title(self, title: str, close: Callable[[], object]) -> None:
        """A wide panel has no tab, and little height: its name, choices and caption share one line."""
        label = plain_label(title)
        label.setFont(font(12, bold=True))
        self.bar.setContentsMargins(12, 3, 4, 3)
        self.bar.setSpacing(8)
        self.bar.insertWidget(0, label)
        self.column.removeWidget(self.caption)
        self.bar.addWidget(self.caption, 1)
        self.bar.addWidget(button("Close", close))

    def next_choice(self, which: int) -> bool:
        """What a click on one of the panel's lists would do, for the keyboard. False once it is back at the first."""
        for combo in self.choices[which : which + 1]:
            combo.setCurrentIndex((combo.currentIndex() + 1) % combo.count())
            return combo.currentIndex() > 0
        return False

    def key_takers(self) -> list[QWidget]:
        return list(self.findChildren(QAbstractScrollArea))

    def say(self, text: str) -> None:
        self.caption.setText(text)
        self.caption.setVisible(bool(text))


@dataclass(frozen=True, slots=True)
class Row:
    subject: Any
    cells: tuple[str, ...]
    order: tuple[Any, ...] = ()
    """What each column sorts by, in a table that sorts."""
    ink: str | None = None


class RowModel(QAbstractTableModel):
    def __init__(self, parent: QWidget, headings: Sequence[str]) -> None:
        """A heading that starts with > is that of a column of numbers."""
        super().__init__(parent)
        self.headings = headings
        self.rows: list[Row] = []
        self._sorting: tuple[int, bool] | None = None

    def set_rows(self, rows: list[Row]) -> None:
        if self._sorting:
            column, descending = self._sorting
            rows = sorted(rows, key=lambda row: row.order[column], reverse=descending)
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        self.set_rows(self.rows)

    def rowCount(self, parent: _Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.TextAlignmentRole:
            return self._alignment(section)
        if orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole:
            return self.headings[section].lstrip(">")
        return None

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == _DISPLAY:
            return self.rows[index.row()].cells[index.column()]
        if role == _TOOL_TIP and (text := self.rows[index.row()].cells[-1]) and not self.headings[-1].startswith(">"):
            return f"<p>{html.escape(text)}</p>"
        if role == _ALIGNMENT:
            return self._alignment(index.column())
        if role == _FOREGROUND and (ink := self.rows[index.row()].ink):
            return colour(ink)
        return None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return RIGHT if self.headings[column].startswith(">") else LEFT


_DISPLAY, _ALIGNMENT = int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.TextAlignmentRole)
_FOREGROUND, _TOOL_TIP = int(Qt.ItemDataRole.ForegroundRole), int(Qt.ItemDataRole.ToolTipRole)


class Table(QTableView):
    def __init__(self, headings: Sequence[str], chosen: Callable[[Any], object], *, sorts: bool = False) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.rows = RowModel(self, headings)
        self.setModel(self.rows)
        self.setFrameShape(QTableView.Shape.NoFrame)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setMinimumSectionSize(16)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(sorts)
        self.clicked.connect(lambda index: chosen(self.rows.rows[index.row()].subject))

    def show_rows(self, rows: list[Row]) -> None:
        scrolled = self.verticalScrollBar().value()
        self.rows.set_rows(rows)
        # Qt's own fitting would call back into Python for every cell.
        for column, heading in enumerate(self.rows.headings):
            # The last column takes the room that is left, and its tool tip has what does not fit.
            cells = (row.cells[column] for row in rows if column < len(row.cells) - 1)
            longest = sorted({heading.lstrip(">"), *cells}, key=len)[-3:]
            self.setColumnWidth(column, min(220, max(map(self.fontMetrics().horizontalAdvance, longest)) + 11))
        self.verticalScrollBar().setValue(scrolled)

    def mark(self, is_it: Callable[[Any], bool]) -> None:
        row = next((index for index, row in enumerate(self.rows.rows) if is_it(row.subject)), None)
        if row is None:
            self.clearSelection()
        elif not self.selectionModel().isRowSelected(row):
            self.selectRow(row)
