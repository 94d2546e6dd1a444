"""A regional model from CRUST2.0, for a network that has no model of its own."""

import numpy as np

from phaselens_engine._model import EarthModel, shared_model
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.builtin import built_in_profile
from phaselens_engine.earth.crust import mean_crustal_layers
from phaselens_engine.earth.files.model_files import parse_model
from phaselens_engine.earth.geodesy import latitude_longitude, unit_vectors
from phaselens_engine.earth.splice import splice

_MIN_WIDTH_KM = 150.0
"""The aperture from which first arrivals pass beneath the Moho. Of a smaller network, a 2° cell knows nothing."""
_MANTLE_KM_S = (8.04, 4.47)
"""The vp and vs at the top of iasp91's mantle."""


def regional_crust_model(latitude: FloatArray, longitude: FloatArray) -> EarthModel | None:
    """Return CRUST2.0's mean crust at these stations on iasp91, or None if they lie too close together for it."""
    base, epicentres = built_in_profile("iasp91"), unit_vectors(latitude, longitude)
    if base.radius_km * np.arccos(min((epicentres @ epicentres.T).min(), 1)) < _MIN_WIDTH_KM:
        return None
    edges_km, vp, vs = mean_crustal_layers(latitude, longitude)
    rows = zip(edges_km, [*vp, _MANTLE_KM_S[0]], [*vs, _MANTLE_KM_S[1]], strict=True)
    table = "depth vp vs\n" + "".join(f"{top_km:.1f} {p:.2f} {s:.2f}\n" for top_km, p, s in rows)
    north, east = latitude_longitude(epicentres.mean(axis=0) / np.linalg.norm(epicentres.mean(axis=0)))
    name = f"CRUST2.0_{abs(north):.0f}{'NS'[north < 0]}_{abs(east):.0f}{'EW'[east < 0]}"
    crust = parse_model(table.encode(), name + ".txt")
    note = f"The crust is CRUST2.0's mean beneath the stations, with its Moho at {edges_km[-1]:.0f} km, on iasp91."
    return shared_model(name, splice(crust.with_notes(note), base))
