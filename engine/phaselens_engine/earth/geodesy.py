"""Distance and direction between points given by geographic latitude and longitude."""

import math
from dataclasses import dataclass

import numpy as np
from geographiclib.geodesic import Geodesic

from phaselens_engine.arrays import FloatArray

FLATTENING: float = Geodesic.WGS84.f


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
