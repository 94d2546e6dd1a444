"""Channels: their codes, their samples, their orientation and their masked spans."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from phaselens.core.errors import InputError
from phaselens.core.times import NS_PER_S, seconds_to_ns

Samples = NDArray[np.float32]
Response = Callable[[NDArray[np.float64]], NDArray[np.complex128]]
"""An instrument response: the counts per metre of displacement at each frequency in Hz."""

_TWO_LETTER_COMPONENTS = {"UD": "Z", "NS": "N", "EW": "E"}
_BANDS_BEST_FIRST = "HCFEDGBSMLV"


@dataclass(frozen=True, slots=True, order=True)
class ChannelId:
    """The network, station, location and channel codes of a channel. Any of them may be empty."""

    network: str
    station: str
    location: str
    channel: str

    @classmethod
    def of(cls, network: str | None, station: str | None, location: str | None, channel: str | None) -> "ChannelId":
        """Return the id for codes as files write them: padded, missing, or "--" for no location."""
        codes = [(code or "").strip(" \0") for code in (network, station, location, channel)]
        return cls(codes[0], codes[1], "" if codes[2] == "--" else codes[2], codes[3])

    @classmethod
    def parse(cls, text: str) -> "ChannelId":
        """Parse NET.STA.LOC.CHA, in which the station code may hold dots."""
        network, *rest = text.split(".")
        if len(rest) < 3:
            raise InputError(f"{text[:40]!r} is not a channel code; write it as NET.STA.LOC.CHA")
        return cls.of(network, ".".join(rest[:-2]), *rest[-2:])

    def __str__(self) -> str:
        return f"{self.network}.{self.station}.{self.location}.{self.channel}"

    @property
    def station_id(self) -> str:
        """Return the network and the station code, as NET.STA."""
        return f"{self.network}.{self.station}"

    @property
    def component(self) -> str:
        """Return the component's letter: Z of BHZ, and also of K-NET's UD."""
        return _TWO_LETTER_COMPONENTS.get(self.channel[:2].upper(), self.channel[-1:].upper())

    @property
    def instrument(self) -> str:
        """Return the part of the code that a sensor's channels share: BH of BHZ, or 1 of KiK-net's UD1."""
        return self.channel[2:] if self.channel[:2].upper() in _TWO_LETTER_COMPONENTS else self.channel[:-1]

    @property
    def sensor_codes(self) -> tuple[str, str]:
        """Return the location and the instrument code, which tell the sensors of a station apart."""
        return self.location, self.instrument


def sensor_rank(channel: ChannelId, components: int, picks: int = 0) -> tuple[bool, int, int, bool, int]:
    """Return a sort key that puts a station's most suitable sensor first, given any one channel of the sensor.

    Ground motion counts first, then more components, more picks, a seismometer before an accelerometer, and the band.
    """
    instrument_code = channel.instrument[1:2]
    is_another_quantity = len(channel.channel) == 3 and instrument_code not in "HLNPG0"
    band_rank = _BANDS_BEST_FIRST.find(channel.channel[:1]) % 99  # an unknown band comes last
    return is_another_quantity, -min(components, 3), -picks, instrument_code in ("N", "G"), band_rank


class Defect(StrEnum):
    """The reason why samples are masked. The value is what the analyst is shown."""

    SPIKE = "spike"
    FLAT = "filled gap"
    DEAD = "dead"
    CLIPPED = "clipped"
    GLITCH = "flagged as faulty"
    CALIBRATION = "calibration signal"
    TIMING = "questionable time"


@dataclass(frozen=True, slots=True)
class MaskedSpan:
    """A run of samples that have one defect, given by the times of its first and last sample."""

    start_ns: int
    end_ns: int
    defect: Defect

    def overlaps(self, start_ns: int, end_ns: int) -> bool:
        """Tell whether any masked sample lies between two times."""
        return self.start_ns <= end_ns and start_ns <= self.end_ns


def merge_masked_spans(spans: Iterable[MaskedSpan], within_ns: int) -> tuple[MaskedSpan, ...]:
    """Return the spans in order of time, joining those of one defect that are at most `within_ns` apart."""
    joined: list[MaskedSpan] = []
    for span in sorted(spans, key=lambda span: (span.defect, span.start_ns)):
        if joined and joined[-1].defect == span.defect and span.start_ns - joined[-1].end_ns <= within_ns:
            joined[-1] = replace(joined[-1], end_ns=max(span.end_ns, joined[-1].end_ns))
        else:
            joined.append(span)
    return tuple(sorted(joined, key=lambda span: span.start_ns))


@dataclass(frozen=True, slots=True, eq=False)
class Segment:
    """A run of evenly spaced samples with no gap."""

    start_ns: int
    rate_hz: float
    samples: Samples
    flags: tuple[MaskedSpan, ...] = ()
    """The defects that its file states. They pass to the channel when its segments are merged."""
    version: int = 0
    """miniSEED's publication version, or 1 to 4 for the quality codes R, D, Q and M. The highest counts."""

    @property
    def end_ns(self) -> int:
        """Return the time of the last sample."""
        return self.time_of(len(self.samples) - 1)

    def time_of(self, index: int) -> int:
        """Return the time of a sample."""
        return self.start_ns + seconds_to_ns(index / self.rate_hz)

    def index_of(self, time_ns: int) -> float:
        """Return the fractional sample index of a time."""
        return (time_ns - self.start_ns) / NS_PER_S * self.rate_hz

    def between(self, start_ns: int, end_ns: int) -> "Segment":
        """Return the samples from one time to another, both included, without copying them."""
        first = max(0, math.ceil(self.index_of(start_ns) - 1e-3))
        stop = max(first, math.floor(self.index_of(end_ns) + 1e-3) + 1)
        return Segment(self.time_of(first), self.rate_hz, self.samples[first:stop])

    def without(self, start_ns: int, end_ns: int) -> list["Segment"]:
        """Return the parts that lie before and after a span of time."""
        if end_ns < self.start_ns or self.end_ns < start_ns:
            return [self]
        half_ns = seconds_to_ns(0.5 / self.rate_hz)
        parts = self.between(self.start_ns, start_ns - half_ns), self.between(end_ns + half_ns, self.end_ns)
        return [part for part in parts if len(part.samples)]


@dataclass(frozen=True, slots=True)
class FlatBand:
    """The frequencies between which a channel's output is its sensitivity times the ground motion of its unit."""

    low_hz: float
    high_hz: float


@dataclass(frozen=True, slots=True, weakref_slot=True, eq=False)
class Channel:
    """One component's samples, with its orientation and its instrument response."""

    id: ChannelId
    segments: tuple[Segment, ...]
    """The segments in order of time. There are none only if `is_checked` and no sample is usable."""
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    """The angle down from the horizontal: -90 is up."""
    gain: float | None = None
    """The sensitivity, in counts per `unit`."""
    unit: str = ""
    response: Response | None = None
    unit_problem: str = ""
    """Why the samples cannot be turned into ground motion although there are metadata; the response is then None."""
    mask: tuple[MaskedSpan, ...] = ()
    """The defects that its files state; once it `is_checked`, also those that were found."""
    is_checked: bool = False
    """Whether the segments hold only usable samples."""
    flat_band: FlatBand | None = None
    """For a channel with a gain but no response, the band in which its metadata say that the response is flat."""
    flatness_problem: str = ""
    """Why a channel with a gain but no response has no `flat_band`."""

    @property
    def is_constant(self) -> bool:
        """Tell whether all samples are equal. The first few nearly always suffice to show that they are not."""
        return not any(np.ptp(s.samples[:length]) for length in (64, None) for s in self.segments)
