"""Travel-time curves: a route's legs added up for every ray of the grid that can take it."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine._arrays import FloatArray, IntArray
from phaselens_engine.rays.legs import Leg, Marker, Route
from phaselens_engine.rays.naming import bands_by_reach, branch_name
from phaselens_engine.rays.source import Dive, SourceTables
from phaselens_engine.rays.tables import ARC

MAX_DIFFRACTION_DEG = 60.0
MAX_HEAD_WAVE_DEG = 20.0


@dataclass(frozen=True, slots=True)
class Course:
    """A leg placed among the levels of one source depth."""

    leg: Leg
    start: int
    end: int
    dive: Dive | None
    """From the lower of the two ends, for a leg that turns."""

    @property
    def top(self) -> int:
        return min(self.start, self.end)

    @property
    def bottom(self) -> int:
        return max(self.start, self.end)


@dataclass(frozen=True, slots=True, eq=False)
class Curve:
    """Samples of one route, in order of ray parameter."""

    courses: tuple[Course, ...]
    """Empty for a marker."""
    rays: IntArray
    """Each sample's place in the grid."""
    p: FloatArray
    sums: FloatArray
    """Arc, time and t*, shape (3, sample)."""
    names: tuple[str, ...]
    name_index: IntArray
    """The name of the stretch from each sample to the next."""
    creeps: bool = False
    """Runs along a boundary, where ray theory gives a time but no amplitude."""
    source_eta: float = np.nan
    source_column: int = 0
    """The column of `SourceTables.eta` that holds the medium in which the ray starts."""


def marker_curve(tables: SourceTables, marker: Marker) -> Curve:
    p = tables.model.shells.radius_km / marker.speed_km_s
    arc = np.array([0, 2 * np.pi - 1e-6 if marker.both_ways else np.pi])
    zeros = np.zeros(2, np.intp)
    return Curve((), zeros, np.full(2, p), np.stack([arc, p * arc, arc * np.nan]), (marker.name,), zeros, True)


