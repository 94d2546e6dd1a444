"""Where the markers of surface waves mean something."""

from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, StrArray
from phaselens_engine.earth.geodesy import along_great_circle
from phaselens_engine.earth.profile import EARTH_RADIUS_KM

OCEAN_CELLS_PER_DEG = 4
_USUAL_MOHO_KM = 35.0
_PATH_STEP_KM = 20.0
_BLOCKING_KM = 60.0
"""Of open ocean. The map leaves out some 50 km along each coast, so the whole crossing is then about 150 km."""


class _Reach(NamedTuple):
    nearest_km: float
    """A train takes this far to form, and at least three times the source's depth."""
    farthest_km: float
    deepest_km: float | None
    """Of a source that excites it; None for anywhere in the crust."""


_REACHES = {
    "Lg": _Reach(100, 3500, None),
    "Rg": _Reach(5, 600, 5),
    "LQ": _Reach(200, np.inf, 200),
    "LR": _Reach(200, np.inf, 200),
}


def can_be(phase: StrArray, distance_km: FloatArray, depth_km: float, moho_km: float | None) -> BoolArray:
    """For each ray. A catalogue's depth may be some kilometres too great, so the crust is taken generously."""
    possible = np.ones(len(phase), bool)
    for name, reach in _REACHES.items():
        deepest_km = reach.deepest_km or 10 + max(moho_km or 0, _USUAL_MOHO_KM)
        within = (distance_km >= max(reach.nearest_km, 3 * depth_km)) & (distance_km <= reach.farthest_km)
        possible &= (phase != name) | (within & (depth_km <= deepest_km))
    return possible


@cache
def _oceans() -> BoolArray:
    with resources.files("phaselens_resources").joinpath("oceans.npz").open("rb") as file:
        return np.asarray(np.load(file)["blocks_lg"])


def blocks_lg(epicentre: tuple[float, float], azimuth_deg: FloatArray, distance_km: FloatArray) -> BoolArray:
    """Return whether an ocean keeps Lg from each of some places.

    Lg is guided by continental crust. Oceanic crust, and the thinned crust of a margin, neither excites it nor carries
    it far. Shelf seas, such as the North Sea, do carry it.

    Args:
        epicentre: Its latitude and longitude in degrees.
        azimuth_deg: The direction of each place from the epicentre.
        distance_km: The distance of each place.
    """
    distance_km = np.minimum(distance_km, _REACHES["Lg"].farthest_km)
    steps = int(distance_km.max(initial=0) / _PATH_STEP_KM) + 2
    along_km = np.minimum(_PATH_STEP_KM * np.arange(steps), distance_km[:, None])
    latitude, longitude = along_great_circle(epicentre, azimuth_deg[:, None], along_km / EARTH_RADIUS_KM)
    rows, columns = _oceans().shape
    row = np.minimum(((latitude + 90) * OCEAN_CELLS_PER_DEG).astype(np.intp), rows - 1)
    column = np.floor((longitude + 180) * OCEAN_CELLS_PER_DEG).astype(np.intp) % columns
    is_ocean = _oceans()[row, column]
    crossed_km = (np.diff(along_km, axis=1) * is_ocean[:, 1:]).sum(axis=1)
    return np.asarray(is_ocean[:, 0] | (crossed_km >= _BLOCKING_KM))
