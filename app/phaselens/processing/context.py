"""`EventContext`: one event with its stations, records and model, and the values derived from them."""

import math
import time
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from phaselens.core.events import Amplitude, Event, Items, Origin, Pick
from phaselens.core.events.event import format_title
from phaselens.core.events.out_of_date import OutOfDate, out_of_date, preferred_out_of_date
from phaselens.core.events.relocations import absolute_origin
from phaselens.core.filters import Filter
from phaselens.core.memo import Memo
from phaselens.core.stations import Sensor, StationCorrection, Stations
from phaselens.core.times import NS_PER_S, round_to_microsecond, seconds_to_ns
from phaselens.core.waveforms import Waveforms
from phaselens.io import regions
from phaselens.io.loading import Records, read_records
from phaselens.jobs import Progress, no_progress
from phaselens.processing.distance_ranges import DistanceRange, default_filter, distance_range_at
from phaselens.processing.event_stations import EventStations
from phaselens.processing.models import (
    ModelOrName,
    chosen_model,
    located_model,
    model_choice_message,
    model_for,
)
from phaselens.processing.prediction.synthesizer import Synthesizer
from phaselens.processing.prediction.travel_times import (
    FIRST_ARRIVALS,
    Predictions,
    origin_timed_by_picks,
    separation_of,
)
from phaselens.processing.prediction.uncertainty import PredictionErrors, prediction_errors
from phaselens.processing.traces.cache import TraceCache
from phaselens.processing.traces.components import ComponentSet
from phaselens.store.settings import Settings, load_settings
from phaselens_engine import EarthModel
from phaselens_engine.caching import cached_property
from phaselens_engine.earth import DistanceAzimuth

T = TypeVar("T")
_NO_WAVEFORMS = Waveforms()


class PredictionOptions(Protocol):
    """The choices that change an event's predictions without editing it. The window's view is one of these."""

    @property
    def depth_km(self) -> float | None:
        """Return the trial depth, or None for the origin's."""

    @property
    def use_mechanism(self) -> bool:
        """Tell whether predicted amplitudes follow the event's mechanism."""

    @property
    def sensors(self) -> tuple[tuple[str, str], ...]:
        """Return the NET.STA and the chosen sensor's name of each station that has a choice."""


@dataclass(frozen=True, slots=True)
class _FixedOptions:
    depth_km: float | None
    use_mechanism: bool
    sensors: tuple[tuple[str, str], ...]


def event_title(event: Event, station_ids: Sequence[str] = ()) -> str:
    """Return an event's time, its magnitude in the input, and its region or else its first stations."""
    stations = ", ".join(station_ids[:2]) + ("…" if len(station_ids) > 2 else "")
    region = regions.event_display_name(event.region, event.origin or event.provenance.epicentre) or stations
    return format_title(event.time_ns, event.folder.magnitude, region)


