"""How well a location is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray

CONFIDENCE = 0.9
_LEAST_FREEDOM = 4


@dataclass(frozen=True, slots=True)
class Ellipse:
    """Half-axes and half-widths that hold the truth with the probability CONFIDENCE."""

    major_km: float
    minor_km: float
    azimuth_deg: float
    time_s: float
    depth_km: float | None
    """None if the depth was fixed."""


def confidence(
    slopes: FloatArray, residual_s: FloatArray, sigma_s: FloatArray, free: Sequence[int] = (0, 1, 2, 3), clocks: int = 0
) -> Ellipse:
    """The residuals set the size of the errors, and the F and t distributions allow for how few they are.

    With fewer than four to spare, the errors assumed for the picks make up the number. `free` are those of time,
    north, east and depth that were solved for, and each of the `clocks` takes up a reading too.
    """
    from scipy.special import stdtrit

    spare = max(0, len(residual_s) - len(free) - clocks)
    freedom = max(spare, _LEAST_FREEDOM)
    variance = (freedom - spare + float(((residual_s / sigma_s) ** 2).sum())) / freedom
    weighted, covariance = slopes[:, free] / sigma_s[:, None], np.zeros((4, 4))
    strengths, directions = np.linalg.eigh(weighted.T @ weighted)
    unit = directions / np.maximum(strengths, 1e-14 * strengths.max() + 1e-30) @ directions.T
    # Perfect picks must not hide a direction in which nothing is known.
    covariance[np.ix_(free, free)] = unit * (
        variance if strengths.min() > 1e-9 * strengths.max() else max(variance, 1.0)
    )
    squares, axes = np.linalg.eigh(covariance[1:3, 1:3])
    minor_km, major_km = np.sqrt(np.maximum(squares, 0) * freedom * ((1 - CONFIDENCE) ** (-2 / freedom) - 1))
    widths = np.sqrt(covariance.diagonal()) * stdtrit(freedom, (1 + CONFIDENCE) / 2)
    azimuth_deg = float(np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180)
    return Ellipse(
        float(major_km), float(minor_km), azimuth_deg, float(widths[0]), float(widths[3]) if 3 in free else None
    )


def azimuthal_gap_deg(azimuth_deg: FloatArray) -> float:
    ordered = np.sort(azimuth_deg)
    return float(np.diff(ordered, append=ordered[0] + 360).max())


def is_mirrored(stations: FloatArray) -> bool:
    """Whether unit vectors all but lie on one great circle, across which a source has a twin that fits as well."""
    off_circle = np.linalg.svd(stations, compute_uv=False)[-1] if len(stations) > 2 else 0.0
    return bool(off_circle < 0.01 * np.linalg.svd(stations - stations.mean(axis=0), compute_uv=False)[0])
