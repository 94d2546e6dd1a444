"""Synthetic records of a distant earthquake at a global network, at one station and at an array.

Body waves are the engine's own rays through iasp91, so they prove nothing about it. Each station has a random delay,
and each wave a random gain and a coda, so that the predictions fit about as well as they do on real records.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Origin
from phaselens.core.times import parse_iso, seconds_to_ns
from phaselens.io.demo.sensors import Seismometer, SyntheticStation
from phaselens_engine import load_model
from phaselens_engine.amplitudes import moment_from_magnitude
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth import KM_PER_DEG, destination_point, distance_azimuth_between
from phaselens_engine.motion import RayMotion

ORIGIN = Origin(parse_iso("2000-01-01T12:00:00"), -18.0, -69.0, 150.0)
MAGNITUDE = 6.6
MECHANISM = (330.0, 50.0, -70.0)
"""The strike, dip and rake. They are left out of the event's file, for the analyst to find."""
SINGLE_STATION_ORIGIN = replace(ORIGIN, time_ns=parse_iso("2000-02-01T12:00:00"))
ARRAY_ORIGIN = replace(ORIGIN, time_ns=parse_iso("2000-03-01T12:00:00"))
"""The earthquake repeats a month apart, so that a review of one demo is never taken for one of another."""
SITE = Coordinates(37.6, -93.0)
"""The position of the single station and of the array's centre, 60° from the epicentre."""
SEISMOMETER = Seismometer("BH", rate_hz=10.0, counts_per_m_s=6e8, corner_period_s=360.0)
STATIONS = 24
ARRAY_STATIONS = 16

_EPICENTRE = (ORIGIN.latitude, ORIGIN.longitude)
_TURNED_DEG = {4: 150, 7: 215, 8: 100, 12: 170, 15: 260, 16: 90, 19: 230, 21: 120, 23: 250}
"""Most stations lie to the north. These are turned about the epicentre, so that the network surrounds it."""
_SINGLE_STATION_START_S = 300
_SAMPLES = 43_200
_PHASES = (
    *("P", "pP", "sP", "PcP", "PP", "pPP", "sPP", "PPP", "PKiKP"),
    *("S", "sS", "ScS", "ScP", "SS", "sSS", "SSS", "PS", "SP", "SKS"),
)
_CORNER_HZ = 0.12
_FREQUENCY_HZ = np.fft.rfftfreq(_SAMPLES, 1 / SEISMOMETER.rate_hz)
_OMEGA = 2 * np.pi * _FREQUENCY_HZ


def stations() -> Iterator[SyntheticStation]:
    """Yield the stations of the global network with their records, which are the same on every run."""
    rng = np.random.default_rng(1942)
    for number, distance_deg in enumerate(np.linspace(34, 96, STATIONS) + rng.uniform(-1, 1, STATIONS), start=1):
        azimuth_deg = rng.uniform(-45, 50) + _TURNED_DEG.get(number, 0)
        position = _position(_EPICENTRE, azimuth_deg, KM_PER_DEG * distance_deg)
        counts = SEISMOMETER.record(_ground_velocity(position, rng.normal(0, 0.5), rng))
        yield SyntheticStation(f"SYN{number:02d}", position, [(ORIGIN.time_ns, counts)])


def single_station() -> Iterator[SyntheticStation]:
    """Yield the one station that records the earthquake of `SINGLE_STATION_ORIGIN`."""
    counts = SEISMOMETER.record(_ground_velocity(SITE, 0, np.random.default_rng(1906)))
    first = round(_SINGLE_STATION_START_S * SEISMOMETER.rate_hz)
    start_ns = SINGLE_STATION_ORIGIN.time_ns + seconds_to_ns(_SINGLE_STATION_START_S)
    yield SyntheticStation("SOLO", SITE, [(start_ns, counts[:, first:])])


def array_stations() -> Iterator[SyntheticStation]:
    """Yield the stations of the array, which lie on a spiral, with their records of `ARRAY_ORIGIN`."""
    rng = np.random.default_rng(1965)
    for number in range(ARRAY_STATIONS):
        position = _position((SITE.latitude, SITE.longitude), 137.5 * number, 8.2 * np.sqrt(number))
        counts = SEISMOMETER.record(_ground_velocity(position, rng.normal(0, 0.02), rng))
        yield SyntheticStation(f"AR{number + 1:02d}", position, [(ARRAY_ORIGIN.time_ns, counts)])


