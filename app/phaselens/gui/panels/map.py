"""The panel of the map."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QComboBox

from phaselens.core.errors import PreconditionError
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.maps.map_view import MapView
from phaselens.gui.widgets import button
from phaselens.io.events.entry import EventEntry
from phaselens.plots.maps.contents import MapContents, MapEvent, MapStation, contents_of
from phaselens.plots.maps.extents import EXTENTS
from phaselens.session.review import Review
from phaselens.session.tools import navigation
from phaselens.store.queue.event_queue import EventQueue
from phaselens.store.queue.rows import QueueRow


class _OtherEvents(Sequence[QueueRow]):
    """The queue's located events but the open one and those that are rejected. A row is made only when asked for."""

    def __init__(self, queue: EventQueue, current: EventEntry) -> None:
        columns, rows = queue.columns, queue.shown.rows
        is_mapped = np.isfinite(columns["latitude"]) & (columns["status"] != "rejected")
        rows = rows[is_mapped[rows] & (rows != columns.row_numbers.get(current, -1))]
        self._queue, self._entries, self._rows = queue, columns.entries, rows
        self.columns = columns["latitude"][rows], columns["longitude"][rows], columns["magnitude"][rows]

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int) -> QueueRow:  # type: ignore[override]
        return self._queue.row(self._entries[int(self._rows[index])])


class MapPanel(Panel):
    """A map of the stations, the origins and the queue's events, with a choice of extent and of station colours."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.view = MapView(self._choose)
        self.extent: QComboBox = self.add_choice(EXTENTS)
        self.symbols = self.add_choice(("Residuals", "Polarities"))
        for signal in (self.extent.activated, self.extent.currentIndexChanged):
            signal.connect(lambda _: self.view.fit(self.extent.currentText()))
        self.bar.setSpacing(4)
        self.bar.addStretch(1)
        for text, factor in (("+", 0.5), ("−", 2.0)):
            self.bar.addWidget(zoom := button(text, partial(self.view.zoom, factor)))
            zoom.setFixedWidth(28)
            zoom.setToolTip("Zoom in" if factor < 1 else "Zoom out")
        self.extent.setToolTip("The area that the map shows")
        self.symbols.setToolTip("What the colours of the stations show")
        self.column.addWidget(self.view, 1)
        self._entry: object = None

    def inputs(self, review: Review) -> Hashable:
        session = self.controller.session
        others = (session and session.queue.revision, *self.controller.layers)
        return review.predictions, review.revision, len(review.network.coordinates), others

    def preparation(self, review: Review) -> Callable[[Review], MapContents]:
        others = _OtherEvents(self.controller.require_session().queue, review.entry)
        layers = [*review.layers, *self.controller.layers]
        return lambda snapshot: replace(contents_of(snapshot, others, layers), event_columns=others.columns)

    def fill(self, review: Review) -> None:
        """Show the contents. Another event is shown at the chosen extent, without the last one's pan and zoom."""
        if review.entry is not self._entry:
            self._entry = review.entry
            self.view.fit(self.extent.currentText())
        self.view.show_map(self.prepared, self.controller.theme, by_polarity=bool(self.symbols.currentIndex()))

    def mark_selection(self, review: Review) -> None:
        self.view.select(review.view.station)

    def zoom(self, factor: float) -> None:
        self.view.zoom(factor)

    def _choose(self, item: MapStation | MapEvent) -> None:
        def select(review: Review, station: MapStation) -> None:
            if not station.has_waveforms:
                raise PreconditionError(f"{station.station_id.strip('.')} has no waveforms here.")
            navigation.go_to_station(review, station.station_id)

        if isinstance(item, MapStation):
            self.controller.navigate(partial(select, station=item), needs_station=False)
        elif isinstance(item, QueueRow):
            self.controller.go_to(item.entry)
