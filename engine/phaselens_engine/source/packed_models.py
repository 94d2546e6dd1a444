"""A whole model as one line of text, so that a location can carry the model that it rests on."""

import base64
import json
import zlib
from dataclasses import astuple
from functools import lru_cache

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.earth.builtin import BUILT_IN, built_in_profile
from phaselens_engine.earth.profile import LocatorOptions, Profile

_MARK = "phaselens-model-1:"
_MOST_BYTES = 4_000_000


@lru_cache(maxsize=16)
def pack_model(model: EarthModel) -> str:
    """Empty for a built-in one, whose name is enough."""
    profile, options = model._profile, model._options
    if model.name in BUILT_IN and profile is built_in_profile(model.name):
        return ""
    facts = [
        profile.edges_km.tolist(),
        profile.coefficients.tolist(),
        profile.flat,
        profile.named_moho_km,
        profile.notes,
        astuple(options)[: 4 if options.delays_s else 3],
    ]
    return _MARK + base64.b64encode(zlib.compress(json.dumps(facts).encode())).decode()


@lru_cache(maxsize=16)
def unpack_model(name: str, text: str) -> EarthModel:
    try:
        if not text.startswith(_MARK):
            raise ValueError("it is from a newer Phaselens")
        data = zlib.decompressobj().decompress(base64.b64decode(text.removeprefix(_MARK)), _MOST_BYTES)
        edges_km, coefficients, flat, moho_km, notes, (datum_km, taper_km, calibration, *more) = json.loads(data)
        delays_s = tuple((str(code), float(p_s), float(s_s)) for delays in more for code, p_s, s_s in delays)
        profile = Profile(
            np.array(edges_km, np.float64),
            np.array(coefficients, np.float64).reshape(len(edges_km) - 1, 5, 4),
            bool(flat),
            None if moho_km is None else float(moho_km),
            tuple(map(str, notes)),
            LocatorOptions(float(datum_km), tuple(map(float, taper_km)), str(calibration), delays_s),
        )
        _check(profile)
    except (ValueError, TypeError, zlib.error) as error:
        raise EngineError(f"the stored copy of the model {name} cannot be used: {error}") from None
    return EarthModel(name, profile)


def _check(profile: Profile) -> None:
    vp, vs = np.concatenate([profile.tops(), profile.bottoms()], axis=1)[:2]
    in_order = (
        len(vp) and profile.edges_km[0] == 0 and (np.diff(profile.edges_km) > 0).all() and profile.edges_km[-1] < 1e5
    )
    if not (in_order and ((vs > -1e-6) & (vs < vp) & (vp < 1e3)).all()):
        raise ValueError("its depths or speeds are impossible")
