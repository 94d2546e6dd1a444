"""The amplitude curves of the Sendai paper (1942), from its own angles and through our coefficients.

They are for a surface focus in a Poisson solid with vp = 3.2 km/s at the surface, with no attenuation and no
loss inside the Earth. The paper's rates are in arc-minutes per degree, and its scale is kept. Its PS and SP leave
out the change in the width of the ray tube on conversion, and so do these.

P and S have equal amplitudes at the source. In iasp91, the paper's findings hold only in part. P is larger on the
vertical, and SV on the horizontal, beyond about 20°. SH exceeds horizontal SV, except near the critical angle at
20-23°. SV is less horizontal than in the paper: by a factor of 1.75 at 30°, 2.1 at 60° and 3.0 at 90°. PS is 3.4 to 5.7
times larger on the horizontal, but SP is larger on the vertical only beyond 131.5°.
"""

from collections.abc import Iterable
from importlib import resources

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine.amplitudes import coefficients
from phaselens_engine.amplitudes.coefficients import P_BELOW, S_BELOW
from phaselens_engine.amplitudes.distance_curves import CLASSIC_PHASES, MULTIPLES, DistanceCurve, apparent_angle_deg
from phaselens_engine.arrays import FloatArray

_VP_VS = np.sqrt(3.0)
_POISSON_SOLID = np.array([_VP_VS, 1.0, 1.0])


def sendai_curves(distances_deg: ArrayLike | None = None, phases: Iterable[str] | None = None) -> list[DistanceCurve]:
    """Return the paper's curves of these phases, or of all, at its own distances or interpolated to others."""
    wanted = CLASSIC_PHASES if phases is None else phases.split(",") if isinstance(phases, str) else list(phases)
    curves = [curve for curve in _tabulated_curves() if curve.phase in wanted]
    if distances_deg is None:
        return curves
    return [_interpolate(curve, np.atleast_1d(np.asarray(distances_deg, float))) for curve in curves]


def _interpolate(curve: DistanceCurve, distances_deg: FloatArray) -> DistanceCurve:
    columns = curve.horizontal, curve.vertical, curve.incidence_deg, curve.apparent_incidence_deg, curve.incidence_rate
    values = (np.interp(distances_deg, curve.distance_deg, column, left=np.nan, right=np.nan) for column in columns)
    return DistanceCurve(curve.phase, curve.wave, distances_deg, *values)


def _tabulated_curves() -> list[DistanceCurve]:
    distance_deg, angle_deg, rate = _load_table("incidence")
    curves = []
    for wave, phases in MULTIPLES.items():
        index = int(wave != "P")
        # The paper gives S the angle of P at the same distance.
        scattered, ground = _free_surface(np.sin(np.radians(angle_deg)) / _POISSON_SOLID[index])
        for reflections, phase in enumerate(phases):
            total_deg, slope = distance_deg * (reflections + 1), rate / (reflections + 1)
            amplitude = _spreading(np.tan(np.radians(angle_deg)) * slope, total_deg)
            if wave == "SH":
                motion = np.array([0 * amplitude, 2 * amplitude])
            else:
                motion = ground[:, index] * scattered[2 + index, 2 + index] ** reflections * amplitude
            curves.append(_curve(phase, wave, total_deg, motion, angle_deg, slope))

    total_deg, p_leg_deg, slope = _load_table("converted_rays")
    p_angle = np.radians(np.interp(p_leg_deg, distance_deg, angle_deg))
    s_angle = np.arcsin(np.sin(p_angle) / _VP_VS)
    scattered, ground = _free_surface(np.sin(s_angle))
    amplitude = _spreading(np.tan(p_angle) * slope, total_deg)
    ps = ground[:, 1] * scattered[S_BELOW, P_BELOW] * amplitude * np.sqrt(_VP_VS)
    sp = ground[:, 0] * scattered[P_BELOW, S_BELOW] * amplitude / np.sqrt(_VP_VS)
    p_slope = slope * _VP_VS * np.cos(s_angle) / np.cos(p_angle)
    return [
        *curves,
        _curve("PS", "SV", total_deg, ps, np.degrees(s_angle), slope),
        _curve("SP", "P", total_deg, sp, np.degrees(p_angle), p_slope),
    ]


def _load_table(name: str) -> FloatArray:
    file = resources.files("phaselens_resources").joinpath("sendai").joinpath(f"{name}.csv")
    return np.loadtxt(file.read_text(encoding="utf-8").splitlines(), delimiter=",").T


def _free_surface(p: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the moduli of the free surface's coefficients and of its motion."""
    displacement = coefficients.displacement_coefficients(coefficients.VACUUM, _POISSON_SOLID, p)
    return np.abs(displacement), np.abs(coefficients.free_surface_motion(displacement))


def _spreading(numerator: FloatArray, distance_deg: FloatArray) -> FloatArray:
    """Return the geometric spreading, with NaN at the antipode, where the paper prints infinity."""
    sine = np.where(distance_deg % 180 == 0, np.nan, np.abs(np.sin(np.radians(distance_deg))))
    return np.sqrt(numerator / sine)


def _curve(
    phase: str,
    wave: str,
    distance_deg: FloatArray,
    motion: FloatArray,
    angle_deg: FloatArray,
    arcmin_per_deg: FloatArray,
) -> DistanceCurve:
    vertical, horizontal = motion
    apparent_deg = apparent_angle_deg(wave, vertical, horizontal, angle_deg)
    return DistanceCurve(phase, wave, distance_deg, horizontal, vertical, angle_deg, apparent_deg, -arcmin_per_deg / 60)
