"""Synthetic earthquakes beneath a small network, as an hour of continuous records and as a month's event records.

The waves follow straight rays through a uniform crust, and leave a double couple. Each station has a delay and an
amplification. The earthquakes of a cluster share their mechanism and their coda, so their waveforms are alike.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Origin
from phaselens.core.times import NS_PER_S, parse_iso, seconds_to_ns
from phaselens.io.demo.sensors import Seismometer, SyntheticStation
from phaselens_engine.amplitudes import moment_tensor, radiation_pattern
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import destination_point, distance_azimuth_between
from phaselens_engine.signal import INSTRUMENTS
from phaselens_engine.source import parse_calibration

HOUR_START_NS = parse_iso("2000-04-01T23:30:00")
MONTH_START_NS = parse_iso("2000-05-01T00:00:00")
SEISMOMETER = Seismometer("HH", rate_hz=100.0, counts_per_m_s=1e9, corner_period_s=30.0)
SPEEDS_KM_S = {"P": 6.0, "S": 3.5}
B_VALUE = 1.0
EARTHQUAKES = 60

_CENTRE = (46.0, 8.0)
_RATE_HZ = SEISMOMETER.rate_hz
_HOUR_S, _MONTH_S = 3600, 30 * 86_400
_NOISE_M_S = 3e-8
_SMALLEST_ML = 0.8
_WAVE_SAMPLES = 1200
_EVENT_RECORD_S = (-12, 28)
"""The span of an event's record, from its origin time."""
_SPIKE = ("LOC3", 630)
_GAP = ("LOC6", 2400, 2680)
"""The station with a gap in the continuous records, and its first and last second."""
# The number of earthquakes, the azimuth and the km from the centre, the depth, and the strike, dip and rake.
_CLUSTERS = ((16, 45, 6, 8, (120, 55, -80)), (10, 205, 9, 6, (30, 80, 10)))
_CLUSTER_RADIUS_KM = 0.3


@dataclass(frozen=True, slots=True)
class StationSite:
    """A station of the network, with the delay of P there and what it adds to ML. S is later in proportion."""

    code: str
    position: Coordinates
    p_delay_s: float
    ml_excess: float


@dataclass(frozen=True, slots=True)
class SyntheticEarthquake:
    """The true values of an earthquake. `cluster` counts from 1, and is 0 for one that is in none."""

    origin: Origin
    ml: float
    mechanism: tuple[float, float, float]
    cluster: int


@dataclass(frozen=True, slots=True)
class DirectWave:
    """The P or S wave of one earthquake at one station."""

    phase: str
    travel_time_s: float
    motion: FloatArray
    """Its first motion on Z, N and E, in which the strongest radiation has a length of 1."""


def _site(number: int, p_delay_s: float, ml_excess: float) -> StationSite:
    latitude, longitude = destination_point(_CENTRE, 137.5 * number, 4 + 3.2 * number)
    return StationSite(f"LOC{number + 1}", Coordinates(round(latitude, 4), round(longitude, 4)), p_delay_s, ml_excess)


SITES = tuple(
    map(_site, range(8), (0, -0.06, 0.03, 0.12, -0.04, 0.05, -0.1, 0), (0, -0.1, 0.05, 0.3, -0.05, 0, -0.2, 0))
)


def hour_of_earthquakes() -> list[SyntheticEarthquake]:
    """Return the earthquakes of the continuous records, which are about a minute apart."""
    rng = np.random.default_rng(1935)
    times_s = 60 + (_HOUR_S - 100) / EARTHQUAKES * np.arange(EARTHQUAKES) + rng.uniform(-14, 14, EARTHQUAKES)
    return _earthquakes(HOUR_START_NS, times_s, rng)


def month_of_earthquakes() -> list[SyntheticEarthquake]:
    """Return the earthquakes of the catalogue, whose rate falls through the month."""
    rng = np.random.default_rng(1944)
    share = (np.arange(EARTHQUAKES) + rng.uniform(0.2, 0.8, EARTHQUAKES)) / EARTHQUAKES
    return _earthquakes(MONTH_START_NS, 3600 + _MONTH_S * share**2, rng)


