"""The choice of the pairs of neighbouring events whose picks are compared, and of the picks that each pair shares."""

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth import EARTH_RADIUS_KM
from phaselens_engine.earth.geodesy import unit_vectors

MIN_LINKS = 5
"""The fewest observations that link two events: one more than the four unknowns between them."""
MAX_SEPARATION_KM = 10.0
"""The usual limit on the distance between the events of a pair, which is also ph2dt's."""
_STRONG_LINKS = 8
_NEIGHBOUR_RANKS = (*range(8), 11, 15, 22, 31, 44, 63, 90, 127)
"""The neighbours that are taken, counted from the nearest. The farther ones join tight groups to one another."""
_EVENTS_AT_A_TIME = 256


def hypocentre_vectors_km(latitude: FloatArray, longitude: FloatArray, depth_km: FloatArray) -> FloatArray:
    """Return the positions of hypocentres from the Earth's centre, shape (event, 3)."""
    return np.asarray(unit_vectors(latitude, longitude) * (EARTH_RADIUS_KM - depth_km)[:, None])


def select_pairs(
    position_km: FloatArray, event: IntArray, path: IntArray, max_separation_km: FloatArray | float = MAX_SEPARATION_KM
) -> IntArray:
    """Return pairs of nearby events that share enough picks, shape (pair, 2), sorted and with the lower index first.

    Each event gets its eight nearest such neighbours, and up to eight farther ones. Those with which it shares eight
    picks are preferred, and one that has few of these also takes those with which it shares `MIN_LINKS`.

    Args:
        position_km: The hypocentres, from `hypocentre_vectors_km`.
        event: The index of each pick's event.
        path: A number for each pick's station and phase, from 0.
        max_separation_km: The greatest distance to a neighbour, for all events or for each.
    """
    from scipy.spatial import KDTree  # Its import would delay the window's first picture.

    count = len(position_km)
    if count < 2 or not len(event):
        return np.zeros((0, 2), np.intp)
    has_pick = np.zeros((count, int(path.max()) // 64 + 1), np.uint64)
    np.bitwise_or.at(has_pick, (event, path // 64), np.uint64(1) << (path % 64).astype(np.uint64))
    tree, limit_km, keys = KDTree(position_km), np.broadcast_to(max_separation_km, count), []
    for start in range(0, count, _EVENTS_AT_A_TIME):
        events = np.arange(start, min(start + _EVENTS_AT_A_TIME, count))
        separation_km, others = map(np.asarray, tree.query(position_km[events], min(count, 2 * _NEIGHBOUR_RANKS[-1])))
        links = np.bitwise_count(has_pick[events, None] & has_pick[others]).sum(axis=2)
        links[(others == events[:, None]) | (separation_km > limit_km[events, None])] = 0
        has_enough = (links >= _STRONG_LINKS).sum(axis=1, keepdims=True) >= _STRONG_LINKS
        is_linked = links >= np.where(has_enough, _STRONG_LINKS, MIN_LINKS)
        rows, columns = np.nonzero(is_linked & np.isin(is_linked.cumsum(axis=1) - 1, _NEIGHBOUR_RANKS))
        first, second = events[rows], others[rows, columns]
        keys.append(np.minimum(first, second) * count + np.maximum(first, second))
    return np.column_stack(np.divmod(np.unique(np.concatenate(keys)), count))


def shared_picks(pairs: IntArray, event: IntArray, path: IntArray) -> tuple[IntArray, IntArray]:
    """Return the indices of the first and of the second event's pick, for each path that a pair has in common.

    They are in the order of the pairs. An event must have at most one pick on a path.
    """
    if not (len(pairs) and len(event)):
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    path_count = int(path.max()) + 1
    order = np.argsort(event * path_count + path)
    keys = (event * path_count + path)[order]
    starts = keys.searchsorted(pairs[:, 0] * path_count)
    counts = keys.searchsorted((pairs[:, 0] + 1) * path_count) - starts
    first = np.arange(counts.sum()) + np.repeat(starts - (counts.cumsum() - counts), counts)
    wanted = keys[first] + np.repeat((pairs[:, 1] - pairs[:, 0]) * path_count, counts)
    second = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
    is_shared = keys[second] == wanted
    return order[first[is_shared]], order[second[is_shared]]
