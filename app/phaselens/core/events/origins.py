"""An origin: when and where an earthquake began, and how well the picks determine that."""

import math
import re
from dataclasses import dataclass, field

from phaselens.core.coordinates import Coordinates, check_coordinates
from phaselens.core.errors import InputError
from phaselens.core.events.imported import ImportedMetadata, OriginErrors
from phaselens.core.times import NS_PER_S, format_iso, parse_iso
from phaselens_engine.earth import EARTH_RADIUS_KM
from phaselens_engine.source import Ellipse, LocationDensity

MIN_DEPTH_KM = -9.0
"""The least depth that an origin may have, which is above the highest summit."""
ORIGIN_FORMAT = "TIME,LAT,LON,DEPTH_KM, like 2012-01-01T05:27:55.98,31.456,138.072,365"
FORMAL_ERRORS_REMARK = "The ellipse and errors are of the picks' scatter alone: a wrong model adds to them."
"""The remark on an origin that an earlier release located, which has no probability density."""
DOUBLE_DIFFERENCE = "double difference"
CLUSTER_REMARK = "It is in cluster"
"""The beginning of the remark that says with which events, and from what, an origin was relocated."""


@dataclass(frozen=True, slots=True)
class Arrival:
    """The association of one pick with an origin. A value that an input file does not state is None.

    Attributes:
        pick_id: The id of the pick.
        phase: The phase as which the pick was used.
        residual_s: The observed minus the predicted time.
        weight: The weight in the location; 0 if the pick was left out.
        distance_deg: The epicentral distance.
        azimuth_deg: The azimuth from the epicentre to the station.
        takeoff_deg: The take-off angle, from the downward vertical.
        station: The station code of the pick.
        time_ns: The time of the pick. With `station`, it identifies a pick whose id has changed in the input.
        has_weight: Whether the weight is stated. Where an input file states none, it is 1.
    """

    pick_id: str
    phase: str
    residual_s: float | None
    weight: float
    distance_deg: float | None
    azimuth_deg: float | None
    takeoff_deg: float | None
    station: str = ""
    time_ns: int = 0
    has_weight: bool = True


@dataclass(frozen=True, slots=True)
class OriginQuality:
    """How an origin was located, and how well. A value that an input file does not state is None.

    Attributes:
        model: The name of the velocity model.
        rms_s: The root mean square of the residuals of the picks that were used, without their weights.
        gap_deg: The largest azimuthal gap between stations.
        used_station_count: The number of stations that were used.
        ellipse: The 90% errors of epicentre, time and depth; for an imported origin, at whatever level its file has.
        shift_km: The horizontal and the downward distance from the previous origin.
        arrivals: The residual and the weight of each pick.
        remarks: Sentences from the locator, such as why it fixed the depth.
        input_digest: A digest of the picks that were located. It shows when the origin is out of date.
        model_text: The whole model, packed, unless it is a built-in one.
        left_out: The id, the name and the reason, for each enabled pick that was not used.
        warning: Why the origin is poorly constrained, if it is.
        fixed: Those of "epicentre" and "time" that were not solved for.
        used_phase_count: The number of picks that were used, where a file states it.
        density: The probability density of the hypocentre, if it was located or detected in this review.
        method: `DOUBLE_DIFFERENCE` for an origin that was relocated with others, whose errors are relative to those;
            empty for one that was located alone.
    """

    model: str = ""
    rms_s: float | None = None
    gap_deg: float | None = None
    used_station_count: int | None = None
    ellipse: Ellipse | None = None
    shift_km: tuple[float, float] | None = None
    arrivals: tuple[Arrival, ...] = ()
    remarks: tuple[str, ...] = ()
    input_digest: str = ""
    model_text: str = ""
    left_out: tuple[tuple[str, str, str], ...] = ()
    warning: str = ""
    fixed: tuple[str, ...] = ()
    used_phase_count: int | None = None
    density: LocationDensity | None = None
    method: str = ""

    @property
    def depth_is_assigned(self) -> bool:
        """Tell whether the analyst or the agency fixed the depth, and not the locator for want of resolution."""
        is_solved = self.ellipse is not None and self.ellipse.depth_km is not None
        return not is_solved and not any(map(is_held_depth_remark, self.remarks))


def is_held_depth_remark(remark: str) -> bool:
    """Tell whether this is the remark with which the locator explains a depth that it has fixed."""
    return " is fixed at " in remark or " is held at " in remark  # stored reviews have either wording


