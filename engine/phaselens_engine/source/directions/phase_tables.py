"""Tables of the time and slowness of any phase, against depth and distance."""

from functools import lru_cache

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray
from phaselens_engine.rays.aliases import phase_fallbacks
from phaselens_engine.source.location.forward import MAX_DEPTH_KM

_DEPTHS_KM = (0.001, 1, 3, 6, 10, 15, 20, 27, 35, 50, 75, 100, 150, *range(200, 801, 75))
_DISTANCES_DEG = np.concatenate([[0], np.geomspace(0.005, 12, 90), np.arange(12.5, 180.1, 0.5)])
_FADING_DEG, _FADING_FRACTION = 5.0, 0.1


def table_depths_km(model: EarthModel) -> FloatArray:
    """Return the depths of a model's tables, which span those that a source can have."""
    return np.unique(np.clip(_DEPTHS_KM, None, min(MAX_DEPTH_KM, model.depth_range_km[1])).astype(float))


@lru_cache(maxsize=64)
def _table(model: EarthModel, phase: str) -> FloatArray:
    """Return the time and slowness of the first ray of a phase, shape (2, depth, distance); NaN where there is none."""
    depths_km = table_depths_km(model)
    table = np.full((2, len(depths_km), len(_DISTANCES_DEG)), np.nan)
    for row, depth_km in enumerate(depths_km.tolist()):
        for name in phase_fallbacks(phase):
            missing = np.flatnonzero(np.isnan(table[0, row]))
            rays = model.arrivals(depth_km, _DISTANCES_DEG[missing], model.possible_phases([name]))
            latest_first = np.argsort(-rays.time_s)
            columns = missing[rays.distance_index[latest_first]]
            table[:, row, columns] = rays.time_s[latest_first], np.abs(rays.slowness_s_per_deg[latest_first])
        _extend(*table[:, row])
    return table


def _extend(time_s: FloatArray, slowness: FloatArray) -> None:
    """Continue a curve a little beyond its ends. A real branch fades there, and its end tells nothing of the source."""
    if len(known := np.flatnonzero(np.isfinite(time_s))):
        nearest = known[np.abs(_DISTANCES_DEG[:, None] - _DISTANCES_DEG[known]).argmin(axis=1)]
        beyond_deg = _DISTANCES_DEG - _DISTANCES_DEG[nearest]
        is_near = np.abs(beyond_deg) <= np.minimum(_FADING_DEG, _FADING_FRACTION * _DISTANCES_DEG)
        time_s[is_near], slowness[is_near] = (
            (time_s[nearest] + slowness[nearest] * beyond_deg)[is_near],
            slowness[nearest][is_near],
        )


def look_up_phase(model: EarthModel, phase: str, depth_km: FloatArray, distance_deg: FloatArray) -> FloatArray:
    """Return times and slownesses, shape (2, source, pick), for depths by source and distances by source and pick."""
    depths_km, table = table_depths_km(model), _table(model, phase)
    down, row = np.modf(np.interp(depth_km, depths_km, np.arange(len(depths_km)) * (1 - 1e-12))[:, None])
    along, column = np.modf(np.interp(distance_deg, _DISTANCES_DEG, np.arange(len(_DISTANCES_DEG)) * (1 - 1e-12)))
    corner, flat = (row * len(_DISTANCES_DEG) + column).astype(np.intp), table.reshape(2, -1)
    above, below = (
        (1 - along) * flat.take(at, axis=1) + along * flat.take(at + 1, axis=1)
        for at in (corner, corner + len(_DISTANCES_DEG))
    )
    return np.asarray(above + down * (below - above))
