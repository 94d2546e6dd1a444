"""Each ray's size with its sign and phase: all that it takes to add rays up to a waveform.

Spectra here have numpy's sign, so the plane-wave coefficients, which are for exp(-iωt), are conjugated. Every caustic
that a ray has touched multiplies it by i. It touches one for each smooth turn, one fewer if its distance falls as p
rises, and one more each time that it crosses the source's axis (Chapman 1978).
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from phaselens_engine.amplitudes.boundaries import PSV, SH, Boundaries
from phaselens_engine.amplitudes.creeping import head_wave, shadow_decay
from phaselens_engine.amplitudes.sizes import SH_GROUND_MOTION, media_of
from phaselens_engine.amplitudes.spreading import ray_density, spreading_per_km
from phaselens_engine.arrays import ComplexArray, FloatArray, IntArray
from phaselens_engine.earth.profile import DENSITY, S
from phaselens_engine.rays.curves import Curve, CurveBuilder
from phaselens_engine.rays.invert import Rays
from phaselens_engine.rays.legs import Route
from phaselens_engine.rays.source import SourceTables
from phaselens_engine.rays.tables import ARC, TIME, TSTAR

_TO_SI = 1 / (4 * np.pi * 1e15)
"""From km, km/s and g/cm³ to metre-seconds for each newton-metre."""
_POWERS_OF_I = np.array([1, 1j, -1, -1j])
_ONE_PULSE_S = 4.0
_ONE_PULSE_SHARE = 0.01
"""Neighbouring rays of a triplication are one wave if they are nearer than this in time, or this share of it."""


@dataclass(frozen=True, slots=True)
class Terms:
    """What the rays add to the spectrum of the ground's displacement. Most rays have one term, and a marker none."""

    row: IntArray
    """The ray of each."""
    motion: ComplexArray
    """Up, away from the source and to its right, shape (3, term). In m s, for 1 N m and a radiation of 1."""
    tstar_s: FloatArray
    shadow: FloatArray
    """A diffracted wave is multiplied by exp(-shadow (i f)^(1/3))."""
    corner_hz: FloatArray
    """A head wave is divided by 1 + i f / corner. Infinite for any other."""
    free_field: FloatArray
    """The size of the wave before it meets the ground; shape (P or SV, SH, term)."""

    def log_loss(self, frequency_hz: FloatArray) -> ComplexArray:
        """The logarithm of what absorption, a shadow or a head wave's path leaves; shape (frequency, term).

        Absorption is causal, and travel times are those at 1 Hz.
        """
        hz = frequency_hz[:, None]
        loss = (hz * (2j * np.log(np.maximum(hz, 1e-30)) - np.pi)) * self.tstar_s
        shaded, heads = np.flatnonzero(self.shadow), np.flatnonzero(np.isfinite(self.corner_hz))
        loss[:, shaded] -= (1j * hz) ** (1 / 3) * self.shadow[shaded]
        loss[:, heads] -= np.log(1 + 1j * hz / self.corner_hz[heads])
        return np.asarray(loss)

    def chosen(self, terms: IntArray) -> "Terms":
        return Terms(*(getattr(self, field.name)[..., terms] for field in fields(self)))