class CurveBuilder:
    def __init__(self, tables: SourceTables) -> None:
        self.tables = tables
        self._bands = bands_by_reach(tables.levels_km, tables.model.landmarks, tables.model.shells.flat)
        self._curves: dict[Route | Marker, Curve | None] = {}

    def curve(self, route: Route | Marker) -> Curve | None:
        """None if no ray from this depth can take the route."""
        if route not in self._curves:
            self._curves[route] = marker_curve(self.tables, route) if isinstance(route, Marker) else self._build(route)
        return self._curves[route]

    def _build(self, route: Route) -> Curve | None:
        tables = self.tables
        courses = []
        first, stop = 0, len(tables.p)
        for leg in route.legs:
            course = self._place(leg)
            if course is None:
                return None
            low, high = self._usable_rays(course)
            first, stop = max(first, low), min(stop, high)
            courses.append(course)
        creeps = any(leg.diffracted or leg.head for leg in route.legs)
        if stop - first < (1 if creeps else 2):
            return None

        span = np.s_[first:stop]
        sums = np.zeros((3, stop - first))
        for course in courses:
            if course.start != course.end:
                table = tables.sums[course.leg.wave]
                sums += table[:, course.bottom, span] - table[:, course.top, span]
            if course.dive:
                sums += 2 * course.dive.sums[:, span]
        rays = np.arange(first, stop)
        if creeps:
            extent = np.radians(MAX_HEAD_WAVE_DEG if any(c.leg.head for c in courses) else MAX_DIFFRACTION_DEG)
            rays = rays[[0, 0]]
            sums = sums[:, :1] + np.outer([1, tables.p[first], np.nan], [0, extent])

        branches = [(0, route.branch)]
        if route.branch in ("ab", "bc", "ab bc"):
            caustic = int(sums[ARC].argmin())
            keep = {"ab": np.s_[caustic:], "bc": np.s_[: caustic + 1]}.get(route.branch, np.s_[:])
            rays, sums = rays[keep], sums[:, keep]
            if route.branch == "ab bc":
                branches = [(0, "bc"), (caustic, "ab")]
        names, name_index = self._names(route, courses, rays, branches)
        start = courses[0]
        from_below = start.leg.leaves_down and (start.dive is not None or start.start != start.end)
        column = 2 * tables.level - (not from_below)
        source_eta = float(tables.eta[start.leg.wave, column])
        return Curve(tuple(courses), rays, tables.p[rays], sums, names, name_index, creeps, source_eta, column)

    def _place(self, leg: Leg) -> Course | None:
        tables = self.tables
        start, end = tables.level_at(leg.start_km), tables.level_at(leg.end_km)
        if leg.turns:
            return Course(leg, start, end, tables.dive(leg.wave, max(start, end), tables.level_at(leg.floor_km)))
        # A source on a discontinuity may be reflected from it at once; nothing goes up from the surface.
        possible = start <= end if leg.leaves_down else start > end
        return Course(leg, start, end, None) if possible else None

    def _usable_rays(self, course: Course) -> tuple[int, int]:
        """The range of the grid that can run this leg."""
        tables, leg, dive = self.tables, course.leg, course.dive
        stop = tables.rays_through(leg.wave, course.top, course.bottom)
        if dive is None:
            if course.start == course.end:
                stop = tables.rays_through(leg.wave, course.start - 1, course.start)
            in_band = leg.band is None or self._bands[2 * course.start - 1] == leg.band
            return 0, stop if in_band else 0
        first, stop = dive.first, min(stop, dive.stop)
        if leg.diffracted:
            grazes = dive.reach[first] == 2 * tables.level_at(leg.floor_km) - 1
            return first, min(stop, first + 1) if grazes else 0
        if leg.beneath_km is not None:
            level = tables.level_at(leg.beneath_km)
            if leg.head:
                eta_top, eta_bottom = tables.eta[leg.wave, 2 * level : 2 * level + 2]
                ray = int(tables.probe.searchsorted(eta_top))
                exists = eta_bottom > eta_top and dive.reach[ray] == 2 * level and level > course.bottom
                return ray, min(stop, ray + 1) if exists else 0
            landmarks = tables.model.landmarks
            next_km = next((z for z in landmarks.discontinuities_km if z > leg.beneath_km), landmarks.bottom_km)
            allowed = (dive.reach > 2 * level) & (dive.reach < 2 * tables.level_at(next_km))
            allowed &= leg.beneath_km == 0 or level >= course.bottom
        elif leg.band is not None:
            allowed = self._bands[dive.reach] == leg.band
        else:
            return first, stop
        rays = np.flatnonzero(allowed)
        return (max(first, int(rays[0])), min(stop, int(rays[-1]) + 1)) if len(rays) else (0, 0)

    def _names(
        self, route: Route, courses: list[Course], rays: IntArray, branches: list[tuple[int, str]]
    ) -> tuple[tuple[str, ...], IntArray]:
        bands = np.zeros((len(courses), len(rays)), np.intp)
        for row, course in zip(bands, courses, strict=True):
            leg = course.leg
            if course.dive and not leg.start_km and not leg.end_km:
                row[:] = self._bands[course.dive.reach[rays] + leg.head]
            elif len(courses) == 1:
                row[:] = self._bands[2 * course.start - 1]
            elif course.dive and leg.band:
                row[:] = leg.band
        starts = np.ones(len(rays), np.bool_)
        starts[1:] = (bands[:, 1:] != bands[:, :-1]).any(axis=0)
        starts[branches[-1][0]] = True
        moho_km = self.tables.model.landmarks.moho_km
        names = tuple(
            branch_name(route, tuple(bands[:, at].tolist()), branches[-1 if at >= branches[-1][0] else 0][1], moho_km)
            for at in np.flatnonzero(starts).tolist()
        )
        return names, np.cumsum(starts) - 1
