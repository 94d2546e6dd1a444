"""The clusters of events that differential times link to one another."""

from collections.abc import Sequence

import numpy as np

from phaselens_engine.arrays import BoolArray, IntArray
from phaselens_engine.source.relocation.observations import CatalogRays, Differences
from phaselens_engine.source.relocation.pairs import MIN_LINKS

MIN_STATIONS = 3
UNLINKED = -1


def find_clusters(rays: CatalogRays, sets: Sequence[Differences], event_count: int) -> IntArray:
    """Return the number of each event's cluster, from 0 for the largest, or `UNLINKED`.

    A pair with `MIN_LINKS` differential times links two events. Each event must also have that many different
    arrivals, at `MIN_STATIONS` stations or more, among the times that it shares with its cluster.
    """
    from scipy.sparse import coo_array  # These imports would delay the window's first picture.
    from scipy.sparse.csgraph import connected_components

    first, second = (np.concatenate(ends) for ends in zip(*sets, strict=True))
    event = rays.event.astype(np.int32)
    while True:
        ends = event[first], event[second]
        links = coo_array((np.ones(len(first), np.int32), ends), shape=(event_count, event_count)).tocsr()
        cluster = connected_components((links + links.T) >= MIN_LINKS, directed=False)[1]
        is_inside = cluster[ends[0]] == cluster[ends[1]]
        is_used = np.zeros(len(rays.event), bool)
        is_used[first[is_inside]] = is_used[second[is_inside]] = True
        is_linked = has_enough_arrivals(rays, is_used, event_count)
        is_kept = is_linked[ends[0]] & is_linked[ends[1]]
        if is_kept[is_inside].all():
            break
        first, second = first[is_kept], second[is_kept]
    rank = np.argsort(np.argsort(-np.bincount(cluster), kind="stable"))
    return np.where(is_linked, rank[cluster], UNLINKED)


def has_enough_arrivals(rays: CatalogRays, is_used: BoolArray, event_count: int) -> BoolArray:
    """Tell whether each event has `MIN_LINKS` different arrivals at `MIN_STATIONS` stations, among some of the rays."""
    event, sensor = rays.event[is_used], rays.sensor[is_used]
    arrivals = _distinct_counts(event, 2 * sensor + rays.is_s[is_used], event_count)
    return (arrivals >= MIN_LINKS) & (_distinct_counts(event, sensor, event_count) >= MIN_STATIONS)


def _distinct_counts(event: IntArray, value: IntArray, event_count: int) -> IntArray:
    return np.bincount(np.unique(value * event_count + event) % event_count, minlength=event_count)
