"""Station corrections as a part of the model, so that every prediction and location in it has them."""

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
StationDelays = tuple[tuple[str, float, float], ...]
"""Station corrections: for each station its code, and the seconds to add to the times of P and of S."""

LISTED_CORRECTIONS_SUFFIX, FITTED_CORRECTIONS_SUFFIX = " with station corrections", " with fitted corrections"
"""The suffixes of a corrected model's name, for corrections from station files and for fitted ones. They are stored."""


def uncorrected_name(model: EarthModel) -> str:
    """Return the model's name without the suffix for station corrections."""
    return model.name.removesuffix(LISTED_CORRECTIONS_SUFFIX).removesuffix(FITTED_CORRECTIONS_SUFFIX)


def to_station_delays(by_code: Mapping[str, tuple[float, float]]) -> StationDelays:
    """Return station corrections in the form that a model holds: sorted, to the millisecond, and without zeros."""
    return tuple((code, round(p_s, 3), round(s_s, 3)) for code, (p_s, s_s) in sorted(by_code.items()) if p_s or s_s)


@lru_cache(maxsize=32)
def with_station_delays(model: EarthModel, delays_s: StationDelays, suffix: str) -> EarthModel:
    """Return the model with these station corrections in place of its own, and `suffix` after its name."""
    if delays_s == model._options.delays_s:
        return model
    profile = replace(model._profile, options=replace(model._options, delays_s=delays_s))
    return shared_model(uncorrected_name(model) + (suffix if delays_s else ""), profile)


def without_corrections(model: EarthModel) -> EarthModel:
    """Return the model with no station corrections."""
    return with_station_delays(model, (), "")


def look_up_station(table: Mapping[str, T], station_id: str, default: U) -> T | U:
    """Look up the station NET.STA in a table whose keys are NET.STA, or a station code alone.

    A station with no network code takes the entry of the only network that has its code.
    """
    network, _, code = station_id.partition(".")
    if network:
        return table.get(station_id, table.get(code, default))
    if code in table:
        return table[code]
    matches = [value for key, value in table.items() if key.partition(".")[2] == code]
    return matches[0] if len(matches) == 1 else default


def delays_at_stations(model: EarthModel, station_ids: Sequence[str]) -> FloatArray:
    """Return the delays of P and of S at each NET.STA, shape (2, station); 0 where there is none."""
    known = {key: (p_s, s_s) for key, p_s, s_s in model._options.delays_s}
    return np.array([look_up_station(known, key, (0.0, 0.0)) for key in station_ids], float).reshape(-1, 2).T


def delays_of_rays(rays: Arrivals, delays_s: FloatArray) -> FloatArray:
    """Return the station correction of each ray, by its last leg. `delays_s` is from `delays_at_stations`."""
    return rays._station_corrections_s(delays_s)
