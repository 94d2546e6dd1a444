"""An origin's errors at the confidence level that a format prescribes, assuming that they are normally distributed."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from phaselens.core.events import Origin
from phaselens.core.events.imported import OriginErrors
from phaselens.io.readers.events.results import ONE_SIGMA_ELLIPSE_PERCENT, ONE_SIGMA_PERCENT
from phaselens_engine.earth import KM_PER_DEG


@dataclass(frozen=True, slots=True)
class ConfidenceLevels:
    """The confidence levels of a format's errors, in per cent.

    Attributes:
        interval: The level of the errors in time, depth, latitude and longitude.
        region: The level of the epicentre's ellipse or circle.
    """

    interval: float
    region: float


NINETY_PER_CENT = ConfidenceLevels(90.0, 90.0)
STANDARD_ERRORS = ConfidenceLevels(ONE_SIGMA_PERCENT, ONE_SIGMA_ELLIPSE_PERCENT)


@dataclass(frozen=True, slots=True)
class LocationErrors:
    """An origin's errors in the units of phase files, each None if it is unknown.

    The ellipse is the major and the minor half-axis in km, and the azimuth of the major.
    """

    time_s: float | None
    north_km: float | None
    east_km: float | None
    depth_km: float | None
    horizontal_km: float | None
    ellipse: tuple[float, float, float] | None


def stated_errors(origin: Origin) -> LocationErrors:
    """Return an imported origin's errors at whatever confidence levels its file has."""
    stated, north_km, east_km, ellipse = origin.errors or OriginErrors(), None, None, None
    horizontal_km = stated.horizontal_km or stated.major_km
    if stated.latitude_deg and stated.longitude_deg:
        north_km = stated.latitude_deg * KM_PER_DEG
        east_km = stated.longitude_deg * KM_PER_DEG * math.cos(math.radians(origin.latitude))
        horizontal_km = horizontal_km or max(north_km, east_km)
    if stated.major_km and stated.minor_km:
        ellipse = (stated.major_km, stated.minor_km, stated.azimuth_deg or 0.0)
    return LocationErrors(stated.time_s, north_km, east_km, stated.depth_km, horizontal_km, ellipse)


def errors_at(wanted: ConfidenceLevels, origin: Origin) -> LocationErrors:
    """Return an imported origin's errors rescaled to these levels, without those whose own level is not known."""
    errors, levels = stated_errors(origin), origin.errors or OriginErrors()

    def interval(error: float | None, level: float | None) -> float | None:
        sigma = standard_error(error, level)
        return None if sigma is None else sigma * _interval_sigmas(wanted.interval)

    ellipse, radius_km = None, None
    north_km = standard_error(errors.north_km, levels.latitude_confidence)
    east_km = standard_error(errors.east_km, levels.longitude_confidence)
    if level := _in_per_cent(levels.horizontal_confidence):
        factor = _region_sigmas(wanted.region) / _region_sigmas(level)
        ellipse = errors.ellipse and (factor * errors.ellipse[0], factor * errors.ellipse[1], errors.ellipse[2])
        radius_km = errors.horizontal_km and factor * errors.horizontal_km
    if north_km and east_km and not radius_km:
        radius_km = max(north_km, east_km) * _region_sigmas(wanted.region)
    return LocationErrors(
        interval(errors.time_s, levels.time_confidence),
        interval(errors.north_km, levels.latitude_confidence),
        interval(errors.east_km, levels.longitude_confidence),
        interval(errors.depth_km, levels.depth_confidence),
        radius_km,
        ellipse,
    )


def standard_error(error: float | None, stated_level: float | None) -> float | None:
    """Return an error as one standard error, or None if its confidence level is not known."""
    level = _in_per_cent(stated_level)
    return None if error is None or level is None else error / _interval_sigmas(level)


def _in_per_cent(level: float | None) -> float | None:
    """Return a confidence level in per cent, as some programs write a fraction; None if it is impossible."""
    if level is None or not 0 < level < 100:
        return None
    return 100 * level if level < 1 else level


def _interval_sigmas(level: float) -> float:
    return NormalDist().inv_cdf(0.5 + level / 200)


def _region_sigmas(level: float) -> float:
    """Return the root of chi-squared with two degrees of freedom."""
    return math.sqrt(-2 * math.log(1 - level / 100))
