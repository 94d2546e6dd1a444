"""Checks on the numbers that callers pass."""

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._errors import EngineError
from phaselens_engine.arrays import FloatArray

MAX_VALUES = 1_000_000


def numbers_within(values: ArrayLike, meaning: str, low: float, high: float, unit: str) -> FloatArray:
    """A number or a list of them as a 1-D array, or an error that names the first one out of range."""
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


def one_each(values: ArrayLike, count: int, meaning: str, low: float, high: float, unit: str) -> FloatArray:
    """A value for each of `count` distances; a single one serves for all."""
    array = numbers_within(values, meaning, low, high, unit)
    if len(array) not in (1, count):
        raise EngineError(f"give {meaning} for each of the {count} distances, not {len(array)}")
    return np.broadcast_to(array, count)
