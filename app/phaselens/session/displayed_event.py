"""An event as it is shown: the selected station, its traces and its overlay."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from phaselens.core.events import Event, Pick
from phaselens.core.events.picks import find_pick
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor, Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress
from phaselens.operations.picking.first_onset import first_clear_onset_ns
from phaselens.processing.context import EventContext
from phaselens.processing.distance_ranges import phases_on_keys
from phaselens.processing.models import ModelOrName
from phaselens.processing.prediction.alignment import align_on_picks
from phaselens.processing.prediction.extrapolation import ExtrapolatedPredictions
from phaselens.processing.prediction.overlay import Overlay, compute_overlay
from phaselens.processing.prediction.passband import Passband, passband_of
from phaselens.processing.prediction.travel_times import Predictions
from phaselens.processing.traces.components import Component, ComponentSet
from phaselens.processing.traces.trace import Trace
from phaselens.session.overlaid_event import OverlaidEvent, OverlaidStation, ShownStation
from phaselens.session.predicted_waveforms import FitAndCheckResults, PredictedWaveforms
from phaselens.session.view import View
from phaselens.store.settings import Settings
from phaselens_engine.caching import cached_property

_CURSOR_REACH = 1 / 150
"""The fraction of the window's width within which a pick counts as under the cursor."""


