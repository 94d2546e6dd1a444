"""Synthetic records of a distant earthquake, to practise on.

Body waves are the engine's own rays, so they prove nothing about it. Each gets a random size, delay and sign,
and a coda, so that the overlay fits about as well as it does on real records.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Origin
from phaselens.core.times import parse_iso
from phaselens_engine import load_model
from phaselens_engine.amplitudes import moment_from_magnitude
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth import KM_PER_DEG, destination_point, distance_azimuth_between
from phaselens_engine.motion import RayMotion

ORIGIN = Origin(parse_iso("2000-01-01T12:00:00"), -18.0, -69.0, 150.0)
MAGNITUDE = 6.6
MECHANISM = (330.0, 50.0, -70.0)
"""The strike, dip and rake. They are left out of the event's file, for the analyst to find."""
RATE_HZ = 10.0
COUNTS_PER_M_S = 6e8
STATIONS = 24

_SAMPLES = 43_200
_PHASES = (
    *("P", "pP", "sP", "PcP", "PP", "pPP", "sPP", "PPP", "PKiKP"),
    *("S", "sS", "ScS", "ScP", "SS", "sSS", "SSS", "PS", "SP", "SKS"),
)
_CORNER_HZ = 0.12
_FREQUENCY_HZ = np.fft.rfftfreq(_SAMPLES, 1 / RATE_HZ)
_OMEGA = 2 * np.pi * _FREQUENCY_HZ


@dataclass(frozen=True, slots=True)
class SyntheticStation:
    """A station with its synthetic records."""

    code: str
    position: Coordinates
    segments: list[tuple[int, np.ndarray]]
    """The start of each segment without gaps, and its counts on Z, N and E."""


def stations() -> Iterator[SyntheticStation]:
    """Yield the stations with their records, which are the same on every run."""
    rng = np.random.default_rng(1942)
    epicentre = (ORIGIN.latitude, ORIGIN.longitude)
    for number, distance_deg in enumerate(np.linspace(34, 96, STATIONS) + rng.uniform(-1, 1, STATIONS), start=1):
        latitude, longitude = destination_point(epicentre, rng.uniform(-45, 50), KM_PER_DEG * distance_deg)
        position = Coordinates(round(latitude, 3), round(longitude, 3))
        path = distance_azimuth_between(epicentre, (position.latitude, position.longitude))
        spectra = _body_waves(path.distance_deg, path.azimuth_deg, rng) + _surface_waves(path.distance_km)
        up, radial, transverse = np.fft.irfft(spectra, _SAMPLES) * RATE_HZ
        heading = np.radians(path.back_azimuth_deg + 180)
        north = radial * np.cos(heading) - transverse * np.sin(heading)
        east = radial * np.sin(heading) + transverse * np.cos(heading)
        motion = _with_coda(np.array([up, north, east]), rng) + _noise(rng)
        counts = np.rint(motion * COUNTS_PER_M_S).astype(np.int32)
        yield SyntheticStation(f"SYN{number:02d}", position, [(ORIGIN.time_ns, counts)])


def _body_waves(distance_deg: float, azimuth_deg: float, rng: np.random.Generator) -> ComplexArray:
    """Return the velocity spectra of the body waves on Z, R and T."""
    rays = load_model("iasp91").arrivals(
        ORIGIN.depth_km or 0, [distance_deg], _PHASES, amplitudes=True, mechanism=MECHANISM, azimuths_deg=azimuth_deg
    )
    assert rays.tstar_s is not None
    spectra = np.zeros((3, len(_OMEGA)), np.complex128)
    source = 1j * _OMEGA / (1 + 1j * _FREQUENCY_HZ / _CORNER_HZ) ** 2
    times_s = rays.time_s + rays.ellipticity_s(ORIGIN.latitude, azimuth_deg) + rng.normal(0, 0.5)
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
    lag_s = np.arange(_SAMPLES) / RATE_HZ
    echoes = (
        rng.normal(size=(3, 3, _SAMPLES)) * np.exp(-lag_s / 35) * (lag_s > 1) * (0.003 + 0.007 * np.eye(3))[..., None]
    )
    return motion + np.fft.irfft((np.fft.rfft(echoes) * np.fft.rfft(motion)).sum(axis=1), _SAMPLES)


def _noise(rng: np.random.Generator) -> FloatArray:
    """Return three components of microseisms near 7 s over a quiet floor."""
    level = 0.06 + np.exp(-(((_FREQUENCY_HZ - 0.15) / 0.05) ** 2)) + 0.25 / (1 + (_FREQUENCY_HZ / 0.05) ** 2)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=(3, _SAMPLES))) * level, _SAMPLES)
    return np.asarray(noise * 2.5e-7 * rng.lognormal(0, 0.3) / noise.std())
