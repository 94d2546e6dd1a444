"""Distance and direction between points given by geographic latitude and longitude."""

import math
from dataclasses import dataclass

import numpy as np
from geographiclib.geodesic import Geodesic

from phaselens_engine.arrays import FloatArray

FLATTENING: float = Geodesic.WGS84.f
_VINCENTY_STEPS = 7


@dataclass(frozen=True, slots=True)
class DistanceAzimuth:
    """The distance and the azimuths between a source and a station."""

    distance_deg: float
    """The angle at the Earth's centre, which travel-time tables expect."""
    distance_km: float
    """The length of the geodesic on the WGS84 ellipsoid."""
    azimuth_deg: float
    """The direction from the source to the station, on the ellipsoid."""
    back_azimuth_deg: float
    """The direction from the station to the source."""


def geocentric_latitude_rad(latitude_deg: float) -> float:
    """Return the geocentric latitude that corresponds to a geographic one."""
    latitude = math.radians(latitude_deg)
    return math.atan2((1 - FLATTENING) ** 2 * math.sin(latitude), math.cos(latitude))


def distance_azimuth_between(source: tuple[float, float], station: tuple[float, float]) -> DistanceAzimuth:
    """Return the distance and azimuths between two points, each given as (latitude, longitude) in degrees."""
    source_latitude, station_latitude = geocentric_latitude_rad(source[0]), geocentric_latitude_rad(station[0])
    longitude_difference = math.radians(station[1] - source[1])
    sine = math.hypot(
        math.cos(station_latitude) * math.sin(longitude_difference),
        math.cos(source_latitude) * math.sin(station_latitude)
        - math.sin(source_latitude) * math.cos(station_latitude) * math.cos(longitude_difference),
    )
    cosine = math.sin(source_latitude) * math.sin(station_latitude) + math.cos(source_latitude) * math.cos(
        station_latitude
    ) * math.cos(longitude_difference)
    geodesic = Geodesic.WGS84.Inverse(*source, *station)
    return DistanceAzimuth(
        math.degrees(math.atan2(sine, cosine)),
        geodesic["s12"] / 1000,
        geodesic["azi1"] % 360,
        (geodesic["azi2"] + 180) % 360,
    )


def distances_azimuths_from(
    source: tuple[float, float], latitudes: FloatArray, longitudes: FloatArray
) -> list[DistanceAzimuth]:
    """Return the distance and azimuths from a source to each of many stations.

    Vincenty's (1975) iteration gives them to a millimetre. Those for which it does not converge are computed singly.
    """
    f = FLATTENING
    polar_km = Geodesic.WGS84.a / 1000 * (1 - FLATTENING)
    longitude_difference = np.radians(longitudes - source[1])
    source_rad, station_rad = np.radians(source[:1]), np.radians(latitudes)
    from_rad, to_rad = (np.arctan2((1 - f) * np.sin(at), np.cos(at)) for at in (source_rad, station_rad))
    auxiliary_longitude = longitude_difference
    for _ in range(_VINCENTY_STEPS):
        previous, (arc, azimuth) = auxiliary_longitude, _arc_and_azimuth(from_rad, to_rad, auxiliary_longitude)
        sin_alpha = np.cos(from_rad) * np.sin(azimuth)
        cos2_alpha = 1 - sin_alpha**2
        cos_2sigma_m = np.cos(arc) - 2 * np.sin(from_rad) * np.sin(to_rad) / np.maximum(cos2_alpha, 1e-30)
        c = f / 16 * cos2_alpha * (4 + f * (4 - 3 * cos2_alpha))
        series = arc + c * np.sin(arc) * (cos_2sigma_m + c * np.cos(arc) * (2 * cos_2sigma_m**2 - 1))
        auxiliary_longitude = longitude_difference + (1 - c) * f * sin_alpha * series
    u2 = cos2_alpha * (1 / (1 - f) ** 2 - 1)
    a = 1 + u2 / 16384 * (4096 + u2 * (-768 + u2 * (320 - 175 * u2)))
    b = u2 / 1024 * (256 + u2 * (-128 + u2 * (74 - 47 * u2)))
    inner = np.cos(arc) * (2 * cos_2sigma_m**2 - 1) - b / 6 * cos_2sigma_m * (4 * np.sin(arc) ** 2 - 3) * (
        4 * cos_2sigma_m**2 - 3
    )
    distance_km = polar_km * a * (arc - b * np.sin(arc) * (cos_2sigma_m + b / 4 * inner))
    source_rad, station_rad = (np.arctan2((1 - f) ** 2 * np.sin(at), np.cos(at)) for at in (source_rad, station_rad))
    angles = np.degrees(
        [
            _arc_and_azimuth(source_rad, station_rad, longitude_difference)[0],
            azimuth,
            _arc_and_azimuth(to_rad, from_rad, -auxiliary_longitude)[1],
        ]
    )
    results = list(map(DistanceAzimuth, angles[0].tolist(), distance_km.tolist(), *(angles[1:] % 360).tolist()))
    for row in np.flatnonzero((np.abs(auxiliary_longitude - previous) > 1e-11) | (arc > 3) | (arc < 1e-8)).tolist():
        results[row] = distance_azimuth_between(source, (float(latitudes[row]), float(longitudes[row])))
    return results


