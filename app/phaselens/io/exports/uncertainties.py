"""An origin's errors at the confidence level that a format prescribes, assuming that they are normally distributed."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

from phaselens.io.readers.drafts import ONE_SIGMA, ONE_SIGMA_ELLIPSE, Located


@dataclass(frozen=True, slots=True)
class Confidence:
    """The confidence levels of a format's errors, in per cent."""

    interval: float
    """Of the errors in time, depth, latitude and longitude."""
    region: float
    """Of the epicentre's ellipse or circle."""


NINETY_PER_CENT = Confidence(90.0, 90.0)
STANDARD_ERRORS = Confidence(ONE_SIGMA, ONE_SIGMA_ELLIPSE)


def with_errors_at(wanted: Confidence, located: Located, origin: Any) -> Located:
    """Return the location with its errors rescaled, and without those whose confidence level is not known.

    Args:
        wanted: The levels of the format.
        located: The location, with its errors as `origin` states them.
        origin: The ObsPy origin, which has the level of each error.
    """

    def interval(value: float | None, errors: Any) -> float | None:
        sigma = standard_error(value, errors)
        return None if sigma is None else sigma * _interval_sigmas(wanted.interval)

    ellipse, radius_km = None, None
    north_km = standard_error(located.north_error_km, origin.latitude_errors)
    east_km = standard_error(located.east_error_km, origin.longitude_errors)
    if level := _stated_level(origin.origin_uncertainty):
        factor = _region_sigmas(wanted.region) / _region_sigmas(level)
        ellipse = located.ellipse and (factor * located.ellipse[0], factor * located.ellipse[1], located.ellipse[2])
        radius_km = located.horizontal_error_km and factor * located.horizontal_error_km
    if north_km and east_km and not radius_km:
        radius_km = max(north_km, east_km) * _region_sigmas(wanted.region)
    return replace(
        located,
        time_error_s=interval(located.time_error_s, origin.time_errors),
        depth_error_km=interval(located.depth_error_km, origin.depth_errors),
        north_error_km=interval(located.north_error_km, origin.latitude_errors),
        east_error_km=interval(located.east_error_km, origin.longitude_errors),
        horizontal_error_km=radius_km,
        ellipse=ellipse,
    )


def standard_error(error: float | None, stated_by: Any) -> float | None:
    """Return an error as one standard error, or None if its ObsPy QuantityError states no confidence level."""
    level = _stated_level(stated_by)
    return None if error is None or level is None else error / _interval_sigmas(level)


def _stated_level(errors: Any) -> float | None:
    """Return the level in per cent, which some programs write as a fraction."""
    level = float(getattr(errors, "confidence_level", None) or 0)
    if not 0 < level < 100:
        return None
    return 100 * level if level < 1 else level


def _interval_sigmas(level: float) -> float:
    return NormalDist().inv_cdf(0.5 + level / 200)


def _region_sigmas(level: float) -> float:
    """Return the root of chi-squared with two degrees of freedom."""
    return math.sqrt(-2 * math.log(1 - level / 100))
