"""The Green's functions of the predicted waveforms, which are kept by model, distances and depth."""

import math
import threading
from collections import OrderedDict
from dataclasses import replace

import numpy as np

from phaselens.processing.prediction.full_wave.bands import highest_frequency_hz
from phaselens.processing.prediction.full_wave.ground_motion import brought_to_rest
from phaselens_engine import EarthModel, GreensFunctions, greens_functions

_MAX_BYTES = 96 * 2**20
_DEPTHS_KM = np.concatenate([[1, 2.5, 4, 6, 8, 10.5, 13, 16], np.round(20 * 1.2 ** np.arange(21))])
"""The depths that are computed beside the exact one, between which a dragged depth is interpolated."""
_MAX_DEPTH_RATIO, _MAX_DEPTH_CHANGE_KM = 1.5, 4.0
"""A cached depth stands in for another if it is within this factor or this distance of it."""
_ABOVE_THE_BAND = 4.0
"""The highest frequency over that at which the model holds. A filter's flank passes much above its corner."""
_SLOWEST_KM_S, _CODA_S = 2.0, 20.0

_Receivers = tuple[EarthModel, tuple[float, ...]]


class GreensFunctionCache:
    """A cache of bounded size that any thread may use. The entries that were used longest ago go first."""

    def __init__(self, max_bytes: int = _MAX_BYTES) -> None:
        self._max_bytes = max_bytes
        self._entries = OrderedDict[tuple[_Receivers, float], GreensFunctions]()
        # The window's thread reads the entries, and must not wait for a computation.
        self._entries_lock, self._computing_lock = threading.Lock(), threading.Lock()

    @property
    def size_bytes(self) -> int:
        """Return the memory that the cached samples take."""
        with self._entries_lock:
            return sum(functions.displacement.nbytes for functions in self._entries.values())

    def exact(
        self, model: EarthModel, distances_km: tuple[float, ...], depth_km: float, neighbours: int
    ) -> GreensFunctions:
        """Return the functions for a depth. If they are computed, so are this many `neighbours` on each side."""
        receivers = model, distances_km
        if functions := self._get(receivers, depth_km):
            return functions
        with self._computing_lock:
            if functions := self._get(receivers, depth_km):
                return functions
            index, cached = int(_DEPTHS_KM.searchsorted(depth_km)), self._by_depth(receivers)
            around_km = _DEPTHS_KM[max(index - neighbours, 0) : index + neighbours].tolist()
            missing_km = [z for z in around_km if z not in cached and z != depth_km and z < model.depth_range_km[1]]
            computed = _compute(model, distances_km, [*missing_km, depth_km])
            with self._entries_lock:
                self._entries.update({(receivers, float(one.depths_km[0])): one for one in computed})
            excess = self.size_bytes - self._max_bytes
            with self._entries_lock:
                while excess > 0:
                    excess -= self._entries.popitem(last=False)[1].displacement.nbytes
        return computed[-1]

    def nearby(
        self, model: EarthModel, distances_km: tuple[float, ...], depth_km: float
    ) -> list[tuple[float, GreensFunctions]]:
        """Return the cached functions next above and below a depth, with the weights that interpolate between them."""
        cached = self._by_depth((model, distances_km))
        reach_km = max(_MAX_DEPTH_CHANGE_KM, (1 - 1 / _MAX_DEPTH_RATIO) * depth_km)
        above_km = max((z for z in cached if depth_km - reach_km <= z <= depth_km), default=None)
        below_km = min((z for z in cached if depth_km < z <= depth_km + reach_km), default=None)
        if above_km is None or below_km is None:
            return [(1.0, cached[z]) for z in (above_km, below_km) if z is not None]
        weight = (depth_km - above_km) / (below_km - above_km)
        return [(1 - weight, cached[above_km]), (weight, cached[below_km])]

    def _get(self, receivers: _Receivers, depth_km: float) -> GreensFunctions | None:
        with self._entries_lock:
            if functions := self._entries.get((receivers, depth_km)):
                self._entries.move_to_end((receivers, depth_km))
            return functions

    def _by_depth(self, receivers: _Receivers) -> dict[float, GreensFunctions]:
        with self._entries_lock:
            return {depth_km: functions for (key, depth_km), functions in self._entries.items() if key == receivers}


def _compute(model: EarthModel, distances_km: tuple[float, ...], depths_km: list[float]) -> list[GreensFunctions]:
    """Return the functions of each depth, at a rate that is a power of two so that all fit one grid of frequencies."""
    highest_hz = _ABOVE_THE_BAND * highest_frequency_hz(math.hypot(min(distances_km), max(min(depths_km), 0)))
    functions = greens_functions(
        model,
        depths_km,
        distances_km,
        length_s=math.hypot(max(distances_km), max(depths_km)) / _SLOWEST_KM_S + _CODA_S,
        rate_hz=2.0 ** math.ceil(math.log2(2 * highest_hz)),
        max_frequency_hz=highest_hz,
    )
    return [
        replace(functions, displacement=samples[None].astype(np.float32), depths_km=np.array([depth_km]))
        for depth_km, samples in zip(depths_km, brought_to_rest(functions).displacement, strict=True)
    ]


SHARED_CACHE = GreensFunctionCache()
