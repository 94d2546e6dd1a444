"""The storing of a whole model as one line of text, so that an origin can carry the model that it rests on."""

import base64
import json
import zlib
from dataclasses import astuple
from functools import lru_cache
from typing import Any

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel, load_model, shared_model
from phaselens_engine.earth.builtin import BUILT_IN_MODELS
from phaselens_engine.earth.profile import LocatorOptions, ModelAccuracy, VelocityProfile

_PREFIX = "phaselens-model-1:"
_DATUM_PREFIX = "phaselens-model-2:"
"""The prefix for a model with a datum. Under the first prefix, the depths located in it count from that datum."""
_MAX_BYTES = 4_000_000


@lru_cache(maxsize=16)
def pack_model(model: EarthModel) -> str:
    """Return the model as text, or an empty string for a built-in one, whose name is enough."""
    profile, options = model._profile, model._options
    if model.name in BUILT_IN_MODELS and model is load_model(model.name):
        return ""
    fields = [
        profile.edges_km.tolist(),
        profile.coefficients.tolist(),
        profile.flat,
        profile.named_moho_km,
        profile.notes,
        astuple(options)[: 5 if options.accuracy else 4 if options.delays_s else 3],
    ]
    prefix = _DATUM_PREFIX if options.datum_km else _PREFIX
    return prefix + base64.b64encode(zlib.compress(json.dumps(fields).encode())).decode()


@lru_cache(maxsize=16)
def unpack_model(name: str, text: str) -> EarthModel:
    """Return the model that `pack_model` stored, or raise EngineError if the text is damaged or too new."""
    try:
        if not text.startswith((_PREFIX, _DATUM_PREFIX)):
            raise ValueError("it is from a newer Phaselens")
        edges_km, coefficients, flat, moho_km, notes, (datum_km, taper_km, calibration, *optional) = _decode_fields(
            text
        )
        delays_s = tuple((str(code), float(p_s), float(s_s)) for delays in optional[:1] for code, p_s, s_s in delays)
        accuracy = ModelAccuracy(*map(float, optional[1])) if optional[1:] else None
        profile = VelocityProfile(
            np.array(edges_km, np.float64),
            np.array(coefficients, np.float64).reshape(len(edges_km) - 1, 5, 4),
            bool(flat),
            None if moho_km is None else float(moho_km),
            tuple(map(str, notes)),
            LocatorOptions(float(datum_km), tuple(map(float, taper_km)), str(calibration), delays_s, accuracy),
        )
        _check_profile(profile)
    except (ValueError, TypeError, zlib.error) as error:
        raise EngineError(f"the stored copy of the model {name} cannot be used: {error}") from None
    return shared_model(name, profile)


def _decode_fields(text: str) -> Any:
    return json.loads(zlib.decompressobj().decompress(base64.b64decode(text.partition(":")[2]), _MAX_BYTES))


@lru_cache(maxsize=16)
def migrate_packed_model(text: str) -> tuple[str, float]:
    """Return a stored model in today's form, and what to subtract from the depths that were stored with it."""
    try:
        datum_km = float(_decode_fields(text)[5][0]) if text.startswith(_PREFIX) else 0.0
    except (ValueError, TypeError, LookupError, zlib.error):  # unpacking it says what is wrong
        return text, 0.0
    return _DATUM_PREFIX + text.removeprefix(_PREFIX) if datum_km else text, datum_km


def _check_profile(profile: VelocityProfile) -> None:
    vp, vs = np.concatenate([profile.tops(), profile.bottoms()], axis=1)[:2]
    in_order = (
        len(vp) and profile.edges_km[0] == 0 and (np.diff(profile.edges_km) > 0).all() and profile.edges_km[-1] < 1e5
    )
    if not (in_order and ((vs > -1e-6) & (vs < vp) & (vp < 1e3)).all()):
        raise ValueError("its depths or speeds are impossible")
