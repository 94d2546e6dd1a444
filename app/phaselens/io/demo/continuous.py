"""Synthetic continuous records of a small network, to practise detection on.

The waves follow straight rays through a uniform crust. One station has a gap and another a spike.
"""

from collections.abc import Iterator

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Origin
from phaselens.core.times import NS_PER_S, parse_iso, seconds_to_ns
from phaselens.io.demo.teleseism import SyntheticStation
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import destination_point, distance_azimuth_between

START_NS = parse_iso("2000-01-02T03:40:00")
RATE_HZ = 100.0
COUNTS_PER_M_S = 1e9
STATIONS = 8

_CENTRE = (46.0, 8.0)
_DURATION_S = 2400
_P_KM_S, _S_KM_S = 5.8, 3.36
_NOISE_M_S = 2e-8
_WAVE_DURATION_S = 20
_STATION_WITH_SPIKE, _STATION_WITH_GAP = 2, 5
# Seconds from the start, azimuth and km from the centre, depth, and magnitude.
_EARTHQUAKES = (
    *((95, 40, 6, 8, 1.9), (310, 50, 7, 9, 0.9), (522, 200, 12, 5, 1.3), (790, 45, 5, 8, 2.6)),
    *((838, 55, 6, 7, 1.2), (1197, 300, 14, 12, 1.6), (1420, 35, 7, 9, 0.7), (1655, 120, 10, 14, 1.1)),
    *((1890, 210, 11, 6, 1.7), (2210, 48, 6, 8, 1.0)),
)


def earthquakes() -> list[tuple[Origin, float]]:
    """Return the origin of each earthquake in the records, with roughly its ML."""
    return [
        (Origin(START_NS + seconds * NS_PER_S, *destination_point(_CENTRE, azimuth_deg, km), depth_km), magnitude)
        for seconds, azimuth_deg, km, depth_km, magnitude in _EARTHQUAKES
    ]


def stations() -> Iterator[SyntheticStation]:
    """Yield the stations with their records, which are the same on every run."""
    rng = np.random.default_rng(1935)
    for number in range(STATIONS):
        latitude, longitude = destination_point(_CENTRE, 137.5 * number, 4 + 3.6 * number)
        position = Coordinates(round(latitude, 4), round(longitude, 4))
        motion = _NOISE_M_S * _coloured_noise(rng, round(_DURATION_S * RATE_HZ), 1.0)
        for origin, magnitude in earthquakes():
            _add_earthquake(motion, origin, magnitude, position, rng)
        counts = np.rint(motion * COUNTS_PER_M_S).astype(np.int32)
        if number == _STATION_WITH_SPIKE:
            counts[:, round(660 * RATE_HZ)] += 4000
        kept_s = ((0, 1500), (1780, _DURATION_S)) if number == _STATION_WITH_GAP else ((0, _DURATION_S),)
        segments = [
            (START_NS + seconds_to_ns(a), counts[:, round(a * RATE_HZ) : round(b * RATE_HZ)]) for a, b in kept_s
        ]
        yield SyntheticStation(f"LOC{number + 1}", position, segments)


def _coloured_noise(rng: np.random.Generator, count: int, corner_hz: float) -> FloatArray:
    """Return three random series of unit variance, strongest near the corner frequency."""
    ratio = np.fft.rfftfreq(count, 1 / RATE_HZ) / corner_hz
    fall_off = 1.5 if corner_hz <= 1 else 3
    series = np.fft.irfft(np.fft.rfft(rng.normal(size=(3, count))) * ratio / (1 + ratio**fall_off), count)
    return np.asarray(series / series.std())


def _add_earthquake(
    motion: FloatArray, origin: Origin, magnitude: float, position: Coordinates, rng: np.random.Generator
) -> None:
    """Add an earthquake's P and S pulse, each with a coda, to a station's ground velocity."""
    path = distance_azimuth_between((origin.latitude, origin.longitude), (position.latitude, position.longitude))
    ray_km, heading = np.hypot(path.distance_km, origin.depth_km or 0), np.radians(path.azimuth_deg)
    along = np.array([0.9, 0.4 * np.cos(heading), 0.4 * np.sin(heading)]) * np.sign(np.sin(2 * heading + 0.5))
    across = np.array([0.2, -np.sin(heading), np.cos(heading)])
    for speed_km_s, direction, hz, amplitude, coda_gains in (
        (_P_KM_S, along, 11, 0.35, (1, 0.5, 0.5)),
        (_S_KM_S, across, 6, 1.0, (0.5, 1, 1)),
    ):
        first, lag = divmod(((origin.time_ns - START_NS) / NS_PER_S + ray_km / speed_km_s) * RATE_HZ, 1)
        time_s = np.maximum(np.arange(round(_WAVE_DURATION_S * RATE_HZ)) - lag, 0) / RATE_HZ
        pulse = np.sin(2 * np.pi * hz * time_s) * np.exp(-time_s * hz / 1.5)
        scattered = _coloured_noise(rng, len(time_s), hz) * np.array(coda_gains)[:, None]
        coda = scattered * 0.3 * -np.expm1(-time_s / 0.2) * np.exp(-time_s / 1.6)
        peak_m_s = amplitude * 10 ** (magnitude - 5.6) / ray_km**1.1 * 2.5
        motion[:, int(first) : int(first) + len(time_s)] += peak_m_s * (direction[:, None] * pulse + coda)
