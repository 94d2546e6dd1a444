"""Where the markers of surface waves mean something."""

from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, StrArray

_USUAL_MOHO_KM = 35.0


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
