"""Waves that run along a boundary, to which plain ray theory gives no size: head waves and diffracted waves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from phaselens_engine.amplitudes.boundaries import PSV, SH, Boundaries, scattering
from phaselens_engine.amplitudes.spreading import grazing_runs
from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray
from phaselens_engine.earth.shells import vertical
from phaselens_engine.rays.curves import Course, Curve, CurveBuilder
from phaselens_engine.rays.tables import ARC

_AIRY_ROOTS = {"P": 2.338, "SV": 2.338, "SH": 1.019}
"""The first zero of Ai for a wave that a grazing reflection turns over, and of Ai' for one that it does not."""
_NEARLY_GRAZING_COSINE = 0.002


def shadow_decay(motion: str, p_s_per_rad: FloatArray, into_shadow_rad: FloatArray) -> FloatArray:
    """Of the first creeping wave round a sphere, whose angular order is ωp + q (ωp / 2)^(1/3) exp(iπ/3)."""
    return np.asarray(_AIRY_ROOTS[motion] * np.cbrt(np.pi * p_s_per_rad) * np.maximum(into_shadow_rad, 0))


@dataclass(frozen=True, slots=True, eq=False)
class HeadWave:
    """Its spectrum falls as 1 / (f L^1.5), with L the way along the boundary (Červený & Ravindra 1971)."""

    among: BoolArray
    """Which of the rays that were asked about it goes with."""
    critical: Curve
    """The one ray that is reflected at the critical angle."""
    phase: ComplexArray
    """What turns that ray's upward, radial, transverse and arriving wave into the head wave's."""
    strength: float

    def corner_hz(self, arc_rad: FloatArray, straight_rad: FloatArray) -> FloatArray:
        """Below which it would be larger than a wave that has come so far in a straight line."""
        along_rad = np.maximum(arc_rad - self.critical.sums[ARC, 0], 1e-9)
        return np.asarray(self.strength * np.sqrt(straight_rad / along_rad**3) / (2 * np.pi))


def head_wave(curves: CurveBuilder, boundaries: Boundaries, curve: Curve, p: FloatArray) -> Iterator[HeadWave]:
    """One for each boundary that some of these rays of a curve run along. Only for a path with one such leg."""
    tables, turning = curves.tables, [course for course in curve.courses if course.dive]
    if len(turning) != 1:
        return
    runs = [(curve.first, curve.first)] if curve.creeps else grazing_runs(curve, tables)
    for first, critical in runs:
        among = (p >= tables.p[first]) & (p <= tables.p[min(critical, len(tables.p) - 1)])
        if among.any() and critical < len(tables.p):
            sums = curves.sums(curve.courses, critical, critical + 1)
            ray = Curve(curve.courses, critical, tables.p[critical : critical + 1], sums, curve.names, creeps=False)
            if found := _along(curves, boundaries, turning[0], ray, curve.source_eta):
                yield HeadWave(among, ray, *found)


def _along(
    curves: CurveBuilder, boundaries: Boundaries, course: Course, ray: Curve, source_eta: float
) -> tuple[ComplexArray, float] | None:
    """The phase and the strength; None if this ray is not reflected from a discontinuity of the model."""
    assert course.dive is not None
    tables, wave, p = curves.tables, course.leg.wave, ray.p
    level, is_smooth = divmod(int(course.dive.reach[ray.first]), 2)
    if is_smooth or tables.levels_km[level] not in tables.model.landmarks.discontinuities_km:
        return None
    # Down through the boundary and up again, the coefficient vanishes with the cosine beneath it. Their ratio does not.
    at = level - (tables.splits_zone and level > tables.level)
    steeper = scattering(tables.model, p * np.sqrt(1 - _NEARLY_GRAZING_COSINE**2))
    through = np.array([steeper.psv[2 + wave, wave, at, 0], steeper.sh[1, 0, at, 0]]) ** 2
    ratio = through / (p[0] * _NEARLY_GRAZING_COSINE)
    if level > course.bottom:
        reflected = np.array([boundaries.at_levels(m, wave, wave)[level, ray.first] for m in (PSV, SH)])
        ratio = np.divide(ratio, reflected, out=np.zeros(2, np.complex128), where=np.abs(reflected) > 1e-9)
    else:
        source_eta = tables.eta[wave, 2 * level - 1]  # a source on the boundary counts as just above it
    surface_eta = tables.eta[ray.courses[-1].leg.wave, 0]
    slant = float((vertical(source_eta, p) * vertical(surface_eta, p))[0]) / surface_eta
    largest = float(np.abs(ratio[: 1 + wave]).max())
    if not (slant > 0 and largest > 0):
        return None
    return (ratio / largest).conj()[[0, 0, 1, 0]], largest / 2 * float(np.sqrt(p[0] / slant))
