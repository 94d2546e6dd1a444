"""The amplitudes of head waves and diffracted waves, for which geometric ray theory gives none."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from phaselens_engine.amplitudes.path_coefficients import PSV, SH, PathCoefficients, scattering
from phaselens_engine.amplitudes.spreading import grazing_ranges
from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray
from phaselens_engine.earth.shells import vertical_eta
from phaselens_engine.rays.curves import CurveBuilder, PlacedLeg, RouteCurve
from phaselens_engine.rays.model_tables import ARC

_AIRY_ROOTS = {"P": 2.338, "SV": 2.338, "SH": 1.019}
"""The first zero of Ai for a wave that a grazing reflection turns over, and of Ai' for one that it does not."""
_NEARLY_GRAZING_COSINE = 0.002


def shadow_decay(motion: str, p_s_per_rad: FloatArray, into_shadow_rad: FloatArray) -> FloatArray:
    """Return the decay constant of a diffracted wave at some arc into the shadow of a sphere.

    It is that of the first creeping wave, whose angular order is ωp + q (ωp / 2)^(1/3) exp(iπ/3).
    """
    return np.asarray(_AIRY_ROOTS[motion] * np.cbrt(np.pi * p_s_per_rad) * np.maximum(into_shadow_rad, 0))


@dataclass(frozen=True, slots=True, eq=False)
class HeadWave:
    """A head wave, whose spectrum falls as 1 / (f L^1.5) over a length L of boundary (Červený & Ravindra 1971)."""

    accompanies: BoolArray
    """Whether it accompanies each of the rays that were given."""
    critical: RouteCurve
    """The one ray that is reflected at the critical angle."""
    phase: ComplexArray
    """The factors from that ray's upward, radial, transverse and arriving motion to the head wave's."""
    strength: float

    def corner_hz(self, arc_rad: FloatArray, straight_rad: FloatArray) -> FloatArray:
        """Return the frequency below which it would exceed a wave that has come as far in a straight line."""
        along_rad = np.maximum(arc_rad - self.critical.sums[ARC, 0], 1e-9)
        return np.asarray(self.strength * np.sqrt(straight_rad / along_rad**3) / (2 * np.pi))


def head_waves(
    curves: CurveBuilder, boundaries: PathCoefficients, curve: RouteCurve, p: FloatArray
) -> Iterator[HeadWave]:
    """Yield a head wave for each boundary that some of these rays graze, if the curve has one turning leg."""
    tables, turning = curves.tables, [placed for placed in curve.placed_legs if placed.turning_segment]
    if len(turning) != 1:
        return
    runs = [(curve.first, curve.first)] if curve.follows_boundary else grazing_ranges(curve, tables)
    for first, critical in runs:
        accompanies = (p >= tables.p[first]) & (p <= tables.p[min(critical, len(tables.p) - 1)])
        if accompanies.any() and critical < len(tables.p):
            sums = curves.sums(curve.placed_legs, critical, critical + 1)
            ray = RouteCurve(
                curve.placed_legs,
                critical,
                tables.p[critical : critical + 1],
                sums,
                curve.names,
                follows_boundary=False,
            )
            if excitation := _phase_and_strength(curves, boundaries, turning[0], ray, curve.source_eta):
                yield HeadWave(accompanies, ray, *excitation)


def _phase_and_strength(
    curves: CurveBuilder, boundaries: PathCoefficients, placed: PlacedLeg, ray: RouteCurve, source_eta: float
) -> tuple[ComplexArray, float] | None:
    """Return the head wave's phase and strength, or None if the ray is not reflected from a discontinuity."""
    assert placed.turning_segment is not None
    tables, wave, p = curves.tables, placed.leg.wave, ray.p
    level, is_smooth = divmod(int(placed.turning_segment.bottom_code[ray.first]), 2)
    if is_smooth or tables.levels_km[level] not in tables.model.boundary_depths.discontinuities_km:
        return None
    # Down through the boundary and up again, the coefficient vanishes with the cosine beneath it. Their ratio does not.
    model_level = level - (tables.splits_zone and level > tables.level)
    steeper = scattering(tables.model, p * np.sqrt(1 - _NEARLY_GRAZING_COSINE**2))
    transmission = np.array([steeper.psv[2 + wave, wave, model_level, 0], steeper.sh[1, 0, model_level, 0]]) ** 2
    ratio = transmission / (p[0] * _NEARLY_GRAZING_COSINE)
    if level > placed.bottom:
        reflected = np.array([boundaries.at_levels(m, wave, wave)[level, ray.first] for m in (PSV, SH)])
        ratio = np.divide(ratio, reflected, out=np.zeros(2, np.complex128), where=np.abs(reflected) > 1e-9)
    else:
        source_eta = tables.eta[wave, 2 * level - 1]  # a source on the boundary counts as just above it
    surface_eta = tables.eta[ray.placed_legs[-1].leg.wave, 0]
    slant = float((vertical_eta(source_eta, p) * vertical_eta(surface_eta, p))[0]) / surface_eta
    largest = float(np.abs(ratio[: 1 + wave]).max())
    if not (slant > 0 and largest > 0):
        return None
    return (ratio / largest).conj()[[0, 0, 1, 0]], largest / 2 * float(np.sqrt(p[0] / slant))
