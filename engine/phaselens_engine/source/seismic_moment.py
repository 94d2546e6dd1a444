"""The seismic moment that follows from the plateau of a displacement spectrum.

    M0 = 4π sqrt(ρs vs⁵ ρr vr) G plateau / (F R)

Here s marks the source and r the ground beneath the station, G is the spreading distance, F the factor of the free
surface and R the radiation coefficient. The plateau is that of the whole vector of motion.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.default_properties import values_with_defaults
from phaselens_engine.earth.profile import DENSITY, P, S

_RADIATION = {"P": math.sqrt(4 / 15), "S": math.sqrt(2 / 5)}
"""The RMS of a double couple's radiation pattern over the focal sphere."""
_FREE_SURFACE = 2.0
_CROSSOVER_KM = 100.0
"""Beyond this distance, the S waves of a shallow source are guided by the crust (Herrmann and Kijko's relation)."""
_GUIDED_DEPTHS_KM = (50.0, 100.0)
"""Between these source depths, the spreading changes from that of guided waves to that of body waves, as in SEISAN."""
_DEPTHS_KM = np.concatenate([np.arange(0.01, 2, 0.02), np.arange(2.1, 60, 0.2)])
_BRUNE_CONSTANT = 2.34 / (2 * math.pi) * (16 / 7) ** (1 / 3)


@dataclass(frozen=True, slots=True)
class SourceMedium:
    """The wave speeds and the density at a source."""

    vp_km_s: float
    vs_km_s: float
    density_kg_m3: float

    def __str__(self) -> str:
        return f"Vs {self.vs_km_s:.2f} km/s, {round(self.density_kg_m3, -1):.0f} kg/m3"

    def speed_km_s(self, wave: str) -> float:
        """Return the speed of the wave "P" or "S"."""
        return self.vp_km_s if wave == "P" else self.vs_km_s


@lru_cache(maxsize=16)
def source_medium(model: EarthModel, depth_km: float) -> SourceMedium:
    """Return a model's medium at a depth below sea level. A source above the solid ground is taken to be at its top.

    >>> from phaselens_engine import load_model
    >>> str(source_medium(load_model("iasp91"), 10))
    'Vs 3.36 km/s, 2720 kg/m3'
    """
    values = _solid_values(model, np.array([depth_km + model._options.datum_km - _solid_top_km(model)]))[:, 0]
    return SourceMedium(float(values[P]), float(values[S]), 1e3 * float(values[DENSITY]))


def _solid_top_km(model: EarthModel) -> float:
    return float(model._profile.edges_km[np.argmin(model._profile.fluid)])


def _solid_values(model: EarthModel, below_top_km: FloatArray) -> FloatArray:
    """Return the model's properties at some depths below the top of its first solid layer."""
    profile, depth_km = model._profile, _solid_top_km(model) + np.maximum(below_top_km, 1e-3)
    return values_with_defaults(profile, profile.layer_at(depth_km), depth_km)


@lru_cache(maxsize=8)
def _impedance_by_time(model: EarthModel, wave: str) -> tuple[FloatArray, FloatArray]:
    """Return vertical travel times from the surface, and the mean density times the mean speed down to each, in SI."""
    values = _solid_values(model, _DEPTHS_KM)
    thickness_km = np.gradient(_DEPTHS_KM)
    time_s = np.cumsum(thickness_km / np.maximum(values[P if wave == "P" else S], 0.01))
    return time_s, 1e6 * np.cumsum(thickness_km * values[DENSITY]) / time_s


def spreading_distance_km(wave: str, hypocentral_km: float, depth_km: float) -> float:
    """Return the distance by which an amplitude is multiplied to undo geometrical spreading.

    P leaks out of the crust, so it spreads as a body wave at all distances.

    >>> [spreading_distance_km(*path) for path in (("S", 50, 10), ("S", 400, 10), ("S", 400, 150), ("P", 400, 10))]
    [50.0, 200.0, 400.0, 400.0]
    """
    if wave == "P":
        return float(hypocentral_km)
    guided_km = min(hypocentral_km, math.sqrt(_CROSSOVER_KM * hypocentral_km))
    return float(np.interp(depth_km, _GUIDED_DEPTHS_KM, (guided_km, hypocentral_km)))


def seismic_moment_nm(
    plateau_m_s: float, plateau_hz: float, wave: str, model: EarthModel, depth_km: float, hypocentral_km: float
) -> float:
    """Return the moment in N m that gives a wave's spectrum this plateau.

    The ground beneath the station is the model's, averaged over a quarter of a wavelength at `plateau_hz`, so a thin
    layer of sediment counts only for the waves that are short enough to be amplified by it.
    """
    source = source_medium(model, depth_km)
    at_source = source.density_kg_m3 * (1e3 * source.speed_km_s(wave)) ** 5
    at_station = float(np.interp(0.25 / plateau_hz, *_impedance_by_time(model, wave)))
    spreading_m = 1e3 * spreading_distance_km(wave, hypocentral_km, depth_km)
    scale = 4 * math.pi * math.sqrt(at_source * at_station) / (_FREE_SURFACE * _RADIATION[wave])
    return scale * spreading_m * plateau_m_s


def brune_corner_hz(moment_nm: float, stress_drop_pa: float, vs_km_s: float) -> float:
    """Return the corner frequency of the S waves of a circular crack with this moment and stress drop."""
    return float(_BRUNE_CONSTANT * 1e3 * vs_km_s * (stress_drop_pa / moment_nm) ** (1 / 3))
