"""A second search at clusters of detected events, which show where weaker ones lie and how the model errs there."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phaselens_engine.detection.coarse_search import cell_error_s
from phaselens_engine.detection.fitting import CandidateEvent, StartingPoint
from phaselens_engine.detection.pool import MISSED_PHASE_PENALTY, OnsetPool, OnsetTable
from phaselens_engine.detection.search_grid import SearchGrid

_MIN_MEMBERS = 3
_RADIUS_FRACTION = 0.15
"""A cluster's radius, as a fraction of the distance to the third nearest station."""
_REMAINING_ERROR_FRACTION = 0.6
_MIN_P_PROBABILITY = 0.05


class AssociationTrial(NamedTuple):
    """A possible P onset, a place where its source may be, and the origin time that goes with the two."""

    onset: int
    start: StartingPoint
    time_s: float


def cluster_starts(
    grid: SearchGrid, onset_table: OnsetTable, events: Sequence[CandidateEvent]
) -> Iterator[StartingPoint]:
    """Yield a starting point with station corrections for each cluster of events, the largest first."""
    remaining = list(events)
    while len(remaining) >= _MIN_MEMBERS:
        epicentres = np.array([event.epicentre for event in remaining])
        radius_km = _RADIUS_FRACTION * np.array([np.sort(event.distance_km)[2] for event in remaining]) + 1
        is_near = grid.radius_km * np.arccos(np.minimum(epicentres @ epicentres.T, 1)) < radius_km[:, None]
        centre = int(is_near.sum(axis=1).argmax())
        members = [event for event, is_member in zip(remaining, is_near[centre], strict=True) if is_member]
        if len(members) < _MIN_MEMBERS:
            return
        epicentre, cell_km = epicentres[is_near[centre]].mean(axis=0), float(radius_km[centre])
        depth_km = float(np.median([event.depth_km for event in members]))
        yield StartingPoint(
            epicentre / np.linalg.norm(epicentre),
            depth_km,
            cell_km / 2,
            cell_km / 3,
            _corrections_s(onset_table, members),
            _REMAINING_ERROR_FRACTION,
        )
        remaining = [event for event, is_member in zip(remaining, is_near[centre], strict=True) if not is_member]


def _corrections_s(onset_table: OnsetTable, members: list[CandidateEvent]) -> np.ndarray:
    """Return the median residuals, with a 0 among them so that a single pick cannot set a correction."""
    residuals_s = [
        np.where(event.is_picked, onset_table.time_s[event.onsets] - event.predicted_s, np.nan) for event in members
    ]
    return np.asarray(np.nanmedian([*residuals_s, np.zeros_like(residuals_s[0])], axis=0))


def trials_at_cluster(
    grid: SearchGrid, pool: OnsetPool, start: StartingPoint, min_score: float
) -> list[AssociationTrial]:
    """Return a trial for each free P onset at the three nearest stations that others support, the best first."""
    onset_table, distance_km = pool.onset_table, grid.distances_km(start.epicentre)
    travel_s = grid.travel_times(distance_km, start.depth_km, np.s_[:])[0] + start.corrections_s
    sigma_s = np.hypot(grid.error_s(travel_s, distance_km) * start.error_fraction, cell_error_s(start.cell_km)[:, None])
    is_start = (
        np.isin(onset_table.station, distance_km.argsort()[:3])
        & (onset_table.probabilities[0] > _MIN_P_PROBABILITY)
        & (pool.weights[0] > 0)
    )
    onsets = np.flatnonzero(is_start)
    times_s = onset_table.time_s[onsets] - travel_s[0, onset_table.station[onsets]]
    log_ratios = pool.best(times_s[:, None] + travel_s[:, None], sigma_s[:, None])[1]
    scores = (log_ratios.sum(axis=0) - 2 * MISSED_PHASE_PENALTY)[:, distance_km.argsort()].cumsum(axis=1).max(axis=1)
    return [
        AssociationTrial(int(onsets[row]), start, float(times_s[row]))
        for row in np.argsort(-scores)
        if scores[row] >= min_score
    ]
