"""The catalogue view, which lays out the table and the figures and keeps them linked."""

import time
from collections.abc import Callable, Hashable
from functools import partial

import numpy as np
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from phaselens.core.events.items import LISTED_STATUSES
from phaselens.core.events.origins import DOUBLE_DIFFERENCE
from phaselens.core.notes import count_noun, format_lengths
from phaselens.gui.control.controller import SessionController
from phaselens.gui.control.event_reader import BATCH, EventReader
from phaselens.gui.panels.catalog.event_table import CatalogTable
from phaselens.gui.panels.catalog.figure_views import DepthSectionView, FigureView, SeismicityMapView, TimeChartView
from phaselens.gui.scenes.catalog.distribution import DistributionChart
from phaselens.gui.scenes.catalog.event_charts import DepthSection, MagnitudeTimeChart
from phaselens.gui.scenes.catalog.frame import CatalogScene
from phaselens.gui.scenes.catalog.seismicity_map import MapBackdrop, SeismicityMap
from phaselens.gui.theme import Theme
from phaselens.gui.widgets import ElidedLabel
from phaselens.io.events.entry import EventEntry
from phaselens.plots.catalog.seismicity import Mask, Seismicity
from phaselens.plots.catalog.table_columns import TABLE_COLUMNS
from phaselens.session.queue.catalog_state import CatalogState, PlottedEvents
from phaselens.session.queue.session import Session

_PROGRESS_INTERVAL_S = 0.5
_UNREAD = "The b-value follows once the events' types have been read."


