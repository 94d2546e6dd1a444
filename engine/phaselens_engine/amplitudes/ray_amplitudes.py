"""The amplitude of each ray at the station: u = G R C exp(-π f t*) / sqrt(ρs vs⁵ ρr vr)."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.amplitudes.path_coefficients import PSV, SH, PathCoefficients
from phaselens_engine.amplitudes.spreading import grazing_ranges, ray_density, spreading_per_km
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth.profile import DENSITY
from phaselens_engine.earth.shells import vertical_eta
from phaselens_engine.rays.curves import RouteCurve
from phaselens_engine.rays.model_tables import ARC, TSTAR
from phaselens_engine.rays.source_tables import SourceTables
from phaselens_engine.rays.two_point import TracedRays

SH_GROUND_MOTION = 2.0


@dataclass(frozen=True, slots=True)
class RayAmplitudes:
    """The amplitude of each ray and its factors. All are NaN for a ray that has no geometric amplitude."""

    spreading_per_km: FloatArray
    coefficient_psv: FloatArray
    coefficient_sh: FloatArray
    tstar_s: FloatArray
    motion: ComplexArray
    """The up, radial and transverse ground motion before attenuation, shape (3, ray).

    The phase between up and radial is right; the phase that the path adds to both is left out.
    """
    sign: FloatArray
    """The sign of the P-SV coefficients' product, which means nothing past a critical angle."""
    incidence_rate: FloatArray
    """The change in the angle of incidence with distance, smoothed like the spreading."""
    source_stiffness: FloatArray
    """The product ρs vs³. A source of unit moment gives the wave an amplitude of 1 over this, 1 km away."""


def attenuation(tstar_s: FloatArray, frequency_hz: float) -> FloatArray:
    """Return the factor exp(-π f t*) by which absorption reduces an amplitude."""
    return np.exp(-np.pi * frequency_hz * tstar_s)


def _no_amplitudes(curve: RouteCurve) -> tuple[FloatArray, ComplexArray]:
    return np.full((6, len(curve.p)), np.nan), np.zeros((2, len(curve.p)), np.complex128)


class AmplitudeCalculator:
    """A calculator and cache of amplitudes for the rays of one source depth."""

    def __init__(self, tables: SourceTables, boundaries: PathCoefficients) -> None:
        self._tables = tables
        self._path_coefficients = boundaries
        self._samples: dict[RouteCurve, tuple[FloatArray, ComplexArray]] = {}

    def amplitudes(self, rays: TracedRays) -> RayAmplitudes:
        """Return the amplitudes of some rays."""
        used = np.bincount(rays.curve_index, minlength=len(rays.curves)).tolist()
        samples = [
            self._at_samples(c) if n and not c.follows_boundary else _no_amplitudes(c)
            for c, n in zip(rays.curves, used, strict=True)
        ]
        density, psv, sh, tstar_s, psv_real, rate = rays.interpolate_samples([real for real, _ in samples])
        ground = rays.interpolate_samples([motion for _, motion in samples])
        spreading = spreading_per_km(rays, density)
        media = [
            source_and_station_media(curve, self._tables) if n and curve.placed_legs else (np.nan,) * 3
            for curve, n in zip(rays.curves, used, strict=True)
        ]
        stiffness = rays.from_curves([density * speed**3 for density, speed, _ in media])
        amplitude = spreading * rays.from_curves(
            [(density * speed**5 * at_station) ** -0.5 for density, speed, at_station in media]
        )
        motion = np.vstack([ground * (amplitude * psv), SH_GROUND_MOTION * amplitude * sh])
        return RayAmplitudes(
            spreading,
            psv,
            sh,
            tstar_s,
            motion,
            np.sign(psv_real),
            rate * rays.direction_sign / np.maximum(rays.time_s, 1e-9),
            stiffness,
        )

    def _at_samples(self, curve: RouteCurve) -> tuple[FloatArray, ComplexArray]:
        """Return six rows of real factors, and the free surface's motion, at each sample of a curve."""
        if curve not in self._samples:
            density, boundaries = ray_density(curve, self._tables), self._path_coefficients
            for first, stop in grazing_ranges(curve, self._tables):
                density[max(first - curve.first, 0) : max(stop - curve.first, 0)] = np.nan
            psv, sh = boundaries.product(curve, PSV), boundaries.product(curve, SH)
            arc, surface_eta = curve.sums[ARC], self._tables.eta[curve.placed_legs[-1].leg.wave, 0]
            rate = density * vertical_eta(curve.source_eta, curve.p) / surface_eta
            rate[:-1] *= np.where(arc[1:] > arc[:-1], 1, -1)
            rate[-1] = np.copysign(rate[-1], rate[-2])
            real = np.array([density, np.abs(psv), np.abs(sh), curve.sums[TSTAR], psv.real, rate])
            real[1:] += 0 * density  # a head wave's NaN
            ground = boundaries.ground[:, curve.placed_legs[-1].leg.wave, curve.first : curve.first + len(curve.p)]
            self._samples[curve] = real, ground
        return self._samples[curve]


def source_and_station_media(curve: RouteCurve, tables: SourceTables) -> tuple[float, ...]:
    """Return the density and the speed at a curve's source, and their product at the station."""
    shells = tables.model.shells
    shell, edges_km = tables.shell, shells.edges_km
    if curve.source_column % 2 and edges_km[shell] == tables.depth_km:
        shell -= 1
    source_density = np.interp(
        tables.depth_km,
        edges_km[shell : shell + 2],
        [shells.top[DENSITY, shell], shells.bottom[DENSITY, shell]],
    )
    source_speed = shells.radius_at(tables.depth_km) / curve.source_eta
    station_speed = shells.top[curve.placed_legs[-1].leg.wave, 0]
    return float(source_density), source_speed, float(shells.top[DENSITY, 0] * station_speed)
