"""Where earthquakes cluster, those already found say where to look for weaker ones, and how the model errs there."""

from collections.abc import Iterator, Sequence

import numpy as np

from phaselens_engine.detection.fitting import Quake, Start
from phaselens_engine.detection.network import Network
from phaselens_engine.detection.pool import MISSED, Heard, Pool
from phaselens_engine.detection.trials import cell_error_s

Trial = tuple[int, Start, float]
"""A P wave's onset, where its source may be, and the origin time that goes with that."""

_LEAST_MEMBERS = 3
_WITHIN = 0.15
"""Of the distance to the third nearest station."""
_ERROR_LEFT = 0.6
_LEAST_P_CHANCE = 0.05


def busy_places(network: Network, heard: Heard, quakes: Sequence[Quake]) -> Iterator[Start]:
    """The busiest first."""
    left = list(quakes)
    while len(left) >= _LEAST_MEMBERS:
        places = np.array([quake.place for quake in left])
        reach_km = _WITHIN * np.array([np.sort(quake.distance_km)[2] for quake in left]) + 1
        is_near = network.radius_km * np.arccos(np.minimum(places @ places.T, 1)) < reach_km[:, None]
        centre = int(is_near.sum(axis=1).argmax())
        members = [quake for quake, is_it in zip(left, is_near[centre], strict=True) if is_it]
        if len(members) < _LEAST_MEMBERS:
            return
        place, cell_km = places[is_near[centre]].mean(axis=0), float(reach_km[centre])
        depth_km = float(np.median([quake.depth_km for quake in members]))
        yield Start(
            place / np.linalg.norm(place),
            depth_km,
            cell_km / 2,
            cell_km / 3,
            _corrections_s(heard, members),
            _ERROR_LEFT,
        )
        left = [quake for quake, is_it in zip(left, is_near[centre], strict=True) if not is_it]


def _corrections_s(heard: Heard, members: list[Quake]) -> np.ndarray:
    """The median residuals, with one of 0 among them, so that a single pick cannot set a correction."""
    residuals_s = [np.where(q.is_picked, heard.time_s[q.onsets] - q.due_s, np.nan) for q in members]
    return np.asarray(np.nanmedian([*residuals_s, np.zeros_like(residuals_s[0])], axis=0))


def trials_at(network: Network, pool: Pool, start: Start, least: float) -> list[Trial]:
    """From each free P wave at the three nearest stations that the others support; the best first."""
    heard, distance_km = pool.heard, network.distances_km(start.place)
    travel_s = network.travel(distance_km, start.depth_km, np.s_[:])[0] + start.corrections_s
    sigma_s = np.hypot(network.error_s(travel_s, distance_km) * start.error_share, cell_error_s(start.cell_km)[:, None])
    is_start = (
        np.isin(heard.station, distance_km.argsort()[:3]) & (heard.chances[0] > _LEAST_P_CHANCE) & (pool.worth[0] > 0)
    )
    onsets = np.flatnonzero(is_start)
    times_s = heard.time_s[onsets] - travel_s[0, heard.station[onsets]]
    gains = pool.best(times_s[:, None] + travel_s[:, None], sigma_s[:, None])[1]
    scores = (gains.sum(axis=0) - 2 * MISSED)[:, distance_km.argsort()].cumsum(axis=1).max(axis=1)
    return [(int(onsets[row]), start, float(times_s[row])) for row in np.argsort(-scores) if scores[row] >= least]