class DisplayedEvent(EventContext):
    """An event with a view of it, which is all that the window's scenes and a figure draw. It cannot be edited.

    Attributes:
        view: The selection, the cursor and the display options.
        typical_range: The median station's distance range, such as "local", whose phases order the number keys.
        exact_snapshot: If this is a quick estimate for another trial, the snapshot from which it was made.
        overlaid: The similar event that is drawn over the records, if one is.
        check: A function that is called before each trace is processed, and raises if its job has been cancelled.
    """

    def __init__(
        self,
        event: Event,
        stations: Stations,
        waveforms: Waveforms | None = None,
        model: ModelOrName = None,
        settings: Settings | None = None,
        progress: Progress = no_progress,
    ) -> None:
        super().__init__(event, stations, waveforms, model, settings, progress=progress)
        self.view = View()
        self.typical_range = "local"
        self.exact_snapshot: DisplayedEvent | None = None
        self.overlaid: OverlaidEvent | None = None
        self.check: Callable[[], None] = lambda: None
        self._comparisons = FitAndCheckResults()

    @property
    def options(self) -> View:
        """Return the view, which holds the trial depth, the use of the mechanism and the chosen sensors."""
        return self.view

    def update_view(self, **changes: Any) -> None:
        """Replace these fields of the view."""
        self.view = replace(self.view, **changes)

    @property
    def state(self) -> Hashable:
        """Return a key of all that scenes are computed from. The cursor and the scale affect only their drawing."""
        return self.revision, self.model, self.view.content_key, self.overlaid, self.settings.revision

    @property
    def synthetics(self) -> PredictedWaveforms:
        """Return the predicted waveforms for this view, and the outcome of the last fit and station check."""
        return PredictedWaveforms(self, self._comparisons)

    def _predict(self) -> Predictions | None:
        if self.exact_snapshot and (exact := self.exact_snapshot.predictions):
            if (trial := self.trial) and (known := self.exact_snapshot.trial):
                return ExtrapolatedPredictions(exact, trial.depth_km, trial.distance_deg - known.distance_deg)
            if self.view.depth_km is not None:
                return ExtrapolatedPredictions(exact, self.view.depth_km)
        return super()._predict()

    @property
    def rotation_key(self) -> Hashable:
        """Return a key of the picks' directions, where those and not the predictions rotate the traces."""
        if self.view.rotation == "ZNE":
            return ()
        return tuple(item for item in self.p_directions.items() if self.distance_azimuth(item[0]) is None)

    # Any station

    def components(self, station_id: str, rotation: str | None = None) -> ComponentSet:
        """Return the components of a station's chosen sensor, by default in the view's rotation."""
        return super().components(station_id, rotation or self.view.rotation)

    @cached_property
    def first_onset_ns(self) -> int | None:
        """Return the time of the first clear onset at the first station. It is sought once, when the event is read."""
        return first_clear_onset_ns(self.sensor(self.stations_by_distance[0]))

    def default_window_ns(self, station_id: str) -> tuple[int, int]:
        """Return a station's default time window, which takes in the surface waves where those are predicted."""
        start_ns, end_ns = super().default_window_ns(station_id)
        if last_ns := self.synthetics.full_wave_end_ns(station_id):
            return start_ns, max(end_ns, min(last_ns, self.sensor(station_id).span_ns[1]))
        return start_ns, end_ns

    def trace(self, station_id: str, component: int) -> Trace | None:
        """Return one component of a station, processed as the view says; None if the station lacks it."""
        components = self.components(station_id).components
        if component >= len(components):
            return None
        return self._trace(self.sensor(station_id), components[component], self.filter, self.view.instrument)

    def traces_in(self, rotation: str, station_id: str | None = None) -> list[Trace]:
        """Return the processed traces of a station, by default the selected one, in this rotation."""
        station_id = station_id or self.view.station
        sensor, components = self.sensor(station_id), self.components(station_id, rotation).components
        return [self._trace(sensor, component, self.filter, self.view.instrument) for component in components]

    def trace_to_draw(self, station_id: str, trace: Trace) -> Trace:
        """Return what to draw for a trace. With no filter and no instrument, masked samples are shown as recorded."""
        if self.filter or self.view.instrument:
            return trace
        return self._trace(self.sensor(station_id), self._traces.unmasked_component(trace.component), None, None)

    def comparison(self, station_id: str) -> OverlaidStation:
        """Return the overlaid event's records at a station, processed as this event's are and aligned with them."""
        assert self.overlaid
        self.check()
        view = self.view
        shown = ShownStation(
            self.stations[station_id],
            self.sensor(station_id),
            self.components(station_id).components,
            view.rotation,
            self.rotation_angles_deg(station_id, view.rotation),
            self.filter,
            self.default_filter_at(station_id),
            view.instrument,
        )
        return self.overlaid.at_station(shown, self._traces)

    def _trace(self, sensor: Sensor, component: Component, band: Filter | None, instrument: str | None) -> Trace:
        self.check()
        return self._traces.trace(sensor, component, band, instrument)

    # The selected station

    @property
    def filter(self) -> Filter | None:
        """Return the filter on screen; None while it is switched off."""
        return self.view.filter if self.view.filter_on else None

    @property
    def window_ns(self) -> tuple[int, int]:
        """Return the time window of the station view."""
        return self.view.window_ns or self.default_window_ns(self.view.station)

    @property
    def traces(self) -> list[Trace]:
        """Return the selected station's traces as they are shown."""
        return self.traces_in(self.view.rotation)

    def unfiltered_trace(self) -> Trace:
        """Return the selected component with no filter."""
        component = self.components(self.view.station).components[self.component]
        return self._trace(self.sensor(self.view.station), component, None, self.view.instrument)

    @property
    def component(self) -> int:
        """Return the index of the selected component, or of the last one that this station has."""
        return min(self.view.component, len(self.components(self.view.station).components) - 1)

    @property
    def phase_set(self) -> str:
        """Return the name of the list of phases in use: the chosen one, or else that of the station's distance."""
        return self.view.phase_set or (self.distance_range(self.view.station).name if self.stations else "local")

    @property
    def phases(self) -> tuple[str, ...]:
        """Return the phases that are predicted at the selected station."""
        return self._phases_in(self.phase_set)

    @property
    def numbered_phases(self) -> tuple[str, ...]:
        """Return the phases on the number keys at the selected station."""
        if self.view.phase_set or not (self.stations and self.distance_azimuth(self.view.station)):
            return self._phases_in(self.view.phase_set or self.typical_range)
        typical_range = self.distance_range(trial.station).name if (trial := self.trial) else self.typical_range
        return phases_on_keys(self.settings.phases, typical_range, self.phase_set)

    def _phases_in(self, name: str) -> tuple[str, ...]:
        return (self.view.own_phases if name == "own" else ()) or self.settings.phases[name]

    @property
    def band(self) -> Passband:
        """Return the frequency band on screen at the selected station."""
        key = self.view.station
        return self.memo(
            "band",
            (key, self.filter, self.view.sensors, self.predictions, self.magnitude),
            lambda: passband_of(self.filter, self.default_filter_at(key), self.sensor(key).rate_hz, self.magnitude),
        )

    @property
    def overlay(self) -> Overlay | None:
        """Return the predicted arrivals and envelopes at the selected station, if it has any."""
        return self.memo("overlay in view", self.state, self._overlay)

    def _overlay(self) -> Overlay | None:
        predictions, station_id = self.predictions, self.view.station
        if predictions is None or station_id not in predictions.separations:
            return None
        if self.exact_snapshot and self.exact_snapshot.overlay and isinstance(predictions, ExtrapolatedPredictions):
            return predictions.shift_overlay(self.exact_snapshot.overlay)
        anchors = tuple(pick for pick in self.picks if pick.id in self.view.anchors)
        waveform = self.synthetics.for_envelopes(station_id)
        rays, traces = predictions.rays_at_station(station_id, self.phases), self.traces
        origin_ns, back_azimuth_deg = predictions.origin.time_ns, self.back_azimuth_deg(station_id)
        # At its own station a trial is a rigid ruler, which is moved to fit the picks.
        is_rigid = self.trial is not None and self.trial.station == station_id
        errors, picks = self.errors_of(predictions), [] if is_rigid else self.picks
        alignment = self.memo(
            "alignment", (rays, errors, *picks), lambda: align_on_picks(rays, errors.sigma_s(rays), origin_ns, picks)
        )
        return self.memo(
            "overlay",
            (rays, errors, *alignment.picked_s.items(), *traces, anchors, waveform),
            lambda: compute_overlay(alignment, origin_ns, traces, back_azimuth_deg, self.band, anchors, waveform),
        )

    @property
    def picks(self) -> list[Pick]:
        """Return the selected station's picks, in order of time."""
        return self.picks_by_station.get(self.view.station, []) if self.stations else []

    @property
    def current_pick(self) -> Pick | None:
        """Return the pick that keys act on: the one under the cursor, or else that of the armed phase."""
        view = self.view
        under_cursor = [pick for pick in self.picks if self.is_under_cursor(pick)]
        if not under_cursor:
            return find_pick(self.picks, view.armed, view.cursor_ns)
        return min(under_cursor, key=lambda pick: (abs(pick.time_ns - view.cursor_ns), pick.phase != view.armed))

    def is_under_cursor(self, pick: Pick) -> bool:
        """Tell whether a pick is within a few pixels of the cursor."""
        start_ns, end_ns = self.window_ns
        return abs(pick.time_ns - self.view.cursor_ns) <= (end_ns - start_ns) * _CURSOR_REACH
