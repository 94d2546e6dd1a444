"""Every ray of a set of curves that reaches each of a set of distances, all at once."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import accumulate, pairwise

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray, StrArray
from phaselens_engine.rays.curves import Curve, marker_curve
from phaselens_engine.rays.legs import Marker
from phaselens_engine.rays.source import SourceTables
from phaselens_engine.rays.tables import TIME

MAX_LAPS = 12

# Two rays of one name that are closer than this are one: found twice, or split by a wrinkle in a table.
_SAME_TIME_S = 1e-3
_SAME_P_S_PER_RAD = 1.0
_HAIR_RAD = 1e-12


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

    @property
    def source_wave(self) -> IntArray:
        """0 for a ray that leaves the source as P, and 1 for S or a marker."""
        return self.per_curve([curve.courses[0].leg.wave if curve.courses else 1 for curve in self.curves])

    @property
    def station_wave(self) -> IntArray:
        """0 for a ray that arrives as P, and 1 for S or a marker."""
        return self.per_curve([curve.courses[-1].leg.wave if curve.courses else 1 for curve in self.curves])

    def per_curve(self, values: Sequence[float]) -> np.ndarray:
        return np.array(values)[self.curve_index]

    def rows_by_curve(self) -> list[IntArray]:
        ends = np.bincount(self.curve_index, minlength=len(self.curves)).cumsum()
        return np.split(self.curve_index.argsort(kind="stable"), ends[:-1])

    def chosen(self, rows: IntArray) -> "Rays":
        per_ray = (f.name for f in fields(self) if f.name not in ("tables", "curves", "names"))
        return replace(self, **{name: getattr(self, name)[rows] for name in per_ray})

    def between_samples(self, per_curve: list[np.ndarray]) -> np.ndarray:
        """Values known at the samples (the last axis) of each curve, at the rays."""
        values = np.concatenate(per_curve, axis=-1)
        before = values.take(self.sample, axis=-1)
        return np.asarray(before + self.fraction * (values.take(self.sample + 1, axis=-1) - before))


def find_rays(tables: SourceTables, curves: tuple[Curve, ...], distance_rad: FloatArray) -> Rays:
    if not curves:
        # One curve and no distances give the same empty arrays as no curves would.
        curves, distance_rad = (marker_curve(tables, Marker("", 1.0, both_ways=False)),), distance_rad[:0]
    arc, time = np.concatenate([curve.sums[: TIME + 1] for curve in curves], axis=1)
    p = np.concatenate([curve.p for curve in curves])
    starts = [0, *accumulate(len(curve.p) for curve in curves)]
    laps = 0 if tables.model.shells.flat else min(MAX_LAPS, int(arc.max() / np.pi))
    target, target_index, target_heading = _arcs_to_reach(distance_rad, laps)

    stretch, count, last_hit = _stretches_that_hold(target, arc, p, curves, starts)
    within = np.arange(len(stretch)).repeat(count)
    hit = np.arange(len(within)) + (last_hit - count.cumsum())[within]
    t, ray_time, ray_p = _interpolate(arc, time, p, stretch, count, target[hit])
    names, name_of, curve_of = _names_of(stretch, curves, starts)

    order = _in_order_once_each(target_index[hit], name_of[within], ray_time, ray_p)
    within, hit = within[order], hit[order]
    return Rays(
        tables,
        curves,
        target_index[hit],
        curve_of[within],
        stretch[within],
        t[order],
        names,
        name_of[within],
        target[hit],
        ray_time[order],
        ray_p[order],
        target_heading[hit],
    )


def _stretches_that_hold(
    target: FloatArray, arc: FloatArray, p: FloatArray, curves: tuple[Curve, ...], starts: list[int]
) -> tuple[IntArray, IntArray, IntArray]:
    """A stretch between two samples holds a run of the sorted targets, whichever way it is heading.

    Returns the first sample of each such stretch, the length of its run, and where that run ends.
    """
    passed = target.searchsorted(arc)
    holds = passed[1:] != passed[:-1]
    # Neighbours with one p lie on the two sides of a shadow, unless the ray creeps from one to the other.
    holds &= p[1:] != p[:-1]
    holds[[start for start, curve in zip(starts, curves, strict=False) if curve.creeps]] = True
    holds[[start - 1 for start in starts[1:-1]]] = False
    stretch = np.flatnonzero(holds)
    before, after = passed[stretch], passed[stretch + 1]
    return stretch, np.abs(after - before), np.maximum(after, before)


def _interpolate(
    arc: FloatArray, time: FloatArray, p: FloatArray, stretch: IntArray, count: IntArray, wanted: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Cubic Hermite interpolation of T(Δ), whose slope at the samples is p: the fraction, time and p of each ray."""
    after = stretch + 1
    p0, p1, step = p[stretch], p[after], arc[after] - arc[stretch]
    low, high = np.minimum(p0, p1), np.maximum(p0, p1)
    slope = np.minimum(np.maximum((time[after] - time[stretch]) / step, low), high)
    terms = np.array([arc[stretch], step, time[stretch], p0, 3 * slope - 2 * p0 - p1, p0 + p1 - 2 * slope, low, high])
    arc0, step, time0, p0, square, cube, low, high = terms.repeat(count, axis=1)
    gone = wanted - arc0
    t = gone / step
    ray_time = time0 + gone * (p0 + t * (square + t * cube))
    ray_p = np.minimum(np.maximum(p0 + t * (2 * square + 3 * t * cube), low), high)
    return t, ray_time, ray_p


