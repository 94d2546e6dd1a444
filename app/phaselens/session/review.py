"""One event under review. Its parts hold the state, and it answers what follows from them together."""

import copy
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from phaselens.core.events.items import Items, ReviewStatus
from phaselens.core.events.magnitudes import Amplitude
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick, pick_called
from phaselens.core.filters import Filter
from phaselens.core.memo import Memo
from phaselens.core.stations import Sensor
from phaselens.core.times import NS, from_seconds
from phaselens.io import regions
from phaselens.io.loading import LoadedEvent
from phaselens.io.quakeml.amplitudes import metres_of_ground
from phaselens.io.quakeml.picks import channel_of
from phaselens.processing.band import Band, band_of
from phaselens.processing.cache import TraceCache
from phaselens.processing.estimates import Estimate
from phaselens.processing.lanes import Lane, Lanes
from phaselens.processing.overlay import Overlay, overlay
from phaselens.processing.predictions import FIRST_ARRIVALS, Predictions, separation_of, timed_by_picks
from phaselens.processing.processing import Trace
from phaselens.processing.ranges import Range, first_filter, phases_on_keys, range_at
from phaselens.session.history import History
from phaselens.session.models import Models
from phaselens.session.network import Network
from phaselens.session.results import Results
from phaselens.session.view import View
from phaselens.session.waveforms import Found, Waveforms
from phaselens.store.out_of_date import OutOfDate
from phaselens.store.reviews.store import Store
from phaselens.store.settings import Settings
from phaselens_engine import EarthModel
from phaselens_engine.earth import Separation


