"""The complex amplitude of each ray, with sign and phase, from which waveforms are summed.

Spectra here have numpy's sign, so the plane-wave coefficients, which are for exp(-iωt), are conjugated. Every caustic
that a ray has touched multiplies it by i. It touches one for each smooth turn, one fewer if its distance falls as p
rises, and one more each time that it crosses the source's axis (Chapman 1978).
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from phaselens_engine.amplitudes.head_and_diffracted import head_waves, shadow_decay
from phaselens_engine.amplitudes.path_coefficients import PSV, SH, PathCoefficients
from phaselens_engine.amplitudes.ray_amplitudes import SH_GROUND_MOTION, source_and_station_media
from phaselens_engine.amplitudes.spreading import ray_density, spreading_per_km
from phaselens_engine.arrays import ComplexArray, FloatArray, IntArray
from phaselens_engine.earth.profile import DENSITY, S
from phaselens_engine.rays.curves import CurveBuilder, RouteCurve
from phaselens_engine.rays.legs import Route
from phaselens_engine.rays.model_tables import ARC, TIME, TSTAR
from phaselens_engine.rays.source_tables import SourceTables
from phaselens_engine.rays.two_point import TracedRays

_TO_SI = 1 / (4 * np.pi * 1e15)
"""The factor from km, km/s and g/cm³ to metre-seconds for each newton-metre."""
_POWERS_OF_I = np.array([1, 1j, -1, -1j])
_ONE_PULSE_S = 4.0
_ONE_PULSE_FRACTION = 0.01
"""Neighbouring rays of a triplication are one wave if they are nearer than this in time, or this fraction of it."""


@dataclass(frozen=True, slots=True)
class SpectralTerms:
    """The terms that rays add to the spectrum of the ground's displacement.

    Most rays have one term, and a constant-speed phase has none.
    """

    row: IntArray
    """The row of each term's ray."""
    motion: ComplexArray
    """The motion up, away from the source and to its right, shape (3, term); in m s for 1 N m and a radiation of 1."""
    tstar_s: FloatArray
    shadow: FloatArray
    """The decay constant of a diffracted wave, which is multiplied by exp(-shadow (i f)^(1/3))."""
    corner_hz: FloatArray
    """The corner of a head wave, which is divided by 1 + i f / corner; infinite for any other wave."""
    free_field: FloatArray
    """The amplitude before the wave meets the free surface; shape (P or SV, SH, term)."""

    def log_attenuation(self, frequency_hz: FloatArray) -> ComplexArray:
        """Return the logarithm of each term's frequency-dependent factor, shape (frequency, term).

        The factor covers absorption, diffraction into a shadow, and a head wave's path.

        Absorption is causal, and travel times are those at 1 Hz.
        """
        hz = frequency_hz[:, None]
        loss = (hz * (2j * np.log(np.maximum(hz, 1e-30)) - np.pi)) * self.tstar_s
        diffracted, head_wave_terms = np.flatnonzero(self.shadow), np.flatnonzero(np.isfinite(self.corner_hz))
        loss[:, diffracted] -= (1j * hz) ** (1 / 3) * self.shadow[diffracted]
        loss[:, head_wave_terms] -= np.log(1 + 1j * hz / self.corner_hz[head_wave_terms])
        return np.asarray(loss)

    def select(self, terms: IntArray) -> "SpectralTerms":
        """Return the terms with these indices."""
        return SpectralTerms(*(getattr(self, field.name)[..., terms] for field in fields(self)))