def _earthquakes(start_ns: int, times_s: FloatArray, rng: np.random.Generator) -> list[SyntheticEarthquake]:
    # The quantiles of the Gutenberg-Richter law, since so few random magnitudes could have any b-value.
    magnitudes = rng.permutation(_SMALLEST_ML - np.log10((np.arange(EARTHQUAKES) + 0.5) / EARTHQUAKES) / B_VALUE)
    counts = [cluster[0] for cluster in _CLUSTERS]
    clusters = rng.permutation(np.repeat(range(len(counts) + 1), [EARTHQUAKES - sum(counts), *counts]))
    earthquakes = []
    for time_s, ml, cluster in zip(times_s.round(2).tolist(), magnitudes.round(2).tolist(), clusters, strict=True):
        if cluster:
            _, azimuth_deg, km, centre_depth_km, (strike, dip, rake) = _CLUSTERS[cluster - 1]
            along_km, down_km = rng.uniform(-_CLUSTER_RADIUS_KM, _CLUSTER_RADIUS_KM, 2)
            on_strike = destination_point(destination_point(_CENTRE, azimuth_deg, km), strike, along_km)
            epicentre = destination_point(on_strike, strike + 90, down_km * np.cos(np.radians(dip)))
            depth_km = centre_depth_km + down_km * np.sin(np.radians(dip))
        else:
            epicentre = destination_point(_CENTRE, rng.uniform(0, 360), 14 * np.sqrt(rng.uniform()))
            depth_km = rng.uniform(4, 14)
            strike, dip, rake = rng.integers((90, 40, -120), (150, 70, -60)).tolist()
        latitude, longitude, depth_km = np.round([*epicentre, depth_km], 5).tolist()
        origin = Origin(start_ns + seconds_to_ns(time_s), latitude, longitude, depth_km)
        earthquakes.append(SyntheticEarthquake(origin, ml, (strike, dip, rake), int(cluster)))
    return earthquakes


def direct_waves(earthquake: SyntheticEarthquake, site: StationSite) -> tuple[DirectWave, DirectWave]:
    """Return an earthquake's P and S at a station."""
    epicentral_km, azimuth_deg = _path(earthquake.origin, site)
    depth_km, heading = earthquake.origin.depth_km or 0, np.radians(azimuth_deg)
    takeoff_deg = np.degrees(np.arctan2(epicentral_km, -depth_km))
    p, sv, sh = radiation_pattern(moment_tensor(earthquake.mechanism), np.array(takeoff_deg), np.array(azimuth_deg))
    up, radial = np.array([1.0, 0, 0]), np.array([0, np.cos(heading), np.sin(heading)])
    transverse = np.array([0, -np.sin(heading), np.cos(heading)])
    # Slow rock just beneath a station bends every ray to within about 25° of the vertical.
    motions = {"P": p * (0.9 * up + 0.4 * radial), "S": sv * (0.4 * up - 0.9 * radial) + sh * transverse}
    p_time_s = float(np.hypot(epicentral_km, depth_km)) / SPEEDS_KM_S["P"] + site.p_delay_s
    p_wave, s_wave = (
        DirectWave(phase, p_time_s * SPEEDS_KM_S["P"] / SPEEDS_KM_S[phase], motion) for phase, motion in motions.items()
    )
    return p_wave, s_wave


def continuous_stations() -> Iterator[SyntheticStation]:
    """Yield the stations with their hour of records, which are the same on every run."""
    rng, earthquakes = np.random.default_rng(1), hour_of_earthquakes()
    for site in SITES:
        counts = _record(site, HOUR_START_NS, _HOUR_S, earthquakes, rng)
        if site.code == _SPIKE[0]:
            counts[:, round(_SPIKE[1] * _RATE_HZ)] += 4000
        kept_s = ((0, _GAP[1]), (_GAP[2], _HOUR_S)) if site.code == _GAP[0] else ((0, _HOUR_S),)
        segments = [
            (HOUR_START_NS + first_s * NS_PER_S, counts[:, round(first_s * _RATE_HZ) : round(last_s * _RATE_HZ)])
            for first_s, last_s in kept_s
        ]
        yield SyntheticStation(site.code, site.position, segments)


