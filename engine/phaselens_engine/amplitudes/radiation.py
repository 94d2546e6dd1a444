"""Moment tensors and their radiation patterns for P, SV and SH (Aki & Richards, eq. 4.29 and 4.89)."""

from collections.abc import Sequence

import numpy as np

from phaselens_engine._checks import checked_numbers
from phaselens_engine._errors import EngineError
from phaselens_engine.arrays import FloatArray


def moment_tensor(mechanism: Sequence[float]) -> FloatArray:
    """Return a mechanism's tensor, with axes north, east and down, and a scalar moment of 1.

    `mechanism` is strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp at any scale.
    """
    values = checked_numbers(mechanism, "each number of a mechanism", -1e35, 1e35, "")
    if len(values) == 3:
        checked_numbers(values[1], "the dip", 0, 90, "°")
        checked_numbers(values[[0, 2]], "the strike or rake", -360, 360, "°")
        normal, slip = fault_vectors(*values)
        return np.asarray(np.outer(normal, slip) + np.outer(slip, normal))
    if len(values) != 6 or not values.any():
        raise EngineError("a mechanism is strike, dip and rake, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp, not all 0")
    rr, tt, pp, rt, rp, tp = values / np.abs(values).max()
    tensor = np.array([[tt, -tp, rt], [-tp, pp, -rp], [rt, -rp, rr]])
    return np.asarray(tensor / np.sqrt((tensor**2).sum() / 2))


def scalar_moment(components: Sequence[float]) -> float:
    """Return the scalar moment of Mrr, Mtt, Mpp, Mrt, Mrp and Mtp, in their unit (Silver & Jordan 1982)."""
    return float(np.sqrt(np.square(np.asarray(components, float)) @ [0.5, 0.5, 0.5, 1, 1, 1]))


def tensor_components(tensor: FloatArray) -> tuple[float, ...]:
    """Return Mrr, Mtt, Mpp, Mrt, Mrp and Mtp of a tensor whose axes are north, east and down."""
    return tuple((tensor[[2, 0, 1, 0, 1, 0], [2, 0, 1, 2, 2, 1]] * [1, 1, 1, 1, -1, -1]).tolist())


def moment_magnitude(moment_nm: float) -> float:
    """Return Mw for a scalar moment in N m, in IASPEI's standard form."""
    return float((np.log10(moment_nm) - 9.1) / 1.5)


def moment_from_magnitude(magnitude: float) -> float:
    """Return the scalar moment in N m for a moment magnitude."""
    return float(10 ** (1.5 * magnitude + 9.1))


def fault_vectors(
    strike_deg: FloatArray | float, dip_deg: FloatArray | float, rake_deg: FloatArray | float
) -> tuple[FloatArray, FloatArray]:
    """Return the fault's unit normal and slip vectors, with north, east and down on the first axis."""
    strike, dip, rake = np.radians(np.broadcast_arrays(strike_deg, dip_deg, rake_deg))
    normal = np.array([-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)])
    along = np.array([np.cos(strike), np.sin(strike), 0 * strike])
    up_dip = np.array([np.cos(dip) * np.sin(strike), -np.cos(dip) * np.cos(strike), -np.sin(dip)])
    return normal, np.cos(rake) * along + np.sin(rake) * up_dip


def ray_direction(takeoff_deg: FloatArray, azimuth_deg: FloatArray) -> FloatArray:
    """Return the unit vectors along rays at the source, with north, east and down on the first axis."""
    takeoff, azimuth = np.radians(np.broadcast_arrays(takeoff_deg, azimuth_deg))
    return np.array([np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)])


def radiation_pattern(tensor: FloatArray, takeoff_deg: FloatArray, azimuth_deg: FloatArray) -> FloatArray:
    """Return the radiation coefficients of P, SV and SH, on the first axis. P is positive away from the source."""
    ray = ray_direction(takeoff_deg, azimuth_deg)
    motions = (ray, ray_direction(takeoff_deg + 90, azimuth_deg), ray_direction(0 * takeoff_deg + 90, azimuth_deg + 90))
    traction = np.tensordot(tensor, ray, axes=1)
    return np.array([(motion * traction).sum(axis=0) for motion in motions])
