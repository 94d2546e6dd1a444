"""Tables of the travel times of direct and head waves, in which the locator searches without tracing rays."""

from functools import lru_cache

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.rays.aliases import phase_fallbacks
from phaselens_engine.source.corrections import without_corrections

TABULATED_PHASES = ("P", "S", "Pg", "Sg", "Pb", "Sb", "Pn", "Sn")

_NEAR_KM, _LOG_STEP = 3.0, 0.04
"""The distances of the nodes are evenly spaced in the logarithm of `_NEAR_KM` plus the distance."""
_DEPTHS_KM = (-6, -4, *range(-3, 20), *range(20, 40, 2), *range(40, 100, 10), *range(100, 1000, 30))
_LOWEST_SENSOR_KM, _SENSOR_LEVELS = -12, 22
"""The elevations of the nodes are whole kilometres, from this one up."""
_LEAST_DISTANCE_KM = 1e-3


class TravelTimeTables:
    """The first arrivals of each of `TABULATED_PHASES`, by the sensor's elevation, the source's depth and distance.

    What is tabulated is the time over the straight distance, which is constant in a uniform medium and so interpolates
    well beside a station. A node is traced when it is first needed.
    """

    def __init__(self, model: EarthModel) -> None:
        self._model = model
        limits_km = model.depth_range_km
        depths_km = np.clip([*limits_km, *_DEPTHS_KM, *model.discontinuities_km], *limits_km)
        self._depths_km = np.unique(depths_km.round(3).clip(*limits_km))
        farthest_km = 180 * model.km_per_deg
        steps = np.arange(int(np.log1p(farthest_km / _NEAR_KM) / _LOG_STEP) + 2)
        self._distances_km = np.clip(_NEAR_KM * np.expm1(_LOG_STEP * steps), _LEAST_DISTANCE_KM, farthest_km)
        shape = len(TABULATED_PHASES), _SENSOR_LEVELS, len(self._depths_km), len(steps)
        self._slowness = np.empty(shape, np.float32)
        self._is_traced = np.zeros(shape[:3], bool)
        self._corners = np.ravel_multi_index(tuple(np.indices((1, 2, 2, 2))), shape)[0, ..., None, None]

    def times(
        self, phase: IntArray, elevation_km: FloatArray, depth_km: FloatArray, distance_km: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the travel times and their derivatives by distance and by depth, each of shape (source, pick).

        `phase` is each pick's index in `TABULATED_PHASES`. A time is NaN where the phase does not arrive.
        """
        level = np.clip(elevation_km - _LOWEST_SENSOR_KM, 0, _SENSOR_LEVELS - 1.000001)
        lower_level = level.astype(np.intp)
        row = np.clip(self._depths_km.searchsorted(depth_km) - 1, 0, len(self._depths_km) - 2)[:, None]
        thickness_km = self._depths_km[row + 1] - self._depths_km[row]
        down = (depth_km[:, None] - self._depths_km[row]) / thickness_km
        along, column = np.modf(np.log1p(distance_km / _NEAR_KM) / _LOG_STEP)

        curve = (phase * _SENSOR_LEVELS + lower_level) * len(self._depths_km) + row
        curves = curve + self._corners[:, :, 0] // len(self._distances_km)
        if not (is_traced := self._is_traced.take(curves)).all():
            self._trace(np.unique(curves[~is_traced]))
        corners = self._slowness.take(curve * len(self._distances_km) + column.astype(np.intp) + self._corners)

        at_sensor = corners[0] + (level - lower_level) * (corners[1] - corners[0])
        by_depth = at_sensor[1] - at_sensor[0]
        at_depth = at_sensor[0] + down * by_depth
        by_distance = at_depth[1] - at_depth[0]
        slowness = at_depth[0] + along * by_distance
        vertical_km = depth_km[:, None] + elevation_km
        straight_km = np.sqrt(distance_km**2 + vertical_km**2 + 1e-12)
        per_km = slowness / straight_km
        return (
            slowness * straight_km,
            per_km * distance_km + straight_km * by_distance / (_LOG_STEP * (distance_km + _NEAR_KM)),
            per_km * vertical_km + straight_km * (by_depth[0] + along * (by_depth[1] - by_depth[0])) / thickness_km,
        )

    def _trace(self, curves: IntArray) -> None:
        """Fill in these curves of time against distance, which are given by their flat indices."""
        phases, levels, rows = np.unravel_index(curves, self._is_traced.shape)
        for row, phase in sorted(set(zip(rows.tolist(), phases.tolist(), strict=True))):
            wanted = levels[(rows == row) & (phases == phase)]
            elevation_km, distance_km = np.meshgrid(
                wanted + float(_LOWEST_SENSOR_KM), self._distances_km, indexing="ij"
            )
            depth_km = float(self._depths_km[row])
            time_s = self._first_times_s(TABULATED_PHASES[phase], depth_km, distance_km.ravel(), elevation_km.ravel())
            straight_km = np.hypot(distance_km, depth_km + elevation_km)
            self._slowness[phase, wanted, row] = time_s.reshape(straight_km.shape) / straight_km
            self._is_traced[phase, wanted, row] = True

    def _first_times_s(
        self, phase: str, depth_km: float, distance_km: FloatArray, elevation_km: FloatArray
    ) -> FloatArray:
        model, time_s = self._model, np.full(len(distance_km), np.nan)
        distance_deg = np.minimum(distance_km / model.km_per_deg, 180)
        for name in phase_fallbacks(phase):
            missing = np.flatnonzero(np.isnan(time_s))
            rays = model.arrivals(depth_km, distance_deg[missing], model.possible_phases([name]))
            np.fmin.at(time_s, missing[rays.distance_index], rays.time_s + rays.elevation_s(elevation_km[missing]))
        return time_s


def travel_time_tables(model: EarthModel) -> TravelTimeTables:
    """Return a model's tables, which it shares with those that differ from it only in their station corrections."""
    return _tables(without_corrections(model))


_tables = lru_cache(maxsize=6)(TravelTimeTables)
