"""The upper limit of a source: the ground or the sea floor, as far as the stations and a coarse map show them.

The ground is at the height of the highest station near the epicentre, or comes from the map if no station is within 30
km.
"""

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.crust import crust_at

_NEAR_KM = 30.0
"""The distance beyond which a station says nothing of the ground's height."""
_DEEP_WATER_KM = 1.0


def surface_depth_km(distance_km: FloatArray, ground_km: FloatArray, latitude: float, longitude: float) -> float:
    """Return the depth below sea level of the solid surface at an epicentre, which is negative on high ground.

    `distance_km` and `ground_km` are each station's distance, and the height of the ground or sea floor there.
    """
    nearest_km = float(distance_km.min())
    highest_km = float(ground_km[distance_km <= 3 * nearest_km + 3].max())
    if nearest_km < _NEAR_KM:
        return -highest_km
    mapped_km = float(crust_at(np.array([latitude]), np.array([longitude])).top_km[0])
    return mapped_km if mapped_km > _DEEP_WATER_KM else max(0.0, -highest_km)