class CatalogView(QWidget):
    """The table of the queue's events, with their map, depth section, magnitudes in time and distribution.

    Attributes:
        is_open: Whether it has taken the place of the traces. While it has not, it does no work.
    """

    open_requested = Signal(object)
    """Emitted with an event that was double-clicked."""
    sort_requested = Signal(str)
    """Emitted with the column whose heading was clicked."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__()
        self.controller, self.is_open = controller, False
        self.table, self.caption = CatalogTable(self._click_row), ElidedLabel()
        self.map = SeismicityMapView("Seismicity map", self._describe)
        self.section = DepthSectionView("Depth section", self._describe)
        self.time_chart = TimeChartView("Magnitude against time", self._describe)
        self.distribution = FigureView("Frequency-magnitude distribution", lambda _: "")
        self.reader = EventReader(self, controller, self._unread)
        self._state: CatalogState | None = None
        self._plotted: PlottedEvents | None = None
        self._review_seen: Hashable = None
        self._backdrop: tuple[Hashable, MapBackdrop] = None, MapBackdrop()
        self._selection: tuple[object, object, Mask | None] = None, None, None
        self._refreshed_s, self._is_reading_in_view = 0.0, False
        self._lay_out()
        self.table.doubleClicked.connect(self._open_row)
        self.table.horizontalHeader().sectionClicked.connect(self._sort_by)
        for figure in (self.map, self.section, self.time_chart, self.distribution):
            figure.clicked.connect(self._click_figure)
            figure.double_clicked.connect(lambda index: self.open_requested.emit(self._entries_at([index])[0]))
            figure.boxed.connect(self._select_box)
            figure.options_changed.connect(self._change_options)
        self.reader.progressed.connect(self._show_progress)
        controller.changed.connect(self.refresh)

    def _sort_by(self, column: int) -> None:
        if column < len(TABLE_COLUMNS):  # the notes come last, and do not sort
            self.sort_requested.emit([*TABLE_COLUMNS][column])

    def _lay_out(self) -> None:
        def split(orientation: Qt.Orientation, *parts: tuple[QWidget, int]) -> QSplitter:
            splitter = QSplitter(orientation, childrenCollapsible=False)
            for index, (widget, share) in enumerate(parts):
                splitter.addWidget(widget)
                splitter.setStretchFactor(index, share)
            splitter.setSizes([100 * share for _, share in parts])
            return splitter

        self.caption.setObjectName("secondary_text")
        self.caption.setFixedHeight(self.fontMetrics().height() + 8)
        column = QVBoxLayout(listing := QWidget())
        column.addWidget(self.caption)
        column.addWidget(self.table.with_details(), 1)
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        left = split(down, (self.map, 64), (self.section, 36))
        right = split(down, (listing, 56), (split(across, (self.time_chart, 56), (self.distribution, 44)), 44))
        whole = QVBoxLayout(self)
        whole.addWidget(split(across, (left, 37), (right, 63)))
        for layout in (column, whole):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)
        for widget in (self, *self.findChildren(QWidget)):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    @property
    def state(self) -> CatalogState:
        """Return the state for the open session, whose queue has then taken in the open event's edits."""
        controller = self.controller
        session, review = controller.require_session(), controller.require_review()
        # A running job may be writing to the review's store.
        if (seen := (review.entry, id(review), review.revision)) != self._review_seen and not controller.queue.running:
            self._review_seen = seen
            session.update_queue(review)
        if self._state is None or self._state.queue is not session.queue:
            self._state = CatalogState(session.queue)
            self._state.place_cursor(review.entry)
        return self._state

    def refresh(self) -> None:
        """Show the queue as it is now. A figure is drawn again only if what it shows has changed."""
        session, theme = self.controller.session, self.controller.theme
        if not (self.is_open and session):
            return
        state = self.state
        plotted, options, line, backdrop = state.plotted, state.options, state.section, self._backdrop_of(session)
        events, withhold = plotted.seismicity, "" if plotted.is_complete else _UNREAD
        marks, self._plotted = (self._selected(state, plotted), plotted.index_of(state.cursor)), plotted
        for figure, scene_type, choices in (
            (self.map, SeismicityMap, (backdrop, line, options.viewport, options.shows_all)),
            (self.section, DepthSection, (line, options.depth_span_km)),
            (self.time_chart, MagnitudeTimeChart, (options.time_span_s,)),
            (self.distribution, DistributionChart, (options.all_types, withhold)),
        ):
            make = partial(_make_scene, scene_type, events, theme, choices)
            figure.show_figure((events, theme, choices), make, *marks)
        self.table.show_queue(state.queue, theme, state.position)
        self.caption.setText(_caption(state))
        self._refreshed_s = time.monotonic()
        self.reader.start()

    def _show_progress(self) -> None:
        """Refresh after a batch of events has been read: if it was in view or the last, and otherwise now and then."""
        session = self.controller.session
        is_due = time.monotonic() > self._refreshed_s + _PROGRESS_INTERVAL_S
        if session and (is_due or self._is_reading_in_view or not self._unread(session)):
            self.refresh()

    def _backdrop_of(self, session: Session) -> MapBackdrop:
        stations, layers = session.dataset.stations, (*session.dataset.layers, *self.controller.layers)
        if self._backdrop[0] != (stations, layers):
            self._backdrop = (stations, layers), MapBackdrop.of(stations.table(), layers)
        return self._backdrop[1]

    def _selected(self, state: CatalogState, plotted: PlottedEvents) -> Mask | None:
        """Return the mask of the selected events, as the same array for as long as it holds; None if there are none."""
        mask = state.queue.selection_mask()
        if self._selection[0] is not mask or self._selection[1] is not plotted:
            self._selection = mask, plotted, (chosen if (chosen := mask[plotted.rows]).any() else None)
        return self._selection[2]

    def _unread(self, session: Session) -> list[EventEntry]:
        """Return the events to read next: those in view, or else those that pass the filter, or else any."""
        if not self.is_open:
            return []
        columns, rows, in_view = session.queue.columns, session.queue.shown.rows, self.table.rows_in_view
        for wanted in (rows[in_view.start : in_view.stop + 1], rows):
            if unread := wanted[~columns["is_read"][wanted]][:BATCH].tolist():
                self._is_reading_in_view = wanted is not rows
                return [columns.entries[row] for row in unread]
        return columns.unread(BATCH) if session.queue.needs_reading else []

    # The mouse

    def _entries_at(self, chosen: Mask | list[int]) -> list[EventEntry]:
        return self._plotted.entries_at(chosen) if self._plotted else []

    def _describe(self, index: int) -> str:
        queue, entry = self.state.queue, self._entries_at([index])[0]
        row = queue.row(entry)
        depth = f"{row.origin.depth_km:z.1f} km deep" if row.origin and row.origin.depth_km is not None else ""
        number = queue.columns.row_numbers[entry]
        shift_km, family = float(queue.columns["shift_km"][number]), float(queue.columns["family"][number])
        moved = "" if np.isnan(shift_km) else f"moved {format_lengths(shift_km)}"
        parts = queue.type_of(entry), depth, row.status, moved, "" if np.isnan(family) else f"family {family:.0f}"
        return f"{row.title}\n{', '.join(filter(None, (*parts, row.unlinked_remark)))}"

    def _submit(self, change: Callable[[CatalogState], object]) -> None:
        """Change the cursor or the selection in its turn among the keys."""

        def command() -> None:
            self.controller.mouse_edit_started.emit()
            change(self.state)

        self.controller.submit(command)

    def _click(self, entry: EventEntry, *, toggle: bool, extend: bool = False) -> None:
        def change(state: CatalogState) -> None:
            state.place_cursor(entry, extend=extend)
            if toggle:
                state.queue.selected ^= {entry}

        self._submit(change)

    def _click_row(self, position: int) -> None:
        held, modifier = QGuiApplication.keyboardModifiers(), Qt.KeyboardModifier
        if self.table.shown:
            extend = modifier.ShiftModifier in held
            toggle = modifier.ControlModifier in held and not extend
            self._click(self.table.shown.entry_at(position), toggle=toggle, extend=extend)

    def _open_row(self, index: QModelIndex) -> None:
        if self.table.shown and not QGuiApplication.keyboardModifiers():
            self.open_requested.emit(self.table.shown.entry_at(index.row()))

    def _click_figure(self, index: int | None, toggle: bool) -> None:
        if index is not None:
            self._click(self._entries_at([index])[0], toggle=toggle)
        elif not toggle:
            self._submit(lambda state: state.select(()))

    def _select_box(self, mask: Mask, add: bool) -> None:
        entries = self._entries_at(mask)
        self._submit(lambda state: state.select(entries, add=add))

    def _change_options(self, changes: dict[str, object]) -> None:
        if "section" in changes and self.sender() is self.map:  # a line elsewhere has other depths
            changes = changes | {"depth_span_km": None}
        self.state.update_options(**changes)
        self.refresh()


