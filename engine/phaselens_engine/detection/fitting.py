"""The refinement of a trial source into a candidate event, whose picks are chosen again at every step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.detection.coarse_search import cell_error_s
from phaselens_engine.detection.pool import MISSED_PHASE_PENALTY, OnsetPool
from phaselens_engine.detection.search_grid import SearchGrid
from phaselens_engine.source.location.depth import default_depth_km

_CELL_UNCERTAINTY = (1.0, 0.5, 0.0, 0.0)
"""For each iteration, the fraction of its cell's size by which a source is still uncertain."""
_MIN_LOG_RATIO = 0.9
"""The log-likelihood ratio from which an onset counts as a wave's pick."""
_TYPICAL_INTERVAL_S = 100.0


@dataclass(frozen=True, slots=True, eq=False)
class CandidateEvent:
    """A trial source after fitting, with the onset that fits best for each wave and station."""

    time_s: float
    epicentre: FloatArray
    """The epicentre, as a unit vector."""
    depth_km: float
    onsets: IntArray
    """The best onset's index, by wave and station as are the next four. It means nothing unless `is_picked`."""
    is_picked: BoolArray
    log_ratios: FloatArray
    """The log-likelihood ratio of that onset."""
    predicted_s: FloatArray
    """The predicted arrival time."""
    sigma_s: FloatArray
    derivatives: FloatArray
    """The derivatives of each time by the origin time and by km north, east and down."""
    distance_km: FloatArray
    azimuth_rad: FloatArray
    score: float
    """The logarithm of the odds that it is an earthquake, and no coincidence."""


@dataclass(frozen=True, slots=True, eq=False)
class StartingPoint:
    """A starting point for the fit, with what is known of earthquakes there."""

    epicentre: FloatArray
    """The epicentre, as a unit vector."""
    depth_km: float
    cell_km: float
    """The size of the grid cell that it stands for."""
    spread_km: float
    """The distance from here within which earthquakes are expected."""
    corrections_s: FloatArray | float = 0.0
    """The station corrections, by wave and station."""
    error_fraction: float = 1.0
    """The fraction of the model's error that the corrections leave."""


