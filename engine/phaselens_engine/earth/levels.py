"""A model's named boundaries, and its levels: the depths at which rays may be reflected or change their behaviour."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.profile import P, S, VelocityProfile
from phaselens_engine.earth.shells import Shells

_LOWER_CRUST_VP_KM_S = 6.3
_UPPERMOST_MANTLE_KM = 210.0


@dataclass(frozen=True, slots=True)
class BoundaryDepths:
    """The depths of the boundaries that phase names refer to; None where the model has no such boundary."""

    conrad_km: float | None
    moho_km: float | None
    lid_km: float | None
    """The bottom of the uppermost mantle, in which Pn and Sn turn."""
    cmb_km: float | None
    icb_km: float | None
    bottom_km: float
    discontinuities_km: tuple[float, ...]
    """The depths at which a speed jumps."""

    def discontinuity_near(self, depth_km: float) -> float | None:
        """Return the discontinuity within 3% of a depth, so that 660 km serves for PREM's 670 km too."""
        nearest = min(self.discontinuities_km, key=lambda z: abs(z - depth_km), default=None)
        return nearest if nearest and abs(nearest - depth_km) <= max(0.5, 0.03 * nearest) else None


def find_boundary_depths(profile: VelocityProfile) -> BoundaryDepths:
    """Find the Conrad, the Moho, the core's boundaries and all other discontinuities in a profile."""
    depth_km = profile.edges_km[1:-1]
    above, below = profile.bottoms()[: S + 1, :-1], profile.tops()[: S + 1, 1:]
    jumps = ~np.isclose(above, below, rtol=1e-7, atol=1e-9).all(axis=0)
    moho_km, bottom_km = profile.moho_km(), float(profile.edges_km[-1])
    crust_km = moho_km if moho_km is not None else bottom_km if profile.flat else 0.0
    speed = _LOWER_CRUST_VP_KM_S - 1e-6
    conrad_km = depth_km[jumps & (depth_km < crust_km) & (above[P] < speed) & (below[P] >= speed)]
    lid_km = None
    if moho_km is not None:
        near = depth_km[np.abs(depth_km - _UPPERMOST_MANTLE_KM) <= 15]
        lid_km = bottom_km if profile.flat else float(near[0]) if len(near) else _UPPERMOST_MANTLE_KM
    return BoundaryDepths(
        float(conrad_km[0]) if len(conrad_km) else None,
        moho_km,
        lid_km,
        *profile.core_km(),
        bottom_km,
        tuple(depth_km[jumps].tolist()),
    )


def level_edges(shells: Shells, boundary_depths: BoundaryDepths) -> IntArray:
    """Return the indices of the shell edges that are levels.

    In the zone between two levels, no property jumps, and η only rises or only falls.
    """
    falling = shells.law.eta_bottom < shells.law.eta_top
    is_level = (shells.top[:, 1:] != shells.bottom[:, :-1]).any(axis=0)
    is_level |= (falling[:, 1:] != falling[:, :-1]).any(axis=0)
    is_level |= np.isin(shells.edges_km[1:-1], [boundary_depths.moho_km or -1, boundary_depths.lid_km or -1])
    return np.flatnonzero(np.concatenate([[True], is_level, [True]]))


def critical_slownesses(shells: Shells, edges: IntArray) -> FloatArray:
    """Return the ray parameters (s/rad) at which distance jumps or has a cusp: η at each level and sharp bend."""
    law = shells.law
    above, below = law.alpha + law.beta * law.eta_bottom**2, law.alpha + law.beta * law.eta_top**2
    bend = np.abs(above[:, :-1] - below[:, 1:]) > 0.08 * np.abs(below[:, 1:])
    bends = law.eta_top[:, 1:][bend][:: 1 + int(bend.sum()) // 100]
    slownesses = np.concatenate([law.eta_top[:, edges[:-1]].ravel(), law.eta_bottom[:, edges[1:] - 1].ravel(), bends])
    return np.unique(slownesses[slownesses > 0])
