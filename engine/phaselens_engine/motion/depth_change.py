"""The first-order change in travel times when the source's depth changes, without tracing the rays again."""

import numpy as np

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray

_GAUSS_POINTS = 0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3)


class DepthChange:
    """The change in the times of known rays when their source moves from one depth to another.

    Each ray keeps its slowness, and gains or loses the delay time of the layers between the two depths. By Fermat's
    principle the error is of second order in the change against the ray's length. No branch begins or ends.
    """

    def __init__(self, model: EarthModel, from_km: float, to_km: float) -> None:
        profile, (top_km, bottom_km) = model._profile, sorted((from_km, to_km))
        cuts_km = np.array([top_km, *(z for z in model.discontinuities_km if top_km < z < bottom_km), bottom_km])
        # Each interval between discontinuities is taken at its two Gauss points.
        thickness_km = np.diff(cuts_km)
        # The profile counts its depths from the model's datum, and the caller from sea level.
        depth_km = (cuts_km[:-1] + _GAUSS_POINTS * thickness_km).ravel() + profile.options.datum_km
        radius_km = profile.radius_km - depth_km * (not profile.flat)
        speed_km_s = np.maximum(profile.values(profile.layer_at(depth_km), depth_km)[:2], 1e-3)
        self._eta_squared = ((radius_km / speed_km_s) ** 2).T
        self._weights = np.tile(thickness_km, 2) / radius_km * (0.5 if to_km > from_km else -0.5)

    def time_shifts_s(self, arrivals: Arrivals) -> FloatArray:
        """Return what to add to each ray's time; 0 for a surface wave."""
        rays = arrivals._rays
        delay_s = self._weights @ np.sqrt(np.maximum(self._eta_squared.take(rays.source_wave, axis=1) - rays.p**2, 0))
        return np.asarray(delay_s * np.sign(np.nan_to_num(arrivals.dt_dh_s_per_km)))
