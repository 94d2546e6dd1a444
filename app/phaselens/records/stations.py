"""Where things were recorded, and by what."""

from dataclasses import dataclass

from phaselens.records.channels import Channel
from phaselens.records.errors import InputError


def check_coordinates(latitude: float, longitude: float) -> None:
    if not -90 <= latitude <= 90:
        raise InputError(f"latitude must be from -90 to 90, not {latitude:g}")
    if not -360 <= longitude <= 360:
        raise InputError(f"longitude must be from -180 to 360, not {longitude:g}")


@dataclass(frozen=True, slots=True)
class Place:
    latitude: float
    longitude: float
    elevation_km: float = 0.0

    def __post_init__(self) -> None:
        check_coordinates(self.latitude, self.longitude)
        if not -12 <= self.elevation_km <= 9:
            raise InputError(f"elevation must be from -12000 to 9000 m, not {self.elevation_km * 1000:g}")


@dataclass(frozen=True, slots=True)
class Terms:
    """A station's corrections. The times are added to the model's, and the others to its magnitudes."""

    p_s: float = 0.0
    s_s: float = 0.0
    ml: float = 0.0
    mb: float = 0.0
    ms: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Sensor:
    name: str
    channels: tuple[Channel, ...]
    """At most three, the vertical first."""
    place: Place | None = None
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
    place: Place | None
    sensors: tuple[Sensor, ...]
    """The likeliest choice first."""

    @property
    def label(self) -> str:
        return self.id.strip(".") or "unnamed"
