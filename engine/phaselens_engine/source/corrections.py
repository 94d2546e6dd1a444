"""Station corrections, as a part of the model: whatever predicts in it, or was located in it, has them."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray

Delays = tuple[tuple[str, float, float], ...]

LISTED, WORKED_OUT = " with station corrections", " with fitted corrections"
"""The endings of such a model's name, by where its corrections are from."""


def plain_name(model: EarthModel) -> str:
    return model.name.removesuffix(LISTED).removesuffix(WORKED_OUT)


def delays_of(by_code: Mapping[str, tuple[float, float]]) -> Delays:
    return tuple((code, round(p_s, 3), round(s_s, 3)) for code, (p_s, s_s) in sorted(by_code.items()) if p_s or s_s)


@lru_cache(maxsize=32)
def corrected(model: EarthModel, delays_s: Delays, ending: str) -> EarthModel:
    """In place of any that it has. The two share their tables."""
    if delays_s == model._options.delays_s:
        return model
    other = copy.copy(model)
    other.name, other._options = plain_name(model) + ending * bool(delays_s), replace(model._options, delays_s=delays_s)
    return other


def delays_at(model: EarthModel, codes: Sequence[str]) -> FloatArray:
    """Of P and of S, shape (2, station); 0 where there is none."""
    known = {code: pair for code, *pair in model._options.delays_s}
    return np.array([known.get(code, (0.0, 0.0)) for code in codes], float).reshape(-1, 2).T


def delays_along(rays: Arrivals, delays_s: FloatArray) -> FloatArray:
    """What to add to each ray's time, by the wave as which it arrives."""
    return rays._delayed_s(delays_s)
