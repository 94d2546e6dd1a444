"""A model's speeds against depth, for drawing."""

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray

_POINTS_IN_A_LAYER = 5


def speed_profile(model: EarthModel, bottom_km: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return depths below sea level in km, from the model's top down to `bottom_km`, and Vp and Vs there in km/s.

    The depth of a boundary comes twice, with the speeds above it and then those below.
    """
    profile, datum_km = model._profile, model._options.datum_km
    tops_km = profile.edges_km[:-1][profile.edges_km[:-1] < bottom_km + datum_km]
    bottoms_km = np.append(tops_km[1:], bottom_km + datum_km)
    depths_km = np.linspace(tops_km, bottoms_km, _POINTS_IN_A_LAYER, axis=1).ravel()
    vp_km_s, vs_km_s = profile.values(np.repeat(np.arange(len(tops_km)), _POINTS_IN_A_LAYER), depths_km)[:2]
    return depths_km - datum_km, vp_km_s, vs_km_s