def _make_scene(
    scene_type: Callable[..., CatalogScene],
    events: Seismicity,
    theme: Theme,
    choices: tuple[object, ...],
    size: tuple[float, float],
) -> CatalogScene:
    return scene_type(events, theme, size, *choices)


def _caption(state: CatalogState) -> str:
    queue = state.queue
    columns, rows = queue.columns, queue.shown.rows
    statuses, total = columns["queue_status"][rows], count_noun(len(columns), "event")
    counts = {status: np.count_nonzero(statuses == status) for status in LISTED_STATUSES}
    selected, read = np.count_nonzero(queue.selection_mask()[rows]), np.count_nonzero(columns["is_read"][rows])
    out_of_date = np.count_nonzero(columns["is_out_of_date"][rows])
    relocated = np.count_nonzero(columns["method"][rows] == DOUBLE_DIFFERENCE)
    parts = (
        f"{len(rows):,} of {total} match “{queue.filter.text}”" if queue.filter.text else total,
        f"{selected:,} selected" if selected else "",
        ", ".join(f"{count:,} {status}" for status, count in counts.items() if count),
        f"{relocated:,} relocated, whose RMS, ERH and ERZ are relative to their neighbours" if relocated else "",
        f"{out_of_date:,} out of date" if out_of_date else "",
        f"reading their details, {100 * read // len(rows)}%" if read < len(rows) else "",
    )
    return "; ".join(filter(None, parts))
