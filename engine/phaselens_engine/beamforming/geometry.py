"""The layout of an array, the choice of its stations, and the delays of a curved wavefront across it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth import KM_PER_DEG, distances_azimuths_from
from phaselens_engine.earth.geodesy import latitude_longitude, unit_vectors

MIN_STATIONS = 3
MAX_ARRAY_RADIUS_DEG = 7.0
"""The distance from the centre beyond which a wavefront of second order no longer describes a body wave."""
_OUTLYING_RADII = 5.0
"""A station is no part of an array if it lies this many times as far out as three quarters of the others."""


@dataclass(frozen=True, slots=True)
class Wavefront:
    """The travel time across an array, to second order in the distance from its reference point.

    Attributes:
        east_s_per_deg: The east component of the slowness vector, which here points towards the source.
        north_s_per_deg: Its north component.
        radial_curvature: The change of slowness with epicentral distance, in s/deg².
        transverse_curvature: The second derivative of time along the front: slowness times cot(distance), in s/deg².
    """

    east_s_per_deg: float
    north_s_per_deg: float
    radial_curvature: float = 0.0
    transverse_curvature: float = 0.0

    @property
    def vector(self) -> FloatArray:
        """Return the slowness vector, as east and north."""
        return np.array([self.east_s_per_deg, self.north_s_per_deg])

    @property
    def slowness_s_per_deg(self) -> float:
        """Return the horizontal slowness at the reference point."""
        return math.hypot(self.east_s_per_deg, self.north_s_per_deg)

    @property
    def back_azimuth_deg(self) -> float:
        """Return the direction from the reference point towards the source."""
        return math.degrees(math.atan2(self.east_s_per_deg, self.north_s_per_deg)) % 360

    def steered(self, slowness_s_per_deg: float | None = None, back_azimuth_deg: float | None = None) -> "Wavefront":
        """Return a wave from the same distance with another slowness or direction."""
        slowness = self.slowness_s_per_deg if slowness_s_per_deg is None else slowness_s_per_deg
        angle = math.radians(self.back_azimuth_deg if back_azimuth_deg is None else back_azimuth_deg)
        transverse = self.transverse_curvature * slowness / max(self.slowness_s_per_deg, 1.0)
        if slowness_s_per_deg is None:
            transverse = self.transverse_curvature
        return Wavefront(slowness * math.sin(angle), slowness * math.cos(angle), self.radial_curvature, transverse)


@dataclass(frozen=True, slots=True, eq=False)
class ArrayGeometry:
    """The stations' positions in the azimuthal equidistant projection about a reference point.

    Attributes:
        reference: The latitude and longitude of the reference point.
        east_deg: How far each station lies to the east of it.
        north_deg: How far to the north.
        height_km: How far above the stations' mean elevation.
        convergence_deg: What to add to an azimuth in the projection to get the true one at each station.
        speed_km_s: The speed of the wave in the rock beneath the stations.
        statics_s: A delay of each station that is the same for all waves.
    """

    reference: tuple[float, float]
    east_deg: FloatArray
    north_deg: FloatArray
    height_km: FloatArray
    convergence_deg: FloatArray
    speed_km_s: float
    statics_s: FloatArray

    @classmethod
    def of(
        cls, latitudes: FloatArray, longitudes: FloatArray, elevations_km: FloatArray, speed_km_s: float = 5.8
    ) -> "ArrayGeometry":
        """Return the geometry of stations about their mean position."""
        mean = unit_vectors(latitudes, longitudes).mean(axis=0)
        reference = latitude_longitude(mean / np.linalg.norm(mean))
        east, north, convergence = _projected(reference, latitudes, longitudes)
        return cls(
            reference, east, north, elevations_km - elevations_km.mean(), convergence, speed_km_s, np.zeros(len(east))
        )

    def of_point(self, latitude: float, longitude: float) -> "ArrayGeometry":
        """Return the geometry of one other point, about the same reference point."""
        east, north, convergence = _projected(self.reference, np.array([latitude]), np.array([longitude]))
        return ArrayGeometry(self.reference, east, north, np.zeros(1), convergence, self.speed_km_s, np.zeros(1))

    def __len__(self) -> int:
        return len(self.east_deg)

    def subset(self, rows: BoolArray | IntArray) -> "ArrayGeometry":
        """Return some of the stations, about the same reference point."""
        names = "east_deg", "north_deg", "height_km", "convergence_deg", "statics_s"
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def with_statics(self, statics_s: FloatArray) -> "ArrayGeometry":
        """Return the geometry with these static delays."""
        return replace(self, statics_s=statics_s)

    @property
    def positions_deg(self) -> FloatArray:
        """Return east and north, of shape (station, 2)."""
        return np.column_stack([self.east_deg, self.north_deg])

    @property
    def radius_deg(self) -> float:
        """Return the distance of the farthest station from the reference point."""
        return float(np.hypot(self.east_deg, self.north_deg).max())

    @property
    def aperture_km(self) -> float:
        """Return the greatest distance between two stations."""
        points = self.east_deg + 1j * self.north_deg
        return float(np.abs(points[:, None] - points).max() * KM_PER_DEG)

    @property
    def static_s(self) -> float:
        """Return the typical scatter of P times about a smooth wavefront, which the crust and upper mantle cause."""
        size_km = 4 * self.principal_axes()[0][0] * KM_PER_DEG
        return max(0.3 * (size_km / (size_km + 60)) ** 0.85, 1e-3)

    def principal_axes(self) -> tuple[list[float], FloatArray]:
        """Return the positions' standard deviations along the long and the short axis, and those axes as rows."""
        variances, axes = np.linalg.eigh(np.cov(self.positions_deg.T, bias=True))
        return np.sqrt(np.maximum(variances[::-1], 1e-18)).tolist(), axes.T[::-1]

    def plane_delays_s(self, slowness: FloatArray) -> FloatArray:
        """Return the delays, of shape (..., station), of plane waves whose slowness vectors are on the last axis."""
        horizontal = np.linalg.norm(slowness, axis=-1, keepdims=True) / KM_PER_DEG
        vertical = np.sqrt(np.maximum(self.speed_km_s**-2 - horizontal**2, 0))
        return np.asarray(self.statics_s + vertical * self.height_km - slowness @ self.positions_deg.T)

    def along_and_across(self, wavefront: Wavefront) -> tuple[FloatArray, FloatArray]:
        """Return how far each station lies towards the source, and to the right of that line, in degrees."""
        angle = math.radians(wavefront.back_azimuth_deg)
        sine, cosine = math.sin(angle), math.cos(angle)
        return self.east_deg * sine + self.north_deg * cosine, self.east_deg * cosine - self.north_deg * sine

    def delays_s(self, wavefront: Wavefront) -> FloatArray:
        """Return how long after the reference point the wavefront reaches each station."""
        along, across = self.along_and_across(wavefront)
        plane = self.plane_delays_s(wavefront.vector)
        return plane + (wavefront.radial_curvature * along**2 + wavefront.transverse_curvature * across**2) / 2

    def local_directions(self, wavefront: Wavefront) -> tuple[FloatArray, FloatArray]:
        """Return the back-azimuth and the slowness that the wavefront has at each station."""
        along, across = self.along_and_across(wavefront)
        forward = wavefront.slowness_s_per_deg - wavefront.radial_curvature * along
        right = -wavefront.transverse_curvature * across
        turn_deg = np.degrees(np.arctan2(right, forward)) + self.convergence_deg
        return (wavefront.back_azimuth_deg + turn_deg) % 360, np.hypot(forward, right)


