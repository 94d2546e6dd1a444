"""The change in travel time from the Earth's flattening, to first order.

Surfaces of equal speed lie at r (1 + f), with f = ε(r) (1/3 - sin² latitude). By Fermat's principle a ray
gains ∫ f dT ± q df, plus going up and minus going down, with q = η cos i. Along a great circle f is a constant
plus a term in exp(2iθ), so two running sums, tabulated like the delay times, serve every source and azimuth.
"""

import numpy as np

from phaselens_engine.arrays import ComplexArray, FloatArray, IntArray
from phaselens_engine.earth.geodesy import FLATTENING, geocentric_latitude_rad
from phaselens_engine.earth.profile import DENSITY
from phaselens_engine.earth.shells import ShellLaw, Shells, vertical
from phaselens_engine.rays.curves import Course
from phaselens_engine.rays.invert import Rays
from phaselens_engine.rays.source import SourceTables
from phaselens_engine.rays.tables import ARC, TIME


def flattening_at_edges(shells: Shells) -> FloatArray:
    """ε of a fluid Earth in rotation, by Radau's approximation, scaled to WGS84 at the surface."""
    radius = shells.radius_km - shells.edges_km
    density = (shells.top[DENSITY] + shells.bottom[DENSITY]) / 2
    mass, inertia = (np.cumsum((density * -np.diff(radius**n) / n)[::-1])[::-1] for n in (3, 5))
    radau = np.append(6.25 * (1 - inertia / (mass * radius[:-1] ** 2)) ** 2 - 1, 0)
    drop = (radau[1:] + radau[:-1]) * -np.diff(radius) / (radius[1:] + radius[:-1])
    return np.asarray(FLATTENING * np.exp(-np.append(0, np.cumsum(drop))))


def flattening_sums(law: ShellLaw, flattening: FloatArray, p: FloatArray, sums: FloatArray) -> ComplexArray:
    """The two sums from the surface down, shape (wave, constant or exp(2iθ) term, shell edge, ray). `p` rises."""
    count, found = law.count_reached(p[0]), np.zeros((2, 2, len(flattening), len(p)), np.complex128)
    terms = _crossings(law.top(count), p, sums[:, :, : count + 1], flattening[: count + 1])
    np.cumsum(terms, axis=2, out=found[:, :, 1 : count + 1])
    found[:, :, count + 1 :] = found[:, :, count, None]
    return found


def _crossings(law: ShellLaw, p: FloatArray, sums: FloatArray, flattening: FloatArray) -> ComplexArray:
    """The two terms of each shell, from the running sums and ε at the shells' edges."""
    q = (vertical(law.eta_top[..., None], p) + vertical(law.eta_bottom[..., None], p)) / 2
    half_time, eps = np.diff(sums[:, TIME], axis=1) / 2, flattening[:, None]
    upper, lower = (half_time + q) * eps[:-1], (half_time - q) * eps[1:]
    # Single precision is many times faster, and costs under a microsecond.
    angle = (2 * sums[:, ARC]).astype(np.float32)
    terms = np.zeros((2, 2, *q.shape[1:]), np.complex128)
    terms.real[:, 0] = upper + lower
    for part, turned in ((terms.real, np.cos(angle)), (terms.imag, np.sin(angle))):
        part[:, 1] = upper * turned[:, :-1] + lower * turned[:, 1:]
    return terms


class Ellipticity:
    """Corrections for the rays of one source depth."""

    def __init__(self, tables: SourceTables, flattening: FloatArray, on_model_grid: ComplexArray) -> None:
        """`flattening` is ε at the shells' edges."""
        shells, shell = tables.model.shells, tables.shell
        self._tables = tables
        self._flattening = np.interp(tables.levels_km, shells.edges_km, flattening)
        top = tables.merge(tables.model.sums[:, :, shell], tables.added_sums[:, :, shell])
        ends = np.stack([top, tables.sums[:, :, tables.level]], axis=2)
        eps = np.array([flattening[shell], self._flattening[tables.level]])
        above_source = _crossings(tables.above_source, tables.p, ends, eps)
        added = flattening_sums(shells.law, flattening, tables.added_p, tables.added_sums)
        self._sums = tables.at_levels(on_model_grid, added, above_source[:, :, 0])

    def corrections_s(self, rays: Rays, source_latitude_deg: float, azimuth_deg: FloatArray) -> FloatArray:
        curves = rays.curves
        creeps, counts = rays.per_curve([curve.creeps for curve in curves]), [len(curve.p) for curve in curves]
        before = rays.per_curve([curve.first for curve in curves])
        before += (rays.sample - (np.cumsum(counts) - counts)[rays.curve_index]) * ~creeps
        crept_rad = (rays.arc_rad - rays.per_curve([curve.sums[ARC, 0] for curve in curves])) * creeps
        both = self._along(rays, np.stack([before, before + ~creeps]), crept_rad)
        terms = both[:, 0] + rays.fraction * (both[:, 1] - both[:, 0])
        latitude = geocentric_latitude_rad(source_latitude_deg)
        pole = np.sin(latitude) - 1j * np.cos(latitude) * np.cos(np.radians(azimuth_deg)) * rays.heading
        return np.asarray(((1 / 3 - np.abs(pole) ** 2 / 2) * terms[0] - pole**2 / 2 * terms[1]).real)

    def _along(self, rays: Rays, on_grid: IntArray, crept_rad: FloatArray) -> ComplexArray:
        """The two sums for the rays of the grid on either side of each ray: all first legs at once, and so on."""
        sums, arc, p = self._sums, self._tables.sums[:, ARC], self._tables.p
        total, reached = np.zeros((2, *on_grid.shape), np.complex128), np.zeros(on_grid.shape)
        legs = rays.per_curve([len(curve.courses) for curve in rays.curves])
        creeping = rays.per_curve([sum(map(_creeps, curve.courses)) for curve in rays.curves])
        for leg in range(legs.max(initial=0)):
            rows = np.flatnonzero(legs > leg)
            present, which = np.unique(rays.curve_index[rows], return_inverse=True)
            courses, at = [rays.curves[index].courses[leg] for index in present.tolist()], on_grid[:, rows]
            wave, start, end, creeps = np.array([(c.leg.wave, c.start, c.end, _creeps(c)) for c in courses])[which].T
            reach = np.array([c.dive.reach if c.dive else np.full(len(p), 2 * c.bottom) for c in courses])
            lowest = (reach[which, at] + 1) // 2
            turn = reached[:, rows] + arc[wave, lowest, at] - arc[wave, start, at]
            deepest = [sums[wave, term, lowest, at] for term in (0, 1)]
            down, up = ([deepest[term] - sums[wave, term, level, at] for term in (0, 1)] for level in (start, end))
            down[1] *= np.exp(2j * (turn - arc[wave, lowest, at]))
            if creeps.any():
                stretch = creeps * crept_rad[rows] / np.maximum(creeping[rows], 1)
                weight = self._flattening[lowest] * p[at]
                down[0] += weight * stretch
                down[1] += weight * np.exp(2j * turn + 1j * stretch) * np.sin(stretch)
                turn += stretch
            turn += arc[wave, lowest, at]
            total[0][:, rows] += down[0] + np.conj(up[0])
            total[1][:, rows] += down[1] + np.conj(up[1]) * np.exp(2j * turn)
            reached[:, rows] = turn - arc[wave, end, at]
        return total


def _creeps(course: Course) -> bool:
    return bool(course.leg.diffracted or course.leg.head)
