"""`EventContext`, which adds the components of each station and the default view of the records."""

import math

from phaselens.core.events import Event
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.processing.context.inputs import FixedOptions
from phaselens.processing.context.predictions import ContextPredictions
from phaselens.processing.distance_ranges import DistanceRange, default_filter, distance_range_at
from phaselens.processing.prediction.trial_source import TrialSource
from phaselens.processing.traces.components import ComponentSet
from phaselens_engine.caching import cached_property


class EventContext(ContextPredictions):
    """One event with its stations, records and model. It computes distances and predictions, and caches them.

    `ContextInputs` describes its arguments and attributes.
    """

    def with_event(self, event: Event, trial: TrialSource | None = None) -> "EventContext":
        """Return a context for an edited version of the event, which shares the records but not the trial source."""
        other = EventContext(event, self.metadata, None, self.chosen_model, self.settings)
        other.record_index, other.records, other.stations = self.record_index, self.records, self.stations
        other._network, other._traces, options = self._network, self._traces, self.options
        other._options = FixedOptions(options.depth_km, options.use_mechanism, options.sensors, trial)
        return other

    def with_trial(self, trial: TrialSource) -> "EventContext":
        """Return a context for the same event and records that predicts from a trial source."""
        return self.with_event(self.event, trial)

    def without_trial(self) -> "EventContext":
        """Return a context on which a trial source has no effect, for whatever is measured, stored or reported."""
        if self.trial is None:
            return self
        inputs = self.revision, self.chosen_model, self.options.sensors
        return self.memo("without trial", inputs, lambda: self.with_event(self.event))

    # One station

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
        angles_deg = self.rotation_angles_deg(station_id, rotation)
        return self._traces.components(self.sensor(station_id), rotation, *angles_deg)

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
