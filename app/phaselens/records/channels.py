"""A channel: its codes, its samples and its orientation."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens.records.errors import InputError
from phaselens.records.times import NS, from_seconds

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

    @classmethod
    def parse(cls, text: str) -> "ChannelId":
        """NET.STA.LOC.CHA, in which the station's code may hold dots."""
        network, *rest = text.split(".")
        if len(rest) < 3:
            raise InputError(f"{text[:40]!r} is no channel; write it as NET.STA.LOC.CHA")
        return cls.of(network, ".".join(rest[:-2]), *rest[-2:])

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
    unit_problem: str = ""
    """Why the samples cannot be turned into ground motion although there are metadata; the response is then None."""
