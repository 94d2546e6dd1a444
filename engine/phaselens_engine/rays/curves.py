"""Travel-time curves: a route's legs added up for every ray of the grid that can take it.

This runs for every route at every new depth, so it keeps to plain integers wherever it can.
"""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.rays.legs import Band, Leg, Marker, Route
from phaselens_engine.rays.naming import bands_by_reach, branch_name
from phaselens_engine.rays.source import Dive, SourceTables
from phaselens_engine.rays.tables import ARC

MAX_DIFFRACTION_DEG = 60.0
MAX_HEAD_WAVE_DEG = 20.0

_Steps = tuple[list[int], list[int]]
"""The rays of the grid at which a leg's band changes, and the band from each of them on."""


class Course(NamedTuple):
    """A leg placed among the levels of one source depth."""

    leg: Leg
    start: int
    end: int
    top: int
    bottom: int
    """The upper and the lower of its two ends."""
    dive: Dive | None
    """From the lower end, for a leg that turns."""


@dataclass(slots=True, eq=False)
class Curve:
    """Samples of one route, in order of ray parameter."""

    courses: list[Course]
    """Empty for a marker."""
    first: int
    """The first sample's place in the grid."""
    p: FloatArray
    sums: FloatArray
    """Arc, time and t*, shape (3, sample)."""
    names: Callable[[], list[tuple[int, str]]]
    """Works out the names of its branches, each with the sample from which it holds."""
    creeps: bool
    """Runs along a boundary, where ray theory gives a time but no amplitude. Its two samples are one ray."""
    source_eta: float = np.nan
    source_column: int = 0
    """The column of `SourceTables.eta` that holds the medium in which the ray starts."""

    @property
    def rays(self) -> IntArray:
        """Each sample's place in the grid."""
        return np.full(2, self.first) if self.creeps else np.arange(self.first, self.first + len(self.p))


def marker_curve(tables: SourceTables, marker: Marker) -> Curve:
    p = tables.model.shells.radius_km / marker.speed_km_s
    arc = np.array([0, 2 * np.pi - 1e-6 if marker.both_ways else np.pi])
    return Curve([], 0, np.full(2, p), np.stack([arc, p * arc, arc * np.nan]), lambda: [(0, marker.name)], creeps=True)


