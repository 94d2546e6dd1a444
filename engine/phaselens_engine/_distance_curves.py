"""Curves of amplitude against distance in an Earth model."""

from collections.abc import Sequence

import numpy as np

from phaselens_engine._arrays import FloatArray
from phaselens_engine._model import EarthModel
from phaselens_engine.amplitudes.distance_curves import MULTIPLES, DistanceCurve, apparent_angle_deg

CLASSIC_PHASES = (*MULTIPLES["P"], *MULTIPLES["SV"], "PS", "SP")
CRUSTAL_PHASES = ("P", "PmP", "S", "SmS", "PS", "SP")

_TOGETHER_S = 6.0
_TOGETHER_SHARE = 0.01


def model_curves(
    model: EarthModel,
    depth_km: float,
    distances_deg: FloatArray,
    frequency_hz: float | None,
    phases: Sequence[str] = CLASSIC_PHASES,
) -> list[DistanceCurve]:
    """The ground's motion for a wave that has unit amplitude 1 km from the source, be it P or S.

    Branches of a triplication that arrive within a few seconds of the first add their energy; the angles are
    those of the first. A pure S path gives two curves, SV and SH.
    """
    curves = []
    for phase in phases:
        rays = model.arrivals(depth_km, distances_deg, [phase], amplitudes=True, frequency_hz=frequency_hz)
        sizes, inner = rays._sizes, rays._rays
        assert sizes is not None
        # Far out, PP and PS do not mean the reverberations of the crust that those names also cover.
        crustal = np.array([any(letter in name for letter in "gbm") and name != phase for name in rays.phase], bool)
        rows = np.flatnonzero(~crustal | (len(phase) == 1) | (phase[-2:] in ("ab", "bc")))
        site, time_s = rays.distance_index[rows], rays.time_s[rows]
        found, first = np.unique(site, return_index=True)
        if np.isnan(sizes.spreading_per_km[rows[first]]).all():
            continue
        first_s = time_s[first][found.searchsorted(site)]
        weight = np.exp(-(((time_s - first_s) / np.minimum(_TOGETHER_S, 1e-3 + _TOGETHER_SHARE * first_s)) ** 2))
        motion = (
            np.array([rays.amplitude_z, rays.amplitude_r, rays.amplitude_t])[:, rows] * sizes.source_stiffness[rows]
        )
        columns = np.full((5, len(distances_deg)), np.nan)
        columns[:3, found] = (
            np.sqrt(np.add.reduceat(np.nan_to_num(motion) ** 2 * weight, first, axis=1)) + 0 * motion[:, first]
        )
        columns[3:, found] = rays.incidence_deg[rows[first]], sizes.incidence_rate[rows[first]]
        vertical, radial, transverse, angle_deg, rate = columns

        wave = "SV" if inner.curves[inner.curve_index[rows[0]]].courses[-1].leg.wave else "P"
        apparent_deg = np.full(len(distances_deg), np.nan)
        apparent_deg[found] = apparent_angle_deg(wave, motion[0, first], motion[1, first], angle_deg[found])
        curves.append(DistanceCurve(phase, wave, distances_deg, radial, vertical, angle_deg, apparent_deg, rate))
        if np.nanmax(transverse) > 0:
            curves.append(
                DistanceCurve(phase, "SH", distances_deg, transverse, 0 * transverse, angle_deg, angle_deg, rate)
            )
    return curves
