"""A model for a network that has none of its own."""

import numpy as np

from phaselens_engine._model import EarthModel, shared_model
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.builtin import built_in_profile
from phaselens_engine.earth.crust import mean_layers
from phaselens_engine.earth.files import parse_model
from phaselens_engine.earth.splice import splice
from phaselens_engine.source.forward import position_of, unit_vectors

_LEAST_WIDTH_KM = 150.0
"""From here on, first arrivals go by way of the Moho. About a smaller network, a cell of 2° knows nothing."""
_MANTLE_KM_S = (8.04, 4.47)
"""The top of iasp91's."""


def model_beneath(latitude: FloatArray, longitude: FloatArray) -> EarthModel | None:
    """CRUST2.0 at these stations, on iasp91. None if they lie too close together for it to be of use."""
    base, places = built_in_profile("iasp91"), unit_vectors(latitude, longitude)
    if base.radius_km * np.arccos(min((places @ places.T).min(), 1)) < _LEAST_WIDTH_KM:
        return None
    edges_km, vp, vs = mean_layers(latitude, longitude)
    rows = zip(edges_km, [*vp, _MANTLE_KM_S[0]], [*vs, _MANTLE_KM_S[1]], strict=True)
    table = "depth vp vs\n" + "".join(f"{top_km:.1f} {p:.2f} {s:.2f}\n" for top_km, p, s in rows)
    north, east = position_of(places.mean(axis=0) / np.linalg.norm(places.mean(axis=0)))
    name = f"CRUST2.0_{abs(north):.0f}{'NS'[north < 0]}_{abs(east):.0f}{'EW'[east < 0]}"
    crust = parse_model(table.encode(), name + ".txt")
    noted = f"The crust is CRUST2.0's mean beneath the stations, with its Moho at {edges_km[-1]:.0f} km, on iasp91."
    return shared_model(name, splice(crust.noting(noted), base))
