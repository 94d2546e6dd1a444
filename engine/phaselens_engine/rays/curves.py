"""Travel-time curves: a route's legs added up for every ray of the slowness grid that can take it.

This runs for every route at every new depth, so it keeps to plain integers wherever it can.
"""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.rays.branch_names import branch_name, regions_by_bottom_code
from phaselens_engine.rays.legs import AnyRoute, ConstantSpeedPhase, Leg, Route, SurfaceWavePart, TurningRegion
from phaselens_engine.rays.model_tables import ARC
from phaselens_engine.rays.source_tables import SourceTables, TurningSegment
from phaselens_engine.rays.surface_wave_onsets import onset_curve

MAX_DIFFRACTION_DEG = 60.0
MAX_HEAD_WAVE_DEG = 20.0

_RegionSteps = tuple[list[int], list[int]]
"""The rays of the grid at which a leg's turning region changes, and the region from each of them on."""


class PlacedLeg(NamedTuple):
    """A leg whose ends are given as indices into the levels of one source depth."""

    leg: Leg
    start: int
    end: int
    top: int
    """The upper of its two ends."""
    bottom: int
    """The lower of its two ends."""
    turning_segment: TurningSegment | None
    """The part below the lower end, for a leg that turns."""


@dataclass(slots=True, eq=False)
class RouteCurve:
    """The travel-time curve of one route, sampled in order of ray parameter."""

    placed_legs: list[PlacedLeg]
    """The route's legs; none for a constant-speed phase."""
    first: int
    """The first sample's index in the slowness grid."""
    p: FloatArray
    sums: FloatArray
    """The arc, time and t* of each sample, shape (3, sample)."""
    names: Callable[[], list[tuple[int, str]]]
    """A function that returns the names of its branches, each with the sample from which it holds."""
    follows_boundary: bool
    """Whether it runs along a boundary, where ray theory gives no amplitude. Its two samples are then one ray."""
    source_eta: float = np.nan
    source_column: int = 0
    """The column of `SourceTables.eta` that holds the medium in which the ray starts."""

    @property
    def grid_indices(self) -> IntArray:
        """Return each sample's index in the slowness grid."""
        return np.full(2, self.first) if self.follows_boundary else np.arange(self.first, self.first + len(self.p))


def constant_speed_curve(tables: SourceTables, marker: ConstantSpeedPhase) -> RouteCurve:
    """Return the straight travel-time curve of a constant-speed phase."""
    p = tables.model.shells.radius_km / marker.speed_km_s
    arc = np.array([0, 2 * np.pi - 1e-6 if marker.both_ways else np.pi])
    return RouteCurve(
        [], 0, np.full(2, p), np.stack([arc, p * arc, arc * np.nan]), lambda: [(0, marker.name)], follows_boundary=True
    )


def _surface_wave_curve(tables: SourceTables, part: SurfaceWavePart) -> RouteCurve | None:
    model = tables.model
    try:
        ends = onset_curve(part.name, lambda *mode: model.mode(*mode)[1], np.pi * model.shells.radius_km)
    except EngineError:  # The model has a fluid layer beneath a solid one.
        return None
    distance_km, time_s = ends[:, part.number : part.number + 2]
    arc = distance_km / model.shells.radius_km
    p = np.repeat(np.diff(time_s) / np.diff(arc), 2)
    return RouteCurve([], 0, p, np.stack([arc, time_s, arc * np.nan]), lambda: [(0, part.name)], follows_boundary=True)


