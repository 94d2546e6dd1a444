"""The double couples that fit a set of first motions, by a search over a grid."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.amplitudes.radiation import fault_vectors, ray_direction
from phaselens_engine.arrays import BoolArray, FloatArray

LEAST_POLARITIES = 6
_STEP_DEG = 5.0
_ONE_GROUP_DEG = 40.0


@dataclass(frozen=True, slots=True)
class Fit:
    plane: tuple[float, float, float]
    """Strike, dip and rake of one of the two nodal planes."""
    misfits: tuple[int, ...]
    """The readings that it contradicts."""
    spread_deg: float
    """The root mean square rotation to the other acceptable double couples of its group."""
    share: float
    """Of all acceptable double couples, those in its group."""
    others: tuple[tuple[float, float, float], ...]
    """A sample of them."""


@cache
def _grid() -> tuple[FloatArray, FloatArray]:
    """Normals and slips, spread evenly over all orientations."""
    planes = [
        (strike, dip)
        for dip in np.arange(_STEP_DEG / 2, 90, _STEP_DEG)
        for strike in np.linspace(0, 360, round(360 / _STEP_DEG * np.sin(np.radians(dip))), endpoint=False)
    ]
    strike, dip = np.array(planes).T[..., None]
    normal, slip = fault_vectors(strike, dip, np.arange(-180, 180, _STEP_DEG))
    return normal.reshape(3, -1), slip.reshape(3, -1)


def fit_polarities(
    takeoff_deg: FloatArray, azimuth_deg: FloatArray, signs: FloatArray, weights: FloatArray
) -> list[Fit]:
    """The largest group first. A double couple is acceptable if it fits within 3% of the readings of the best."""
    if len(signs) < LEAST_POLARITIES:
        raise EngineError(f"a mechanism needs at least {LEAST_POLARITIES} polarities, not {len(signs)}")
    rays = ray_direction(takeoff_deg, azimuth_deg)
    normal, slip, belief = _acceptable(rays, signs, weights)
    fits: list[Fit] = []
    while belief.sum() > 0.1 and len(fits) < 4:
        centre, member = _densest_group(normal, slip, belief)
        if not member.any():
            break
        spread_deg = np.sqrt(np.average(rotation_deg(*centre, normal, slip)[member] ** 2, weights=belief[member]))
        wrong = np.flatnonzero(signs * (centre[0] @ rays) * (centre[1] @ rays) < 0)
        sample = np.flatnonzero(member)[:: 1 + int(member.sum()) // 15]
        others = tuple(plane_of(normal[:, n], slip[:, n]) for n in sample)
        fits.append(
            Fit(plane_of(*centre), tuple(wrong.tolist()), float(spread_deg), float(belief[member].sum()), others)
        )
        belief = belief * ~member
    return sorted(fits, key=lambda fit: -fit.share)


def _acceptable(rays: FloatArray, signs: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The normals and slips of the grid that fit well enough, and how likely each is."""
    normal, slip = _grid()
    misfit = np.zeros(normal.shape[1])
    for ray, sign, weight in zip(rays.T, signs, weights / weights.mean(), strict=True):
        misfit += weight * (sign * (ray @ normal) * (ray @ slip) < 0)
    allowance = 0.03 * len(signs) + (misfit.min() > 0)
    good = misfit <= misfit.min() + allowance
    normal, slip, belief = normal[:, good], slip[:, good], np.exp(-1.5 * (misfit[good] - misfit.min()))
    return normal, slip, belief / belief.sum()


def _densest_group(
    normal: FloatArray, slip: FloatArray, belief: FloatArray
) -> tuple[tuple[FloatArray, FloatArray], BoolArray]:
    """Its mean and its members, among those in which some belief is left."""
    nearest = int(np.argmin(rotation_deg(*_mean(normal, slip, belief), normal, slip) + 360 * (belief == 0)))
    centre = normal[:, nearest], slip[:, nearest]
    for _ in range(5):
        member = (rotation_deg(*centre, normal, slip) < _ONE_GROUP_DEG) & (belief > 0)
        centre = _mean(normal, slip, belief * member) if member.any() else centre
    return centre, member


def _mean(normal: FloatArray, slip: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The double couple nearest to the mean of the tensors."""
    tensor = (normal * weights) @ slip.T
    pressure, _, tension = np.linalg.eigh(tensor + tensor.T)[1].T
    return (tension + pressure) / np.sqrt(2), (tension - pressure) / np.sqrt(2)


def rotation_deg(normal: FloatArray, slip: FloatArray, normals: FloatArray, slips: FloatArray) -> FloatArray:
    """The least rotation that turns one double couple into each of some others (Kagan's angle)."""
    tension, pressure = (normal + slip) @ (normals + slips) / 2, (normal - slip) @ (normals - slips) / 2
    null = np.cross(normal, slip) @ np.cross(normals, slips, axis=0)
    trace = np.max([a * tension + b * pressure + a * b * null for a in (1, -1) for b in (1, -1)], axis=0)
    return np.asarray(np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1))))


def plane_of(normal: FloatArray, slip: FloatArray) -> tuple[float, float, float]:
    normal, slip = (normal, slip) if normal[2] <= 0 else (-normal, -slip)
    strike_deg, dip_deg = np.degrees([np.arctan2(-normal[0], normal[1]), np.arccos(np.clip(-normal[2], -1, 1))])
    along, up_dip = (fault_vectors(strike_deg, dip_deg, rake)[1] for rake in (0.0, 90.0))
    rake_deg = np.degrees(np.arctan2(slip @ up_dip, slip @ along))
    return round(float(strike_deg), 1) % 360, round(float(dip_deg), 1), round(float(rake_deg), 1)


def other_plane(plane: tuple[float, ...]) -> tuple[float, float, float]:
    return plane_of(*fault_vectors(*plane)[::-1])
