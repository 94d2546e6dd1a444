"""The map: stations, origins and the queue's events."""

import weakref
from collections.abc import Callable, Hashable
from functools import partial

from PySide6.QtWidgets import QComboBox

from phaselens.core.errors import PreconditionError
from phaselens.core.events.picks import Pick
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.widgets import button
from phaselens.gui.panels.base import FEW_PICKS, Panel
from phaselens.gui.scenes.maps.ground import basemap_in
from phaselens.gui.scenes.maps.map_view import MapView
from phaselens.plots.maps.contents import MapContents, MapStation, contents_of, with_new_residuals
from phaselens.plots.maps.extents import EXTENTS, viewport_for
from phaselens.plots.maps.outlines import natural_earth, polylines_of
from phaselens.session import navigation
from phaselens.session.queue.listing import Listing
from phaselens.session.review import Review

natural_earth()  # with the import, which the window does off its own thread


class MapPanel(Panel):
    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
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
        self._placed: Hashable = None
        self._events: tuple[Hashable, list[Listing]] = (None, [])

    def let_go(self) -> None:
        super().let_go()
        self._events = None, []

    def inputs(self, review: Review) -> Hashable:
        return review.predictions, self._places_in(review)

    def _places_in(self, review: Review) -> Hashable:
        """All that decides where things are."""
        session = self.bench.session
        others = (session and session.standings.revision, *self.bench.layers)
        return weakref.ref(review), review.revision, len(review.network.places), self.extent.currentIndex(), others

    def preparation(self, review: Review) -> Callable[[Review], MapContents] | None:
        if self._placed == self._places_in(review) and len(review.all_of(Pick)) <= FEW_PICKS:
            self.prepared = with_new_residuals(self.prepared, review)
            return None
        events, layers = self._other_events(review), list(self.bench.layers)
        extent, size = self.extent.currentText(), self.view.map_size

        def work(snapshot: Review) -> MapContents:
            contents = contents_of(snapshot, events, layers)
            for layer in contents.layers:
                polylines_of(layer)
            if frame := viewport_for(contents, extent, *size):
                basemap_in(frame)
            return contents

        return work

    def fill(self, review: Review) -> None:
        if review.entry is not self._entry:
            self._entry = review.entry
            self.view.fit(self.extent.currentText())
        self._placed = self._places_in(review)
        self.view.show_map(self.prepared, self.bench.theme, by_polarity=bool(self.symbols.currentIndex()))

    def follow(self, review: Review) -> None:
        self.view.select(review.view.station)

    def zoom(self, factor: float) -> None:
        self.view.zoom(factor)

    def _other_events(self, review: Review) -> list[Listing]:
        session = self.bench.session
        if session and (key := (session, session.standings.revision, review.entry)) != self._events[0]:
            listed = (session.standings.listing(e) for e in session.standings.in_order() if e is not review.entry)
            self._events = key, [one for one in listed if one.origin and one.status != "rejected"]
        return self._events[1]

    def _choose(self, subject: MapStation | Listing) -> None:
        def select(review: Review, station: MapStation) -> None:
            if not station.has_waveforms:
                raise PreconditionError(f"{station.key.strip('.')} has no waveforms here.")
            navigation.go_to_station(review, station.key)

        if isinstance(subject, MapStation):
            self.bench.perform(partial(select, station=subject), needs_station=False)
        else:
            self.bench.go_to(subject.entry)