def _projected(
    reference: tuple[float, float], latitudes: FloatArray, longitudes: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return how far east and north of the reference some points lie, and the convergence of their meridians."""
    paths = distances_azimuths_from(reference, latitudes, longitudes)
    distance, azimuth, back = np.array([(p.distance_deg, p.azimuth_deg, p.back_azimuth_deg) for p in paths]).T
    convergence = np.where(distance > 1e-4, (back - azimuth) % 360 - 180, 0.0)
    return distance * np.sin(np.radians(azimuth)), distance * np.cos(np.radians(azimuth)), convergence


def densest_group(
    latitudes: FloatArray, longitudes: FloatArray, around: tuple[float, float] | None = None
) -> BoolArray:
    """Tell which stations make up the largest group that is compact enough to be an array.

    With the latitude and longitude `around`, only the groups near that point count, and there may be none.
    """
    vectors = unit_vectors(latitudes, longitudes)

    def distances_deg(centres: FloatArray) -> FloatArray:
        cosines = centres / np.linalg.norm(centres, axis=-1, keepdims=True) @ vectors.T
        return np.asarray(np.degrees(np.arccos(np.clip(cosines, -1, 1))))

    between = distances_deg(vectors)
    closeness = np.where(between <= MAX_ARRAY_RADIUS_DEG, 1 - 0.5 * between / MAX_ARRAY_RADIUS_DEG, 0)
    is_eligible = distances_deg(unit_vectors(*around)) <= MAX_ARRAY_RADIUS_DEG if around else closeness.any(axis=1)
    if not is_eligible.any():
        return np.zeros(len(vectors), bool)
    group = closeness[np.argmax(closeness.sum(axis=1) * is_eligible)] > 0
    for _ in range(3):
        group = distances_deg(vectors[group].mean(axis=0)) <= MAX_ARRAY_RADIUS_DEG
    radii = distances_deg(np.median(vectors[group], axis=0))
    core = group & (radii <= _OUTLYING_RADII * np.percentile(radii[group], 75, method="lower"))
    return np.asarray(core if core.sum() >= 5 and radii[core].max() > 1e-4 else group)
