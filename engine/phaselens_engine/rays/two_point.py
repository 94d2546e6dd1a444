"""Two-point ray tracing: every ray of a set of travel-time curves that reaches each of a set of distances."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import accumulate, pairwise

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray, StrArray
from phaselens_engine.rays.curves import RouteCurve, constant_speed_curve
from phaselens_engine.rays.legs import ConstantSpeedPhase
from phaselens_engine.rays.model_tables import TIME
from phaselens_engine.rays.source_tables import SourceTables

MAX_LAPS = 12

# Two rays of one name that are closer than this are one: found twice, or split by a wrinkle in a table.
_SAME_TIME_S = 1e-3
_SAME_P_S_PER_RAD = 1.0
_EPSILON_RAD = 1e-12


@dataclass(frozen=True, slots=True)
class TracedRays:
    """The rays that reach some distances, in the order of the distances as given, and by time at each."""

    tables: SourceTables
    curves: tuple[RouteCurve, ...]
    distance_index: IntArray
    curve_index: IntArray
    sample: IntArray
    """The sample before the ray, counting through all the curves end to end."""
    fraction: FloatArray
    """The fraction of the way to the next sample at which the ray lies, in arc."""
    names: StrArray
    name_index: IntArray
    arc_rad: FloatArray
    """The whole arc travelled, which may be more than π."""
    time_s: FloatArray
    p: FloatArray
    """The ray parameter, in s/rad."""
    direction_sign: FloatArray
    """The sign of its direction: 1 if it sets out towards the station, and -1 if away from it."""

    @property
    def source_wave(self) -> IntArray:
        """Return 0 for each ray that leaves the source as P, and 1 for S or a constant-speed phase."""
        return self.from_curves([curve.placed_legs[0].leg.wave if curve.placed_legs else 1 for curve in self.curves])

    @property
    def station_wave(self) -> IntArray:
        """Return 0 for each ray that arrives as P, and 1 for S or a constant-speed phase."""
        return self.from_curves([curve.placed_legs[-1].leg.wave if curve.placed_legs else 1 for curve in self.curves])

    def from_curves(self, values: Sequence[float]) -> np.ndarray:
        """Return a value for each ray, given one for each curve."""
        return np.array(values)[self.curve_index]

    def rows_by_curve(self) -> list[IntArray]:
        """Return the rows of the rays of each curve."""
        ends = np.bincount(self.curve_index, minlength=len(self.curves)).cumsum()
        return np.split(self.curve_index.argsort(kind="stable"), ends[:-1])

    def select(self, rows: IntArray) -> "TracedRays":
        """Return the rays in these rows."""
        per_ray = (f.name for f in fields(self) if f.name not in ("tables", "curves", "names"))
        return replace(self, **{name: getattr(self, name)[rows] for name in per_ray})

    def interpolate_samples(self, from_curves: list[np.ndarray]) -> np.ndarray:
        """Interpolate values that are known at each curve's samples (the last axis) to the rays."""
        values = np.concatenate(from_curves, axis=-1)
        before = values.take(self.sample, axis=-1)
        return np.asarray(before + self.fraction * (values.take(self.sample + 1, axis=-1) - before))


def find_rays(tables: SourceTables, curves: tuple[RouteCurve, ...], distance_rad: FloatArray) -> TracedRays:
    """Return every ray of the curves that reaches each distance, the long way round included."""
    if not curves:
        # One curve and no distances give the same empty arrays as no curves would.
        curves = (constant_speed_curve(tables, ConstantSpeedPhase("", 1.0, both_ways=False)),)
        distance_rad = distance_rad[:0]
    arc, time = np.concatenate([curve.sums[: TIME + 1] for curve in curves], axis=1)
    p = np.concatenate([curve.p for curve in curves])
    starts = [0, *accumulate(len(curve.p) for curve in curves)]
    laps = 0 if tables.model.shells.flat else min(MAX_LAPS, int(arc.max() / np.pi))
    target, target_index, target_direction = _target_arcs(distance_rad, laps)

    interval, count, targets_end = _bracketing_intervals(target, arc, p, curves, starts)
    interval_of_ray = np.arange(len(interval)).repeat(count)
    target_of_ray = np.arange(len(interval_of_ray)) + (targets_end - count.cumsum())[interval_of_ray]
    t, ray_time, ray_p = _interpolate(arc, time, p, interval, count, target[target_of_ray])
    names, name_of, curve_of = _branch_names(interval, curves, starts)

    order = _sorted_without_duplicates(target_index[target_of_ray], name_of[interval_of_ray], ray_time, ray_p)
    interval_of_ray, target_of_ray = interval_of_ray[order], target_of_ray[order]
    return TracedRays(
        tables,
        curves,
        target_index[target_of_ray],
        curve_of[interval_of_ray],
        interval[interval_of_ray],
        t[order],
        names,
        name_of[interval_of_ray],
        target[target_of_ray],
        ray_time[order],
        ray_p[order],
        target_direction[target_of_ray],
    )


