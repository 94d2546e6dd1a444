"""The distance or the depth at which a phase follows the first arrival by a given time, or has a given slowness."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phaselens.core.times import NS_PER_S
from phaselens.processing.prediction.trial_source import (
    CORE_BEYOND_DEG,
    MAX_TRIAL_DEPTH_KM,
    PKP_BEYOND_DEG,
    TrialPredictions,
    anchor_phases,
    max_distance_deg,
)
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.arrays import FloatArray

_MIN_DEPTH_KM = 0.1
_CORRECTION_STEPS = 2
_MAX_CORRECTION_S = 10.0
"""A greater difference from the exact time comes of interpolating across a break in a curve."""
_NEWTON_STEPS = 8
_CLOSE_ENOUGH_S = 0.002


class FirstRays(NamedTuple):
    """The earliest ray of some phases at each of many distances. The values are NaN where there is none."""

    distance_deg: FloatArray
    time_s: FloatArray
    slowness_s_per_deg: FloatArray


@lru_cache(maxsize=16)
def first_rays(model: EarthModel, depth_km: float, phases: tuple[str, ...]) -> FirstRays:
    """Return the earliest ray of some phases, from 10 m to the antipode."""
    distance_deg = np.concatenate([np.geomspace(1e-4, 10, 160, endpoint=False), np.arange(10, 180.1, 0.25)])
    distance_deg = distance_deg[distance_deg <= max_distance_deg(model)]
    time_s, slowness = np.full((2, len(distance_deg)), np.nan)
    try:
        rays = model.arrivals(depth_km, distance_deg, model.possible_phases(phases))
    except EngineError:  # picks may be named anything
        return FirstRays(distance_deg, time_s, slowness)
    reached, first = np.unique(rays.distance_index, return_index=True)
    time_s[reached], slowness[reached] = rays.time_s[first], rays.slowness_s_per_deg[first]
    return FirstRays(distance_deg, time_s, slowness)


@lru_cache(maxsize=16)
def anchor_rays(model: EarthModel, depth_km: float, phase: str) -> FirstRays:
    """Return the ray that an anchor of some name is taken for at each distance."""
    distance_deg = first_rays(model, depth_km, (phase,)).distance_deg
    values = np.full((2, len(distance_deg)), np.nan)
    edges_deg = (0, CORE_BEYOND_DEG, PKP_BEYOND_DEG, 180)
    for low_deg, high_deg in pairwise(edges_deg):
        for phases in filter(None, anchor_phases(phase, high_deg)):
            is_open = (distance_deg > low_deg) & (distance_deg <= high_deg) & np.isnan(values[0])
            if is_open.any():
                values[:, is_open] = np.array(first_rays(model, depth_km, phases)[1:])[:, is_open]
    return FirstRays(distance_deg, *values)


def distance_for_time(predictions: TrialPredictions, phase: str, time_ns: int) -> float | None:
    """Return the trial distance at which a phase arrives at a time, or as near to it as it can; None if it has no ray.

    Of several such distances, that nearest to the present one is taken.
    """
    model, trial, depth_km = predictions.model, predictions.trial, predictions.depth_km
    later = first_rays(model, depth_km, (phase,))
    lag_s = later.time_s - anchor_rays(model, depth_km, predictions.anchor.phase).time_s
    distance_deg, wanted_s = later.distance_deg, (time_ns - predictions.anchor.time_ns) / NS_PER_S
    if np.isnan(lag_s).all():
        return None
    found_deg, has_lag = trial.distance_deg, ~np.isnan(lag_s)
    for step in range(_CORRECTION_STEPS):
        # The curves lack the corrections for ellipticity, elevation and the station, which change slowly.
        exact = predictions.moved(distance_deg=found_deg) if step else predictions
        correction_s = 0.0
        if (arrival_ns := exact.first_ns(trial.station, phase)) is not None:
            tabulated_s = float(np.interp(found_deg, distance_deg[has_lag], lag_s[has_lag]))
            correction_s = (arrival_ns - exact.anchor.time_ns) / NS_PER_S - tabulated_s
        correction_s = correction_s if abs(correction_s) < _MAX_CORRECTION_S else 0.0
        found_deg = _crossing_deg(distance_deg, lag_s + correction_s - wanted_s, found_deg)
    return found_deg


def _crossing_deg(distance_deg: FloatArray, misfit_s: FloatArray, near_deg: float) -> float:
    """Return the zero of a curve that is nearest to a distance, or else the place where the curve is nearest to 0."""
    is_step = (distance_deg[:-1] <= PKP_BEYOND_DEG) & (distance_deg[1:] > PKP_BEYOND_DEG)  # the anchor may jump here
    rows = np.flatnonzero((misfit_s[:-1] * misfit_s[1:] <= 0) & (np.diff(misfit_s) != 0) & ~is_step)
    if not len(rows):
        return float(distance_deg[np.nanargmin(np.abs(misfit_s))])
    zeros_deg = distance_deg[rows] - misfit_s[rows] * np.diff(distance_deg)[rows] / np.diff(misfit_s)[rows]
    return float(zeros_deg[np.abs(zeros_deg - near_deg).argmin()])


def depth_for_time(predictions: TrialPredictions, phase: str, time_ns: int) -> float | None:
    """Return the trial depth at which a depth phase arrives at a time, or as near as it can; None if it has no ray."""
    station, found_km = predictions.trial.station, None
    deepest_km = min(predictions.model.depth_range_km[1], MAX_TRIAL_DEPTH_KM)
    for _ in range(_NEWTON_STEPS):
        depth_km, rays = predictions.depth_km, predictions.rays_at_station(station, (phase,))
        if not (len(rays.time_s) and predictions.anchor_phases):
            if found_km is None:
                return None
            predictions = predictions.moved(depth_km=(found_km + depth_km) / 2)
            continue
        found_km, anchor = depth_km, predictions.rays_at_station(station, predictions.anchor_phases)
        early_s = (time_ns - predictions.origin.time_ns) / NS_PER_S - float(rays.time_s.min())
        s_per_km = rays.rays.dt_dh_s_per_km[rays.time_s.argmin()] - anchor.rays.dt_dh_s_per_km[anchor.time_s.argmin()]
        next_km = float(np.clip(depth_km + early_s / max(s_per_km, 0.01), _MIN_DEPTH_KM, deepest_km))
        if abs(early_s) < _CLOSE_ENOUGH_S or next_km == depth_km:
            break
        predictions = predictions.moved(depth_km=next_km)
    return found_km


class ImpliedDistance(NamedTuple):
    """The distance at which a phase has a measured slowness, and the nearest and the farthest that its error allows."""

    distance_deg: float
    nearest_deg: float
    farthest_deg: float


def distance_for_slowness(
    model: EarthModel, depth_km: float, phase: str, slowness_s_per_deg: float, limits_s_per_deg: tuple[float, float]
) -> ImpliedDistance | None:
    """Return the distance that a phase's slowness implies; None if the phase has none within the limits."""
    rays = anchor_rays(model, depth_km, phase) if phase == "P" else first_rays(model, depth_km, (phase,))
    distance_deg, _, slowness = rays
    low, high = limits_s_per_deg
    # Steep rays also come from right beneath the station, but a direction is not read that near.
    flattest_deg = distance_deg[np.argmax(np.nan_to_num(slowness))]
    is_far = distance_deg >= (flattest_deg if flattest_deg < CORE_BEYOND_DEG else 0)
    is_within = (slowness >= low) & (slowness <= high)
    is_within[:-1] |= (slowness[:-1] > high) & (slowness[1:] < low) & (distance_deg[:-1] < CORE_BEYOND_DEG)
    if not (is_within := is_within & is_far).any():
        return None
    allowed_deg = distance_deg[is_within]
    best_deg = allowed_deg[np.abs(slowness[is_within] - slowness_s_per_deg).argmin()]
    return ImpliedDistance(float(best_deg), float(allowed_deg[0]), float(allowed_deg[-1]))