@dataclass(frozen=True, slots=True)
class Origin:
    """An earthquake's origin time and hypocentre.

    Attributes:
        time_ns: The origin time, in nanoseconds since 1970 UTC.
        latitude: The latitude of the epicentre, in degrees north.
        longitude: Its longitude, in degrees east.
        depth_km: The depth below sea level, or None if it is unknown.
        id: Its QuakeML identifier; empty for an origin that belongs to no event.
        author: Who made it.
        created_ns: When it was made.
        quality: How it was located; None for an origin that was typed.
        rejection_reason: Why it did not become the preferred origin; empty if it passed the locator's checks.
        imported: The metadata of an origin from an input file; None for one that was made in Phaselens.
        type: QuakeML's origin type, such as "centroid", where a file states it.
        depth_type: QuakeML's depth type, such as "operator assigned", where a file states it.
        automatic: Whether a program made it, with no analyst's review.
        errors: The errors that an input file states.

    Raises:
        InputError: If the coordinates or the depth are out of range.
    """

    time_ns: int
    latitude: float
    longitude: float
    depth_km: float | None
    # Identifiers in users' files are digests of the repr, so it must show only the four fields above.
    id: str = field(default="", repr=False)
    author: str = field(default="", repr=False)
    created_ns: int = field(default=0, repr=False)
    quality: OriginQuality | None = field(default=None, repr=False, hash=False)
    rejection_reason: str = field(default="", repr=False)
    imported: ImportedMetadata | None = field(default=None, repr=False)
    type: str = field(default="", repr=False)
    depth_type: str = field(default="", repr=False)
    automatic: bool = field(default=False, repr=False)
    errors: OriginErrors | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        check_coordinates(self.latitude, self.longitude)
        if self.depth_km is not None and not MIN_DEPTH_KM <= self.depth_km <= 1000:
            raise InputError(f"depth must be from -9 to 1000 km, not {self.depth_km:g}")

    @property
    def hypocentre(self) -> "Origin":
        """Return an origin that has only this one's time, epicentre and depth."""
        return Origin(self.time_ns, self.latitude, self.longitude, self.depth_km)

    @property
    def is_relative(self) -> bool:
        """Tell whether it is from a double-difference relocation, so that its errors are relative to its cluster."""
        return self.quality is not None and self.quality.method == DOUBLE_DIFFERENCE

    @property
    def depth_interval_km(self) -> tuple[float, float] | None:
        """Return the least and the greatest depth of the confidence interval, or None if there is none.

        Its level is 90%, or for an imported origin whatever its file has. It need not be centred on the depth.
        """
        errors = self.errors or (self.quality.ellipse if self.quality else None)
        if errors is None or self.depth_km is None:
            return None
        if errors.depth_above_km is not None and errors.depth_below_km is not None:
            return self.depth_km - errors.depth_above_km, self.depth_km + errors.depth_below_km
        return (self.depth_km - errors.depth_km, self.depth_km + errors.depth_km) if errors.depth_km else None

    @property
    def arrivals(self) -> tuple[Arrival, ...]:
        """Return the association of each pick with this origin: its residual, weight, distance and azimuth."""
        return self.quality.arrivals if self.quality else ()


def parse_origin(text: str) -> Origin:
    """Return the origin in a text of the form TIME,LAT,LON,DEPTH_KM. Raises InputError if it has another form."""
    parts = re.split(r"\s*[,;]\s*|\s+", re.sub(r"(?<=[0-9]) (?=[0-9]{2}:)", "T", text.strip()))
    if len(parts) != 4:
        raise InputError(f"an origin has four parts: {ORIGIN_FORMAT}")
    try:
        latitude, longitude, depth_km = map(float, parts[1:])
    except ValueError:
        raise InputError(f"an origin's latitude, longitude and depth are numbers: {ORIGIN_FORMAT}") from None
    return Origin(parse_iso(parts[0]), latitude, longitude, depth_km)


def format_origin(origin: Origin) -> str:
    """Return an origin as a text that `parse_origin` reads."""
    return f"{format_iso(origin.time_ns)[:23]}, {origin.latitude:.4f}, {origin.longitude:.4f}, {origin.depth_km or 0:g}"


def spherical_distance_km(a: Origin | Coordinates, b: Origin | Coordinates) -> float:
    """Return the epicentral distance on a sphere, which is enough to tell earthquakes apart and to size a window."""
    lat_a, lat_b, lon_difference = map(math.radians, (a.latitude, b.latitude, b.longitude - a.longitude))
    cosine = math.sin(lat_a) * math.sin(lat_b) + math.cos(lat_a) * math.cos(lat_b) * math.cos(lon_difference)
    return EARTH_RADIUS_KM * math.acos(max(-1.0, min(1.0, cosine)))


def is_same_origin(a: Origin, b: Origin) -> bool:
    """Tell whether two origins are the same, as far as the coarsest formats can state them."""
    return (
        abs(a.time_ns - b.time_ns) < NS_PER_S // 10
        and spherical_distance_km(a, b) < 0.2
        and abs((a.depth_km or 0) - (b.depth_km or 0)) < 0.1
    )
