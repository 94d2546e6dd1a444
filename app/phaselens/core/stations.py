"""Stations: their coordinates, sensors and corrections."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from phaselens.core.channels import Channel
from phaselens.core.errors import InputError


def check_coordinates(latitude: float, longitude: float) -> None:
    if not -90 <= latitude <= 90:
        raise InputError(f"latitude must be from -90 to 90, not {latitude:g}")
    if not -360 <= longitude <= 360:
        raise InputError(f"longitude must be from -180 to 360, not {longitude:g}")


@dataclass(frozen=True, slots=True)
class Coordinates:
    latitude: float
    longitude: float
    elevation_km: float = 0.0
    """Of the sensor."""
    burial_km: float = 0.0
    """How far the sensor lies beneath the ground or the sea floor."""

    def __post_init__(self) -> None:
        check_coordinates(self.latitude, self.longitude)
        if not -12 <= self.elevation_km <= 9:
            raise InputError(f"elevation must be from -12000 to 9000 m, not {self.elevation_km * 1000:g}")


@dataclass(frozen=True, slots=True, weakref_slot=True, eq=False)
class Sensor:
    name: str
    channels: tuple[Channel, ...]
    """At most three, the vertical first."""
    place: Coordinates | None = None
    """Its own, which in a borehole is not the station's."""

    @property
    def rate_hz(self) -> float:
        return max(segment.rate_hz for channel in self.channels for segment in channel.segments)

    @property
    def span_ns(self) -> tuple[int, int]:
        return (
            min(channel.segments[0].start_ns for channel in self.channels),
            max(channel.segments[-1].end_ns for channel in self.channels),
        )


@dataclass(frozen=True, slots=True, eq=False)
class Station:
    id: str
    """NET.STA"""
    place: Coordinates | None
    sensors: tuple[Sensor, ...]
    """The likeliest choice first."""

    @property
    def label(self) -> str:
        return self.id.strip(".") or "unnamed"


@dataclass(frozen=True, slots=True)
class StationCorrection:
    """The delays are added to the model's travel times, and the other terms to the station's magnitudes."""

    network: str
    """Empty if the file names none."""
    station: str
    p_s: float = 0.0
    s_s: float = 0.0
    ml: float = 0.0
    mb: float = 0.0
    ms: float = 0.0
    start_ns: int | None = None
    end_ns: int | None = None
    mc: float = 0.0
    time_weight: float = 1.0
    """The factor on the weight of each of the station's picks."""
    excluded: tuple[str, ...] = ()
    """Those of "ml", "mb", "ms" and "mc" that the station does not give."""

    @property
    def key(self) -> str:
        """Return NET.STA, or the station code alone if there is no network code."""
        return f"{self.network}.{self.station}" if self.network else self.station

    @property
    def terms(self) -> tuple[float, ...]:
        """Return all that it changes, as numbers that are 0 where it changes nothing."""
        return self.p_s, self.s_s, self.ml, self.mb, self.ms, self.mc, 1 - self.time_weight, len(self.excluded)

    def covers(self, time_ns: int) -> bool:
        return (self.start_ns is None or self.start_ns <= time_ns) and (self.end_ns is None or time_ns < self.end_ns)


def corrections_at(listed: Iterable[StationCorrection], time_ns: int) -> dict[str, StationCorrection]:
    """Return the corrections in force, by key. Of two for one station, the later epoch counts, and then the first."""
    current = [correction for correction in listed if correction.covers(time_ns)]
    by_key: dict[str, StationCorrection] = {}
    for correction in sorted(current, key=lambda c: (c.start_ns is None, -(c.start_ns or 0))):
        by_key.setdefault(correction.key, correction)
    return by_key


def overridden(terms: Mapping[str, float], by: Mapping[str, float]) -> dict[str, float]:
    """Merge two tables of station terms. A station code alone in `by` overrides that code in any network."""
    return {key: term for key, term in terms.items() if key.partition(".")[2] not in by} | dict(by)