class CurveBuilder:
    def __init__(self, tables: SourceTables) -> None:
        self.tables = tables
        self._bands = bands_by_reach(tables.levels_km.tolist(), tables.model.landmarks, tables.model.shells.flat)
        self._curves: dict[Route | Marker, Curve | None] = {}
        self._namer = _Namer(tables, self._bands)

    def curve(self, route: Route | Marker) -> Curve | None:
        """None if no ray from this depth can take the route."""
        if route not in self._curves:
            self._curves[route] = marker_curve(self.tables, route) if isinstance(route, Marker) else self._build(route)
        return self._curves[route]

    def _build(self, route: Route) -> Curve | None:
        tables = self.tables
        courses, first, stop, extent_deg = [], 0, len(tables.p), 0.0
        for leg in route.legs:
            start, end = tables.level_at[leg.start_km], tables.level_at[leg.end_km]
            top, bottom = (start, end) if start < end else (end, start)
            dive = tables.dive(leg.wave, bottom, tables.level_at[leg.floor_km]) if leg.turns else None
            # A source on a discontinuity may be reflected from it at once; nothing goes up from the surface.
            if dive is None and leg.leaves_down != (start <= end):
                return None
            courses.append(Course(leg, start, end, top, bottom, dive))
            low, high = self._usable_rays(courses[-1])
            first, stop = max(first, low), min(stop, high)
            if leg.head or leg.diffracted:
                extent_deg = MAX_HEAD_WAVE_DEG if leg.head else MAX_DIFFRACTION_DEG
        if stop - first < (1 if extent_deg else 2):
            return None

        p, sums = tables.p[first:stop], self.sums(courses, first, stop)
        if extent_deg:
            extent = np.radians(extent_deg)
            p, sums = p.repeat(2), sums + np.array([[0, extent], [0, p[0] * extent], [np.nan, np.nan]])
        caustic = first + int(sums[ARC].argmin()) if route.branch in ("ab", "bc", "ab bc") else first
        if route.branch in ("ab", "bc") and not extent_deg:
            keep = np.s_[caustic - first :] if route.branch == "ab" else np.s_[: caustic - first + 1]
            first, p, sums = caustic if route.branch == "ab" else first, p[keep], sums[:, keep]
        names = partial(self._namer.names, route, courses, first, first + (1 if extent_deg else len(p)), caustic)
        leg, start, end, _, _, dive = courses[0]
        column = 2 * start - (not (leg.leaves_down and (dive is not None or start != end)))
        return Curve(courses, first, p, sums, names, bool(extent_deg), float(tables.eta[leg.wave, column]), column)

    def sums(self, courses: list[Course], first: int, stop: int) -> FloatArray:
        """Arc, time and t* of some rays of the grid."""
        sums = np.zeros((3, stop - first))
        for leg, _, _, top, bottom, dive in courses:
            if top != bottom:
                sums += self.tables.sums[leg.wave, :, bottom, first:stop]
                if top:
                    sums -= self.tables.sums[leg.wave, :, top, first:stop]
            if dive:
                sums += dive.sums[:, first:stop]
        return sums

    def _usable_rays(self, course: Course) -> tuple[int, int]:
        """The range of the grid that can run this leg."""
        tables, (leg, start, _, top, bottom, dive) = self.tables, course
        if dive is None:
            in_band = leg.band is None or self._bands[2 * start - 1] == leg.band
            return 0, tables.rays_through(leg.wave, top - (top == bottom), bottom) if in_band else 0
        first, stop = dive.first, min(tables.rays_through(leg.wave, top, bottom), dive.stop)
        if leg.diffracted:
            grazes = dive.reach[first] == 2 * tables.level_at[leg.floor_km] - 1
            return first, min(stop, first + 1) if grazes else 0
        if leg.beneath_km is not None:
            level = tables.level_at[leg.beneath_km]
            if leg.head:
                ray, deeper = tables.passing[leg.wave][2 * level : 2 * level + 2]
                exists = deeper > ray and level > bottom and dive.reach[ray] == 2 * level
                return ray, min(stop, ray + 1) if exists else 0
            landmarks = tables.model.landmarks
            next_km = next((z for z in landmarks.discontinuities_km if z > leg.beneath_km), landmarks.bottom_km)
            allowed = (dive.reach > 2 * level) & (dive.reach < 2 * tables.level_at[next_km])
            allowed &= leg.beneath_km == 0 or level >= bottom
        elif leg.band is not None:
            allowed = np.take(self._bands, dive.reach) == leg.band
        else:
            return first, stop
        rays = np.flatnonzero(allowed)
        return (max(first, int(rays[0])), min(stop, int(rays[-1]) + 1)) if len(rays) else (0, 0)


class _Namer:
    """Curves refer to it. If they referred to their builder, the cycle would keep a depth's tables for long."""

    def __init__(self, tables: SourceTables, bands: list[int]) -> None:
        self.tables, self._bands = tables, bands
        self._steps: dict[tuple[int, int], _Steps] = {}

    def names(self, route: Route, courses: list[Course], first: int, stop: int, caustic: int) -> list[tuple[int, str]]:
        steps = [self._band_steps(course, alone=len(courses) == 1) for course in courses]
        changes = {first, caustic, *(ray for rays, _ in steps for ray in rays)}
        moho_km, names = self.tables.model.landmarks.moho_km, []
        for ray in sorted(changes):
            if first <= ray < stop:
                branch = route.branch if route.branch != "ab bc" else "ab" if ray >= caustic else "bc"
                bands = tuple([bands[bisect_right(rays, ray) - 1] for rays, bands in steps])
                names.append((ray - first, branch_name(route, bands, branch, moho_km)))
        return names

    def _band_steps(self, course: Course, *, alone: bool) -> _Steps:
        leg, start, _, _, bottom, dive = course
        if dive is None:
            return [0], [self._bands[2 * start - 1] if alone else Band.DEEP]
        if leg.start_km or leg.end_km:
            return [0], [leg.band or Band.DEEP]
        if leg.head:
            return [0], [self._bands[2 * self.tables.level_at[leg.beneath_km] + 1]]
        if (leg.wave, bottom) not in self._steps:
            bands = np.take(self._bands, dive.reach)
            rays = [0, *(np.flatnonzero(bands[1:] != bands[:-1]) + 1).tolist()]
            self._steps[leg.wave, bottom] = rays, bands[rays].tolist()
        return self._steps[leg.wave, bottom]
