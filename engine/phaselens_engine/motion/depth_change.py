"""What a change of the source's depth does to rays that are known, without tracing them again."""

import numpy as np

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray
from phaselens_engine.rays import heights


class DepthChange:
    """Each ray keeps its slowness, and gains or loses the delay time of the layers between the two depths.

    By Fermat's principle the error is of second order in the change against the ray's length. No branch begins or ends.
    """

    def __init__(self, model: EarthModel, from_km: float, to_km: float) -> None:
        ends_km = np.full(2, from_km), np.full(2, to_km)
        thickness_km, speed_km_s = heights.column(model._profile, np.arange(2), *ends_km)
        is_crossed = thickness_km[0] > 0
        self._thickness_km = thickness_km[0, is_crossed] * np.sign(to_km - from_km)
        self._speed_km_s, self._radius_km = speed_km_s[:, is_crossed].T, model.radius_km

    def later_s(self, arrivals: Arrivals) -> FloatArray:
        """What to add to each time; 0 for a surface wave."""
        rays = arrivals._rays
        upright = (self._speed_km_s**-2).take(rays.source_wave, axis=1) - (rays.p / self._radius_km) ** 2
        delay_s = self._thickness_km @ np.sqrt(np.maximum(upright, 0))
        return np.asarray(delay_s * ((arrivals.dt_dh_s_per_km > 0) * 1.0 - (arrivals.dt_dh_s_per_km < 0)))
