"""Distance and direction between points given by geographic latitude and longitude."""

import math
from dataclasses import dataclass

import numpy as np
from geographiclib.geodesic import Geodesic

from phaselens_engine.arrays import FloatArray

FLATTENING: float = Geodesic.WGS84.f
_VINCENTY_STEPS = 7


@dataclass(frozen=True, slots=True)
class Separation:
    distance_deg: float
    """The angle at the Earth's centre, which travel-time tables expect."""
    distance_km: float
    """Along the ellipsoid."""
    azimuth_deg: float
    """From the source to the station, on the ellipsoid."""
    back_azimuth_deg: float


def geocentric_latitude_rad(latitude_deg: float) -> float:
    latitude = math.radians(latitude_deg)
    return math.atan2((1 - FLATTENING) ** 2 * math.sin(latitude), math.cos(latitude))


def separation(source: tuple[float, float], station: tuple[float, float]) -> Separation:
    """Each point is (latitude, longitude) in degrees."""
    a, b = geocentric_latitude_rad(source[0]), geocentric_latitude_rad(station[0])
    turn = math.radians(station[1] - source[1])
    sine = math.hypot(
        math.cos(b) * math.sin(turn), math.cos(a) * math.sin(b) - math.sin(a) * math.cos(b) * math.cos(turn)
    )
    cosine = math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(turn)
    line = Geodesic.WGS84.Inverse(*source, *station)
    return Separation(
        math.degrees(math.atan2(sine, cosine)),
        line["s12"] / 1000,
        line["azi1"] % 360,
        (line["azi2"] + 180) % 360,
    )


def separations(source: tuple[float, float], latitudes: FloatArray, longitudes: FloatArray) -> list[Separation]:
    """Many at once, by Vincenty's (1975) iteration, to a millimetre. `separation` takes those that it cannot do."""
    f, polar_km, turn = FLATTENING, Geodesic.WGS84.a / 1000 * (1 - FLATTENING), np.radians(longitudes - source[1])
    source_rad, station_rad = np.radians(source[:1]), np.radians(latitudes)
    from_rad, to_rad = (np.arctan2((1 - f) * np.sin(at), np.cos(at)) for at in (source_rad, station_rad))
    on_sphere = turn
    for _ in range(_VINCENTY_STEPS):
        before, (arc, azimuth) = on_sphere, _arc_and_azimuth(from_rad, to_rad, on_sphere)
        at_equator = np.cos(from_rad) * np.sin(azimuth)
        tilt = 1 - at_equator**2
        middle = np.cos(arc) - 2 * np.sin(from_rad) * np.sin(to_rad) / np.maximum(tilt, 1e-30)
        c = f / 16 * tilt * (4 + f * (4 - 3 * tilt))
        longer = arc + c * np.sin(arc) * (middle + c * np.cos(arc) * (2 * middle**2 - 1))
        on_sphere = turn + (1 - c) * f * at_equator * longer
    u2 = tilt * (1 / (1 - f) ** 2 - 1)
    a = 1 + u2 / 16384 * (4096 + u2 * (-768 + u2 * (320 - 175 * u2)))
    b = u2 / 1024 * (256 + u2 * (-128 + u2 * (74 - 47 * u2)))
    inner = np.cos(arc) * (2 * middle**2 - 1) - b / 6 * middle * (4 * np.sin(arc) ** 2 - 3) * (4 * middle**2 - 3)
    distance_km = polar_km * a * (arc - b * np.sin(arc) * (middle + b / 4 * inner))
    source_rad, station_rad = (np.arctan2((1 - f) ** 2 * np.sin(at), np.cos(at)) for at in (source_rad, station_rad))
    angles = np.degrees(
        [_arc_and_azimuth(source_rad, station_rad, turn)[0], azimuth, _arc_and_azimuth(to_rad, from_rad, -on_sphere)[1]]
    )
    found = list(map(Separation, angles[0].tolist(), distance_km.tolist(), *(angles[1:] % 360).tolist()))
    for row in np.flatnonzero((np.abs(on_sphere - before) > 1e-11) | (arc > 3) | (arc < 1e-8)).tolist():
        found[row] = separation(source, (float(latitudes[row]), float(longitudes[row])))
    return found


def _arc_and_azimuth(from_rad: FloatArray, to_rad: FloatArray, turn: FloatArray) -> tuple[FloatArray, FloatArray]:
    """On a sphere, between two latitudes that are `turn` apart in longitude."""
    east = np.cos(to_rad) * np.sin(turn)
    north = np.cos(from_rad) * np.sin(to_rad) - np.sin(from_rad) * np.cos(to_rad) * np.cos(turn)
    up = np.sin(from_rad) * np.sin(to_rad) + np.cos(from_rad) * np.cos(to_rad) * np.cos(turn)
    return np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)


def destination(source: tuple[float, float], azimuth_deg: float, distance_km: float) -> tuple[float, float]:
    end = Geodesic.WGS84.Direct(*source, azimuth_deg, 1000 * distance_km)
    return end["lat2"], end["lon2"]


def along_great_circle(
    source: tuple[float, float], azimuth_deg: FloatArray, arc_rad: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Latitudes and longitudes on a sphere: for many points that need not be exact."""
    sine, cosine, azimuth = (
        math.sin(math.radians(source[0])),
        math.cos(math.radians(source[0])),
        np.radians(azimuth_deg),
    )
    north, up = np.sin(arc_rad) * np.cos(azimuth), np.cos(arc_rad)
    turn = np.arctan2(np.sin(arc_rad) * np.sin(azimuth), cosine * up - sine * north)
    return np.degrees(np.arcsin(np.clip(sine * up + cosine * north, -1, 1))), source[1] + np.degrees(turn)
