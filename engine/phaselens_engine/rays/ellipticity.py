"""The change in travel time from the Earth's flattening, to first order.

Surfaces of equal speed lie at r (1 + f), with f = ε(r) (1/3 - sin² latitude). By Fermat's principle a ray
gains ∫ f dT ± q df, plus going up and minus going down, with q = η cos i. Along a great circle f is a constant
plus a term in exp(2iθ), so two running sums, tabulated like the delay times, serve every source and azimuth.
"""

import numpy as np

from phaselens_engine._arrays import ComplexArray, FloatArray, IntArray
from phaselens_engine.earth.geodesy import FLATTENING, geocentric_latitude_rad
from phaselens_engine.earth.profile import DENSITY
from phaselens_engine.earth.shells import ShellLaw, Shells, vertical
from phaselens_engine.rays.curves import Curve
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


def flattening_sums(shells: Shells, p: FloatArray, sums: FloatArray) -> ComplexArray:
    """The two sums from the surface down, shape (wave, constant or exp(2iθ) term, shell edge, ray)."""
    flattening = flattening_at_edges(shells)[:, None]
    terms = _crossings(shells.law, p, sums[:, :, :-1], sums[:, :, 1:], flattening[:-1], flattening[1:])
    return np.pad(np.cumsum(terms, axis=2), [(0, 0), (0, 0), (1, 0), (0, 0)])


def _crossings(
    law: ShellLaw,
    p: FloatArray,
    top: FloatArray,
    bottom: FloatArray,
    top_eps: FloatArray,
    bottom_eps: FloatArray,
) -> ComplexArray:
    q = (vertical(law.eta_top[..., None], p) + vertical(law.eta_bottom[..., None], p)) / 2
    time = bottom[:, TIME] - top[:, TIME]
    terms = [
        (upper + lower) / 2 * time - q * (lower - upper)
        for upper, lower in (
            (top_eps, bottom_eps),
            (top_eps * np.exp(2j * top[:, ARC]), bottom_eps * np.exp(2j * bottom[:, ARC])),
        )
    ]
    return np.stack(terms, axis=1)


class Ellipticity:
    """Corrections for the rays of one source depth."""

    def __init__(self, tables: SourceTables, on_model_grid: ComplexArray) -> None:
        shells, shell = tables.model.shells, tables.shell
        flattening = flattening_at_edges(shells)
        self._tables = tables
        self._flattening = np.interp(tables.levels_km, shells.edges_km, flattening)
        top = tables.merge(tables.model.sums[:, :, shell, None], tables.added_sums[:, :, shell, None])
        source = tables.sums[:, :, tables.level, None]
        above_source = _crossings(
            tables.above_source, tables.p, top, source, flattening[shell], self._flattening[tables.level]
        )
        added = flattening_sums(shells, tables.added_p, tables.added_sums)
        self._sums = tables.at_levels(on_model_grid, added, above_source[:, :, 0])

    def corrections_s(self, rays: Rays, source_latitude_deg: float, azimuth_deg: FloatArray) -> FloatArray:
        terms = np.zeros((2, len(rays.p)), np.complex128)
        offset = 0
        for index, curve in enumerate(rays.curves):
            rows = np.flatnonzero(rays.curve_index == index)
            if len(rows) and curve.courses:
                sample, fraction = rays.sample[rows] - offset, rays.fraction[rows]
                crept = (rays.arc_rad[rows] - curve.sums[ARC, 0]) * curve.creeps
                both = self._along(curve, curve.rays[np.stack([sample, sample + 1])], crept)
                terms[:, rows] = both[:, 0] + fraction * (both[:, 1] - both[:, 0])
            offset += len(curve.p)
        latitude = geocentric_latitude_rad(source_latitude_deg)
        pole = np.sin(latitude) - 1j * np.cos(latitude) * np.cos(np.radians(azimuth_deg)) * rays.heading
        return np.asarray(((1 / 3 - np.abs(pole) ** 2 / 2) * terms[0] - pole**2 / 2 * terms[1]).real)

    def _along(self, curve: Curve, rays: IntArray, crept_rad: FloatArray) -> ComplexArray:
        total = np.zeros((2, *rays.shape), np.complex128)
        angle = np.zeros(rays.shape)
        creeping = [course for course in curve.courses if course.leg.diffracted or course.leg.head]
        for course in curve.courses:
            sums, arc = self._sums[course.leg.wave], self._tables.sums[course.leg.wave, ARC]
            lowest = (course.dive.reach[rays] + 1) // 2 if course.dive else np.full(rays.shape, course.bottom)
            down = sums[:, lowest, rays] - sums[:, course.start, rays]
            down[1] *= np.exp(2j * (angle - arc[course.start, rays]))
            angle = angle + arc[lowest, rays] - arc[course.start, rays]
            if any(course is other for other in creeping):
                stretch, weight = crept_rad / len(creeping), self._flattening[lowest] * self._tables.p[rays]
                total[0] += weight * stretch
                total[1] += weight * np.exp(2j * angle + 1j * stretch) * np.sin(stretch)
                angle = angle + stretch
            up = np.conj(sums[:, lowest, rays] - sums[:, course.end, rays])
            up[1] *= np.exp(2j * (angle + arc[lowest, rays]))
            angle = angle + arc[lowest, rays] - arc[course.end, rays]
            total += down + up
        return total