class SignedSizer:
    """Terms for the rays of one source depth."""

    def __init__(self, curves: CurveBuilder, boundaries: Boundaries) -> None:
        self._curves, self._tables, self._boundaries = curves, curves.tables, boundaries
        self._samples: dict[Curve, ComplexArray] = {}

    def terms(self, rays: Rays) -> Terms:
        """In the order of the rays."""
        rows_of = rays.rows_by_curve()
        used = [(curve, rows) for curve, rows in zip(rays.curves, rows_of, strict=True) if len(rows) and curve.courses]
        per_moment = np.zeros(len(rays.p))
        for curve, rows in used:
            density, speed, at_station = media_of(curve, self._tables)
            per_moment[rows] = _TO_SI / np.sqrt(density * speed**5 * at_station)
        parts = [self._of_rays(rays, per_moment, {curve for curve, _ in used if not curve.creeps})]
        for curve, rows in used:
            is_diffracted = any(course.leg.diffracted for course in curve.courses)
            parts += (self._diffracted if is_diffracted else self._head_waves)(rays, per_moment, curve, rows)
        joined = Terms(*(np.concatenate([getattr(p, f.name) for p in parts], axis=-1) for f in fields(Terms)))
        return joined.chosen(joined.row.argsort(kind="stable"))

    def _of_rays(self, rays: Rays, per_moment: FloatArray, sized: set[Curve]) -> Terms:
        samples = [self._at_samples(c) if c in sized else np.zeros((6, len(c.p)), np.complex128) for c in rays.curves]
        rows = np.flatnonzero(rays.per_curve([curve in sized for curve in rays.curves]))
        values = rays.between_samples(samples)[:, rows]
        arc = np.concatenate([curve.sums[ARC] for curve in rays.curves])
        is_prograde = arc[rays.sample[rows] + 1] < arc[rays.sample[rows]]
        size = (per_moment * _own_shares(rays))[rows] * spreading_per_km(rays.chosen(rows), values[4].real)
        return _terms(rays, rows, values[:4] * (size * np.where(is_prograde, -1j, 1)), values[5].real)

    def _at_samples(self, curve: Curve) -> ComplexArray:
        """The four rows of `_coefficients`, the density of rays and t*."""
        if curve not in self._samples:
            density = ray_density(curve, self._tables)
            self._samples[curve] = np.vstack([self._coefficients(curve), density, curve.sums[TSTAR]])
        return self._samples[curve]

    def _coefficients(self, curve: Curve) -> ComplexArray:
        """With its turns: the ground's upward, radial and transverse motion, and the P or SV wave that arrives."""
        rays, first_leg = np.s_[curve.first : curve.first + len(curve.p)], curve.courses[0].leg
        turns, flips = np.zeros((2, len(curve.p)), np.intp)
        # The radiation pattern's SV points backwards on a ray that rises, and the coefficients' always forwards.
        flips += first_leg.wave == S and not first_leg.leaves_down
        for course in curve.courses:
            if course.dive:
                is_smooth = course.dive.reach[rays] % 2
                turns += is_smooth
                flips += is_smooth * (course.leg.wave == S)
        in_plane = self._boundaries.product(curve, PSV).conj() * _POWERS_OF_I[(turns + 2 * flips) % 4]
        across = self._boundaries.product(curve, SH).conj() * _POWERS_OF_I[turns % 4]
        ground = self._boundaries.ground[:, curve.courses[-1].leg.wave, rays].conj()
        return np.vstack([ground * in_plane, SH_GROUND_MOTION * across, in_plane])

    def _diffracted(self, rays: Rays, per_moment: FloatArray, curve: Curve, rows: IntArray) -> list[Terms]:
        """It starts with the size of the ray that grazes the core."""
        lit = self._curves.curve(Route(tuple(replace(course.leg, diffracted=False) for course in curve.courses)))
        if lit is None or lit.first != curve.first:
            return []
        edge, own = self._at_samples(lit)[:, :1], rays.chosen(rows)
        longer = own.time_s / curve.sums[TIME, 0]
        turn = -1j if lit.sums[ARC, 1] < lit.sums[ARC, 0] else 1
        values = edge[:4] * (turn * per_moment[rows] * spreading_per_km(own, edge[4].real * longer))
        wave = next(course.leg.wave for course in curve.courses if course.leg.diffracted)
        into_shadow_rad = own.arc_rad - curve.sums[ARC, 0]
        return [
            replace(
                _terms(rays, rows, values * np.array(kept)[:, None], edge[5].real * longer),
                shadow=shadow_decay(motion, own.p, into_shadow_rad),
            )
            for motion, kept in (("SV" if wave == S else "P", (1, 1, 0, 1)), ("SH", (0, 0, 1, 0)))
            if motion != "SH" or edge[2, 0]
        ]

    def _head_waves(self, rays: Rays, per_moment: FloatArray, curve: Curve, rows: IntArray) -> list[Terms]:
        """Beside the ray that dives just under the boundary, which is a term of its own."""
        found = []
        for head in head_wave(self._curves, self._boundaries, curve, rays.p[rows]):
            own = rays.chosen(rows[head.among])
            values = self._coefficients(head.critical) * head.phase[:, None]
            # At low frequencies it is as large as a wave that has come straight.
            values = (
                values * per_moment[rows[head.among]] * spreading_per_km(own, np.full(len(own.p), curve.source_eta))
            )
            tstar_s = head.critical.sums[TSTAR, 0] * own.time_s / head.critical.sums[TIME, 0]
            corner_hz = head.corner_hz(own.arc_rad, own.time_s / curve.source_eta)
            found.append(replace(_terms(rays, rows[head.among], values, tstar_s), corner_hz=corner_hz))
        return found


def unit_size(tables: SourceTables, wave: int) -> float:
    """In m s, of a wave from 1 N m that has spread for 1 km and reaches the surface with no loss."""
    at_source, at_station = tables.model.shells.top[:, tables.shell], tables.model.shells.top[:, 0]
    return float(_TO_SI / np.sqrt(at_source[DENSITY] * at_source[wave] ** 5 * at_station[DENSITY] * at_station[wave]))


def _terms(rays: Rays, rows: IntArray, values: ComplexArray, tstar_s: FloatArray) -> Terms:
    laps = 0 if rays.tables.model.shells.flat else (rays.arc_rad[rows] / np.pi).astype(np.intp)
    motion = values[:3] * _POWERS_OF_I[laps % 4]
    motion[1:] *= rays.heading[rows]
    free_field = np.abs(values[[3, 2]]) / np.array([[1], [SH_GROUND_MOTION]])
    return Terms(rows, motion, tstar_s, np.zeros(len(rows)), np.full(len(rows), np.inf), free_field)


def _own_shares(rays: Rays) -> FloatArray:
    """How much of its Fresnel zone each ray has to itself.

    Ray theory counts the three rays of a small triplication in full, where there is one wave. So each gives up the
    half of its zone on whichever side it has a neighbour in p that comes at the same time.
    """
    order = np.lexsort((rays.sample, rays.heading, rays.distance_index))
    curve, arc, site, time_s = (a[order] for a in (rays.curve_index, rays.arc_rad, rays.distance_index, rays.time_s))
    are_neighbours = (np.diff(curve) == 0) & (np.diff(arc) == 0) & (np.diff(site) == 0)
    together_s = np.minimum(_ONE_PULSE_S, _ONE_PULSE_SHARE * time_s[1:] + 1e-6)
    lost = 0.5 * are_neighbours * np.exp(-np.minimum((np.diff(time_s) / together_s) ** 2, 50))
    shares = np.ones(len(order))
    shares[order[1:]] -= lost
    shares[order[:-1]] -= lost
    return shares
