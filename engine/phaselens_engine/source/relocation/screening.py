"""The checks for observations that are wrong as a whole: those of a misplaced station, or of a wrong clock."""

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.source.relocation.observations import CatalogRays

_GROSS_S, _GROSS_FRACTION = 5.0, 0.2
"""No error of a model or an origin gives a residual above this time plus this fraction of the travel time."""
_MISFIT_SIGMAS, _MISFIT_SHARE = 8.0, 0.25
_LEAST_TIMES, _BUSY_SHARE = 20, 0.3


def impossible_rays(rays: CatalogRays, predicted_s: FloatArray) -> BoolArray:
    """Tell which picks their starting origins cannot give, and all the rays of a sensor or event where most cannot."""
    limit_s = _GROSS_S + _GROSS_FRACTION * np.minimum(np.abs(rays.observed_s), predicted_s)
    is_gross = rays.is_pick & (np.abs(rays.observed_s - predicted_s) > limit_s)
    of_sensor, of_event = (
        (np.bincount(group, is_gross) > np.bincount(group, rays.is_pick) / 2)[group]
        for group in (rays.sensor, rays.event)
    )
    return np.asarray(is_gross | of_sensor | of_event)


def misfitting_sensors(sensor: IntArray, residual_s: FloatArray, variance: FloatArray, count: int) -> BoolArray:
    """Tell at which sensors many double differences are far larger than the errors of a usual station."""
    is_large = residual_s**2 > _MISFIT_SIGMAS**2 * variance
    totals = np.bincount(sensor, minlength=count)
    # A station that is seldom picked is often at the limit of what can be read.
    is_busy = totals >= max(_LEAST_TIMES, _BUSY_SHARE * totals.max(initial=0))
    return np.asarray(is_busy & (np.bincount(sensor, is_large, count) > _MISFIT_SHARE * totals))