class SpectralTermCalculator:
    """A calculator and cache of spectral terms for the rays of one source depth."""

    def __init__(self, curves: CurveBuilder, boundaries: PathCoefficients) -> None:
        self._curves, self._tables, self._path_coefficients = curves, curves.tables, boundaries
        self._samples: dict[RouteCurve, ComplexArray] = {}

    def terms(self, rays: TracedRays) -> SpectralTerms:
        """Return the terms of some rays, in the order of the rays."""
        rows_of = rays.rows_by_curve()
        used = [
            (curve, rows) for curve, rows in zip(rays.curves, rows_of, strict=True) if len(rows) and curve.placed_legs
        ]
        per_moment = np.zeros(len(rays.p))
        for curve, rows in used:
            density, speed, at_station = source_and_station_media(curve, self._tables)
            per_moment[rows] = _TO_SI / np.sqrt(density * speed**5 * at_station)
        parts = [self._geometric_terms(rays, per_moment, {curve for curve, _ in used if not curve.follows_boundary})]
        for curve, rows in used:
            is_diffracted = any(placed.leg.diffracted for placed in curve.placed_legs)
            parts += (self._diffracted if is_diffracted else self._head_waves)(rays, per_moment, curve, rows)
        joined = SpectralTerms(
            *(np.concatenate([getattr(p, f.name) for p in parts], axis=-1) for f in fields(SpectralTerms))
        )
        return joined.select(joined.row.argsort(kind="stable"))

    def _geometric_terms(self, rays: TracedRays, per_moment: FloatArray, geometric: set[RouteCurve]) -> SpectralTerms:
        samples = [
            self._at_samples(c) if c in geometric else np.zeros((6, len(c.p)), np.complex128) for c in rays.curves
        ]
        rows = np.flatnonzero(rays.from_curves([curve in geometric for curve in rays.curves]))
        values = rays.interpolate_samples(samples)[:, rows]
        arc = np.concatenate([curve.sums[ARC] for curve in rays.curves])
        is_prograde = arc[rays.sample[rows] + 1] < arc[rays.sample[rows]]
        amplitude = (per_moment * _fresnel_fractions(rays))[rows] * spreading_per_km(rays.select(rows), values[4].real)
        return _make_terms(rays, rows, values[:4] * (amplitude * np.where(is_prograde, -1j, 1)), values[5].real)

    def _at_samples(self, curve: RouteCurve) -> ComplexArray:
        """Return the four rows of `_coefficients`, the ray density and t*, at each sample of a curve."""
        if curve not in self._samples:
            density = ray_density(curve, self._tables)
            self._samples[curve] = np.vstack([self._coefficients(curve), density, curve.sums[TSTAR]])
        return self._samples[curve]

    def _coefficients(self, curve: RouteCurve) -> ComplexArray:
        """Return the ground's up, radial and transverse motion and the arriving P or SV, with the turns' phase."""
        rays, first_leg = np.s_[curve.first : curve.first + len(curve.p)], curve.placed_legs[0].leg
        turns, flips = np.zeros((2, len(curve.p)), np.intp)
        # The radiation pattern's SV points backwards on a ray that rises, and the coefficients' always forwards.
        flips += first_leg.wave == S and not first_leg.leaves_down
        for placed in curve.placed_legs:
            if placed.turning_segment:
                is_smooth = placed.turning_segment.bottom_code[rays] % 2
                turns += is_smooth
                flips += is_smooth * (placed.leg.wave == S)
        in_plane = self._path_coefficients.product(curve, PSV).conj() * _POWERS_OF_I[(turns + 2 * flips) % 4]
        transverse = self._path_coefficients.product(curve, SH).conj() * _POWERS_OF_I[turns % 4]
        ground = self._path_coefficients.ground[:, curve.placed_legs[-1].leg.wave, rays].conj()
        return np.vstack([ground * in_plane, SH_GROUND_MOTION * transverse, in_plane])

    def _diffracted(
        self, rays: TracedRays, per_moment: FloatArray, curve: RouteCurve, rows: IntArray
    ) -> list[SpectralTerms]:
        """Return the terms of a diffracted wave, which starts with the amplitude of the ray that grazes the core."""
        direct = self._curves.curve(Route(tuple(replace(placed.leg, diffracted=False) for placed in curve.placed_legs)))
        if direct is None or direct.first != curve.first:
            return []
        edge, selected = self._at_samples(direct)[:, :1], rays.select(rows)
        time_ratio = selected.time_s / curve.sums[TIME, 0]
        turn = -1j if direct.sums[ARC, 1] < direct.sums[ARC, 0] else 1
        values = edge[:4] * (turn * per_moment[rows] * spreading_per_km(selected, edge[4].real * time_ratio))
        wave = next(placed.leg.wave for placed in curve.placed_legs if placed.leg.diffracted)
        into_shadow_rad = selected.arc_rad - curve.sums[ARC, 0]
        return [
            replace(
                _make_terms(rays, rows, values * np.array(components)[:, None], edge[5].real * time_ratio),
                shadow=shadow_decay(motion, selected.p, into_shadow_rad),
            )
            for motion, components in (("SV" if wave == S else "P", (1, 1, 0, 1)), ("SH", (0, 0, 1, 0)))
            if motion != "SH" or edge[2, 0]
        ]

    def _head_waves(
        self, rays: TracedRays, per_moment: FloatArray, curve: RouteCurve, rows: IntArray
    ) -> list[SpectralTerms]:
        """Return the head waves' terms, which add to that of the ray that dives just under the boundary."""
        terms = []
        for head in head_waves(self._curves, self._path_coefficients, curve, rays.p[rows]):
            selected = rays.select(rows[head.accompanies])
            values = self._coefficients(head.critical) * head.phase[:, None]
            # At low frequencies it is as large as a wave that has come straight.
            values = (
                values
                * per_moment[rows[head.accompanies]]
                * spreading_per_km(selected, np.full(len(selected.p), curve.source_eta))
            )
            tstar_s = head.critical.sums[TSTAR, 0] * selected.time_s / head.critical.sums[TIME, 0]
            corner_hz = head.corner_hz(selected.arc_rad, selected.time_s / curve.source_eta)
            terms.append(replace(_make_terms(rays, rows[head.accompanies], values, tstar_s), corner_hz=corner_hz))
        return terms