def _bracketing_intervals(
    target: FloatArray, arc: FloatArray, p: FloatArray, curves: tuple[RouteCurve, ...], starts: list[int]
) -> tuple[IntArray, IntArray, IntArray]:
    """Find the intervals between neighbouring samples that contain some of the sorted target arcs.

    Return the first sample of each such interval, the number of its targets, and the index at which they end.
    """
    passed = target.searchsorted(arc)
    brackets = passed[1:] != passed[:-1]
    # Neighbours with one p lie on the two sides of a shadow, unless the wave follows a boundary between them.
    brackets &= p[1:] != p[:-1]
    brackets[[start for start, curve in zip(starts, curves, strict=False) if curve.follows_boundary]] = True
    brackets[[start - 1 for start in starts[1:-1]]] = False
    interval = np.flatnonzero(brackets)
    before, after = passed[interval], passed[interval + 1]
    return interval, np.abs(after - before), np.maximum(after, before)


def _interpolate(
    arc: FloatArray, time: FloatArray, p: FloatArray, interval: IntArray, count: IntArray, target_arc: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the fraction, time and p of each ray, by cubic Hermite interpolation of T(Δ), whose slope is p."""
    after = interval + 1
    p0, p1, step = p[interval], p[after], arc[after] - arc[interval]
    low, high = np.minimum(p0, p1), np.maximum(p0, p1)
    slope = np.minimum(np.maximum((time[after] - time[interval]) / step, low), high)
    terms = np.array([arc[interval], step, time[interval], p0, 3 * slope - 2 * p0 - p1, p0 + p1 - 2 * slope, low, high])
    arc0, step, time0, p0, square, cube, low, high = terms.repeat(count, axis=1)
    offset = target_arc - arc0
    t = offset / step
    ray_time = time0 + offset * (p0 + t * (square + t * cube))
    ray_p = np.minimum(np.maximum(p0 + t * (2 * square + 3 * t * cube), low), high)
    return t, ray_time, ray_p


def _branch_names(
    interval: IntArray, curves: tuple[RouteCurve, ...], starts: list[int]
) -> tuple[StrArray, IntArray, IntArray]:
    """Return the distinct branch names, and for each interval the index of its name and of its curve."""
    numbers: dict[str, int] = {}
    named = [
        (starts[index] + at, numbers.setdefault(name, len(numbers)), index)
        for index, (before, through) in enumerate(pairwise(interval.searchsorted(starts).tolist()))
        if through > before
        for at, name in curves[index].names()
    ]
    named_from, name_of, curve_of = np.array(named, np.intp).reshape(-1, 3).T
    run = named_from.searchsorted(interval, side="right") - 1
    return np.array(list(numbers), np.str_), name_of[run], curve_of[run]


def _target_arcs(distance_rad: FloatArray, laps: int) -> tuple[FloatArray, IntArray, FloatArray]:
    """Return Δ, 2π - Δ, 2π + Δ and so on in rising order, each with its distance's index and its direction."""
    # Curves end at 0 and at π, so those two are sought a hair inside.
    inside = np.minimum(np.maximum(distance_rad, _EPSILON_RAD), np.pi - _EPSILON_RAD)
    order = inside.argsort()
    arcs = [
        2 * np.pi * ((lap + 1) // 2) + (-inside[order][::-1] if lap % 2 else inside[order]) for lap in range(laps + 1)
    ]
    indices = [order[::-1] if lap % 2 else order for lap in range(laps + 1)]
    return np.concatenate(arcs), np.concatenate(indices), np.resize([1.0, -1.0], laps + 1).repeat(len(order))


def _sorted_without_duplicates(distance: IntArray, name: IntArray, time_s: FloatArray, p: FloatArray) -> IntArray:
    """Return the indices that sort the rays by distance and time, without duplicates."""
    key = distance * (time_s.max(initial=0) + 1) + time_s
    order = key.argsort()
    key = key[order]
    # Rays of other names may share the very same time, so look further back for as long as any do.
    later = np.flatnonzero(key[1:] - key[:-1] < _SAME_TIME_S) + 1
    repeats: list[IntArray] = []
    while len(later):
        rows, earlier_rows = order[later], order[later - len(repeats) - 1]
        repeats.append(
            later[(name[rows] == name[earlier_rows]) & (np.abs(p[rows] - p[earlier_rows]) < _SAME_P_S_PER_RAD)]
        )
        later = later[later > len(repeats)]
        later = later[key[later] - key[later - len(repeats) - 1] < _SAME_TIME_S]
    return np.delete(order, np.concatenate(repeats)) if repeats else order
