"""The distances, source depths and paths for which the surface waves Lg, Rg, LQ and LR exist, and their dispersion.

Lg does not exist for a source under an ocean, or after 60 km of oceanic path. Ocean means sea over 50 km from land,
where CRUST2.0 has at least 500 m of water and at most 23 km of crystalline crust.
"""

from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray, StrArray
from phaselens_engine.earth.geodesy import along_great_circle
from phaselens_engine.earth.profile import EARTH_RADIUS_KM

OCEAN_CELLS_PER_DEG = 4
DEEPEST_SURFACE_WAVE_SOURCE_KM = 200.0
_DEFAULT_MOHO_KM = 35.0
_CURVE_WAVELENGTHS_KM = 30 * 1.5 ** np.array([-6, -4, -3, -2, -1, *np.arange(0, 5, 0.5), 5, 6, 7, 8])
_PATH_STEP_KM = 20.0
_BLOCKING_KM = 60.0
"""The length of open ocean that blocks Lg. The map omits 50 km along each coast, so it is 150 km in all."""


class _SurfaceWaveLimits(NamedTuple):
    """The distances and source depths at which one surface wave is seen."""

    nearest_km: float
    """The distance that the wave needs to form, which is also at least three times the source's depth."""
    farthest_km: float
    deepest_km: float | None
    """The greatest depth of a source that excites it; None for anywhere in the crust."""


_LIMITS = {
    "Lg": _SurfaceWaveLimits(100, 3500, None),
    "Rg": _SurfaceWaveLimits(5, 600, 5),
    "LQ": _SurfaceWaveLimits(200, np.inf, DEEPEST_SURFACE_WAVE_SOURCE_KM),
    "LR": _SurfaceWaveLimits(200, np.inf, DEEPEST_SURFACE_WAVE_SOURCE_KM),
}


def can_exist(phase: StrArray, distance_km: FloatArray, depth_km: float, moho_km: float | None) -> BoolArray:
    """Return whether each ray's phase can exist at its distance, for this source depth.

    A catalogue's depth may be some kilometres too great, so the crust is taken generously.
    """
    possible = np.ones(len(phase), bool)
    for name, limits in _LIMITS.items():
        deepest_km = limits.deepest_km or 10 + max(moho_km or 0, _DEFAULT_MOHO_KM)
        within = (distance_km >= max(limits.nearest_km, 3 * depth_km)) & (distance_km <= limits.farthest_km)
        possible &= (phase != name) | (within & (depth_km <= deepest_km))
    return possible


def group_velocity_curve(model: EarthModel, wave: str) -> FloatArray:
    """Return rising periods from about 1 to 200 s and the group velocities of the "Rayleigh" or the "Love" wave.

    The shape is (2, period). It is quicker than `dispersion_curve`, and is empty if the model allows no such wave.
    """
    try:
        return np.array([model._workspace.tables.mode(wave, km) for km in _CURVE_WAVELENGTHS_KM.tolist()]).T
    except EngineError:
        return np.zeros((2, 0))


@cache
def _ocean_map() -> BoolArray:
    with resources.files("phaselens_resources").joinpath("oceans.npz").open("rb") as file:
        return np.asarray(np.load(file)["blocks_lg"])


def is_lg_blocked(epicentre: tuple[float, float], azimuth_deg: FloatArray, distance_km: FloatArray) -> BoolArray:
    """Return whether an ocean blocks Lg on the path to each of some azimuths and distances from an epicentre.

    Lg is guided by continental crust. Oceanic crust, and the thinned crust of a margin, neither excites it nor carries
    it far. Shelf seas, such as the North Sea, do carry it.
    """
    distance_km = np.minimum(distance_km, _LIMITS["Lg"].farthest_km)
    steps = int(distance_km.max(initial=0) / _PATH_STEP_KM) + 2
    along_km = np.minimum(_PATH_STEP_KM * np.arange(steps), distance_km[:, None])
    latitude, longitude = along_great_circle(epicentre, azimuth_deg[:, None], along_km / EARTH_RADIUS_KM)
    rows, columns = _ocean_map().shape
    row = np.minimum(((latitude + 90) * OCEAN_CELLS_PER_DEG).astype(np.intp), rows - 1)
    column = np.floor((longitude + 180) * OCEAN_CELLS_PER_DEG).astype(np.intp) % columns
    is_ocean = _ocean_map()[row, column]
    crossed_km = (np.diff(along_km, axis=1) * is_ocean[:, 1:]).sum(axis=1)
    return np.asarray(is_ocean[:, 0] | (crossed_km >= _BLOCKING_KM))