class EventContext:
    """One event with its stations, records and model. It computes distances and predictions, and caches them.

    Args:
        event: The event.
        stations: The station metadata.
        waveforms: The index of the records. The event's own are read at once; None reads none.
        model: The user's choice of a model; None for the event's default.
        settings: The settings; None for the user's.
        trial_depth_km: A depth that moves the predictions but not the origin.
        use_mechanism: Whether predicted amplitudes follow the event's mechanism.
        sensors: By NET.STA, the name of the sensor to use where that is not the station's first.
        progress: A function that is told how far the reading has come.

    Attributes:
        metadata: The station metadata.
        chosen_model: The model that overrules the event's own, if any.
        record_index: The index of this event's records, which also has the other events in them.
        records: The samples that were read, with notes on them.
        stations: By NET.STA, the stations that have records.
        memo: The cache of whatever is derived from this context.
    """

    def __init__(
        self,
        event: Event,
        stations: Stations,
        waveforms: Waveforms | None = None,
        model: ModelOrName = None,
        settings: Settings | None = None,
        *,
        trial_depth_km: float | None = None,
        use_mechanism: bool = True,
        sensors: Mapping[str, str] | None = None,
        progress: Progress = no_progress,
    ) -> None:
        self._event, self.metadata, self.chosen_model = event, stations, chosen_model(event, model)
        self._options: PredictionOptions = _FixedOptions(trial_depth_km, use_mechanism, tuple((sensors or {}).items()))
        self.settings = settings or load_settings()
        self.record_index = index = waveforms.for_event(event) if waveforms else _NO_WAVEFORMS
        self.records = read_records(index, stations, event, progress) if index else Records((), ())
        self._network = EventStations(stations, self.records, event.listed_time_ns)
        self.stations = self._network.stations
        self.memo, self._traces = Memo(), TraceCache()

    @property
    def event(self) -> Event:
        """Return the event as it is now."""
        return self._event

    @property
    def revision(self) -> int:
        """Return a number that changes whenever the event does."""
        return 0

    @property
    def options(self) -> PredictionOptions:
        """Return the trial depth, the use of the mechanism and the chosen sensors."""
        return self._options

    def with_event(self, event: Event) -> "EventContext":
        """Return a context for an edited version of the event, which shares the records that were read."""
        other = EventContext(event, self.metadata, None, self.chosen_model, self.settings)
        other.record_index, other.records, other.stations = self.record_index, self.records, self.stations
        other._network, other._traces, other._options = self._network, self._traces, self.options
        return other

    # The event

    @property
    def items(self) -> Items:
        """Return, by id, the parts of the event that an edit can change."""
        return self.memo("items", self.revision, lambda: self.event.items)

    def items_of_type(self, kind: type[T]) -> list[T]:
        """Return the items of one type: all picks, or those results that were made in Phaselens."""
        matching = (item for item in self.items.values() if isinstance(item, kind))
        return self.memo(f"all {kind.__name__}", self.revision, lambda: list(matching))

    @property
    def origin(self) -> Origin | None:
        """Return the time, epicentre and depth of the preferred origin, without its id and quality."""
        return self.memo("origin", self.revision, lambda: self.event.origin and self.event.origin.hypocentre)

    @property
    def origin_id(self) -> str:
        """Return the id of the preferred origin, or nothing if there is none."""
        return self.event.origin.id if self.event.origin else ""

    @property
    def own_origin(self) -> Origin | None:
        """Return the preferred origin if it was located or typed in Phaselens, and not read from the input."""
        origin = self.event.origin
        return origin if origin and not origin.imported else None

    @property
    def magnitude(self) -> float | None:
        """Return the value of the preferred magnitude."""
        return self.event.magnitude.value if self.event.magnitude else None

    @property
    def mechanism(self) -> tuple[float, ...] | None:
        """Return the strike, dip and rake, or the six tensor components, of the preferred mechanism."""
        return self.event.mechanism.values if self.event.mechanism else None

    @property
    def reference_ns(self) -> int:
        """Return the time from which travel times and the time axis count."""
        return self.event.time_ns

    @property
    def title(self) -> str:
        """Return the line by which messages name the event."""
        return self.memo("title", self.origin, lambda: event_title(self.event, list(self.stations)))

    @property
    def printed_title(self) -> str:
        """Return the title for a figure, which has the preferred magnitude in place of the input's."""
        event = replace(self.event, folder=replace(self.event.folder, magnitude=self.magnitude))
        return event_title(event, list(self.stations))

    @property
    def results_out_of_date(self) -> dict[str, OutOfDate]:
        """Return, by id, every result that is out of date in the model in use."""
        return self.memo("out of date", (self.revision, self.model), lambda: out_of_date(self.event, self.model))

    @property
    def out_of_date(self) -> list[OutOfDate]:
        """Return those of the preferred origin, magnitude and mechanism that are out of date."""
        return preferred_out_of_date(self.results_out_of_date)

    def creation_info(self) -> dict[str, Any]:
        """Return `author` and `created_ns` for a new item. The time is later than that of every existing result."""
        results = (item for item in self.items.values() if not isinstance(item, Pick))
        latest_ns = max((getattr(result, "created_ns", 0) for result in results), default=0)
        created_ns = max(round_to_microsecond(time.time_ns()), latest_ns + 1000)
        return {"author": self.settings.author, "created_ns": created_ns}

    # The model and its predictions

    @property
    def model(self) -> EarthModel:
        """Return the model in use, with its station corrections."""
        inputs = self.revision, self.chosen_model
        return self.memo("model", inputs, lambda: model_for(self.event, self.metadata, self.chosen_model))

    @property
    def model_choice_prompt(self) -> str:
        """Return the message that asks the user to choose among several model files; empty if there is no need."""
        rivals = self.event.folder.candidate_model_files
        return model_choice_message(rivals) if rivals and not (self.chosen_model or located_model(self.event)) else ""

    @cached_property
    def corrections(self) -> dict[str, StationCorrection]:
        """Return the station corrections that are in force at the time of the event."""
        return self.metadata.corrections_at(self.event.listed_time_ns)

    @property
    def predictions(self) -> Predictions | None:
        """Return the predicted rays and travel times at the stations; None if the event has no origin."""
        inputs = self.revision, self.model, self.options.depth_km, self.options.use_mechanism
        return self.memo("present predictions", inputs, self._predict)

    def _predict(self) -> Predictions | None:
        origin, epicentre = self.origin, self.event.provenance.epicentre
        if origin is None and epicentre is None:
            return None
        network, model = self.network, self.model
        if origin is None and epicentre:
            picks = [(network.sensor_key(pick.channel), pick) for pick in self.event.picks if pick.is_usable]
            origin = origin_timed_by_picks(model, epicentre, network.coordinates, picks)
        if origin is None:
            return None
        trial = origin if self.options.depth_km is None else replace(origin, depth_km=self.options.depth_km)
        mechanism = self.mechanism if self.options.use_mechanism else None
        # Most edits leave these as they are, and so keep the rays that have been traced.
        inputs: Hashable = (model, trial, mechanism, len(network.coordinates))
        return self.memo("predictions", inputs, lambda: Predictions(model, trial, network.coordinates, mechanism))

    def errors_of(self, predictions: Predictions) -> PredictionErrors:
        """Return the errors of this event's predicted times. A trial depth leaves them as they are.

        So does a double-difference relocation, which does not tell better where the event's cluster lies.
        """
        origin = absolute_origin(self.event) or self.event.origin

        def compute() -> PredictionErrors:
            at_origin = Predictions(predictions.model, self.origin or predictions.origin, predictions.coordinates)
            return prediction_errors(at_origin, origin)

        return self.memo("errors", (predictions.model, origin, len(predictions.separations)), compute)

    @property
    def synthesizer(self) -> Synthesizer | None:
        """Return the source's `Synthesizer`; None without a mechanism, or while that is switched off."""
        predictions, source, magnitude = self.predictions, self.event.point_source, self.magnitude
        if predictions is None or source is None or predictions.mechanism is None:
            return None
        origin, coordinates = self.origin or predictions.origin, self.network.coordinates
        return self.memo(
            "synthesis",
            (predictions, source, magnitude),
            lambda: Synthesizer(predictions.model, source, origin, coordinates, magnitude, self.options.depth_km),
        )

    # Picks

    @property
    def network(self) -> EventStations:
        """Return the event's stations, with the coordinates of all that have records, picks or amplitudes."""
        network, event = self._network, self.event
        self.memo("coordinates", self.revision, lambda: network.add_coordinates_of((*event.picks, *event.amplitudes)))
        return network

    @property
    def picks_by_station(self) -> dict[str, list[Pick]]:
        """Return the picks by NET.STA, in order of time. Those at stations with no records are under ""."""
        return self.memo("picks by station", self.revision, self._group_picks)

    def _group_picks(self) -> dict[str, list[Pick]]:
        # The same object for as long as the picks are the same, which spares the views a repaint.
        return self.memo("grouped picks", self.event.picks, lambda: self._network.grouped(self.event.picks))

    @property
    def neighbour_picks(self) -> dict[str, list[Pick]]:
        """Return, by NET.STA, the picks of other events in the same records."""
        return self.memo("neighbours", self.record_index, lambda: self._network.grouped(self.record_index.other_picks))

    @property
    def neighbour_origins(self) -> dict[Origin, float | None]:
        """Return the origins of the other earthquakes whose waves may be in the records, with their magnitudes."""
        return dict(self.record_index.other_origins)

    def recorded_station_of(self, reading: Pick | Amplitude) -> str:
        """Return the NET.STA of the records that a pick or an amplitude is on, or nothing if there are none."""
        return self._network.recorded_station_of(reading.channel)

    def station_id_of(self, reading: Pick | Amplitude) -> str:
        """Return the NET.STA of a pick or an amplitude, whether or not its station has records."""
        return self._network.station_id_of(reading.channel)

    def residual_s(self, pick: Pick) -> float | None:
        """Return a pick's time minus the predicted time of its phase, if there is one."""
        predictions = self.predictions
        return predictions.residual_s(self._network.sensor_key(pick.channel), pick) if predictions else None

    # One station

    def distance_azimuth(self, station_id: str) -> DistanceAzimuth | None:
        """Return the distance and the azimuths between the epicentre and a station, if both are known."""
        if predictions := self.predictions:
            return predictions.separations.get(station_id)
        epicentre, station = self.event.provenance.epicentre, self.network.coordinates.get(station_id)
        return separation_of(epicentre, station) if epicentre and station else None

    def first_arrival_ns(self, station_id: str, *phases: str) -> int | None:
        """Return the predicted time of the earliest of these phases, or of the very first arrival."""
        predictions = self.predictions
        return predictions.first_ns(station_id, *(phases or FIRST_ARRIVALS)) if predictions else None

    def sensor(self, station_id: str) -> Sensor:
        """Return a station's chosen sensor, or else its first."""
        sensors, chosen = self.stations[station_id].sensors, dict(self.options.sensors).get(station_id)
        return next((sensor for sensor in sensors if sensor.name == chosen), sensors[0])

    def distance_range(self, station_id: str) -> DistanceRange:
        """Return the range of distance in which a station lies, such as local or teleseismic."""
        path = self.distance_azimuth(station_id)
        return distance_range_at(path.distance_deg if path else None, self.sensor(station_id).rate_hz)

    def default_filter_at(self, station_id: str) -> Filter:
        """Return the default filter for a station's distance and sensor, and the event's magnitude."""
        path = self.distance_azimuth(station_id)
        return default_filter(path.distance_deg if path else None, self.magnitude, self.sensor(station_id))

    def components(self, station_id: str, rotation: str = "ZNE") -> ComponentSet:
        """Return the components of a station's chosen sensor in the rotation ZNE, ZRT or LQT."""
        path, predictions = self.distance_azimuth(station_id), self.predictions
        incidence_deg = predictions.apparent_incidence_deg(station_id) if predictions and rotation == "LQT" else None
        return self._traces.components(
            self.sensor(station_id), rotation, path.back_azimuth_deg if path else None, incidence_deg
        )

    # The default view of the records

    @property
    def stations_by_distance(self) -> list[str]:
        """Return the stations that have records, the nearest first, and those with no distance last."""
        paths = {key: self.distance_azimuth(key) for key in sorted(self.stations)}
        return sorted(paths, key=lambda key: path.distance_deg if (path := paths[key]) else math.inf)

    @cached_property
    def median_station(self) -> str:
        """Return the NET.STA at the median distance, cached at first use; empty if there are no records."""
        keys = self.stations_by_distance
        keys = [key for key in keys if self.distance_azimuth(key)] or keys
        return keys[len(keys) // 2] if keys else ""

    @property
    def default_filter(self) -> Filter | None:
        """Return the filter that suits the typical station."""
        return self.default_filter_at(self.median_station) if self.stations else None

    @cached_property
    def event_span_ns(self) -> tuple[int, int] | None:
        """Return the span around the event's picks or its start; None if its records are hardly longer than that."""
        own_start_ns, origin = self.event.folder.start_ns, self.origin
        times_ns = [pick.time_ns for pick in self.event.picks]
        if beginning_ns := origin.time_ns if origin else own_start_ns:
            times_ns.append(beginning_ns)
        if not (times_ns and self.stations):
            return None
        is_local = self.distance_range(self.median_station).name == "local"
        unit_ns = NS_PER_S * (10 if is_local else 60)
        first_ns, last_ns = self.sensor(self.median_station).span_ns
        start_ns, end_ns = min(times_ns) - unit_ns, max(max(times_ns) + 2 * unit_ns, min(times_ns) + 5 * unit_ns)
        # Far from an origin alone, the waves may come at any time after it.
        is_useful = last_ns - first_ns > 5 * (end_ns - start_ns) and (len(times_ns) > 1 or not origin or is_local)
        return (start_ns, end_ns) if own_start_ns is not None or is_useful else None

    def default_window_ns(self, station_id: str) -> tuple[int, int]:
        """Return a station's default time window: from the first arrival to the last main one, within the record."""
        start_ns, end_ns = self.sensor(station_id).span_ns
        distance_range, first_ns = self.distance_range(station_id), self.first_arrival_ns(station_id)
        if first_ns is not None:
            last_ns = max(self.first_arrival_ns(station_id, phase) or first_ns for phase in distance_range.last_phases)
            span_s = max((last_ns - first_ns) / NS_PER_S, 2.0)
            low = max(start_ns, first_ns - seconds_to_ns(distance_range.margin_before * span_s))
            high = min(end_ns, first_ns + seconds_to_ns((1 + distance_range.margin_after) * span_s))
            if high - low > min(0.1 * span_s * NS_PER_S, (end_ns - start_ns) / 2):
                return low, high
        if (
            self.event_span_ns
            and self.event_span_ns[0] < end_ns - NS_PER_S
            and start_ns + NS_PER_S < self.event_span_ns[1]
        ):
            return max(start_ns, self.event_span_ns[0]), min(end_ns, self.event_span_ns[1])
        return start_ns, max(end_ns, start_ns + NS_PER_S)
