"""The travel-time tables of a network of stations, and the grid of trial sources that covers it."""

from collections.abc import Sequence

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.geodesy import north_east_axes, unit_vectors
from phaselens_engine.source.corrections import delays_at_stations

_DEPTHS_KM = np.array([0.001, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 15, 18, 22, 26, 30, 34, 38, 45, 55, 70, 90, 120, 160, 220])
"""The depths of the tables, beneath the highest station."""
_GREAT_DEPTHS_KM = np.array([290.0, 370, 450, 540, 620, 700])
_WIDE_KM = 150.0
"""The aperture from which a network can locate a source deeper than it searches."""
_TABLE_DISTANCES = 800
_CURVED_S = 5.0
_CELL_FRACTION = 0.11
"""The size of a trial source's cell, as a fraction of its distance from its third nearest station."""
_MIN_RANGE_KM = 15.0
_MAX_RANGE_KM = 350.0
_LATE_PICK_FRACTION = 0.4
_MAX_LEAD_S = 8.0
_MAX_SCORED_STATIONS = 12
"""The number of nearest stations that count towards a trial source's score."""
_DISTANCES_PER_BATCH = 200_000
"""The size of a batch of distances from trial sources to stations. A large network has hundreds of millions."""


class SearchGrid:
    """The travel-time tables and trial sources (nodes) for a network of stations.

    The stations' positions decide how far out, how deep and how finely to search.
    """

    def __init__(
        self,
        model: EarthModel,
        latitude: FloatArray,
        longitude: FloatArray,
        elevation_km: FloatArray,
        codes: Sequence[str] = (),
        ground_km: FloatArray | None = None,
    ) -> None:
        """Build the tables and the grid. `codes` name the stations, for the model's station corrections.

        `ground_km` is the height of the ground or sea floor at each station, if that is not its sensor's elevation.
        """
        self.delays_s = delays_at_stations(model, codes or [""] * len(latitude))
        self.model, self.elevation_km = model, elevation_km
        self.stations, self.radius_km = unit_vectors(latitude, longitude), model.radius_km
        self.ground_km = elevation_km if ground_km is None else ground_km
        self.top_km = -float(self.ground_km.max())
        """The least depth of a source, and the level of the receivers in the tables."""
        self._up_km = elevation_km + self.top_km
        self.aperture_km = max(float(self.distances_km(self.stations).max()), 1.0)
        self.search_radius_km = float(np.clip(0.8 * self.aperture_km, _MIN_RANGE_KM, _MAX_RANGE_KM))
        """The greatest distance of a trial source from its nearest station."""
        levels_km = self.top_km + _DEPTHS_KM
        self.deepest_km = float(np.clip(0.6 * self.aperture_km, 22 + max(self.top_km, 0), levels_km[-1]))
        self._depths_km = levels_km[: levels_km.searchsorted(self.deepest_km) + 1]
        if self.aperture_km > _WIDE_KM:
            self._depths_km = np.append(levels_km, _GREAT_DEPTHS_KM[model.depth_range_km[1] > _GREAT_DEPTHS_KM])
        self.tables_end_km = float(self._depths_km[-1])
        upper_crust = int(np.abs(levels_km - 7 - max(self.top_km, 0)).argmin())
        self._step_km = min(self.aperture_km + 1.5 * self.search_radius_km, 2000) / (_TABLE_DISTANCES - 2)
        first_s = np.array([[self._first_arrivals_s(model, wave, z) for z in self._depths_km] for wave in "PS"])
        direct_s = np.array([self._first_arrivals_s(model, wave, self._depths_km[upper_crust]) for wave in "ps"])
        # The waves beneath the Moho are weak, and only as early as the crust is thin: what is picked is often later.
        self._late_pick_s = _LATE_PICK_FRACTION * np.minimum(
            np.maximum(direct_s - first_s[:, upper_crust], 0), _MAX_LEAD_S
        )
        self._table_s = first_s + self._late_pick_s[:, None] * (self._depths_km < 36)[:, None]
        ground = model.boundary("surface").below
        self._surface_s_per_km = 1 / np.array([[ground.vp_km_s], [ground.vs_km_s]])
        self.vertical_delays_s = self._up_km * self._surface_s_per_km[0] + self.delays_s[0]
        """What each station's elevation and correction add to a P wave that comes from below."""
        self.nodes, self.node_depth_km, self.cell_km = self._trial_sources()
        self.nearest, near_km = self._nearest_stations(self.nodes)
        """For each trial source, the indices of its nearest stations."""
        self.node_times_s = np.empty((2, *self.nearest.shape))
        """The travel times to those stations, shape (wave, trial source, station)."""
        for depth_km in np.unique(self.node_depth_km).tolist():
            rows = self.node_depth_km == depth_km
            self.node_times_s[:, rows] = self.travel_times(near_km[rows].ravel(), depth_km, self.nearest[rows].ravel())[
                0
            ].reshape(2, rows.sum(), -1)
        self.node_error_s = self.error_s(self.node_times_s, near_km)
        self.longest_time_s = float(self.node_times_s.max())

    def _first_arrivals_s(self, model: EarthModel, wave: str, depth_km: float) -> FloatArray:
        distances_km = self._step_km * np.arange(_TABLE_DISTANCES, dtype=float)
        times_s = np.full(_TABLE_DISTANCES, np.inf)
        rays = model.arrivals(depth_km, phases=[wave], distances_km=distances_km)
        np.minimum.at(times_s, rays.distance_index, rays.time_s + rays.elevation_s(-self.top_km))
        known_km, known_s = distances_km[np.isfinite(times_s)], times_s[np.isfinite(times_s)]
        beyond_s = np.maximum(distances_km - known_km[-1], 0) * known_s[-1] / max(known_km[-1], 1e-9)
        return np.asarray(np.interp(distances_km, known_km, known_s) + beyond_s)

    def distances_km(self, epicentres: FloatArray) -> FloatArray:
        """Return the distances from some unit vectors to each station, on the last axis."""
        return np.asarray(self.radius_km * np.arccos(np.minimum(epicentres @ self.stations.T, 1)))

    def error_s(self, travel_s: FloatArray, distance_km: FloatArray) -> FloatArray:
        """Return the error of a generic model's times once the source is fitted. P and S are on the first axis."""
        index = np.minimum((distance_km / self._step_km).astype(np.intp), _TABLE_DISTANCES - 1)
        return np.asarray(np.hypot(0.1 + 0.018 * travel_s, 0.6 * self._late_pick_s[:, index]))

    def travel_times(
        self, distance_km: FloatArray, depth_km: FloatArray | float, stations: np.ndarray | slice
    ) -> tuple[FloatArray, ...]:
        """Return the travel times, and their derivatives by distance and by depth, with P and S on the first axis."""
        level = np.clip(self._depths_km.searchsorted(depth_km) - 1, 0, len(self._depths_km) - 2)
        upper_km, thickness_km = self._depths_km[level], self._depths_km[level + 1] - self._depths_km[level]
        at, fraction = distance_km / self._step_km, (depth_km - upper_km) / thickness_km
        index = np.minimum(at.astype(np.intp), _TABLE_DISTANCES - 2)
        table_s, cell = self._table_s.reshape(2, -1), level * _TABLE_DISTANCES + index
        upper_s, lower_s = table_s.take(cell, axis=1), table_s.take(cell + _TABLE_DISTANCES, axis=1)
        upper_rise = table_s.take(cell + 1, axis=1) - upper_s
        lower_rise = table_s.take(cell + _TABLE_DISTANCES + 1, axis=1) - lower_s
        deeper_s = lower_s - upper_s + (lower_rise - upper_rise) * (at - index)
        slowness = (upper_rise + fraction * (lower_rise - upper_rise)) / self._step_km
        at_surface = self._surface_s_per_km.reshape(2, *[1] * at.ndim)
        level_s, up_km = upper_s + upper_rise * (at - index) + fraction * deeper_s, self._up_km[stations]
        # The wavefront is taken to be a sphere between the tables' level and the sensor, and so a plane from afar.
        upward = np.sqrt(np.maximum(at_surface**2 - slowness**2, 0))
        time_s = np.sqrt(np.maximum(level_s**2 + 2 * level_s * up_km * upward + (up_km * at_surface) ** 2, 1e-6))
        dt_dh = deeper_s / thickness_km
        dt_dh = np.where(dt_dh > 0, (dt_dh * level_s + up_km * at_surface**2 * (level_s < _CURVED_S)) / time_s, dt_dh)
        return time_s + self.delays_s[:, stations].reshape(2, *[1] * (at.ndim - 1), -1), slowness, dt_dh

    def _nearest_stations(self, epicentres: FloatArray) -> tuple[IntArray, FloatArray]:
        """Return each point's stations from the nearest on, and their distances."""
        shape = (len(epicentres), min(_MAX_SCORED_STATIONS, len(self.stations)))
        step = _DISTANCES_PER_BATCH // len(self.stations) + 1
        nearest, near_km = np.empty(shape, np.intp), np.empty(shape)
        for first in range(0, len(epicentres), step):
            rows = slice(first, first + step)
            distance_km = self.distances_km(epicentres[rows])
            nearest[rows] = distance_km.argsort(axis=1)[:, :_MAX_SCORED_STATIONS]
            near_km[rows] = np.take_along_axis(distance_km, nearest[rows], axis=1)
        return nearest, near_km

    def _trial_sources(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the epicentres, depths and sizes of cubes, each halved until it is small enough for where it is."""
        centre = self.stations.mean(axis=0) / np.linalg.norm(self.stations.mean(axis=0))
        axes, size_km = north_east_axes(centre) / self.radius_km, 2 * (self.aperture_km + self.search_radius_km)
        # The cubes begin at the lowest ground. The fit takes a source higher, if it lies in a mountain.
        floor_km = min(-float(self.ground_km.min()), self.deepest_km / 2)
        cubes, cells, range_km = np.array([[0.0, 0.0, size_km / 2]]), [], self.deepest_km - floor_km
        corners = np.array(np.meshgrid([-1, 1], [-1, 1], [-1, 1])).reshape(3, 8).T / 4
        while len(cubes):
            epicentres = centre + cubes[:, :2] @ axes
            epicentres /= np.linalg.norm(epicentres, axis=1, keepdims=True)
            near_km = self._nearest_stations(epicentres)[1]
            is_in_range = (near_km[:, 0] < self.search_radius_km + size_km) & (cubes[:, 2] - size_km / 2 < range_km)
            # Far down and far out, a larger cell makes no more difference between the stations.
            is_small = size_km < 1.4 * _CELL_FRACTION * np.hypot(
                np.maximum(near_km[:, 2], 3), 2.5 * cubes[:, 2] + near_km[:, 0]
            )
            done = is_in_range & is_small
            depths_km = floor_km + np.minimum(cubes[done, 2], range_km)
            cells.append((epicentres[done], depths_km, np.full(done.sum(), size_km)))
            cubes, size_km = (cubes[is_in_range & ~is_small, None] + corners * size_km).reshape(-1, 3), size_km / 2
        epicentres, depths_km, sizes_km = (np.concatenate(parts) for parts in zip(*cells, strict=True))
        return epicentres, depths_km, sizes_km