def fit_events(
    grid: SearchGrid, pool: OnsetPool, starts: Sequence[StartingPoint], times_s: Sequence[float]
) -> list[CandidateEvent | None]:
    """Fit many trials at once, each as if it were alone. The result is None where too few picks are left.

    Arrays go by wave, source and station, as far as they have those.
    """
    onset_table = pool.onset_table
    time_s = np.array(times_s)
    start_epicentres = np.array([start.epicentre for start in starts])
    depth_km, cell_km, spread_km, error_fraction = np.array(
        [(s.depth_km, s.cell_km, s.spread_km, s.error_fraction) for s in starts]
    ).T
    corrections_s = np.stack([np.zeros((2, len(grid.stations))) + start.corrections_s for start in starts], axis=1)
    # Depth is seldom well known, so it is drawn a little towards the upper crust.
    prior = (
        np.stack(np.broadcast_arrays(_TYPICAL_INTERVAL_S, spread_km, spread_km, grid.deepest_km / 5), axis=1) ** -2.0
    )
    epicentre, is_constrained = start_epicentres, np.ones(len(starts), bool)
    for number, cell_uncertainty in enumerate(_CELL_UNCERTAINTY, start=1):
        axes, distance_km = _many_north_east_axes(epicentre), grid.distances_km(epicentre)
        north, east = (axes @ grid.stations.T).transpose(1, 0, 2)
        azimuth_rad = np.arctan2(east, north)
        travel_s, slowness, dt_dh = grid.travel_times(distance_km, depth_km[:, None], np.s_[:])
        predicted_s = time_s[:, None] + travel_s + corrections_s
        sigma_s = np.hypot(
            grid.error_s(travel_s, distance_km) * error_fraction[:, None],
            cell_uncertainty * cell_error_s(cell_km)[..., None],
        )
        onsets, log_ratios = pool.best(predicted_s, sigma_s)
        is_picked, support = _picks_within_range(log_ratios, distance_km, pool.is_recording(predicted_s[0]))
        is_picked[1] &= ~is_picked[0] | (onsets[1] > onsets[0])
        is_constrained &= (is_picked.sum(axis=(0, 2)) >= 5) & (is_picked.any(axis=0).sum(axis=1) >= 3)
        derivatives = np.stack(
            [np.ones_like(dt_dh), -slowness * np.cos(azimuth_rad), -slowness * np.sin(azimuth_rad), dt_dh], axis=-1
        )
        sigma_s = np.hypot(sigma_s, onset_table.error_s[onsets])
        residual, scaled = (onset_table.time_s[onsets] - predicted_s) / sigma_s, derivatives / sigma_s[..., None]
        robust_weight = is_picked * 1.25 / (1 + residual**2 / 4) * -np.expm1(-log_ratios)
        weighted = (scaled * robust_weight[..., None]).swapaxes(2, 3)
        normal = (weighted @ scaled).sum(axis=0) + prior[..., None] * np.eye(4)
        if number < len(_CELL_UNCERTAINTY):
            right_side = (weighted @ residual[..., None]).sum(axis=0)[..., 0]
            right_side[:, 1:3] += prior[:, 1:3] * grid.radius_km * (axes @ start_epicentres[..., None])[..., 0]
            right_side[:, 3] += prior[:, 3] * (default_depth_km(grid.top_km) - depth_km)
            step = _bounded_step(normal, right_side, grid.top_km - depth_km, grid.deepest_km - depth_km)
            epicentre = epicentre + (step[:, None, 1:3] @ axes)[:, 0] / grid.radius_km
            epicentre /= np.linalg.norm(epicentre, axis=1, keepdims=True)
            time_s, depth_km = time_s + step[:, 0], depth_km + step[:, 3]
    # A source that was free to go anywhere must pay for that freedom.
    score = support - np.log(np.linalg.det(normal) / prior.prod(axis=1)) / 2

    def event(index: int) -> CandidateEvent:
        return CandidateEvent(
            time_s=float(time_s[index]),
            epicentre=epicentre[index],
            depth_km=float(depth_km[index]),
            onsets=onsets[:, index],
            is_picked=is_picked[:, index],
            log_ratios=log_ratios[:, index],
            predicted_s=predicted_s[:, index],
            sigma_s=sigma_s[:, index],
            derivatives=derivatives[:, index],
            distance_km=distance_km[index],
            azimuth_rad=azimuth_rad[index],
            score=float(score[index]),
        )

    return [event(n) if is_constrained[n] else None for n in range(len(starts))]


def _many_north_east_axes(epicentres: FloatArray) -> FloatArray:
    """Return the unit vectors north and east at many epicentres, shape (epicentre, 2, 3)."""
    longitude = np.arctan2(epicentres[:, 1], epicentres[:, 0])
    cosine, sine, up = np.cos(longitude), np.sin(longitude), epicentres[:, 2]
    return np.array(
        [[-up * cosine, -up * sine, np.hypot(epicentres[:, 0], epicentres[:, 1])], [-sine, cosine, 0 * up]]
    ).transpose(2, 0, 1)


def _picks_within_range(
    log_ratios: FloatArray, distance_km: FloatArray, is_recording: BoolArray
) -> tuple[BoolArray, FloatArray]:
    """Return the picks and their total support. A small event is seen only so far, but by most stations within that."""
    sources, order = np.arange(len(distance_km)), distance_km.argsort(axis=1)
    support = (log_ratios.sum(axis=0) - 2 * MISSED_PHASE_PENALTY * is_recording)[sources[:, None], order].cumsum(axis=1)
    farthest_km = distance_km[sources, order[sources, support.argmax(axis=1)]]
    return (log_ratios > _MIN_LOG_RATIO) & (distance_km <= 1.3 * farthest_km[:, None]), support.max(axis=1)


def _bounded_step(normal: FloatArray, right_side: FloatArray, up_km: FloatArray, down_km: FloatArray) -> FloatArray:
    """Solve the normal equations for a step whose change of depth lies between `up_km` and `down_km`."""
    deeper_km = np.clip(np.linalg.solve(normal, right_side[..., None])[:, 3], up_km[:, None], down_km[:, None])
    others = np.linalg.solve(normal[:, :3, :3], (right_side[:, :3] - normal[:, :3, 3] * deeper_km)[..., None])
    return np.hstack([others[..., 0], deeper_km])
