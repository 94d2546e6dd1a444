"""The constructors of imported origins, magnitudes and amplitudes, from the values in phase files and tables."""

import math
from dataclasses import replace

from phaselens.core.events import Amplitude, ImportedMetadata, Magnitude, Origin, OriginQuality
from phaselens.core.events.imported import OriginErrors
from phaselens.io.quakeml.elements import NO_CHANNEL
from phaselens.io.quakeml.reading import ellipse_from
from phaselens.io.quakeml.result_elements import depth_m, longitude_deg
from phaselens_engine.earth import KM_PER_DEG

ONE_SIGMA_PERCENT = 68.27
"""The confidence level of a standard error, in per cent."""
ONE_SIGMA_ELLIPSE_PERCENT = 39.35
"""The confidence level of an ellipse whose half-axes are standard errors."""
FIXED_DEPTH = "operator assigned"
"""QuakeML's type for a depth that was not solved for."""

_NO_QUALITY, _NO_ERRORS = OriginQuality(), OriginErrors()


def imported_origin(
    hypocentre: Origin,
    agency: str = "",
    *,
    rms_s: float | None = None,
    gap_deg: float | None = None,
    stations: float | None = None,
    used_picks: float | None = None,
) -> Origin:
    """Return the hypocentre as an imported origin of this agency and quality, with no id yet."""
    station_count, pick_count = (None if count is None else int(count) for count in (stations, used_picks))
    quality = OriginQuality(rms_s=rms_s, gap_deg=gap_deg, used_station_count=station_count, used_phase_count=pick_count)
    return replace(hypocentre, imported=ImportedMetadata(agency), quality=quality, errors=_NO_ERRORS, type="hypocenter")


def with_errors(
    origin: Origin,
    *,
    time_s: float | None = None,
    north_km: float | None = None,
    east_km: float | None = None,
    depth_km: float | None = None,
    confidence: float | None = None,
    horizontal_km: float | None = None,
    ellipse: tuple[float, float, float] | None = None,
    horizontal_confidence: float | None = None,
) -> Origin:
    """Return the origin with these errors.

    `confidence` is the level, in per cent, of the errors in time, north, east and depth. `ellipse` gives the major and
    the minor half-axis in km, and the azimuth of the major. `horizontal_confidence` is the level of `ellipse` and of
    `horizontal_km`.
    """
    east_km_per_deg = KM_PER_DEG * max(math.cos(math.radians(origin.latitude)), 1e-3)
    major_km, minor_km, azimuth_deg = ellipse or (None, None, None)
    errors = OriginErrors(
        time_s=time_s,
        latitude_deg=north_km and north_km / KM_PER_DEG,
        longitude_deg=east_km and east_km / east_km_per_deg,
        depth_km=depth_km,
        horizontal_km=horizontal_km,
        major_km=major_km,
        minor_km=minor_km,
        azimuth_deg=azimuth_deg,
    )
    quality = replace(origin.quality or _NO_QUALITY, ellipse=ellipse_from(errors))
    return with_confidence(replace(origin, errors=errors, quality=quality), confidence, horizontal_confidence)


def with_confidence(origin: Origin, confidence: float | None, horizontal_confidence: float | None) -> Origin:
    """Return the origin with these confidence levels, as in `with_errors`, on the errors that it has."""
    errors = origin.errors or _NO_ERRORS
    errors = replace(
        errors,
        time_confidence=None if errors.time_s is None else confidence,
        latitude_confidence=None if errors.latitude_deg is None else confidence,
        longitude_confidence=None if errors.longitude_deg is None else confidence,
        depth_confidence=None if errors.depth_km is None else confidence,
        horizontal_confidence=horizontal_confidence if errors.major_km or errors.horizontal_km else None,
    )
    return replace(origin, errors=errors)


def with_fixed(origin: Origin, *, depth: bool = False, epicentre: bool = False, time: bool = False) -> Origin:
    """Return the origin with these coordinates marked as not solved for, besides any that are so already."""
    if not (depth or epicentre or time):
        return origin
    quality = origin.quality or _NO_QUALITY
    is_fixed = {"epicentre": epicentre, "time": time}
    fixed = tuple(name for name in is_fixed if is_fixed[name] or name in quality.fixed)
    depth_type = FIXED_DEPTH if depth else origin.depth_type
    return replace(origin, quality=replace(quality, fixed=fixed), depth_type=depth_type)


def with_quakeml_coordinates(origin: Origin, origin_id: str) -> Origin:
    """Return the origin under this id, with the longitude and the depth that it will have in a stored review."""
    metres = depth_m(origin)
    return replace(origin, id=origin_id, longitude=longitude_deg(origin), depth_km=metres and metres / 1000)


def imported_magnitude(value: float, scale: str = "", agency: str = "") -> Magnitude:
    """Return an imported magnitude of a type such as "ML", with no id yet."""
    return Magnitude("", value, None, "", "", (), type=scale, imported=ImportedMetadata(agency))


def imported_amplitude(
    value: float, stated_type: str, unit: str = "", period_s: float | None = None, *, rejected: bool = False
) -> Amplitude:
    """Return an imported amplitude or coda duration, with no id or pick yet. `unit` is an SI unit, or else unknown."""
    return Amplitude(
        "",
        NO_CHANNEL,
        time_ns=0,
        value=0.0,
        period_s=period_s,
        automatic=False,
        rejected=rejected,
        kind="",
        imported=ImportedMetadata(status="rejected" if rejected else ""),
        type=stated_type,
        stated_value=value,
        unit=unit,
    )


def coda_duration(seconds: float, *, rejected: bool = False) -> Amplitude:
    """Return an imported coda duration, with no id or pick yet."""
    return imported_amplitude(seconds, "END", "s", rejected=rejected)
