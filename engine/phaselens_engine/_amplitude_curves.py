"""Curves of amplitude against distance in an Earth model."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._checks import checked_numbers
from phaselens_engine._model import EarthModel
from phaselens_engine.amplitudes.distance_curves import (
    CLASSIC_PHASES,
    CRUSTAL_PHASES,
    DistanceCurve,
    apparent_angle_deg,
)
from phaselens_engine.arrays import FloatArray, IntArray

_MERGE_WITHIN_S = 6.0
_MERGE_WITHIN_FRACTION = 0.01


def amplitude_curves(
    model: EarthModel,
    depth_km: float,
    distances_deg: ArrayLike,
    frequency_hz: float | None = None,
    phases: Iterable[str] | None = None,
) -> list[DistanceCurve]:
    """Return the ground's motion against distance, for waves of unit amplitude 1 km from the source.

    Branches of a triplication that arrive within a few seconds of the first add their energy. The angles are those of
    the first.

    Args:
        model: The Earth model.
        depth_km: The source's depth below sea level.
        distances_deg: The epicentral distances.
        frequency_hz: The frequency at which amplitudes are attenuated; by default they are not.
        phases: IASPEI phase names; by default P, S, their multiples (PmP and SmS in a regional model), PS and SP.

    Returns:
        A curve for each phase and arriving wave. A pure S path gives two, SV and SH, and a phase that has no ray
        amplitude at any of the distances gives none.

    Raises:
        EngineError: A phase name is not valid in this model, or a number is out of range.

    Examples:
        >>> from phaselens_engine import load_model
        >>> curves = amplitude_curves(load_model(), 0, [60, 80], phases=["P", "S"])
        >>> [(curve.phase, curve.wave) for curve in curves]
        [('P', 'P'), ('S', 'SV'), ('S', 'SH')]
    """
    distances = checked_numbers(distances_deg, "a distance", 0, 180, "°")
    if phases is None:
        phases = model.possible_phases(CRUSTAL_PHASES if model.is_flat else CLASSIC_PHASES)
    curves = []
    for phase in phases.split(",") if isinstance(phases, str) else phases:
        rays = model.arrivals(depth_km, distances, [phase], amplitudes=True, frequency_hz=frequency_hz)
        curves += _phase_curves(phase.strip(), rays, distances)
    return curves


def _phase_curves(phase: str, rays: Arrivals, distances_deg: FloatArray) -> list[DistanceCurve]:
    amplitudes, rows = rays._amplitudes, _main_rows(phase, rays)
    assert amplitudes is not None
    reached, first = np.unique(rays.distance_index[rows], return_index=True)
    if np.isnan(amplitudes.spreading_per_km[rows[first]]).all():
        return []

    def at_every_distance(values: FloatArray) -> FloatArray:
        filled = np.full(len(distances_deg), np.nan)
        filled[reached] = values
        return filled

    motion = (
        np.array([rays.amplitude_z, rays.amplitude_r, rays.amplitude_t])[:, rows] * amplitudes.source_stiffness[rows]
    )
    vertical, radial, transverse = map(at_every_distance, _merge_close_rays(motion, rays.time_s[rows], first))
    true_deg, rate = rays.incidence_deg[rows[first]], at_every_distance(amplitudes.incidence_rate[rows[first]])
    wave = "SV" if rays._rays.station_wave[rows[0]] else "P"
    apparent_deg = at_every_distance(apparent_angle_deg(wave, motion[0, first], motion[1, first], true_deg))
    angle_deg = at_every_distance(true_deg)
    curves = [DistanceCurve(phase, wave, distances_deg, radial, vertical, angle_deg, apparent_deg, rate)]
    if np.nanmax(transverse) > 0:
        curves.append(DistanceCurve(phase, "SH", distances_deg, transverse, 0 * transverse, angle_deg, angle_deg, rate))
    return curves


def _main_rows(phase: str, rays: Arrivals) -> IntArray:
    """Return the phase's rows, without the crustal reverberations that names such as PP and PS also cover."""
    crustal = np.array([any(letter in name for letter in "gbm") and name != phase for name in rays.phase], bool)
    return np.flatnonzero(~crustal | (len(phase) == 1) | (phase[-2:] in ("ab", "bc")))


def _merge_close_rays(motion: FloatArray, time_s: FloatArray, first: IntArray) -> FloatArray:
    """Return the first ray's motion at each distance, with the energy of those close behind; NaN if it has none."""
    first_s = time_s[first].repeat(np.diff(first, append=len(time_s)))
    weight = np.exp(-(((time_s - first_s) / np.minimum(_MERGE_WITHIN_S, 1e-3 + _MERGE_WITHIN_FRACTION * first_s)) ** 2))
    energy = np.add.reduceat(np.nan_to_num(motion) ** 2 * weight, first, axis=1)
    return np.where(np.isnan(motion[:, first]), np.nan, np.sqrt(energy))
