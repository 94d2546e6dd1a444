"""A coarse grid search of the whole Earth, for hypocentres from which to start a location."""

from functools import lru_cache

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray, StrArray
from phaselens_engine.earth.geodesy import latitude_longitude, north_east_axes
from phaselens_engine.rays.aliases import phase_fallbacks
from phaselens_engine.source.corrections import without_corrections
from phaselens_engine.source.location.forward import ForwardProblem, Hypocentre

_DEPTHS_KM = (8.0, 30.0, 120.0, 350.0, 580.0)
_DISTANCES_DEG = np.concatenate([[0], np.geomspace(0.01, 12, 70), np.arange(13, 181.0)])
_GLOBAL_TRIALS = 2500
_MAX_READINGS = 120


def starting_points(forward: ForwardProblem, depth_km: float | None, count: int) -> list[Hypocentre]:
    """Return the best few trial hypocentres that lie well apart, by a misfit that a few wrong picks cannot sway."""
    readings, model = forward.readings, forward.model
    trials = _trial_epicentres(forward.stations[readings.time_s.argmin()], model.is_flat)
    used = np.argsort(readings.time_s)[:: 1 + len(readings.time_s) // _MAX_READINGS]
    distance_deg = np.degrees(np.arccos(np.clip(trials @ forward.stations[used].T, -1, 1)))
    phases, ranked = np.array(readings.phase)[used], []
    for depth in _DEPTHS_KM[: 3 if model.is_flat else None] if depth_km is None else (depth_km,):
        travel_s = _travel_times_s(model, depth, phases, distance_deg)
        origins_s = np.sort(readings.time_s[used] - travel_s, axis=1)
        reached = np.isfinite(origins_s).sum(axis=1)
        median_s = np.nan_to_num(origins_s[np.arange(len(trials)), np.maximum(reached - 1, 0) // 2])
        misfit = np.nan_to_num(np.log1p(np.abs(origins_s - median_s[:, None]) / 0.5), nan=6.0).sum(axis=1)
        ranked += [(misfit[n], n, depth, median_s[n]) for n in misfit.argsort()[:40]]

    chosen: list[tuple[int, float, float]] = []
    for _, trial, depth, time_s in sorted(ranked):
        min_separation = 0.3 * np.radians(np.median(distance_deg[trial]))
        if all(np.linalg.norm(trials[trial] - trials[other]) > min_separation or depth != z for other, z, _ in chosen):
            chosen.append((trial, depth, time_s))
    return [
        Hypocentre(float(time_s), *latitude_longitude(trials[trial]), depth) for trial, depth, time_s in chosen[:count]
    ]


def _travel_times_s(model: EarthModel, depth: float, phases: StrArray, distance_deg: FloatArray) -> FloatArray:
    """Return the time of the first ray of each pick's phase, shape (trial, pick)."""
    travel_s = np.full(distance_deg.shape, np.nan)
    for phase in set(phases.tolist()):
        table = _curve_s(without_corrections(model), depth, phase)
        travel_s[:, phases == phase] = np.interp(distance_deg[:, phases == phase], _DISTANCES_DEG, table)
    return travel_s


@lru_cache(maxsize=200)
def _curve_s(model: EarthModel, depth_km: float, phase: str) -> FloatArray:
    rays = model.arrivals(depth_km, _DISTANCES_DEG, model.possible_phases(phase_fallbacks(phase)[:2]))
    time_s = np.full(len(_DISTANCES_DEG), np.nan)
    time_s[rays.distance_index[::-1]] = rays.time_s[::-1]
    return time_s


def _trial_epicentres(first_station: FloatArray, flat: bool) -> FloatArray:
    """Return unit vectors in rings about the first station, and, for a global model, evenly over the globe."""
    radius, azimuth = np.meshgrid(np.radians(np.geomspace(0.01, 12, 28)), np.radians(np.arange(0, 360, 12.0)))
    directions = np.stack([np.cos(azimuth), np.sin(azimuth)], axis=-1) @ north_east_axes(first_station)
    rings = (np.cos(radius)[..., None] * first_station + np.sin(radius)[..., None] * directions).reshape(-1, 3)
    if flat:
        return np.asarray(rings)
    height = np.linspace(-1, 1, _GLOBAL_TRIALS + 2)[1:-1]
    longitude, across = np.pi * (3 - np.sqrt(5)) * np.arange(_GLOBAL_TRIALS), np.sqrt(1 - height**2)
    return np.concatenate([rings, np.column_stack([across * np.cos(longitude), across * np.sin(longitude), height])])
