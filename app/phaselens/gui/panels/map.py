"""The panel of the map."""

from collections.abc import Callable, Hashable
from functools import partial

from PySide6.QtWidgets import QComboBox

from phaselens.core.errors import PreconditionError
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.maps.map_view import MapView
from phaselens.gui.widgets import button
from phaselens.plots.maps.contents import MapContents, MapEvent, MapStation, contents_of
from phaselens.plots.maps.extents import EXTENTS
from phaselens.session.review import Review
from phaselens.session.tools import navigation
from phaselens.store.queue.rows import QueueRow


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
        self.column.addWidget(self.view, 1)
        self._entry: object = None
        self._events: tuple[Hashable, list[QueueRow]] = (None, [])

    def release_event(self) -> None:
        super().release_event()
        self._events = None, []

    def inputs(self, review: Review) -> Hashable:
        session = self.controller.session
        others = (session and session.queue.revision, *self.controller.layers)
        return review.predictions, review.revision, len(review.network.coordinates), others

    def preparation(self, review: Review) -> Callable[[Review], MapContents]:
        return partial(contents_of, events=self._other_events(review), layers=[*review.layers, *self.controller.layers])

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

    def _other_events(self, review: Review) -> list[QueueRow]:
        session = self.controller.session
        if session and (key := (session, session.queue.revision, review.entry)) != self._events[0]:
            rows = (session.queue.row(entry) for entry in session.queue.in_order() if entry is not review.entry)
            self._events = key, [row for row in rows if row.origin and row.status != "rejected"]
        return self._events[1]

    def _choose(self, item: MapStation | MapEvent) -> None:
        def select(review: Review, station: MapStation) -> None:
            if not station.has_waveforms:
                raise PreconditionError(f"{station.station_id.strip('.')} has no waveforms here.")
            navigation.go_to_station(review, station.station_id)

        if isinstance(item, MapStation):
            self.controller.navigate(partial(select, station=item), needs_station=False)
        elif isinstance(item, QueueRow):
            self.controller.go_to(item.entry)