def _position(start: tuple[float, float], azimuth_deg: float, distance_km: float) -> Coordinates:
    latitude, longitude = destination_point(start, azimuth_deg, distance_km)
    return Coordinates(round(latitude, 3), round(longitude, 3))


def _ground_velocity(position: Coordinates, delay_s: float, rng: np.random.Generator) -> FloatArray:
    """Return Z, N and E from the origin time on, at a station whose body waves are late by `delay_s`."""
    path = distance_azimuth_between(_EPICENTRE, (position.latitude, position.longitude))
    spectra = _body_waves(path.distance_deg, path.azimuth_deg, delay_s, rng) + _surface_waves(path.distance_km)
    up, radial, transverse = np.fft.irfft(spectra, _SAMPLES) * SEISMOMETER.rate_hz
    heading = np.radians(path.back_azimuth_deg + 180)
    north = radial * np.cos(heading) - transverse * np.sin(heading)
    east = radial * np.sin(heading) + transverse * np.cos(heading)
    return _with_coda(np.array([up, north, east]), rng) + _noise(rng)


def _body_waves(distance_deg: float, azimuth_deg: float, delay_s: float, rng: np.random.Generator) -> ComplexArray:
    """Return the velocity spectra of the body waves on Z, R and T."""
    rays = load_model("iasp91").arrivals(
        ORIGIN.depth_km or 0, [distance_deg], _PHASES, amplitudes=True, mechanism=MECHANISM, azimuths_deg=azimuth_deg
    )
    assert rays.tstar_s is not None
    spectra = np.zeros((3, len(_OMEGA)), np.complex128)
    source = 1j * _OMEGA / (1 + 1j * _FREQUENCY_HZ / _CORNER_HZ) ** 2
    times_s = rays.time_s + rays.ellipticity_s(ORIGIN.latitude, azimuth_deg) + delay_s
    for time_s, tstar_s, motion in zip(times_s, rays.tstar_s, RayMotion(_PHASES, rays).motion(0).T, strict=True):
        if np.isfinite(tstar_s):
            # A one-sided pulse with about the high-frequency loss of this t*, so that onsets stay on time.
            absorbed = 1 / (1 + 1j * _OMEGA * tstar_s / 4) ** 3
            wave = source * absorbed * np.exp(-1j * _OMEGA * time_s)
            spectra += np.outer(motion * rng.lognormal(0, 0.15), wave)
    return moment_from_magnitude(MAGNITUDE) * spectra


def _surface_waves(distance_km: float) -> ComplexArray:
    """Return the spectra of dispersed Rayleigh and Love waves, whose group speeds fall with frequency."""
    band = (_FREQUENCY_HZ / 0.02) ** 2 * np.exp(-((_FREQUENCY_HZ / 0.028) ** 2)) * 0.012 / np.sqrt(distance_km)
    rayleigh, love = (
        band * np.exp(-1j * np.cumsum(distance_km / (fastest - 0.8 * np.tanh((_FREQUENCY_HZ / 0.05) ** 2))) * _OMEGA[1])
        for fastest in (3.85, 4.35)
    )
    return np.array([rayleigh, 0.7j * rayleigh, 1.2 * love])


def _with_coda(motion: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return the motion with echoes that die away over a minute, and spill a little into the other components."""
    lag_s = np.arange(_SAMPLES) / SEISMOMETER.rate_hz
    echoes = (
        rng.normal(size=(3, 3, _SAMPLES)) * np.exp(-lag_s / 35) * (lag_s > 1) * (0.003 + 0.007 * np.eye(3))[..., None]
    )
    return motion + np.fft.irfft((np.fft.rfft(echoes) * np.fft.rfft(motion)).sum(axis=1), _SAMPLES)


def _noise(rng: np.random.Generator) -> FloatArray:
    """Return three components of microseisms near 7 s over a quiet floor."""
    level = 0.06 + np.exp(-(((_FREQUENCY_HZ - 0.15) / 0.05) ** 2)) + 0.25 / (1 + (_FREQUENCY_HZ / 0.05) ** 2)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=(3, _SAMPLES))) * level, _SAMPLES)
    return np.asarray(noise * 2.5e-7 * rng.lognormal(0, 0.3) / noise.std())