class Review:
    def __init__(self, event: LoadedEvent, store: Store, model: EarthModel, settings: Settings) -> None:
        self.loaded, self.entry, self.settings = event, event.entry, settings
        self.history = History(store, settings.author)
        self.results = Results(self.history, event.entry)
        self.models = Models(self.results, model, event.corrections)
        self.network = Network(event)
        self.network.add_places_of(self.history.all_of(Pick))
        read = (amplitude.waveform_id for amplitude in store.contents.base.amplitudes if amplitude.waveform_id)
        self.network.add_places_of(Amplitude("", channel_of(where), 0, 0) for where in read)
        self.amplitudes_m = metres_of_ground(store.contents.base, event.place_of, event.notes)
        """By id, the input's amplitudes for ML that can be used, as the ground's motion."""
        self.view = View()
        self.neighbours: dict[str, list[Pick]] = {}
        """By station, the picks of other events in the same records. They are only shown."""
        self.neighbour_origins: dict[Origin, float | None] = {}
        """The origins of the other earthquakes whose waves may be in the records, each with its magnitude."""
        self.focus_ns: tuple[int, int] | None = None
        """Where the event is in its records, for a station that has no predictions."""
        self.numbered_set = "local"
        """The range of distance of the event's typical station, whose list orders the number keys."""
        self.memo = Memo()
        """For whatever other modules derive from this review."""
        self.basis: Review | None = None
        """Of an `estimate`, the snapshot that it was made from."""
        self._cache = TraceCache()
        self._found = Found()
        self._model: tuple[Hashable, EarthModel] | None = None
        self._predicted: tuple[Hashable, Predictions | None] = (None, None)
        self.check: Callable[[], None] = lambda: None
        """Called before each trace. That of a snapshot raises once its work is no longer wanted."""
        self.stations, self.all_of = self.network.stations, self.history.all_of
        self.edit, self.signature = self.history.edit, self.history.signature

    @property
    def model(self) -> EarthModel:
        models = self.models
        # Asked for hundreds of times a frame.
        key = (self.history.revision, models.chosen, models.given, models.usual, len(models.found_by_name))
        if self._model is None or key != self._model[0]:
            self._model = key, models.in_use
        return self._model[1]

    @property
    def waveforms(self) -> Waveforms:
        return Waveforms(self, self._found)

    @property
    def out_of_date(self) -> list[OutOfDate]:
        """Of the preferred origin, magnitude and mechanism."""
        return list({r.kind: r for r in self.results.out_of_date(self.model).values() if r.counts}.values())

    @property
    def store(self) -> Store:
        return self.history.store

    @property
    def items(self) -> Items:
        return self.history.items

    @property
    def revision(self) -> int:
        return self.history.revision

    @property
    def origin(self) -> Origin | None:
        return self.results.origin

    @property
    def solution(self) -> Origin | None:
        return self.results.solution

    @property
    def magnitude(self) -> float | None:
        return self.results.magnitude

    @property
    def mechanism(self) -> tuple[float, ...] | None:
        return self.results.mechanism

    @property
    def verdict(self) -> ReviewStatus:
        return next(iter(self.all_of(ReviewStatus)), ReviewStatus("in progress" if self.store.is_begun else "new"))

    def update_view(self, **changes: Any) -> None:
        self.view = replace(self.view, **changes)

    def snapshot(self) -> "Review":
        """As it is now, for another thread to read. `memo.hand_back` brings back what was worked out there."""
        self.predictions  # noqa: B018 - both must have the same ones, as later results are kept by them
        made = copy.copy(self)
        made.memo, made.history = Memo(self.memo), self.history.snapshot()
        made.all_of, made.results = made.history.all_of, self.results.of(made.history)
        made.models = self.models.of(made.results)
        return made

    def estimate(self, view: View) -> "Review":
        """Of a snapshot, a quick copy to draw in a view that has another trial depth."""
        made = self.snapshot()
        made.view, made.basis = view, self
        return made

    def take_over(self, snapshot: "Review") -> None:
        """All that was worked out for a snapshot which was put in the state that this review is now in."""
        snapshot.memo.hand_back(self.memo, over_newer=True)
        self._predicted = (None, None)

    @property
    def title(self) -> str:
        """Where the input names no region, Flinn and Engdahl do; or else the stations."""
        return self.memo("title", self.origin, self._title)

    def _title(self) -> str:
        entry, stations = self.loaded.entry, ", ".join(list(self.stations)[:2]) + "…" * (len(self.stations) > 2)
        return entry.title_for(self.origin, regions.named(entry.region, self.origin or entry.epicentre) or stations)

    @property
    def zero_ns(self) -> int:
        """Where the time axis starts counting."""
        return self.origin.time_ns if self.origin else self.loaded.entry.time_ns

    @property
    def predictions(self) -> Predictions | None:
        # Asked for hundreds of times a frame.
        key = (self.revision, self.model, self.view.depth_km, self.view.use_mechanism)
        if key != self._predicted[0]:
            self._predicted = key, self._predict()
        return self._predicted[1]

    def _predict(self) -> Predictions | None:
        if self.basis and (known := self.basis.predictions) and self.view.depth_km is not None:
            return Estimate(known, self.view.depth_km)
        every = self.all_of(Pick)
        self.memo("places of picks", tuple(every), lambda: self.network.add_places_of(every))
        origin, view, epicentre = self.origin, self.view, self.loaded.entry.epicentre
        if origin is None and epicentre:
            picks = [(self.network.sensor_key(pick.channel), pick) for pick in every if pick.is_usable]
            origin = timed_by_picks(self.model, epicentre, self.network.places, picks)
        if origin is None:
            return None
        tried = origin if view.depth_km is None else replace(origin, depth_km=view.depth_km)
        mechanism = self.mechanism if view.use_mechanism else None
        model, places = self.model, self.network.places
        inputs = (model, tried, mechanism, len(places))
        return self.memo("predictions", inputs, lambda: Predictions(model, tried, places, mechanism))

    @property
    def picks_by_station(self) -> dict[str, list[Pick]]:
        return self.memo("picks by station", self.revision, self._grouped_picks)

    def _grouped_picks(self) -> dict[str, list[Pick]]:
        picks = self.all_of(Pick)
        return self.memo("grouped picks", tuple(picks), lambda: self.network.grouped(picks))

    def station_of(self, pick: Pick | Amplitude) -> str:
        return self.network.station_of(pick.channel)

    def residual_s(self, pick: Pick) -> float | None:
        predictions = self.predictions
        return predictions.residual_s(self.network.sensor_key(pick.channel), pick) if predictions else None

    def place_key(self, pick: Pick | Amplitude) -> str:
        return self.network.place_key(pick.channel)

    # A station

    def distance_azimuth(self, station_id: str) -> Separation | None:
        if predictions := self.predictions:
            return predictions.separations.get(station_id)
        epicentre, place = self.loaded.entry.epicentre, self.network.places.get(station_id)
        return separation_of(epicentre, place) if epicentre and place else None

    def first_ns(self, station_id: str, *phases: str) -> int | None:
        """The predicted time of the earliest of these phases, or of the very first arrival."""
        predictions = self.predictions
        return predictions.first_ns(station_id, *(phases or FIRST_ARRIVALS)) if predictions else None

    def sensor(self, station_id: str) -> Sensor:
        sensors, chosen = self.stations[station_id].sensors, dict(self.view.sensors).get(station_id)
        return next((sensor for sensor in sensors if sensor.name == chosen), sensors[0])

    def range(self, station_id: str) -> Range:
        way = self.distance_azimuth(station_id)
        return range_at(way.distance_deg if way else None, self.sensor(station_id).rate_hz)

    def suited_filter(self, station_id: str) -> Filter:
        way = self.distance_azimuth(station_id)
        return first_filter(way.distance_deg if way else None, self.magnitude, self.sensor(station_id))

    def lanes(self, station_id: str, rotation: str | None = None) -> Lanes:
        way, rotation, sensor = (
            self.distance_azimuth(station_id),
            rotation or self.view.rotation,
            self.sensor(station_id),
        )
        back_azimuth = way.back_azimuth_deg if way else None
        incidence = (
            self.predictions.apparent_incidence_deg(station_id) if self.predictions and rotation == "LQT" else None
        )
        return self._cache.lanes(sensor, rotation, back_azimuth, incidence)

    def trace(self, station_id: str, component: int) -> Trace | None:
        """None if the station lacks that component."""
        lanes = self.lanes(station_id).lanes
        if component >= len(lanes):
            return None
        return self._trace(self.sensor(station_id), lanes[component], self.filter, self.view.instrument)

    def _trace(self, sensor: Sensor, lane: Lane, band: Filter | None, instrument: str | None) -> Trace:
        self.check()
        return self._cache.trace(sensor, lane, band, instrument)

    def traces_in(self, rotation: str, station_id: str | None = None) -> list[Trace]:
        key = station_id or self.view.station
        return [
            self._trace(self.sensor(key), lane, self.filter, self.view.instrument)
            for lane in self.lanes(key, rotation).lanes
        ]

    def unfiltered_trace(self) -> Trace:
        key = self.view.station
        return self._trace(self.sensor(key), self.lanes(key).lanes[self.component], None, self.view.instrument)

    def drawn(self, station_id: str, trace: Trace) -> Trace:
        """Return what to draw for a trace. With no filter and no instrument, masked samples are shown as recorded."""
        if self.filter or self.view.instrument:
            return trace
        return self._trace(self.sensor(station_id), self._cache.raw_lane(trace.lane), None, None)

    def home_window_ns(self, station_id: str) -> tuple[int, int]:
        """From the first arrival to the last of the main ones, as far as the record goes."""
        start_ns, end_ns = self.sensor(station_id).span_ns
        suited, first_ns = self.range(station_id), self.first_ns(station_id)
        if first_ns is not None:
            last_ns = max(self.first_ns(station_id, phase) or first_ns for phase in suited.last_phases)
            span_s = max((last_ns - first_ns) / NS, 2.0)
            low = max(start_ns, first_ns - from_seconds(suited.before * span_s))
            high = min(end_ns, first_ns + from_seconds((1 + suited.after) * span_s))
            if high - low > min(0.1 * span_s * NS, (end_ns - start_ns) / 2):
                return low, high
        if self.focus_ns and self.focus_ns[0] < end_ns - NS and start_ns + NS < self.focus_ns[1]:
            return max(start_ns, self.focus_ns[0]), min(end_ns, self.focus_ns[1])
        return start_ns, max(end_ns, start_ns + NS)

    # The selected station

    @property
    def filter(self) -> Filter | None:
        return self.view.filter if self.view.filter_on else None

    @property
    def window_ns(self) -> tuple[int, int]:
        return self.view.window_ns or self.home_window_ns(self.view.station)

    @property
    def traces(self) -> list[Trace]:
        return self.traces_in(self.view.rotation)

    @property
    def component(self) -> int:
        """The one chosen, or the last that this station has."""
        return min(self.view.component, len(self.lanes(self.view.station).lanes) - 1)

    @property
    def phase_set(self) -> str:
        return self.view.phase_set or (self.range(self.view.station).name if self.stations else "local")

    @property
    def phases(self) -> tuple[str, ...]:
        """Those that are predicted at the selected station."""
        return self._listed(self.phase_set)

    @property
    def numbered_phases(self) -> tuple[str, ...]:
        """Return the phases on the number keys at the selected station."""
        if self.view.phase_set or not (self.stations and self.distance_azimuth(self.view.station)):
            return self._listed(self.view.phase_set or self.numbered_set)
        return phases_on_keys(self.settings.phases, self.numbered_set, self.phase_set)

    def _listed(self, name: str) -> tuple[str, ...]:
        return (self.view.own_phases if name == "own" else ()) or self.settings.phases[name]

    @property
    def band(self) -> Band:
        key = self.view.station
        return self.memo(
            "band",
            (key, self.filter, self.view.sensors, self.predictions, self.magnitude),
            lambda: band_of(self.filter, self.suited_filter(key), self.sensor(key).rate_hz, self.magnitude),
        )

    @property
    def overlay(self) -> Overlay | None:
        return self.memo("overlay in view", self.state, self._overlay)

    @property
    def state(self) -> Hashable:
        """All that the pictures are worked out from; the cursor and the scale only change how they are drawn."""
        return self.revision, self.model, self.view.apart_from_the_scale

    def _overlay(self) -> Overlay | None:
        predictions, station_id = self.predictions, self.view.station
        if predictions is None or station_id not in predictions.separations:
            return None
        if self.basis and self.basis.overlay and isinstance(predictions, Estimate):
            return predictions.moved(self.basis.overlay)
        anchors = tuple(pick for pick in self.picks if pick.id in self.view.anchors)
        waveform = self.waveforms.for_envelopes(station_id)
        expected, traces, way = (
            predictions.at_station(station_id, self.phases),
            self.traces,
            predictions.separations[station_id],
        )
        return self.memo(
            "overlay",
            (expected, *traces, anchors, waveform),
            lambda: overlay(
                expected, predictions.origin.time_ns, traces, way.back_azimuth_deg, self.band, anchors, waveform
            ),
        )

    @property
    def picks(self) -> list[Pick]:
        return self.picks_by_station.get(self.view.station, []) if self.stations else []

    @property
    def current_pick(self) -> Pick | None:
        """The one that keys act on: under the cursor, or else that of the armed phase."""
        view = self.view
        fitting = [pick for pick in self.picks if self.is_under_cursor(pick)]
        fitting = fitting or ([armed] if (armed := pick_called(self.picks, view.armed, view.cursor_ns)) else [])
        return min(fitting, key=lambda p: (abs(p.time_ns - view.cursor_ns), p.phase != view.armed), default=None)

    def is_under_cursor(self, pick: Pick) -> bool:
        start_ns, end_ns = self.window_ns
        return abs(pick.time_ns - self.view.cursor_ns) <= (end_ns - start_ns) / 150
