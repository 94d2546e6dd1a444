"""What suits each range of distance: the phases, the first filter and the first time window."""

from dataclasses import dataclass

from phaselens.records.filters import Filter
from phaselens.records.stations import Sensor
from phaselens.records.times import NS


@dataclass(frozen=True, slots=True)
class Range:
    name: str
    """Also that of its list of phases."""
    up_to_deg: float
    last_phases: tuple[str, ...]
    """The first window runs from the first arrival to the latest of these..."""
    before: float
    after: float
    """...and this share of that span more on each side."""
    filter: Filter


RANGES = (
    Range("local", 1.5, ("S",), 0.6, 1.4, Filter(2, 20)),
    Range("regional", 15, ("S", "Lg"), 0.2, 0.6, Filter(0.5, 5)),
    Range("teleseismic", 105, ("sS", "SS", "sSS"), 0.07, 0.1, Filter(0.7, 2)),
    Range("core", 180, ("SS",), 0.05, 0.1, Filter(0.7, 2)),
)
_LONG_PERIOD = Filter(0.02, 0.08)
_LOCAL_RATE_HZ = 50


def range_at(distance_deg: float | None, rate_hz: float = 0) -> Range:
    """With no distance, the sampling rate hints at what was recorded."""
    if distance_deg is None:
        return RANGES[0 if rate_hz >= _LOCAL_RATE_HZ else 2]
    return next(found for found in RANGES if distance_deg <= found.up_to_deg)


def first_filter(distance_deg: float | None, magnitude: float | None, sensor: Sensor) -> Filter:
    """Long periods show the later phases of a large, distant earthquake, if the record is long and broad."""
    suited = range_at(distance_deg, sensor.rate_hz)
    start_ns, end_ns = sensor.span_ns
    broadband = sensor.channels[0].id.channel[:1] not in tuple("SEDG")
    large = magnitude is None or magnitude >= 5.8
    if suited.up_to_deg > 15 and large and broadband and end_ns - start_ns > 900 * NS:
        return _LONG_PERIOD
    slower = (suited.filter, RANGES[1].filter, Filter(0.1, 0.5), _LONG_PERIOD)
    return next((band for band in slower if (band.low_hz or 0) < 0.11 * sensor.rate_hz), _LONG_PERIOD)