class CurveBuilder:
    """A builder and cache of the travel-time curves for one source depth."""

    def __init__(self, tables: SourceTables) -> None:
        self.tables = tables
        self._regions = regions_by_bottom_code(
            tables.levels_km.tolist(), tables.model.boundary_depths, tables.model.shells.flat
        )
        self._curves: dict[AnyRoute, RouteCurve | None] = {}
        self._namer = _BranchNamer(tables, self._regions)

    def curve(self, route: AnyRoute) -> RouteCurve | None:
        """Return the route's curve, or None if no ray from this depth can take it."""
        if route not in self._curves:
            if isinstance(route, Route):
                self._curves[route] = self._build(route)
            elif isinstance(route, SurfaceWavePart):
                self._curves[route] = _surface_wave_curve(self.tables, route)
            else:
                self._curves[route] = constant_speed_curve(self.tables, route)
        return self._curves[route]

    def _build(self, route: Route) -> RouteCurve | None:
        tables = self.tables
        placed_legs, first, stop, extent_deg = [], 0, len(tables.p), 0.0
        for leg in route.legs:
            start, end = tables.level_at[leg.start_km], tables.level_at[leg.end_km]
            top, bottom = (start, end) if start < end else (end, start)
            turning_segment = (
                tables.turning_segment(leg.wave, bottom, tables.level_at[leg.floor_km]) if leg.turns else None
            )
            # A source on a discontinuity may be reflected from it at once; nothing goes up from the surface.
            if turning_segment is None and leg.leaves_down != (start <= end):
                return None
            placed_legs.append(PlacedLeg(leg, start, end, top, bottom, turning_segment))
            low, high = self._usable_rays(placed_legs[-1])
            first, stop = max(first, low), min(stop, high)
            if leg.is_head_wave or leg.diffracted:
                extent_deg = MAX_HEAD_WAVE_DEG if leg.is_head_wave else MAX_DIFFRACTION_DEG
        if stop - first < (1 if extent_deg else 2):
            return None

        p, sums = tables.p[first:stop], self.sums(placed_legs, first, stop)
        if extent_deg:
            extent = np.radians(extent_deg)
            p, sums = p.repeat(2), sums + np.array([[0, extent], [0, p[0] * extent], [np.nan, np.nan]])
        caustic = first + int(sums[ARC].argmin()) if route.branch in ("ab", "bc", "ab bc") else first
        if route.branch in ("ab", "bc") and not extent_deg:
            keep = np.s_[caustic - first :] if route.branch == "ab" else np.s_[: caustic - first + 1]
            first = caustic if route.branch == "ab" else first
            p, sums = p[keep], sums[:, keep]
        names = partial(self._namer.names, route, placed_legs, first, first + (1 if extent_deg else len(p)), caustic)
        leg, start, end, _, _, turning_segment = placed_legs[0]
        starts_below_level = leg.leaves_down and (turning_segment is not None or start != end)
        column = 2 * start if starts_below_level else 2 * start - 1
        return RouteCurve(
            placed_legs, first, p, sums, names, bool(extent_deg), float(tables.eta[leg.wave, column]), column
        )

    def sums(self, placed_legs: list[PlacedLeg], first: int, stop: int) -> FloatArray:
        """Return the arc, time and t* along these legs for a range of the grid, shape (3, ray)."""
        sums = np.zeros((3, stop - first))
        for leg, _, _, top, bottom, turning_segment in placed_legs:
            if top != bottom:
                sums += self.tables.sums[leg.wave, :, bottom, first:stop]
                if top:
                    sums -= self.tables.sums[leg.wave, :, top, first:stop]
            if turning_segment:
                sums += turning_segment.sums[:, first:stop]
        return sums

    def _usable_rays(self, placed: PlacedLeg) -> tuple[int, int]:
        """Return the first and the stop index of the rays of the grid that can run this leg."""
        tables, (leg, start, _, top, bottom, turning_segment) = self.tables, placed
        if turning_segment is None:
            in_region = leg.region is None or self._regions[2 * start - 1] == leg.region
            return 0, tables.count_rays_through(leg.wave, top - (top == bottom), bottom) if in_region else 0
        first, stop = turning_segment.first, min(tables.count_rays_through(leg.wave, top, bottom), turning_segment.stop)
        if leg.diffracted:
            grazes = turning_segment.bottom_code[first] == 2 * tables.level_at[leg.floor_km] - 1
            return first, min(stop, first + 1) if grazes else 0
        if leg.beneath_km is not None:
            level = tables.level_at[leg.beneath_km]
            if leg.is_head_wave:
                ray, deeper = tables.ray_counts[leg.wave][2 * level : 2 * level + 2]
                exists = deeper > ray and level > bottom and turning_segment.bottom_code[ray] == 2 * level
                return ray, min(stop, ray + 1) if exists else 0
            boundary_depths = tables.model.boundary_depths
            next_km = next(
                (z for z in boundary_depths.discontinuities_km if z > leg.beneath_km), boundary_depths.bottom_km
            )
            allowed = (turning_segment.bottom_code > 2 * level) & (
                turning_segment.bottom_code < 2 * tables.level_at[next_km]
            )
            allowed &= leg.beneath_km == 0 or level >= bottom
        elif leg.region is not None:
            allowed = np.take(self._regions, turning_segment.bottom_code) == leg.region
        else:
            return first, stop
        rays = np.flatnonzero(allowed)
        return (max(first, int(rays[0])), min(stop, int(rays[-1]) + 1)) if len(rays) else (0, 0)


class _BranchNamer:
    """The naming of branches, kept apart from the builder so that no cycle through its curves holds the tables."""

    def __init__(self, tables: SourceTables, regions: list[int]) -> None:
        self.tables, self._regions = tables, regions
        self._steps: dict[tuple[int, int], _RegionSteps] = {}

    def names(
        self, route: Route, placed_legs: list[PlacedLeg], first: int, stop: int, caustic: int
    ) -> list[tuple[int, str]]:
        """Return the name of each branch in a range of the grid, with the sample from which it holds."""
        steps = [self._region_steps(placed, is_only_leg=len(placed_legs) == 1) for placed in placed_legs]
        changes = {first, caustic, *(ray for rays, _ in steps for ray in rays)}
        moho_km, names = self.tables.model.boundary_depths.moho_km, []
        for ray in sorted(changes):
            if first <= ray < stop:
                branch = route.branch if route.branch != "ab bc" else "ab" if ray >= caustic else "bc"
                regions = tuple([regions[bisect_right(rays, ray) - 1] for rays, regions in steps])
                names.append((ray - first, branch_name(route, regions, branch, moho_km)))
        return names

    def _region_steps(self, placed: PlacedLeg, *, is_only_leg: bool) -> _RegionSteps:
        leg, start, _, _, bottom, turning_segment = placed
        if turning_segment is None:
            return [0], [self._regions[2 * start - 1] if is_only_leg else TurningRegion.DEEP]
        if leg.start_km or leg.end_km:
            return [0], [leg.region or TurningRegion.DEEP]
        if leg.is_head_wave:
            return [0], [self._regions[2 * self.tables.level_at[leg.beneath_km] + 1]]
        if (leg.wave, bottom) not in self._steps:
            regions = np.take(self._regions, turning_segment.bottom_code)
            rays = [0, *(np.flatnonzero(regions[1:] != regions[:-1]) + 1).tolist()]
            self._steps[leg.wave, bottom] = rays, regions[rays].tolist()
        return self._steps[leg.wave, bottom]