def event_stations() -> Iterator[SyntheticStation]:
    """Yield the stations with a short record of each of the month's earthquakes."""
    rng, (first_s, last_s), earthquakes = np.random.default_rng(2), _EVENT_RECORD_S, month_of_earthquakes()
    starts_ns = [(earthquake.origin.time_ns // NS_PER_S + first_s) * NS_PER_S for earthquake in earthquakes]
    for site in SITES:
        segments = [
            (start_ns, _record(site, start_ns, last_s - first_s, [earthquake], rng))
            for start_ns, earthquake in zip(starts_ns, earthquakes, strict=True)
        ]
        yield SyntheticStation(site.code, site.position, segments)


def _path(origin: Origin, site: StationSite) -> tuple[float, float]:
    """Return the epicentral distance in km, and the azimuth."""
    position = site.position
    path = distance_azimuth_between((origin.latitude, origin.longitude), (position.latitude, position.longitude))
    return path.distance_km, path.azimuth_deg


def _record(
    site: StationSite, start_ns: int, length_s: int, earthquakes: list[SyntheticEarthquake], rng: np.random.Generator
) -> np.ndarray:
    """Return a station's counts for noise and some earthquakes."""
    velocity = _NOISE_M_S * _coloured_noise(rng, round(length_s * _RATE_HZ), 1.0, fall_off=1.5)
    for earthquake in earthquakes:
        first, lag = divmod((earthquake.origin.time_ns - start_ns) / NS_PER_S * _RATE_HZ, 1)
        motion = _ground_velocity(earthquake, site, lag / _RATE_HZ, rng)
        velocity[:, int(first) : int(first) + motion.shape[1]] += motion
    return SEISMOMETER.record(velocity)


def _ground_velocity(
    earthquake: SyntheticEarthquake, site: StationSite, lag_s: float, rng: np.random.Generator
) -> FloatArray:
    """Return the P and S pulses with their codas, from `lag_s` before the origin time, in m/s."""
    path_rng = np.random.default_rng([earthquake.cluster, SITES.index(site)]) if earthquake.cluster else rng
    motion = np.zeros((3, 2 * _WAVE_SAMPLES))
    shapes = ((11, 0.45, (1, 0.5, 0.5)), (6, 1.0, (0.5, 1, 1)))
    for wave, (usual_hz, gain, coda_gains) in zip(direct_waves(earthquake, site), shapes, strict=True):
        hz = usual_hz * path_rng.uniform(0.7, 1.3)
        first, lag = divmod((lag_s + wave.travel_time_s) * _RATE_HZ, 1)
        time_s = np.maximum(np.arange(_WAVE_SAMPLES) - lag, 0) / _RATE_HZ
        pulse = np.sin(2 * np.pi * hz * time_s) * np.exp(-time_s * hz / 1.5)
        scattered = _coloured_noise(path_rng, _WAVE_SAMPLES, hz, fall_off=4, lag=lag) * np.array(coda_gains)[:, None]
        coda = 0.3 * scattered * -np.expm1(-time_s / 0.2) * np.exp(-time_s / 1.6)
        motion[:, int(first) : int(first) + _WAVE_SAMPLES] += gain * (wave.motion[:, None] * pulse + coda)
    ml = earthquake.ml + site.ml_excess + rng.normal(0, 0.05)
    return np.asarray(motion * 10 ** (ml - _station_ml(motion, earthquake.origin, site)))


def _station_ml(velocity_m_s: FloatArray, origin: Origin, site: StationSite) -> float:
    """Return Hutton and Boore's ML, from the mean of the horizontals' Wood-Anderson amplitudes."""
    frequency_hz = np.asarray(np.fft.rfftfreq(velocity_m_s.shape[1], 1 / _RATE_HZ)[1:], np.float64)
    per_velocity = INSTRUMENTS["Wood-Anderson"].response(frequency_hz) / (2j * np.pi * frequency_hz)
    traces_mm = 1000 * np.fft.irfft(np.fft.rfft(velocity_m_s[1:]) * np.append(0, per_velocity))
    amplitude_mm = float(np.ptp(traces_mm, axis=1).mean() / 2)
    ml = parse_calibration("hutton-boore").magnitude(amplitude_mm, _path(origin, site)[0], origin.depth_km or 0)
    assert ml is not None
    return ml


def _coloured_noise(
    rng: np.random.Generator, count: int, corner_hz: float, *, fall_off: float, lag: float = 0
) -> FloatArray:
    """Return three random series of unit variance, strongest near the corner frequency, and `lag` samples late."""
    frequency_hz = np.fft.rfftfreq(count, 1 / _RATE_HZ)
    ratio, delay = frequency_hz / corner_hz, np.exp(-2j * np.pi * frequency_hz * lag / _RATE_HZ)
    series = np.fft.irfft(np.fft.rfft(rng.normal(size=(3, count))) * ratio / (1 + ratio**fall_off) * delay, count)
    return np.asarray(series / series.std())
