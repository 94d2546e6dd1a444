"""The ranges of epicentral distance, each with its default phases, filter and time window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S


@dataclass(frozen=True, slots=True)
class DistanceRange:
    """A range of epicentral distance, with the default time window and filter for a station in it."""

    name: str
    """The name, which is also that of its list of phases in the settings."""
    up_to_deg: float
    last_phases: tuple[str, ...]
    """The default window runs from the first arrival to the latest of these phases, with a margin on each side."""
    margin_before: float
    """The margin before the first arrival, as a fraction of the time to the last."""
    margin_after: float
    """The margin after the last arrival, as the same kind of fraction."""
    filter: Filter


RANGES = (
    DistanceRange("local", 1.5, ("S",), 0.6, 1.4, Filter(2, 20)),
    DistanceRange("regional", 15, ("S", "Lg"), 0.2, 0.6, Filter(0.5, 5)),
    DistanceRange("teleseismic", 105, ("sS", "SS", "sSS"), 0.07, 0.1, Filter(0.7, 2)),
    DistanceRange("core", 180, ("SS",), 0.05, 0.1, Filter(0.7, 2)),
)
_LONG_PERIOD = Filter(0.02, 0.08)
_LOCAL_RATE_HZ = 50
NUMBER_KEYS = 9


def distance_range_at(distance_deg: float | None, rate_hz: float = 0) -> DistanceRange:
    """Return the range that holds a distance. If that is unknown, the sampling rate decides."""
    if distance_deg is None:
        return RANGES[0 if rate_hz >= _LOCAL_RATE_HZ else 2]
    return next(candidate for candidate in RANGES if distance_deg <= candidate.up_to_deg)


def phases_on_keys(lists: Mapping[str, Sequence[str]], event_range: str, station_range: str) -> tuple[str, ...]:
    """Return the phases on the number keys at a station.

    They come from `lists`, which has the phases of each range by its name. In `event_range`, where the event's typical
    station lies, they are in the order of the list. From there to `station_range`, a phase that two neighbouring lists
    have keeps its key.
    """
    names = [distance_range.name for distance_range in RANGES]
    start, end = names.index(event_range), names.index(station_range)
    step = 1 if end >= start else -1
    on_keys = tuple(lists[event_range][:NUMBER_KEYS])
    for index in range(start + step, end + step, step):
        on_keys = _keeping_keys(on_keys, lists[names[index]])
    return on_keys


def _keeping_keys(before: Sequence[str], listed: Sequence[str]) -> tuple[str, ...]:
    """Assign keys to listed phases. Each has the key it had before, or else its own in the list, or else a free one."""
    count = min(len(listed), NUMBER_KEYS)
    by_key = {key: phase for key, phase in enumerate(before[:count]) if phase in listed}
    for key, phase in enumerate(listed[:count]):
        if phase not in by_key.values():
            by_key.setdefault(key, phase)
    others = (phase for phase in listed if phase not in by_key.values())
    return tuple(by_key.get(key) or next(others, listed[key]) for key in range(count))


def default_filter(distance_deg: float | None, magnitude: float | None, sensor: Sensor) -> Filter:
    """Return the default filter for a sensor.

    Long periods show the later phases of a large, distant earthquake, if the record is long and broadband.
    """
    distance_range = distance_range_at(distance_deg, sensor.rate_hz)
    start_ns, end_ns = sensor.span_ns
    broadband = sensor.channels[0].id.channel[:1] not in tuple("SEDG")
    large = magnitude is None or magnitude >= 5.8
    if distance_range.up_to_deg > 15 and large and broadband and end_ns - start_ns > 900 * NS_PER_S:
        return _LONG_PERIOD
    slower = (distance_range.filter, RANGES[1].filter, Filter(0.1, 0.5), _LONG_PERIOD)
    return next((band for band in slower if (band.low_hz or 0) < 0.11 * sensor.rate_hz), _LONG_PERIOD)
