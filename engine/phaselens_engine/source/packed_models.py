"""A whole model as one line of text, so that a location can carry the model that it rests on."""

import base64
import json
import zlib
from dataclasses import astuple
from functools import lru_cache
from typing import Any

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel, load_model, shared_model
from phaselens_engine.earth.builtin import BUILT_IN
from phaselens_engine.earth.profile import LocatorOptions, Profile

_MARK = "phaselens-model-1:"
_DATUM_MARK = "phaselens-model-2:"
"""For a model with a datum. Under the first mark, the depth of a source located in it counts from that datum."""
_MOST_BYTES = 4_000_000


@lru_cache(maxsize=16)
def pack_model(model: EarthModel) -> str:
    """Empty for a built-in one, whose name is enough."""
    profile, options = model._profile, model._options
    if model.name in BUILT_IN and model is load_model(model.name):
        return ""
    facts = [
        profile.edges_km.tolist(),
        profile.coefficients.tolist(),
        profile.flat,
        profile.named_moho_km,
        profile.notes,
        astuple(options)[: 4 if options.delays_s else 3],
    ]
    return (_DATUM_MARK if options.datum_km else _MARK) + base64.b64encode(
        zlib.compress(json.dumps(facts).encode())
    ).decode()


@lru_cache(maxsize=16)
def unpack_model(name: str, text: str) -> EarthModel:
    try:
        if not text.startswith((_MARK, _DATUM_MARK)):
            raise ValueError("it is from a newer Phaselens")
        edges_km, coefficients, flat, moho_km, notes, (datum_km, taper_km, calibration, *more) = _facts(text)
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
    return shared_model(name, profile)


def _facts(text: str) -> Any:
    return json.loads(zlib.decompressobj().decompress(base64.b64decode(text.partition(":")[2]), _MOST_BYTES))


@lru_cache(maxsize=16)
def counted_from_sea_level(text: str) -> tuple[str, float]:
    """Return a stored model in today's form, and what to subtract from the depths that were stored with it."""
    try:
        datum_km = float(_facts(text)[5][0]) if text.startswith(_MARK) else 0.0
    except (ValueError, TypeError, LookupError, zlib.error):  # unpacking it says what is wrong
        return text, 0.0
    return _DATUM_MARK + text.removeprefix(_MARK) if datum_km else text, datum_km


def _check(profile: Profile) -> None:
    vp, vs = np.concatenate([profile.tops(), profile.bottoms()], axis=1)[:2]
    in_order = (
        len(vp) and profile.edges_km[0] == 0 and (np.diff(profile.edges_km) > 0).all() and profile.edges_km[-1] < 1e5
    )
    if not (in_order and ((vs > -1e-6) & (vs < vp) & (vp < 1e3)).all()):
        raise ValueError("its depths or speeds are impossible")
