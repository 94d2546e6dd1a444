"""Finding the station, sensor, component and pick of another event that correspond to those of this one."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from phaselens.core.channels import Segment
from phaselens.core.events import Pick
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.filters import Filter
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Sensor, Station
from phaselens.processing.traces.components import Component, ComponentSet
from phaselens.processing.traces.trace import Trace, derivative_order, process_trace

_SAME_SITE_KM = 0.5
_MAX_RATE_DENOMINATOR = 25


def same_station(stations: Iterable[Station], station: Station) -> Station | None:
    """Return the one of `stations` that has this station's id, or else its code and its site in another network."""
    code = station.id.partition(".")[2]
    named = [other for other in stations if other.id.partition(".")[2] == code]
    for other in sorted(named, key=lambda other: other.id != station.id):
        here, there = station.coordinates, other.coordinates
        if other.id == station.id or (here and there and spherical_distance_km(here, there) < _SAME_SITE_KM):
            return other
    return None


def closest_sensor(station: Station, sensor: Sensor) -> Sensor:
    """Return a station's sensor of the same name, or else the first that records the same kind of ground motion."""
    order = derivative_order(sensor.channels[0])
    return min(
        station.sensors, key=lambda other: (other.name != sensor.name, derivative_order(other.channels[0]) != order)
    )


def same_component(components: ComponentSet, component: Component) -> Component | None:
    """Return the one of `components` that has this component's letter, if there is one."""
    return next((other for other in components.components if other.label == component.label), None)


def processed_at_rate(
    sensor: Sensor, component: Component, band: Filter | None, instrument: str | None, rate_hz: float
) -> Trace:
    """Return a trace that is filtered at about this sampling rate, as a filter delays a wave differently at each."""
    trace = process_trace(sensor, component, None, instrument)
    if band is None:
        return trace
    return replace(trace, segments=tuple(band.apply(_at_rate(segment, rate_hz)) for segment in trace.segments))


def _at_rate(segment: Segment, rate_hz: float) -> Segment:
    ratio = Fraction(rate_hz / segment.rate_hz).limit_denominator(_MAX_RATE_DENOMINATOR)
    if ratio in (0, 1) or len(segment.samples) < 2:
        return segment
    from scipy.signal import resample_poly  # slow to import, and seldom needed

    samples = resample_poly(segment.samples, ratio.numerator, ratio.denominator, padtype="line")
    return Segment(segment.start_ns, segment.rate_hz * float(ratio), samples.astype(np.float32))


def picks_at(picks: Iterable[Pick], station_id: str) -> list[Pick]:
    """Return the enabled phase picks with a station's code. Its network may have been another at their time."""
    code = station_id.partition(".")[2]
    with_code = [pick for pick in picks if pick.channel.station == code and pick.enabled and not pick.is_amplitude]
    return [pick for pick in with_code if pick.channel.station_id == station_id] or with_code


def first_pick_of(picks: Iterable[Pick], wave: str) -> Pick | None:
    """Return the earliest pick of the wave "P" or "S", whichever its branch."""
    return min((pick for pick in picks if direct_wave(pick.phase) == wave), key=lambda pick: pick.time_ns, default=None)
