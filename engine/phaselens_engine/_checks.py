"""Checks on the numbers that callers pass."""

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._errors import EngineError
from phaselens_engine.arrays import FloatArray

MAX_VALUES = 1_000_000


def checked_numbers(values: ArrayLike, meaning: str, low: float, high: float, unit: str) -> FloatArray:
    """Return a number or a list as a 1-D array, or raise an error that names the first one out of range."""
    try:
        array = np.atleast_1d(np.asarray(values, dtype=np.float64))
    except (TypeError, ValueError) as error:
        raise EngineError(f"{meaning} must be a number: {error}") from None
    if array.ndim != 1 or len(array) > MAX_VALUES:
        raise EngineError(f"{meaning} must be one number or a flat list of at most {MAX_VALUES:,}")
    within = (array >= low) & (array <= high)
    if not within.all():
        raise EngineError(f"{meaning} must be from {low:g} to {high:g}{unit}, not {array[~within][0]:g}")
    return array


def checked_per_distance(values: ArrayLike, count: int, meaning: str, low: float, high: float, unit: str) -> FloatArray:
    """Return a checked value for each of `count` distances. A single value serves for all."""
    array = checked_numbers(values, meaning, low, high, unit)
    if len(array) not in (1, count):
        raise EngineError(f"give {meaning} for each of the {count} distances, not {len(array)}")
    return np.broadcast_to(array, count)