def _names_of(stretch: IntArray, curves: tuple[Curve, ...], starts: list[int]) -> tuple[StrArray, IntArray, IntArray]:
    """The distinct names; and for each stretch, the index of its name and of its curve."""
    numbers: dict[str, int] = {}
    named = [
        (starts[index] + at, numbers.setdefault(name, len(numbers)), index)
        for index, (before, through) in enumerate(pairwise(stretch.searchsorted(starts).tolist()))
        if through > before
        for at, name in curves[index].names()
    ]
    named_from, name_of, curve_of = np.array(named, np.intp).reshape(-1, 3).T
    run = named_from.searchsorted(stretch, side="right") - 1
    return np.array(list(numbers), np.str_), name_of[run], curve_of[run]


def _arcs_to_reach(distance_rad: FloatArray, laps: int) -> tuple[FloatArray, IntArray, FloatArray]:
    """Δ, 2π - Δ, 2π + Δ and so on in rising order, each with the index of its distance and its heading."""
    # Curves end at 0 and at π, so those two are sought a hair inside.
    inside = np.minimum(np.maximum(distance_rad, _HAIR_RAD), np.pi - _HAIR_RAD)
    order = inside.argsort()
    arcs = [
        2 * np.pi * ((lap + 1) // 2) + (-inside[order][::-1] if lap % 2 else inside[order]) for lap in range(laps + 1)
    ]
    indices = [order[::-1] if lap % 2 else order for lap in range(laps + 1)]
    return np.concatenate(arcs), np.concatenate(indices), np.resize([1.0, -1.0], laps + 1).repeat(len(order))


def _in_order_once_each(distance: IntArray, name: IntArray, time_s: FloatArray, p: FloatArray) -> IntArray:
    key = distance * (time_s.max(initial=0) + 1) + time_s
    order = key.argsort()
    key = key[order]
    # Rays of other names may share the very same time, so look further back for as long as any do.
    later = np.flatnonzero(key[1:] - key[:-1] < _SAME_TIME_S) + 1
    repeats: list[IntArray] = []
    while len(later):
        ours, theirs = order[later], order[later - len(repeats) - 1]
        repeats.append(later[(name[ours] == name[theirs]) & (np.abs(p[ours] - p[theirs]) < _SAME_P_S_PER_RAD)])
        later = later[later > len(repeats)]
        later = later[key[later] - key[later - len(repeats) - 1] < _SAME_TIME_S]
    return np.delete(order, np.concatenate(repeats)) if repeats else order
