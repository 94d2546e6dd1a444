"""The main phases of a distant earthquake, with tables of their travel times in which many sources are soon tried."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from phaselens_engine._model import EarthModel, load_model
from phaselens_engine.arrays import FloatArray
from phaselens_engine.source.corrections import without_corrections
from phaselens_engine.source.directions.phase_tables import look_up_phase


class DistantPhase(NamedTuple):
    """A phase that is often seen, with the distances at which it is, and on which of Z, R and T."""

    from_deg: float
    to_deg: float
    components: str
    sigma_s: float
    """The scatter of its onsets about the model's time."""
    chance: float
    """Roughly how often it is a clear later onset."""


PHASES = {
    "P": DistantPhase(0, 135, "Z", 1.3, 0.0),
    "PKPdf": DistantPhase(112, 180, "Z", 1.5, 0.4),
    "PKPbc": DistantPhase(140, 157, "Z", 1.3, 0.6),
    "PKPab": DistantPhase(140, 180, "Z", 1.5, 0.4),
    "PP": DistantPhase(28, 180, "Z", 3.0, 0.3),
    "pP": DistantPhase(20, 110, "Z", 2.0, 0.5),
    "sP": DistantPhase(10, 110, "Z", 2.5, 0.2),
    "PcP": DistantPhase(25, 75, "Z", 1.5, 0.1),
    "pPKPdf": DistantPhase(112, 180, "Z", 2.5, 0.2),
    "pPKPbc": DistantPhase(140, 157, "Z", 2.5, 0.4),
    "pPKPab": DistantPhase(140, 180, "Z", 2.5, 0.2),
    "S": DistantPhase(0, 105, "TR", 4.0, 0.8),
    "sS": DistantPhase(20, 105, "TR", 4.5, 0.3),
    "ScS": DistantPhase(10, 80, "TR", 4.0, 0.15),
    "SKS": DistantPhase(80, 140, "R", 3.5, 0.4),
    "SP": DistantPhase(70, 140, "RZ", 6.0, 0.15),
    "SS": DistantPhase(40, 180, "TR", 6.0, 0.2),
}
"""The phases by name. P and S stand also for their diffracted waves. The first five can be a record's first onset."""
DEPTHS_KM = np.array([1.0, 35, 100, 200, 275, 350, 425, 500, 575, 650, 700])
_STEP_DEG = 0.5
_DISTANCES_DEG = np.arange(0, 180 + _STEP_DEG, _STEP_DEG)


class DistantTravelTimes:
    """The time of the first ray of each of `PHASES`, by the source's depth and distance."""

    def __init__(self, model: EarthModel) -> None:
        distance_deg = np.tile(_DISTANCES_DEG, (len(DEPTHS_KM), 1))
        self._time_s = np.full((*distance_deg.shape, len(PHASES)), np.nan, np.float32)
        for column, (name, phase) in enumerate(PHASES.items()):
            is_seen = (distance_deg >= phase.from_deg) & (distance_deg <= phase.to_deg)
            self._time_s[is_seen, column] = look_up_phase(model, name, DEPTHS_KM, distance_deg)[0, is_seen]
        self._shadow_deg = np.full(len(DEPTHS_KM), 180.0)
        for row, depth_km in enumerate(DEPTHS_KM.tolist()):
            diffracted = model.arrivals(depth_km, _DISTANCES_DEG, model.possible_phases(["Pdif"]))
            self._shadow_deg[row] = _DISTANCES_DEG[diffracted.distance_index].min(initial=180.0)

    def times_s(self, depth_km: FloatArray, distance_deg: FloatArray, count: int = len(PHASES)) -> FloatArray:
        """Return the times of the first `count` phases, of shape (source, station, phase); NaN where there is none.

        `depth_km` has the shape (source,), and `distance_deg` the shape (source, station).
        """
        down, row = np.modf(np.interp(depth_km, DEPTHS_KM, np.arange(len(DEPTHS_KM))).clip(0, len(DEPTHS_KM) - 1.001))
        along, column = np.modf(np.minimum(distance_deg, 179.999) / _STEP_DEG)
        table = self._time_s[..., :count].reshape(-1, count)
        node = (row[:, None] * len(_DISTANCES_DEG) + column).astype(np.intp)
        along, down = along.astype(np.float32)[..., None], down.astype(np.float32)[:, None, None]
        upper, lower = (
            (1 - along) * table.take(at, axis=0) + along * table.take(at + 1, axis=0)
            for at in (node, node + len(_DISTANCES_DEG))
        )
        return np.asarray(upper + down * (lower - upper))

    def shadow_deg(self, depth_km: float) -> float:
        """Return the distance from which P is diffracted round the core."""
        return float(np.interp(depth_km, DEPTHS_KM, self._shadow_deg))


def distant_travel_times(model: EarthModel) -> DistantTravelTimes:
    """Return a model's tables, or those of iasp91 if it is a flat model or does not reach deep sources."""
    is_global = not model.is_flat and model.depth_range_km[1] >= DEPTHS_KM[-1]
    return _tables(without_corrections(model) if is_global else load_model("iasp91"))


_tables = lru_cache(maxsize=3)(DistantTravelTimes)