def _arc_and_azimuth(
    from_rad: FloatArray, to_rad: FloatArray, longitude_difference: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the arc and the azimuth on a sphere between two latitudes, `longitude_difference` apart."""
    east = np.cos(to_rad) * np.sin(longitude_difference)
    north = np.cos(from_rad) * np.sin(to_rad) - np.sin(from_rad) * np.cos(to_rad) * np.cos(longitude_difference)
    up = np.sin(from_rad) * np.sin(to_rad) + np.cos(from_rad) * np.cos(to_rad) * np.cos(longitude_difference)
    return np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)


def destination_point(source: tuple[float, float], azimuth_deg: float, distance_km: float) -> tuple[float, float]:
    """Return the latitude and longitude at a distance and azimuth from a point, on the ellipsoid."""
    end = Geodesic.WGS84.Direct(*source, azimuth_deg, 1000 * distance_km)
    return end["lat2"], end["lon2"]


def along_great_circle(
    source: tuple[float, float], azimuth_deg: FloatArray, arc_rad: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the latitudes and longitudes at many arcs and azimuths from a point, on a sphere."""
    sine = math.sin(math.radians(source[0]))
    cosine = math.cos(math.radians(source[0]))
    azimuth = np.radians(azimuth_deg)
    north, up = np.sin(arc_rad) * np.cos(azimuth), np.cos(arc_rad)
    longitude_difference = np.arctan2(np.sin(arc_rad) * np.sin(azimuth), cosine * up - sine * north)
    latitude = np.arcsin(np.clip(sine * up + cosine * north, -1, 1))
    return np.degrees(latitude), source[1] + np.degrees(longitude_difference)


def unit_vectors(latitude: FloatArray | float, longitude: FloatArray | float) -> FloatArray:
    """Return the unit vectors from the Earth's centre to geographic positions, with x, y and z on the last axis."""
    phi, lam = np.radians(latitude), np.radians(longitude)
    phi = np.arctan2((1 - FLATTENING) ** 2 * np.sin(phi), np.cos(phi))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def latitude_longitude(vector: FloatArray) -> tuple[float, float]:
    """Return the geographic latitude and longitude to which a vector from the Earth's centre points."""
    latitude = np.arctan2(vector[2], (1 - FLATTENING) ** 2 * np.hypot(vector[0], vector[1]))
    return float(np.degrees(latitude)), float(np.degrees(np.arctan2(vector[1], vector[0])))


def north_east_axes(vector: FloatArray) -> FloatArray:
    """Return the unit vectors north and east at the position of each unit vector, shape (..., 2, 3)."""
    x, y, z = vector[..., 0], vector[..., 1], vector[..., 2]
    longitude, axes = np.arctan2(y, x), np.zeros((*vector.shape[:-1], 2, 3))
    cosine, sine = np.cos(longitude), np.sin(longitude)
    axes[..., 0, 0], axes[..., 0, 1], axes[..., 0, 2] = -z * cosine, -z * sine, np.hypot(x, y)
    axes[..., 1, 0], axes[..., 1, 1] = -sine, cosine
    return axes
