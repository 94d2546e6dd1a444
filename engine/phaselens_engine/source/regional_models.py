"""Regional models: whether two files hold the same one, and when one needs a global model beneath it."""

from functools import lru_cache

import numpy as np

from phaselens_engine._model import EarthModel, shared_model
from phaselens_engine.earth.builtin import built_in_profile
from phaselens_engine.earth.crust import crust_at, mean_crustal_layers
from phaselens_engine.earth.files.calibrated import CalibratedModel, read_model
from phaselens_engine.earth.files.model_files import parse_model
from phaselens_engine.earth.profile import KM_PER_DEG
from phaselens_engine.earth.splice import splice

_FLAT_WITHIN_KM = 1500.0
"""The distance beyond which SEISAN too turns from the layered model to a global one."""
_CRUST_ALONE_WITHIN_KM, _CRUST_KM = 200.0, 40.0
_FLAT_ABOVE_KM = 300.0
_MANTLE_VP_KM_S = 7.5
_AVERAGED_WITHIN_KM = 150.0
_SHELF_KM = 0.5
_COVER = "0 4.6 2.6 2.4 300 150"
"""The top of any crust, which is weathered or covered: its depth, vp, vs, density, Qp and Qs."""
_COVER_KM = 2.0
_CRUST_PROPERTIES = ("2.7 600 300", "2.85 600 300", "3.0 600 300")
_MANTLE = "8.04 4.47 3.35 600 300"


def have_same_speeds(first: EarthModel, second: EarthModel) -> bool:
    """Tell whether two models agree within the rounding of a table, at the same depths below sea level."""
    if first.is_flat != second.is_flat or abs(first._options.datum_km - second._options.datum_km) > 0.01:
        return False
    edges_km = np.union1d(first._profile.edges_km.round(2), second._profile.edges_km.round(2))
    depths_km = (edges_km[1:] + edges_km[:-1]) / 2
    first_speeds, second_speeds = (
        model._profile.values(model._profile.layer_at(depths_km), depths_km)[:2] for model in (first, second)
    )
    return bool(np.allclose(first_speeds, second_speeds, rtol=0.003))


def spliced_if_needed(model: EarthModel, farthest_km: float, depth_km: float = 0.0) -> EarthModel:
    """Return the model, spliced onto iasp91 if it is not itself valid so far out or so far down."""
    if not model.is_flat:
        return model
    has_mantle = model._profile.bottoms()[0, -1] >= _MANTLE_VP_KM_S
    farthest_valid_km, deepest_km = (
        (_FLAT_WITHIN_KM, _FLAT_ABOVE_KM) if has_mantle else (_CRUST_ALONE_WITHIN_KM, _CRUST_KM)
    )
    return model if farthest_km <= farthest_valid_km and depth_km <= deepest_km else _spliced_onto_iasp91(model)


@lru_cache(maxsize=16)
def _spliced_onto_iasp91(model: EarthModel) -> EarthModel:
    return shared_model(f"{model.name}+iasp91", splice(model._profile, built_in_profile("iasp91")))


@lru_cache(maxsize=16)
def mapped_crust_model(latitude: float, longitude: float) -> EarthModel:
    """Return CRUST2.0's mean crust around an epicentre, on a uniform mantle. If any land is near, only that counts."""
    north_deg, east_deg = np.reshape(
        np.meshgrid(*[np.linspace(-1, 1, 5) * _AVERAGED_WITHIN_KM / KM_PER_DEG] * 2), (2, -1)
    )
    latitudes = np.clip(latitude + north_deg, -90, 90)
    longitudes = longitude + east_deg / max(np.cos(np.radians(latitude)), 0.1)
    is_land = crust_at(latitudes, longitudes).top_km < _SHELF_KM
    edges_km, vp, vs = mean_crustal_layers(*(values[is_land | ~is_land.any()] for values in (latitudes, longitudes)))
    tops_km = np.maximum(edges_km, _COVER_KM + np.arange(4) / 2)
    crust = (f"{tops_km[n]:.1f} {vp[n]:.2f} {vs[n]:.2f} {rest}" for n, rest in enumerate(_CRUST_PROPERTIES))
    table = "\n".join(["top_km vp vs density qp qs", _COVER, *crust, f"{tops_km[-1]:.1f} {_MANTLE}\n"])
    return shared_model("CRUST2.0", parse_model(table.encode(), "CRUST2.0.txt"))


def to_earth_model(calibrated: CalibratedModel, name: str) -> EarthModel:
    """Return the model that loading a calibrated model's file of this name would give."""
    return shared_model(name, read_model(calibrated.to_text(), name))


def notes_on_speeds(model: EarthModel) -> tuple[str, ...]:
    """Return the notes on how the model was read, without those on default density and Q."""
    return model._profile.notes
