"""When and where an earthquake began, and that as someone types it."""

import math
import re
from dataclasses import dataclass

from phaselens.records.errors import InputError
from phaselens.records.stations import Place, check_coordinates
from phaselens.records.times import NS, iso, parse_iso

HIGHEST_KM = -9.0
FORM = "TIME,LAT,LON,DEPTH_KM, like 2012-01-01T05:27:55.98,31.456,138.072,365"


@dataclass(frozen=True, slots=True)
class Origin:
    time_ns: int
    latitude: float
    longitude: float
    depth_km: float | None
    """Below sea level."""

    def __post_init__(self) -> None:
        check_coordinates(self.latitude, self.longitude)
        if self.depth_km is not None and not HIGHEST_KM <= self.depth_km <= 1000:
            raise InputError(f"depth must be from -9 to 1000 km, not {self.depth_km:g}")


def parse_origin(text: str) -> Origin:
    parts = re.split(r"\s*[,;]\s*|\s+", re.sub(r"(?<=[0-9]) (?=[0-9]{2}:)", "T", text.strip()))
    if len(parts) != 4:
        raise InputError(f"an origin has four parts: {FORM}")
    try:
        latitude, longitude, depth_km = map(float, parts[1:])
    except ValueError:
        raise InputError(f"an origin's latitude, longitude and depth are numbers: {FORM}") from None
    return Origin(parse_iso(parts[0]), latitude, longitude, depth_km)


def origin_text(origin: Origin) -> str:
    return f"{iso(origin.time_ns)[:23]}, {origin.latitude:.4f}, {origin.longitude:.4f}, {origin.depth_km or 0:g}"


def rough_km(a: Origin, b: Origin | Place) -> float:
    """On a sphere: enough to tell earthquakes apart and to size a window."""
    lat_a, lat_b, turn = map(math.radians, (a.latitude, b.latitude, b.longitude - a.longitude))
    cosine = math.sin(lat_a) * math.sin(lat_b) + math.cos(lat_a) * math.cos(lat_b) * math.cos(turn)
    return 6371 * math.acos(max(-1.0, min(1.0, cosine)))


def is_same_origin(a: Origin, b: Origin) -> bool:
    """As far as the coarsest formats can tell."""
    return (
        abs(a.time_ns - b.time_ns) < NS // 10
        and rough_km(a, b) < 0.2
        and abs((a.depth_km or 0) - (b.depth_km or 0)) < 0.1
    )
