"""Focal mechanisms from first-motion polarities, by a grid search over double couples."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.amplitudes.radiation import fault_vectors, ray_direction
from phaselens_engine.arrays import BoolArray, FloatArray

MIN_POLARITIES = 6
_STEP_DEG = 5.0
_CLUSTER_RADIUS_DEG = 40.0


@dataclass(frozen=True, slots=True)
class PolaritySolution:
    """One cluster of double couples that fit the polarities, represented by its mean."""

    plane: tuple[float, float, float]
    """The strike, dip and rake of one of the mean's two nodal planes."""
    misfits: tuple[int, ...]
    """The indices of the polarities that it contradicts."""
    spread_deg: float
    """The root mean square rotation from the mean to the cluster's other double couples."""
    probability: float
    """The cluster's fraction of the probability of all acceptable double couples."""
    alternative_planes: tuple[tuple[float, float, float], ...]
    """The planes of a sample of the cluster's double couples."""


@cache
def _orientation_grid() -> tuple[FloatArray, FloatArray]:
    """Return fault normals and slip vectors that are spread evenly over all orientations."""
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
) -> list[PolaritySolution]:
    """Return up to four clusters of acceptable double couples, the most probable first.

    A double couple is acceptable if its misfit exceeds the best by no more than 3% of the polarities. Too few
    polarities raise EngineError.
    """
    if len(signs) < MIN_POLARITIES:
        raise EngineError(f"a mechanism needs at least {MIN_POLARITIES} polarities, not {len(signs)}")
    rays = ray_direction(takeoff_deg, azimuth_deg)
    normal, slip, probability = _acceptable_double_couples(rays, signs, weights)
    fits: list[PolaritySolution] = []
    while probability.sum() > 0.1 and len(fits) < 4:
        centre, member = _densest_cluster(normal, slip, probability)
        if not member.any():
            break
        spread_deg = np.sqrt(
            np.average(kagan_angle_deg(*centre, normal, slip)[member] ** 2, weights=probability[member])
        )
        contradicted = np.flatnonzero(signs * (centre[0] @ rays) * (centre[1] @ rays) < 0)
        sample = np.flatnonzero(member)[:: 1 + int(member.sum()) // 15]
        others = tuple(strike_dip_rake(normal[:, n], slip[:, n]) for n in sample)
        fits.append(
            PolaritySolution(
                strike_dip_rake(*centre),
                tuple(contradicted.tolist()),
                float(spread_deg),
                float(probability[member].sum()),
                others,
            )
        )
        probability = probability * ~member
    return sorted(fits, key=lambda fit: -fit.probability)


def _acceptable_double_couples(
    rays: FloatArray, signs: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the normals and slips of the grid that fit well enough, and the probability of each."""
    normal, slip = _orientation_grid()
    misfit = np.zeros(normal.shape[1])
    for ray, sign, weight in zip(rays.T, signs, weights / weights.mean(), strict=True):
        misfit += weight * (sign * (ray @ normal) * (ray @ slip) < 0)
    allowance = 0.03 * len(signs) + (misfit.min() > 0)
    good = misfit <= misfit.min() + allowance
    normal, slip, probability = normal[:, good], slip[:, good], np.exp(-1.5 * (misfit[good] - misfit.min()))
    return normal, slip, probability / probability.sum()


def _densest_cluster(
    normal: FloatArray, slip: FloatArray, probability: FloatArray
) -> tuple[tuple[FloatArray, FloatArray], BoolArray]:
    """Return the mean and the members of the densest cluster among the double couples with any probability."""
    nearest = int(
        np.argmin(
            kagan_angle_deg(*_mean_double_couple(normal, slip, probability), normal, slip) + 360 * (probability == 0)
        )
    )
    centre = normal[:, nearest], slip[:, nearest]
    for _ in range(5):
        member = (kagan_angle_deg(*centre, normal, slip) < _CLUSTER_RADIUS_DEG) & (probability > 0)
        centre = _mean_double_couple(normal, slip, probability * member) if member.any() else centre
    return centre, member


def _mean_double_couple(normal: FloatArray, slip: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the normal and slip of the double couple nearest to the weighted mean of the tensors."""
    tensor = (normal * weights) @ slip.T
    pressure, _, tension = np.linalg.eigh(tensor + tensor.T)[1].T
    return (tension + pressure) / np.sqrt(2), (tension - pressure) / np.sqrt(2)


def kagan_angle_deg(normal: FloatArray, slip: FloatArray, normals: FloatArray, slips: FloatArray) -> FloatArray:
    """Return the least rotation that turns one double couple into each of some others (Kagan's angle)."""
    tension, pressure = (normal + slip) @ (normals + slips) / 2, (normal - slip) @ (normals - slips) / 2
    null = np.cross(normal, slip) @ np.cross(normals, slips, axis=0)
    trace = np.max([a * tension + b * pressure + a * b * null for a in (1, -1) for b in (1, -1)], axis=0)
    return np.asarray(np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1))))


def strike_dip_rake(normal: FloatArray, slip: FloatArray) -> tuple[float, float, float]:
    """Return the strike, dip and rake in degrees for a fault's normal and slip vectors."""
    normal, slip = (normal, slip) if normal[2] <= 0 else (-normal, -slip)
    strike_deg, dip_deg = np.degrees([np.arctan2(-normal[0], normal[1]), np.arccos(np.clip(-normal[2], -1, 1))])
    along, up_dip = (fault_vectors(strike_deg, dip_deg, rake)[1] for rake in (0.0, 90.0))
    rake_deg = np.degrees(np.arctan2(slip @ up_dip, slip @ along))
    return round(float(strike_deg), 1) % 360, round(float(dip_deg), 1), round(float(rake_deg), 1)


def auxiliary_plane(plane: tuple[float, ...]) -> tuple[float, float, float]:
    """Return the strike, dip and rake of the auxiliary plane."""
    return strike_dip_rake(*fault_vectors(*plane)[::-1])
