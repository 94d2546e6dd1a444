"""Curves of amplitude against distance in an Earth model."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._checks import numbers_within
from phaselens_engine._model import EarthModel
from phaselens_engine.amplitudes.distance_curves import (
    CLASSIC_PHASES,
    CRUSTAL_PHASES,
    DistanceCurve,
    apparent_angle_deg,
)
from phaselens_engine.arrays import FloatArray, IntArray

_TOGETHER_S = 6.0
_TOGETHER_SHARE = 0.01


def amplitude_curves(
    model: EarthModel,
    depth_km: float,
    distances_deg: ArrayLike,
    frequency_hz: float | None = None,
    phases: Iterable[str] | None = None,
) -> list[DistanceCurve]:
    """The ground's motion against distance, for a wave that has unit amplitude 1 km from the source, be it P or S.

    Branches of a triplication that arrive within a few seconds of the first add their energy; the angles are
    those of the first. A pure S path gives two curves, SV and SH, and a phase that has no ray amplitude at any of
    the distances gives none. With no `phases`, P, S, their multiples, PS and SP.
    """
    distances = numbers_within(distances_deg, "a distance", 0, 180, "°")
    if phases is None:
        phases = model.possible_phases(CRUSTAL_PHASES if model.is_flat else CLASSIC_PHASES)
    curves = []
    for phase in phases.split(",") if isinstance(phases, str) else phases:
        rays = model.arrivals(depth_km, distances, [phase], amplitudes=True, frequency_hz=frequency_hz)
        curves += _curves_of(phase.strip(), rays, distances)
    return curves


def _curves_of(phase: str, rays: Arrivals, distances_deg: FloatArray) -> list[DistanceCurve]:
    sizes, rows = rays._sizes, _rows_meant_by(phase, rays)
    assert sizes is not None
    reached, first = np.unique(rays.distance_index[rows], return_index=True)
    if np.isnan(sizes.spreading_per_km[rows[first]]).all():
        return []

    def at_every_distance(values: FloatArray) -> FloatArray:
        found = np.full(len(distances_deg), np.nan)
        found[reached] = values
        return found

    motion = np.array([rays.amplitude_z, rays.amplitude_r, rays.amplitude_t])[:, rows] * sizes.source_stiffness[rows]
    vertical, radial, transverse = map(at_every_distance, _added_to_first(motion, rays.time_s[rows], first))
    true_deg, rate = rays.incidence_deg[rows[first]], at_every_distance(sizes.incidence_rate[rows[first]])
    wave = "SV" if rays._rays.station_wave[rows[0]] else "P"
    apparent_deg = at_every_distance(apparent_angle_deg(wave, motion[0, first], motion[1, first], true_deg))
    angle_deg = at_every_distance(true_deg)
    curves = [DistanceCurve(phase, wave, distances_deg, radial, vertical, angle_deg, apparent_deg, rate)]
    if np.nanmax(transverse) > 0:
        curves.append(DistanceCurve(phase, "SH", distances_deg, transverse, 0 * transverse, angle_deg, angle_deg, rate))
    return curves


def _rows_meant_by(phase: str, rays: Arrivals) -> IntArray:
    """Far out, PP and PS do not mean the reverberations of the crust that those names also cover."""
    crustal = np.array([any(letter in name for letter in "gbm") and name != phase for name in rays.phase], bool)
    return np.flatnonzero(~crustal | (len(phase) == 1) | (phase[-2:] in ("ab", "bc")))


def _added_to_first(motion: FloatArray, time_s: FloatArray, first: IntArray) -> FloatArray:
    """At each distance, the first ray's motion with the energy of those close behind it; NaN if it has none."""
    first_s = time_s[first].repeat(np.diff(first, append=len(time_s)))
    weight = np.exp(-(((time_s - first_s) / np.minimum(_TOGETHER_S, 1e-3 + _TOGETHER_SHARE * first_s)) ** 2))
    energy = np.add.reduceat(np.nan_to_num(motion) ** 2 * weight, first, axis=1)
    return np.where(np.isnan(motion[:, first]), np.nan, np.sqrt(energy))
