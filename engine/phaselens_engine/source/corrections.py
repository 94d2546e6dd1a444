"""Station corrections, as a part of the model: whatever predicts in it, or was located in it, has them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._model import EarthModel, shared_model
from phaselens_engine.arrays import FloatArray

T = TypeVar("T")
U = TypeVar("U")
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
    profile = replace(model._profile, options=replace(model._options, delays_s=delays_s))
    return shared_model(plain_name(model) + (ending if delays_s else ""), profile)


def for_station(table: Mapping[str, T], station_id: str, default: U) -> T | U:
    """Look up the station NET.STA in a table whose keys are NET.STA, or a station code alone.

    A station with no network code takes the entry of the only network that has its code.
    """
    network, _, code = station_id.partition(".")
    if network:
        return table.get(station_id, table.get(code, default))
    if code in table:
        return table[code]
    alike = [value for key, value in table.items() if key.partition(".")[2] == code]
    return alike[0] if len(alike) == 1 else default


def delays_at(model: EarthModel, station_ids: Sequence[str]) -> FloatArray:
    """Return the delays of P and of S at each NET.STA, shape (2, station); 0 where there is none."""
    known = {key: (p_s, s_s) for key, p_s, s_s in model._options.delays_s}
    return np.array([for_station(known, key, (0.0, 0.0)) for key in station_ids], float).reshape(-1, 2).T


def delays_along(rays: Arrivals, delays_s: FloatArray) -> FloatArray:
    """What to add to each ray's time, by the wave as which it arrives."""
    return rays._delayed_s(delays_s)
