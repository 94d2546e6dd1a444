"""The formulas of IASPEI's teleseismic and regional magnitudes (2013), and of the coda magnitude."""

import math
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.arrays import FloatArray

DEFAULT_CODA_COEFFICIENTS = "-0.87 2 0.0035"
"""The coefficients of Lee, Bennett & Meagher (1972), for central California."""
DEFAULT_GAMMA_PER_KM = 0.00063
"""The attenuation coefficient of Lg in eastern North America."""


@cache
def _q_table() -> FloatArray:
    text = resources.files("phaselens_resources").joinpath("gutenberg_richter_q.txt").read_text(encoding="utf-8")
    return np.loadtxt(text.splitlines())


def body_wave_magnitude(nm_per_s: float, distance_deg: float, depth_km: float) -> float:
    """Return mb from A / T, or mB_BB from V / 2π, with Gutenberg and Richter's Q."""
    table = _q_table()
    by_depth = [np.interp(distance_deg, table[1:, 0], column) for column in table[1:, 1:].T]
    return math.log10(nm_per_s) + float(np.interp(depth_km, table[0, 1:], by_depth)) - 3.0


def surface_wave_magnitude(nm_per_s: float, distance_deg: float) -> float:
    """Return Ms_20 from A / T, or Ms_BB from V / 2π."""
    return math.log10(nm_per_s) + 1.66 * math.log10(distance_deg) + 0.3


def lg_magnitude(nm: float, distance_km: float, gamma_per_km: float) -> float:
    """Return mb_Lg from the amplitude of Lg and the region's attenuation coefficient."""
    return math.log10(nm) + 0.833 * math.log10(distance_km) + 0.4343 * gamma_per_km * (distance_km - 10) - 0.87


@dataclass(frozen=True, slots=True)
class CodaScale:
    """A duration magnitude, a + b lg(duration) + c r. Its name may hold the options "hypocentral" and "squared"."""

    name: str
    terms: tuple[float, ...]

    def magnitude(self, duration_s: float, epicentral_km: float, depth_km: float) -> float:
        """Return the magnitude for a coda's duration."""
        r_km = math.hypot(epicentral_km, depth_km if "hypocentral" in self.name else 0)
        a, b, c = self.terms
        return a + b * math.log10(duration_s) ** (2 if "squared" in self.name else 1) + c * r_km


def parse_coda_scale(text: str) -> CodaScale:
    """Return the scale that a text gives the coefficients and options of, or raise EngineError."""
    words = text.lower().replace(",", " ").split()
    try:
        terms = tuple(float(word) for word in words if word not in ("hypocentral", "epicentral", "squared"))
    except ValueError:
        terms = ()
    if len(terms) != 3 or not all(map(math.isfinite, terms)):
        raise EngineError(
            f"coda {text[:60]!r}: give a, b, c for a + b lg(duration) + c r; then optionally hypocentral, squared"
        )
    return CodaScale(" ".join(words), terms)