def reference_amplitude(tables: SourceTables, wave: int) -> float:
    """Return the amplitude in m s of a wave from 1 N m that spreads for 1 km and reaches the surface with no loss."""
    at_source, at_station = tables.model.shells.top[:, tables.shell], tables.model.shells.top[:, 0]
    return float(_TO_SI / np.sqrt(at_source[DENSITY] * at_source[wave] ** 5 * at_station[DENSITY] * at_station[wave]))


def _make_terms(rays: TracedRays, rows: IntArray, values: ComplexArray, tstar_s: FloatArray) -> SpectralTerms:
    laps = 0 if rays.tables.model.shells.flat else (rays.arc_rad[rows] / np.pi).astype(np.intp)
    motion = values[:3] * _POWERS_OF_I[laps % 4]
    motion[1:] *= rays.direction_sign[rows]
    free_field = np.abs(values[[3, 2]]) / np.array([[1], [SH_GROUND_MOTION]])
    return SpectralTerms(rows, motion, tstar_s, np.zeros(len(rows)), np.full(len(rows), np.inf), free_field)


def _fresnel_fractions(rays: TracedRays) -> FloatArray:
    """Return the fraction of its Fresnel zone that each ray does not share with a neighbour.

    Ray theory counts the three rays of a small triplication in full, where there is one wave. So each gives up the
    half of its zone on whichever side it has a neighbour in p that comes at the same time.
    """
    order = np.lexsort((rays.sample, rays.direction_sign, rays.distance_index))
    curve, arc, station, time_s = (a[order] for a in (rays.curve_index, rays.arc_rad, rays.distance_index, rays.time_s))
    are_neighbours = (np.diff(curve) == 0) & (np.diff(arc) == 0) & (np.diff(station) == 0)
    together_s = np.minimum(_ONE_PULSE_S, _ONE_PULSE_FRACTION * time_s[1:] + 1e-6)
    lost = 0.5 * are_neighbours * np.exp(-np.minimum((np.diff(time_s) / together_s) ** 2, 50))
    fractions = np.ones(len(order))
    fractions[order[1:]] -= lost
    fractions[order[:-1]] -= lost
    return fractions
