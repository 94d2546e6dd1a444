"""The built-in Earth models."""

from dataclasses import replace
from functools import cache
from importlib import resources

import numpy as np
from numpy.polynomial import Polynomial

from phaselens_engine.earth.files.model_files import parse_model_text
from phaselens_engine.earth.profile import EARTH_RADIUS_KM, P, S, VelocityProfile

BUILT_IN_MODELS = {
    "iasp91": "iasp91.csv",
    "ak135": "ak135.nd",
    "ak135f": "ak135f.nd",
    "prem": "prem.nd",
    "jb": "jb.nd",
    "takagi-murai": "takagi-murai.txt",
}
"""The resource file of each built-in model, by the model's name."""
_OCEAN_NOTES = {
    "prem": "Upper crust replaces the model's 3 km ocean.",
    "ak135f": "Upper crust replaces the model's 3 km ocean and 0.3 km of sediment.",
}
_ROUNDING_KM_S = 1e-3


@cache
def built_in_profile(name: str) -> VelocityProfile:
    """Return the velocity profile of a built-in model."""
    text = (
        resources.files("phaselens_resources")
        .joinpath("models")
        .joinpath(BUILT_IN_MODELS[name])
        .read_text(encoding="utf-8")
    )
    profile = _from_polynomials(text) if name == "iasp91" else parse_model_text(text, BUILT_IN_MODELS[name])
    profile = replace(profile, built_in_name=name)
    return profile.with_notes(_OCEAN_NOTES[name]) if name in _OCEAN_NOTES else profile


def _from_polynomials(text: str) -> VelocityProfile:
    """Return iasp91 from its speeds as cubics in normalised radius (Kennett & Engdahl 1991, Table 1)."""
    table = np.loadtxt(text.splitlines(), delimiter=",")
    radius = Polynomial([1, -1 / EARTH_RADIUS_KM])
    coefficients = np.full((len(table), 5, 4), np.nan)
    for wave in (P, S):
        speed_above = np.inf
        for layer, (top_km, bottom_km, *terms) in enumerate(table):
            speed = Polynomial(terms[4 * wave : 4 * wave + 4])(radius)
            # Rounded coefficients leave steps where the model is continuous; each would cast a false shadow.
            step = speed_above - speed(top_km)
            if abs(step) < _ROUNDING_KM_S:
                speed = speed + Polynomial([bottom_km, -1]) * (step / (bottom_km - top_km))
            coefficients[layer, wave] = np.pad(speed.coef, (0, 4 - len(speed.coef)))
            speed_above = speed(bottom_km)
    return VelocityProfile(np.append(table[:, 0], table[-1, 1]), coefficients)
