"""Which events are compared, and how their pairs are split into blocks that fit in memory."""

from collections.abc import Iterator, Sequence

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth import KM_PER_DEG

NEIGHBOURS = 40
"""How many of its nearest events each event is compared with."""
MAX_SEPARATION_KM = 20.0
"""The greatest distance between neighbours, which allows for the errors of routine locations."""
_DEPTH_WEIGHT = 0.3
"""How much a difference in depth counts, since depths are less certain than epicentres."""


def positions_km(hypocentres: Sequence[tuple[float, float, float] | None]) -> FloatArray:
    """Return Cartesian positions, and a weighted depth as a fourth coordinate; NaN where there is no hypocentre."""
    latitude, longitude, depth_km = np.reshape([one or (np.nan,) * 3 for one in hypocentres], (-1, 3)).T
    north, east = np.radians(latitude), np.radians(longitude)
    on_sphere = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return np.column_stack([*np.degrees(KM_PER_DEG) * on_sphere, _DEPTH_WEIGHT * depth_km])


def neighbour_pairs(positions: FloatArray) -> IntArray:
    """Return the pairs of which one event is among the other's nearest, in order and with the lower index first.

    Events with no position are compared with one another, those nearest in the list first.
    """
    from scipy.spatial import KDTree  # slow to import

    if len(positions) < 2:
        return np.zeros((0, 2), np.intp)
    order = np.arange(len(positions))
    # The last coordinate, of millimetres, decides between events that the catalogue puts on one spot.
    points = np.column_stack([np.nan_to_num(positions), 1e-6 * order])
    _, nearest = KDTree(points).query(points, NEIGHBOURS + 1, distance_upper_bound=MAX_SEPARATION_KM)
    pairs = np.column_stack([np.repeat(order, NEIGHBOURS + 1), np.ravel(nearest)])
    pairs = pairs[(pairs[:, 1] < len(positions)) & (pairs[:, 0] != pairs[:, 1])]
    return np.unique(np.sort(pairs, axis=1), axis=0)


def blocks_of_pairs(pairs: IntArray, positions: FloatArray, sizes: IntArray, limit: int) -> Iterator[IntArray]:
    """Yield the rows of the pairs in blocks, in each of which the sizes of the events add up to at most the limit.

    A block is halved across its longest extent, so that few events have to be read for more than one block.
    """
    known = np.nan_to_num(positions)
    # The index separates events that are on one spot.
    middles = np.column_stack([known[pairs].mean(axis=1), 1e-6 * pairs.mean(axis=1)])
    pending = [np.arange(len(pairs))] if len(pairs) else []
    while pending:
        rows = pending.pop()
        if len(rows) == 1 or sizes[np.unique(pairs[rows])].sum() <= limit:
            yield rows
        else:
            along = middles[rows, middles[rows].std(axis=0).argmax()]
            pending += np.array_split(rows[np.argsort(along, kind="stable")], 2)
