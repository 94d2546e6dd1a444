"""A network's travel times as tables, and the trial sources that cover it."""

from collections.abc import Callable, Sequence

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.source.corrections import delays_at
from phaselens_engine.source.forward import north_and_east, unit_vectors

_DEPTHS_KM = np.array([0.001, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 15, 18, 22, 26, 30, 34, 38, 45, 55, 70, 90, 120, 160, 220])
"""Beneath the highest station."""
_GREAT_DEPTHS_KM = np.array([290.0, 370, 450, 540, 620, 700])
_WIDE_KM = 150.0
"""A network this wide can place a source deeper than it searches."""
_DISTANCES = 800
_CURVED_S = 5.0
_CELL = 0.11
"""A trial source stands for a cell of this share of its distance from its third nearest station."""
_LEAST_REACH_KM = 15.0
_MOST_REACH_KM = 350.0
_LATER_SHARE = 0.4
_MOST_LEAD_S = 8.0
_MOST_SCORED = 12
"""Only so many of its nearest stations speak for a trial source."""
_DISTANCES_AT_ONCE = 200_000
"""Between trial sources and stations. A large network has hundreds of millions."""


class Network:
    """Everything follows from where the stations are: how far out and how deep to look, and how finely."""

    def __init__(
        self,
        model: EarthModel,
        latitude: FloatArray,
        longitude: FloatArray,
        elevation_km: FloatArray,
        codes: Sequence[str] = (),
        check: Callable[[], object] = lambda: None,
        ground_km: FloatArray | None = None,
    ) -> None:
        """`check` is called now and then, and may raise to cancel. `ground_km` is as for `Readings`."""
        self._delays_s = delays_at(model, codes or [""] * len(latitude))
        self.stations, self.radius_km = unit_vectors(latitude, longitude), model.radius_km
        self.ground_km = elevation_km if ground_km is None else ground_km
        self.top_km = -float(self.ground_km.max())
        """The least depth of a source, and the level of the receivers in the tables."""
        self._up_km = elevation_km + self.top_km
        self.aperture_km = max(float(self.distances_km(self.stations).max()), 1.0)
        self.reach_km = float(np.clip(0.8 * self.aperture_km, _LEAST_REACH_KM, _MOST_REACH_KM))
        """From the nearest station."""
        levels_km = self.top_km + _DEPTHS_KM
        self.deepest_km = float(np.clip(0.6 * self.aperture_km, 22 + max(self.top_km, 0), levels_km[-1]))
        self._depths_km = levels_km[: levels_km.searchsorted(self.deepest_km) + 1]
        if self.aperture_km > _WIDE_KM:
            self._depths_km = np.append(levels_km, _GREAT_DEPTHS_KM[model.depth_range_km[1] > _GREAT_DEPTHS_KM])
        self.tables_end_km = float(self._depths_km[-1])
        upper_crust = int(np.abs(levels_km - 7 - max(self.top_km, 0)).argmin())
        self._step_km = min(self.aperture_km + 1.5 * self.reach_km, 2000) / (_DISTANCES - 2)
        first_s = np.array([[self._first_s(model, wave, z) for z in self._depths_km] for wave in "PS"])
        direct_s = np.array([self._first_s(model, wave, self._depths_km[upper_crust]) for wave in "ps"])
        # The waves beneath the Moho are weak, and only as early as the crust is thin: what is heard is often later.
        self._doubt_s = _LATER_SHARE * np.minimum(np.maximum(direct_s - first_s[:, upper_crust], 0), _MOST_LEAD_S)
        self._table_s = first_s + self._doubt_s[:, None] * (self._depths_km < 36)[:, None]
        ground = model.boundary("surface").below
        self._surface_s_per_km = 1 / np.array([[ground.vp_km_s], [ground.vs_km_s]])
        self.vertical_delays_s = self._up_km * self._surface_s_per_km[0] + self._delays_s[0]
        """What each station's height and correction add to a P wave that comes from below."""
        self.nodes, self.node_depth_km, self.cell_km = self._trial_sources(check)
        self.nearest, near_km = self._nearest_to(self.nodes, check)
        """For each trial source, its stations."""
        self.node_s = np.empty((2, *self.nearest.shape))
        for depth_km in np.unique(self.node_depth_km).tolist():
            check()
            rows = self.node_depth_km == depth_km
            self.node_s[:, rows] = self.travel(near_km[rows].ravel(), depth_km, self.nearest[rows].ravel())[0].reshape(
                2, rows.sum(), -1
            )
        self.node_error_s = self.error_s(self.node_s, near_km)
        self.longest_s = float(self.node_s.max())

    def _first_s(self, model: EarthModel, wave: str, depth_km: float) -> FloatArray:
        distances_km, times_s = self._step_km * np.arange(_DISTANCES, dtype=float), np.full(_DISTANCES, np.inf)
        rays = model.arrivals(depth_km, phases=[wave], distances_km=distances_km)
        np.minimum.at(times_s, rays.distance_index, rays.time_s + rays.elevation_s(-self.top_km))
        known_km, known_s = distances_km[np.isfinite(times_s)], times_s[np.isfinite(times_s)]
        beyond_s = np.maximum(distances_km - known_km[-1], 0) * known_s[-1] / max(known_km[-1], 1e-9)
        return np.asarray(np.interp(distances_km, known_km, known_s) + beyond_s)

    def distances_km(self, places: FloatArray) -> FloatArray:
        """From unit vectors to each station, on the last axis."""
        return np.asarray(self.radius_km * np.arccos(np.minimum(places @ self.stations.T, 1)))

    def error_s(self, travel_s: FloatArray, distance_km: FloatArray) -> FloatArray:
        """Of a model that knows nothing of the place, once the source is fitted. P and S are on the first axis."""
        index = np.minimum((distance_km / self._step_km).astype(np.intp), _DISTANCES - 1)
        return np.asarray(np.hypot(0.1 + 0.018 * travel_s, 0.6 * self._doubt_s[:, index]))

    def travel(
        self, distance_km: FloatArray, depth_km: FloatArray | float, stations: np.ndarray | slice
    ) -> tuple[FloatArray, ...]:
        """The times of P and S, and their slopes with distance and with depth; each with the wave as a first axis."""
        level = np.clip(self._depths_km.searchsorted(depth_km) - 1, 0, len(self._depths_km) - 2)
        upper_km, thickness_km = self._depths_km[level], self._depths_km[level + 1] - self._depths_km[level]
        at, share = distance_km / self._step_km, (depth_km - upper_km) / thickness_km
        index = np.minimum(at.astype(np.intp), _DISTANCES - 2)
        table_s, cell = self._table_s.reshape(2, -1), level * _DISTANCES + index
        upper_s, lower_s = table_s.take(cell, axis=1), table_s.take(cell + _DISTANCES, axis=1)
        upper_rise, lower_rise = (
            table_s.take(cell + 1, axis=1) - upper_s,
            table_s.take(cell + _DISTANCES + 1, axis=1) - lower_s,
        )
        deeper_s = lower_s - upper_s + (lower_rise - upper_rise) * (at - index)
        slowness = (upper_rise + share * (lower_rise - upper_rise)) / self._step_km
        at_surface = self._surface_s_per_km.reshape(2, *[1] * at.ndim)
        level_s, up_km = upper_s + upper_rise * (at - index) + share * deeper_s, self._up_km[stations]
        # The wavefront is taken to be a sphere between the tables' level and the sensor, and so a plane from afar.
        upward = np.sqrt(np.maximum(at_surface**2 - slowness**2, 0))
        time_s = np.sqrt(np.maximum(level_s**2 + 2 * level_s * up_km * upward + (up_km * at_surface) ** 2, 1e-6))
        down = deeper_s / thickness_km
        down = np.where(down > 0, (down * level_s + up_km * at_surface**2 * (level_s < _CURVED_S)) / time_s, down)
        return time_s + self._delays_s[:, stations].reshape(2, *[1] * (at.ndim - 1), -1), slowness, down

    def _nearest_to(self, places: FloatArray, check: Callable[[], object]) -> tuple[IntArray, FloatArray]:
        """For each place, its stations from the nearest on, and their distances."""
        shape, step = (len(places), min(_MOST_SCORED, len(self.stations))), _DISTANCES_AT_ONCE // len(self.stations) + 1
        nearest, near_km = np.empty(shape, np.intp), np.empty(shape)
        for first in range(0, len(places), step):
            check()
            rows = slice(first, first + step)
            distance_km = self.distances_km(places[rows])
            nearest[rows] = distance_km.argsort(axis=1)[:, :_MOST_SCORED]
            near_km[rows] = np.take_along_axis(distance_km, nearest[rows], axis=1)
        return nearest, near_km

    def _trial_sources(self, check: Callable[[], object]) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Cubes, each halved until it is small enough for where it is. Returns their places, depths and sizes."""
        centre = self.stations.mean(axis=0) / np.linalg.norm(self.stations.mean(axis=0))
        axes, size_km = north_and_east(centre) / self.radius_km, 2 * (self.aperture_km + self.reach_km)
        # The cubes begin at the lowest ground. The fit takes a source higher, if it lies in a mountain.
        floor_km = min(-float(self.ground_km.min()), self.deepest_km / 2)
        cubes, found, range_km = np.array([[0.0, 0.0, size_km / 2]]), [], self.deepest_km - floor_km
        corners = np.array(np.meshgrid([-1, 1], [-1, 1], [-1, 1])).reshape(3, 8).T / 4
        while len(cubes):
            places = centre + cubes[:, :2] @ axes
            places /= np.linalg.norm(places, axis=1, keepdims=True)
            near_km = self._nearest_to(places, check)[1]
            is_wanted = (near_km[:, 0] < self.reach_km + size_km) & (cubes[:, 2] - size_km / 2 < range_km)
            # Far down and far out, a larger cell makes no more difference between the stations.
            is_small = size_km < 1.4 * _CELL * np.hypot(np.maximum(near_km[:, 2], 3), 2.5 * cubes[:, 2] + near_km[:, 0])
            done = is_wanted & is_small
            depths_km = floor_km + np.minimum(cubes[done, 2], range_km)
            found.append((places[done], depths_km, np.full(done.sum(), size_km)))
            cubes, size_km = (cubes[is_wanted & ~is_small, None] + corners * size_km).reshape(-1, 3), size_km / 2
        places, depths_km, sizes_km = (np.concatenate(parts) for parts in zip(*found, strict=True))
        return places, depths_km, sizes_km
