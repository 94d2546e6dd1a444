"""The short texts on an origin that the summary strip and the table of origins share."""

from phaselens.core.events import Event, Magnitude, Origin, OriginQuality
from phaselens.core.notes import degree_decimals, format_lengths, format_metres
from phaselens.operations.location.summary import depth_and_interval_texts
from phaselens.processing.context import EventContext
from phaselens.session.results.labelled import (
    OUT_OF_DATE,
    with_minus_signs,
)
from phaselens_engine.earth import DistanceAzimuth, distance_azimuth_between

LEAST_SHIFT_KM = 0.0005
"""The distance below which an origin counts as not having moved."""
_COMPASS_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def is_from_detector(event: Event, result: Origin | Magnitude) -> bool:
    """Tell whether the detector made a result. It is stored as the event's input, though no user's file has it."""
    return result.imported is not None and event.provenance.score is not None


def origin_source(event: Event, origin: Origin) -> str:
    """Return a word or two on how one of an event's origins came about."""
    if origin.imported:
        return "Automatic" if is_from_detector(event, origin) else "Input file"
    if origin.is_relative:
        return "Relocated"
    if origin.automatic:
        return "Automatic"
    return "Located" if origin.quality and origin.quality.ellipse else "Typed"


def coordinate_decimals(origin: Origin) -> int:
    """Return the decimals of a degree that suit an origin's error ellipse."""
    ellipse = origin.quality.ellipse if origin.quality else None
    return degree_decimals(ellipse.minor_km if ellipse else None)


def epicentre_path(start: Origin, end: Origin) -> DistanceAzimuth:
    """Return the distance and the azimuth from one epicentre to another."""
    return distance_azimuth_between((start.latitude, start.longitude), (end.latitude, end.longitude))


def shift_text(start: Origin, end: Origin) -> str:
    """Return the distance and the direction from one epicentre to another, such as "3.6 km SE"; nothing if none."""
    path = epicentre_path(start, end)
    if path.distance_km < LEAST_SHIFT_KM:
        return ""
    return f"{format_lengths(path.distance_km)} {_COMPASS_POINTS[round(path.azimuth_deg / 45) % 8]}"


def epicentre_texts(origin: Origin, like: Origin | None = None) -> tuple[str, str]:
    """Format a latitude and a longitude, with the decimals that suit the ellipse of this origin or of another."""
    decimals = coordinate_decimals(like or origin)
    latitude = f"{abs(origin.latitude):.{decimals}f}°{'S' if origin.latitude < 0 else 'N'}"
    return latitude, f"{abs(origin.longitude):.{decimals}f}°{'W' if origin.longitude < 0 else 'E'}"


def depth_error_text(origin: Origin) -> str:
    """Return the range of an origin's depth, or its error if that is relative or at a level other than 90%."""
    ellipse = origin.quality.ellipse if origin.quality else None
    if origin.is_relative:
        return f"± {format_metres(ellipse.depth_km)}" if ellipse and ellipse.depth_km else ""
    error_km = origin.errors.depth_km if origin.errors else None
    interval = with_minus_signs(depth_and_interval_texts(origin)[1])
    return interval or (f"± {format_lengths(error_km)}" if error_km else "")


def has_fixed_depth(origin: Origin) -> bool:
    """Tell whether an origin's depth was fixed, whether by the analyst, an agency or the locator."""
    if origin.imported:
        return origin.depth_type == "operator assigned"
    ellipse = origin.quality.ellipse if origin.quality else None
    return ellipse is not None and ellipse.depth_km is None and not origin.is_relative


def used_pick_count(origin: Origin) -> int:
    """Return the number of picks on which an origin rests; 0 if that is unknown."""
    return (origin.quality and origin.quality.used_phase_count) or sum(one.weight > 0 for one in origin.arrivals)


def gap_text(origin: Origin) -> str:
    """Format an origin's azimuthal gap; nothing if it is unknown."""
    return f"{origin.quality.gap_deg:.0f}°" if origin.quality and origin.quality.gap_deg is not None else ""


def epicentre_error_text(origin: Origin) -> str:
    """Format the long half-axis of an origin's error ellipse, or say that the epicentre was fixed."""
    quality = origin.quality or OriginQuality()
    if "epicentre" in quality.fixed:
        return "fixed"
    lengths = format_metres if origin.is_relative else format_lengths
    return f"± {lengths(quality.ellipse.major_km)}" if quality.ellipse else ""


def origin_warning(context: EventContext, origin: Origin) -> tuple[str, str]:
    """Return what is wrong with an origin in a word or two, and the reasons; both are empty if nothing is."""
    stale, warning = context.results_out_of_date.get(origin.id), origin.quality.warning if origin.quality else ""
    is_rejected = origin.imported is not None and origin.imported.is_rejected
    reasons = (
        (OUT_OF_DATE, str(stale) if stale else ""),
        ("rejected", "The input file marks this origin as rejected." if is_rejected else ""),
        ("unreliable", origin.rejection_reason and f"The origin is unreliable: {origin.rejection_reason}."),
        ("flagged", warning),
    )
    return next((word for word, reason in reasons if reason), ""), " ".join(reason for _, reason in reasons if reason)
