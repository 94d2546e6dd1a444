"""Every ray of a set of curves that reaches each of a set of distances, all at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine._arrays import FloatArray, IntArray, StrArray
from phaselens_engine.rays.curves import Curve, marker_curve
from phaselens_engine.rays.legs import Marker
from phaselens_engine.rays.source import SourceTables
from phaselens_engine.rays.tables import ARC, TIME

MAX_LAPS = 12

# Two rays of one name that are closer than this are one: found twice, or split by a wrinkle in a table.
_SAME_TIME_S = 1e-3
_SAME_P_S_PER_RAD = 1.0
_ROUNDING_RAD = 1e-11


@dataclass(frozen=True, slots=True)
class Rays:
    """Rays in the order of their distances as given, and by time at each."""

    tables: SourceTables
    curves: tuple[Curve, ...]
    distance_index: IntArray
    curve_index: IntArray
    sample: IntArray
    """The sample before the ray, counting through all the curves end to end."""
    fraction: FloatArray
    """How far the ray lies towards the next sample, in arc."""
    names: StrArray
    name_index: IntArray
    arc_rad: FloatArray
    """The whole way travelled, which may be more than π."""
    time_s: FloatArray
    p: FloatArray
    heading: FloatArray
    """1 for a ray that sets out towards the station, and -1 for one that sets out away from it."""

    def per_curve(self, values: Sequence[float]) -> np.ndarray:
        return np.array(values)[self.curve_index]

    def between_samples(self, per_curve: list[np.ndarray]) -> np.ndarray:
        """Values known at the samples (the last axis) of each curve, at the rays."""
        values = np.concatenate(per_curve, axis=-1)
        before = values.take(self.sample, axis=-1)
        return np.asarray(before + self.fraction * (values.take(self.sample + 1, axis=-1) - before))


def find_rays(tables: SourceTables, curves: tuple[Curve, ...], distance_rad: FloatArray) -> Rays:
    if not curves:
        # One curve and no distances give the same empty arrays as no curves would.
        curves, distance_rad = (marker_curve(tables, Marker("", 1.0, both_ways=False)),), distance_rad[:0]
    sums = np.concatenate([curve.sums for curve in curves], axis=1)
    arc, time, p = sums[ARC], sums[TIME], np.concatenate([curve.p for curve in curves])
    curve_of = np.repeat(np.arange(len(curves)), [len(curve.p) for curve in curves])
    # Neighbours with one p lie on the two sides of a shadow, unless the ray creeps from one to the other.
    joined = (p[1:] != p[:-1]) | np.array([curve.creeps for curve in curves])[curve_of[1:]]
    joined &= (curve_of[1:] == curve_of[:-1]) & (arc[1:] != arc[:-1])

    laps = 0 if tables.model.shells.flat else min(MAX_LAPS, int(arc.max() / np.pi + _ROUNDING_RAD))
    target, target_index, target_heading = _arcs_to_reach(distance_rad, laps)
    # Each stretch between two samples holds a run of the sorted targets, whichever way it is heading.
    below, up_to = target.searchsorted(arc - _ROUNDING_RAD), target.searchsorted(arc + _ROUNDING_RAD)
    first = np.minimum(below[1:], below[:-1])
    count = (np.maximum(up_to[1:], up_to[:-1]) - first) * joined
    sample = np.repeat(np.arange(len(count)), count)
    hit = np.arange(len(sample)) + np.repeat(first + count - np.cumsum(count), count)

    # Cubic Hermite interpolation of T(Δ), whose slope at the samples is p.
    p0, p1, step = p[sample], p[sample + 1], arc[sample + 1] - arc[sample]
    t = np.clip((target[hit] - arc[sample]) / step, 0, 1)
    low, high = np.minimum(p0, p1), np.maximum(p0, p1)
    slope = np.clip((time[sample + 1] - time[sample]) / step, low, high)
    square, cube = 3 * slope - 2 * p0 - p1, p0 + p1 - 2 * slope
    ray_time = time[sample] + step * t * (p0 + t * (square + t * cube))
    ray_p = np.clip(p0 + t * (2 * square + 3 * t * cube), low, high)

    names = list(dict.fromkeys(name for curve in curves for name in curve.names))
    number = {name: index for index, name in enumerate(names)}
    name_of = np.concatenate([np.array([number[n] for n in c.names])[c.name_index] for c in curves])[sample]
    order = _in_order_once_each(target_index[hit], name_of, ray_time, ray_p)
    sample, hit = sample[order], hit[order]
    return Rays(
        tables,
        curves,
        target_index[hit],
        curve_of[sample],
        sample,
        t[order],
        np.array(names),
        name_of[order],
        target[hit],
        ray_time[order],
        ray_p[order],
        target_heading[hit],
    )


def _arcs_to_reach(distance_rad: FloatArray, laps: int) -> tuple[FloatArray, IntArray, FloatArray]:
    """Δ, 2π - Δ, 2π + Δ and so on in rising order, each with the index of its distance and its heading."""
    half_turns = np.arange(laps + 1)[:, None]
    heading = 1.0 - 2 * (half_turns % 2)
    arcs = (2 * np.pi * ((half_turns + 1) // 2) + heading * distance_rad).ravel()
    order = arcs.argsort(kind="stable")
    lap, index = np.divmod(order, max(1, len(distance_rad)))
    return arcs[order], index, heading[lap, 0]


def _in_order_once_each(distance: IntArray, name: IntArray, time_s: FloatArray, p: FloatArray) -> IntArray:
    if not len(distance):
        return distance
    order = (distance * (time_s.max() + 1) + time_s).argsort()
    distance, name, time_s, p = distance[order], name[order], time_s[order], p[order]
    repeat = np.zeros(len(order), np.bool_)
    # Rays of other names may share the very same time, so look further back for as long as any do.
    later = np.arange(1, len(order))
    for back in range(1, len(order)):
        later = later[later >= back]
        earlier = later - back
        together = (time_s[later] - time_s[earlier] < _SAME_TIME_S) & (distance[later] == distance[earlier])
        later, earlier = later[together], earlier[together]
        if not len(later):
            break
        same = (name[later] == name[earlier]) & (np.abs(p[later] - p[earlier]) < _SAME_P_S_PER_RAD)
        repeat[later[same]] = True
    return np.asarray(order[~repeat])
