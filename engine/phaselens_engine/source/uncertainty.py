"""The uncertainty of a location: its confidence ellipse, and measures of the stations' geometry."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray

CONFIDENCE_LEVEL = 0.9
_MIN_DEGREES_OF_FREEDOM = 4


@dataclass(frozen=True, slots=True)
class Ellipse:
    """The confidence region of a location, which holds the truth with the probability `CONFIDENCE_LEVEL`.

    Users' files store it by these names.
    """

    major_km: float
    """The semi-major axis of the epicentre's ellipse."""
    minor_km: float
    """The semi-minor axis."""
    azimuth_deg: float
    """The direction of the major axis."""
    time_s: float
    """The half-width of the origin time's interval."""
    depth_km: float | None
    """The half-width of the depth's interval, or None if the depth was fixed."""


def confidence_ellipse(
    derivatives: FloatArray,
    residual_s: FloatArray,
    sigma_s: FloatArray,
    free: Sequence[int] = (0, 1, 2, 3),
    clock_groups: int = 0,
) -> Ellipse:
    """Return the confidence ellipse and intervals of a least-squares location.

    The residuals set the size of the errors, and the F and t distributions allow for how few they are. With fewer than
    four degrees of freedom, the errors assumed for the picks make up the number. `free` are those of time, north, east
    and depth that were solved for, and each of the `clock_groups` takes up a pick too.
    """
    from scipy.special import stdtrit

    redundancy = max(0, len(residual_s) - len(free) - clock_groups)
    degrees_of_freedom = max(redundancy, _MIN_DEGREES_OF_FREEDOM)
    variance = (degrees_of_freedom - redundancy + float(((residual_s / sigma_s) ** 2).sum())) / degrees_of_freedom
    weighted, covariance = derivatives[:, free] / sigma_s[:, None], np.zeros((4, 4))
    eigenvalues, eigenvectors = np.linalg.eigh(weighted.T @ weighted)
    unit_covariance = eigenvectors / np.maximum(eigenvalues, 1e-14 * eigenvalues.max() + 1e-30) @ eigenvectors.T
    # Perfect picks must not hide a direction in which nothing is known.
    covariance[np.ix_(free, free)] = unit_covariance * (
        variance if eigenvalues.min() > 1e-9 * eigenvalues.max() else max(variance, 1.0)
    )
    squares, axes = np.linalg.eigh(covariance[1:3, 1:3])
    minor_km, major_km = np.sqrt(
        np.maximum(squares, 0) * degrees_of_freedom * ((1 - CONFIDENCE_LEVEL) ** (-2 / degrees_of_freedom) - 1)
    )
    widths = np.sqrt(covariance.diagonal()) * stdtrit(degrees_of_freedom, (1 + CONFIDENCE_LEVEL) / 2)
    azimuth_deg = float(np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180)
    return Ellipse(
        float(major_km), float(minor_km), azimuth_deg, float(widths[0]), float(widths[3]) if 3 in free else None
    )


def azimuthal_gap_deg(azimuth_deg: FloatArray) -> float:
    """Return the largest gap between neighbouring azimuths."""
    ordered = np.sort(azimuth_deg)
    return float(np.diff(ordered, append=ordered[0] + 360).max())


def lie_on_great_circle(stations: FloatArray) -> bool:
    """Tell whether unit vectors all but lie on one great circle, across which a mirrored source fits as well."""
    off_circle = np.linalg.svd(stations, compute_uv=False)[-1] if len(stations) > 2 else 0.0
    return bool(off_circle < 0.01 * np.linalg.svd(stations - stations.mean(axis=0), compute_uv=False)[0])
