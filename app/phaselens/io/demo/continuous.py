"""Made-up continuous records of a small network, to practise detection on.

The waves follow straight rays through a uniform crust. One station has a gap and another a spike.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from phaselens.core.events.origins import Origin
from phaselens.core.stations import Coordinates
from phaselens.core.times import NS, from_seconds, parse_iso
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import destination, separation

START_NS = parse_iso("2000-01-02T03:40:00")
RATE_HZ = 100.0
COUNTS_PER_M_S = 1e9
STATIONS = 8

_CENTRE = (46.0, 8.0)
_SECONDS = 2400
_P_KM_S, _S_KM_S = 5.8, 3.36
_NOISE_M_S = 2e-8
_WAVE_S = 20
# Seconds from the start, azimuth and km from the centre, depth, and size.
_EARTHQUAKES = (
    *((95, 40, 6, 8, 1.9), (310, 50, 7, 9, 0.9), (522, 200, 12, 5, 1.3), (790, 45, 5, 8, 2.6)),
    *((838, 55, 6, 7, 1.2), (1197, 300, 14, 12, 1.6), (1420, 35, 7, 9, 0.7), (1655, 120, 10, 14, 1.1)),
    *((1890, 210, 11, 6, 1.7), (2210, 48, 6, 8, 1.0)),
)


@dataclass(frozen=True, slots=True)
class Recorded:
    code: str
    place: Coordinates
    parts: list[tuple[int, np.ndarray]]
    """Each unbroken one's start, and its counts on Z, N and E."""


def earthquakes() -> list[tuple[Origin, float]]:
    """Each with its size, which is roughly its ML."""
    return [
        (Origin(START_NS + seconds * NS, *destination(_CENTRE, azimuth_deg, km), depth_km), size)
        for seconds, azimuth_deg, km, depth_km, size in _EARTHQUAKES
    ]


def stations() -> Iterator[Recorded]:
    rng = np.random.default_rng(1935)
    for number in range(STATIONS):
        latitude, longitude = destination(_CENTRE, 137.5 * number, 4 + 3.6 * number)
        place = Coordinates(round(latitude, 4), round(longitude, 4))
        motion = _NOISE_M_S * _shaking(rng, round(_SECONDS * RATE_HZ), 1.0)
        for origin, size in earthquakes():
            _add_earthquake(motion, origin, size, place, rng)
        counts = np.rint(motion * COUNTS_PER_M_S).astype(np.int32)
        counts[:, round(660 * RATE_HZ)] += 4000 * (number == 2)
        kept_s = ((0, 1500), (1780, _SECONDS)) if number == 5 else ((0, _SECONDS),)
        parts = [(START_NS + from_seconds(a), counts[:, round(a * RATE_HZ) : round(b * RATE_HZ)]) for a, b in kept_s]
        yield Recorded(f"LOC{number + 1}", place, parts)


def _shaking(rng: np.random.Generator, count: int, corner_hz: float) -> FloatArray:
    """Three random series of unit size, strongest near the corner."""
    ratio = np.fft.rfftfreq(count, 1 / RATE_HZ) / corner_hz
    series = np.fft.irfft(
        np.fft.rfft(rng.normal(size=(3, count))) * ratio / (1 + ratio ** (1.5 if corner_hz <= 1 else 3)), count
    )
    return np.asarray(series / series.std())


def _add_earthquake(
    motion: FloatArray, origin: Origin, size: float, place: Coordinates, rng: np.random.Generator
) -> None:
    way = separation((origin.latitude, origin.longitude), (place.latitude, place.longitude))
    ray_km, heading = np.hypot(way.distance_km, origin.depth_km or 0), np.radians(way.azimuth_deg)
    along = np.array([0.9, 0.4 * np.cos(heading), 0.4 * np.sin(heading)]) * np.sign(np.sin(2 * heading + 0.5))
    across = np.array([0.2, -np.sin(heading), np.cos(heading)])
    for speed_km_s, direction, hz, share, coda in (
        (_P_KM_S, along, 11, 0.35, (1, 0.5, 0.5)),
        (_S_KM_S, across, 6, 1.0, (0.5, 1, 1)),
    ):
        first, lag = divmod(((origin.time_ns - START_NS) / NS + ray_km / speed_km_s) * RATE_HZ, 1)
        time_s = np.maximum(np.arange(round(_WAVE_S * RATE_HZ)) - lag, 0) / RATE_HZ
        pulse = np.sin(2 * np.pi * hz * time_s) * np.exp(-time_s * hz / 1.5)
        tail = (
            _shaking(rng, len(time_s), hz)
            * np.array(coda)[:, None]
            * 0.3
            * -np.expm1(-time_s / 0.2)
            * np.exp(-time_s / 1.6)
        )
        motion[:, int(first) : int(first) + len(time_s)] += (
            share * 10 ** (size - 5.6) / ray_km**1.1 * 2.5 * (direction[:, None] * pulse + tail)
        )
