"""The size of each ray at the station: u = G R C exp(-π f t*) / sqrt(ρs vs⁵ ρr vr)."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.amplitudes.boundaries import PSV, SH, Boundaries
from phaselens_engine.amplitudes.spreading import grazing_runs, ray_density, spreading_per_km
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth.profile import DENSITY
from phaselens_engine.earth.shells import vertical
from phaselens_engine.rays.curves import Curve
from phaselens_engine.rays.invert import Rays
from phaselens_engine.rays.source import SourceTables
from phaselens_engine.rays.tables import ARC, TSTAR

SH_GROUND_MOTION = 2.0


@dataclass(frozen=True, slots=True)
class Sizes:
    """NaN throughout for a ray that has no ray amplitude."""

    spreading_per_km: FloatArray
    coefficient_psv: FloatArray
    coefficient_sh: FloatArray
    tstar_s: FloatArray
    motion: ComplexArray
    """Up, radial and transverse ground motion before attenuation, shape (3, ray).

    The phase between up and radial is right; the phase that the path adds to both is left out.
    """
    sign: FloatArray
    """Of the P-SV coefficients' product; it means nothing past a critical angle."""
    incidence_rate: FloatArray
    """The change in the angle of incidence with distance, smoothed like the spreading."""
    source_stiffness: FloatArray
    """ρs vs³: a source of unit moment gives the wave an amplitude of 1 over this, 1 km away."""


def attenuation(tstar_s: FloatArray, frequency_hz: float) -> FloatArray:
    return np.exp(-np.pi * frequency_hz * tstar_s)


def _unsized(curve: Curve) -> tuple[FloatArray, ComplexArray]:
    return np.full((6, len(curve.p)), np.nan), np.zeros((2, len(curve.p)), np.complex128)


class Sizer:
    """Sizes for the rays of one source depth."""

    def __init__(self, tables: SourceTables, boundaries: Boundaries) -> None:
        self._tables = tables
        self._boundaries = boundaries
        self._samples: dict[Curve, tuple[FloatArray, ComplexArray]] = {}

    def sizes(self, rays: Rays) -> Sizes:
        used = np.bincount(rays.curve_index, minlength=len(rays.curves)).tolist()
        samples = [
            self._at_samples(c) if n and not c.creeps else _unsized(c) for c, n in zip(rays.curves, used, strict=True)
        ]
        density, psv, sh, tstar_s, signed, rate = rays.between_samples([real for real, _ in samples])
        ground = rays.between_samples([motion for _, motion in samples])
        spreading = spreading_per_km(rays, density)
        media = [
            media_of(curve, self._tables) if n and curve.courses else (np.nan,) * 3
            for curve, n in zip(rays.curves, used, strict=True)
        ]
        stiffness = rays.per_curve([density * speed**3 for density, speed, _ in media])
        size = spreading * rays.per_curve(
            [(density * speed**5 * at_station) ** -0.5 for density, speed, at_station in media]
        )
        motion = np.vstack([ground * (size * psv), SH_GROUND_MOTION * size * sh])
        return Sizes(
            spreading,
            psv,
            sh,
            tstar_s,
            motion,
            np.sign(signed),
            rate * rays.heading / np.maximum(rays.time_s, 1e-9),
            stiffness,
        )

    def _at_samples(self, curve: Curve) -> tuple[FloatArray, ComplexArray]:
        if curve not in self._samples:
            density, boundaries = ray_density(curve, self._tables), self._boundaries
            for first, stop in grazing_runs(curve, self._tables):
                density[max(first - curve.first, 0) : max(stop - curve.first, 0)] = np.nan
            psv, sh = boundaries.product(curve, PSV), boundaries.product(curve, SH)
            arc, surface_eta = curve.sums[ARC], self._tables.eta[curve.courses[-1].leg.wave, 0]
            rate = density * vertical(curve.source_eta, curve.p) / surface_eta
            rate[:-1] *= np.where(arc[1:] > arc[:-1], 1, -1)
            rate[-1] = np.copysign(rate[-1], rate[-2])
            real = np.array([density, np.abs(psv), np.abs(sh), curve.sums[TSTAR], psv.real, rate])
            real[1:] += 0 * density  # a head wave's NaN
            ground = boundaries.ground[:, curve.courses[-1].leg.wave, curve.first : curve.first + len(curve.p)]
            self._samples[curve] = real, ground
        return self._samples[curve]


def media_of(curve: Curve, tables: SourceTables) -> tuple[float, ...]:
    """Density and speed at the source, and their product at the station."""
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
    station_speed = shells.top[curve.courses[-1].leg.wave, 0]
    return float(source_density), source_speed, float(shells.top[DENSITY, 0] * station_speed)
