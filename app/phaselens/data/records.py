"""What was recorded, where, and by what."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens.data.errors import InputError
from phaselens.data.times import NS, from_seconds

Samples = NDArray[np.float32]
Response = Callable[[NDArray[np.float64]], NDArray[np.complex128]]
"""Counts per metre of displacement at each frequency in Hz."""

_TWO_LETTER_COMPONENTS = {"UD": "Z", "NS": "N", "EW": "E"}


@dataclass(frozen=True, slots=True, order=True)
class ChannelId:
    network: str
    station: str
    location: str
    channel: str

    @classmethod
    def of(cls, network: str | None, station: str | None, location: str | None, channel: str | None) -> "ChannelId":
        """Codes as files write them: padded, missing, or "--" for no location."""
        codes = [(code or "").strip(" \0") for code in (network, station, location, channel)]
        return cls(codes[0], codes[1], "" if codes[2] == "--" else codes[2], codes[3])

    def __str__(self) -> str:
        return f"{self.network}.{self.station}.{self.location}.{self.channel}"

    @property
    def station_id(self) -> str:
        return f"{self.network}.{self.station}"

    @property
    def component(self) -> str:
        return _TWO_LETTER_COMPONENTS.get(self.channel[:2].upper(), self.channel[-1:].upper())

    @property
    def instrument(self) -> str:
        """What the channels of one sensor share: BH of BHZ, or 1 of KiK-net's UD1."""
        return self.channel[2:] if self.channel[:2].upper() in _TWO_LETTER_COMPONENTS else self.channel[:-1]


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
class Origin:
    time_ns: int
    latitude: float
    longitude: float
    depth_km: float | None

    def __post_init__(self) -> None:
        check_coordinates(self.latitude, self.longitude)
        if self.depth_km is not None and not -9 <= self.depth_km <= 1000:
            raise InputError(f"depth must be from -9 to 1000 km, not {self.depth_km:g}")


@dataclass(frozen=True, slots=True, eq=False)
class Segment:
    """Samples with no gap between them."""

    start_ns: int
    rate_hz: float
    samples: Samples

    @property
    def end_ns(self) -> int:
        """The time of the last sample."""
        return self.time_of(len(self.samples) - 1)

    def time_of(self, index: int) -> int:
        return self.start_ns + from_seconds(index / self.rate_hz)

    def index_of(self, time_ns: int) -> float:
        return (time_ns - self.start_ns) / NS * self.rate_hz

    def between(self, start_ns: int, end_ns: int) -> "Segment":
        first = max(0, math.ceil(self.index_of(start_ns) - 1e-3))
        stop = max(first, math.floor(self.index_of(end_ns) + 1e-3) + 1)
        return Segment(self.time_of(first), self.rate_hz, self.samples[first:stop])


@dataclass(frozen=True, slots=True, weakref_slot=True, eq=False)
class Channel:
    id: ChannelId
    segments: tuple[Segment, ...]
    """In order of time, and never empty."""
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    """Down from the horizontal: -90 is up."""
    gain: float | None = None
    """Counts per `unit`."""
    unit: str = ""
    response: Response | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Sensor:
    name: str
    channels: tuple[Channel, ...]
    """At most three, the vertical first."""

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
