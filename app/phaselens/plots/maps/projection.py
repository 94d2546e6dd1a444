"""The azimuthal equidistant projection, and the viewport that maps it to pixels."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine.arrays import FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.earth import EARTH_RADIUS_KM

ANTIPODE_KM = math.pi * EARTH_RADIUS_KM
"""The radius of the circle on which the antipode is projected."""
_MIN_WIDTH_KM = 0.1

Position = tuple[float, float]
"""A latitude and a longitude, in degrees."""


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> FloatArray:
    """Return the Earth-centred unit vectors of points given in degrees, with x, y and z on the last axis."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def positions_of(vectors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the latitudes and the longitudes of Earth-centred vectors."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


@dataclass(frozen=True)
class Projection:
    """The azimuthal equidistant projection, in which distances and azimuths from the centre are true.

    A point on its plane is a complex number: km east, plus i times km north.
    """

    centre: Position

    @cached_property
    def _axes(self) -> FloatArray:
        """Return the unit vectors east, north and up at the centre."""
        latitude, longitude = self.centre
        return unit_vectors([0, latitude + 90, latitude], [longitude + 90, longitude, longitude])

    def project(self, vectors: FloatArray) -> np.ndarray:
        """Return the points on the plane for some unit vectors."""
        east, north, up = np.moveaxis(vectors @ self._axes.T, -1, 0)
        across = np.maximum(np.hypot(east, north), 1e-300)
        return np.asarray((east + 1j * north) * (EARTH_RADIUS_KM * np.arctan2(across, up) / across))

    def unproject(self, points: ArrayLike) -> FloatArray:
        """Return the unit vectors for some points on the plane."""
        angle, bearing = np.minimum(np.abs(points) / EARTH_RADIUS_KM, math.pi), np.angle(points)  # type: ignore[arg-type]
        local = np.stack([np.sin(angle) * np.cos(bearing), np.sin(angle) * np.sin(bearing), np.cos(angle)], axis=-1)
        return np.asarray(local @ self._axes)


@dataclass(frozen=True)
class Viewport:
    """The part of a projection's plane that a rectangle of pixels shows.

    A pixel is a complex number: x, plus i times y, which counts down.
    """

    projection: Projection
    middle: complex
    """The point of the plane that is in the middle of the rectangle."""
    km_per_pixel: float
    width: float
    height: float

    @classmethod
    def around(cls, centre: Position, vectors: FloatArray, width: float, height: float) -> "Viewport":
        """Return the viewport that shows some unit vectors and the centre of its projection."""
        projection = Projection(centre)
        points = np.append(projection.project(vectors), 0)
        middle = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        across_km = max(np.ptp(points.real) / max(width - 90, 40), np.ptp(points.imag) / max(height - 70, 40))
        # A place with nothing around it is best known by the nearest coasts.
        return cls(projection, middle, float(across_km) or 1000 / width, width, height).clamped()

    @property
    def half_diagonal_km(self) -> float:
        """Return the distance from the middle to a corner."""
        return math.hypot(self.width, self.height) / 2 * self.km_per_pixel

    def clamped(self) -> "Viewport":
        """Return the viewport limited to between 100 m and the whole globe across, and kept on the globe."""
        shorter = min(self.width, self.height)
        km_per_pixel = min(max(self.km_per_pixel, _MIN_WIDTH_KM / self.width), 2.04 * ANTIPODE_KM / shorter)
        farthest_km = max(ANTIPODE_KM - 0.49 * shorter * km_per_pixel, 0)
        middle = self.middle * min(1, farthest_km / (abs(self.middle) or 1))
        return replace(self, middle=middle, km_per_pixel=km_per_pixel)

    def plane_to_pixels(self, points: np.ndarray) -> np.ndarray:
        """Return the pixels of some points on the plane."""
        return np.asarray(np.conj(points - self.middle) / self.km_per_pixel + complex(self.width, self.height) / 2)

    def vectors_to_pixels(self, vectors: FloatArray) -> np.ndarray:
        """Return the pixels of some unit vectors."""
        return self.plane_to_pixels(self.projection.project(vectors))

    def pixels_to_plane(self, pixels: ArrayLike) -> np.ndarray:
        """Return the points of the plane at some pixels."""
        from_middle = np.asarray(pixels) - complex(self.width, self.height) / 2
        return np.asarray(np.conj(from_middle) * self.km_per_pixel + self.middle)

    def contains(self, pixels: np.ndarray, margin: float = 8) -> np.ndarray:
        """Tell which pixels are in the rectangle, or less than a margin outside it, by default a symbol's."""
        is_across = np.abs(pixels.real - self.width / 2) < self.width / 2 + margin
        return np.asarray(is_across & (np.abs(pixels.imag - self.height / 2) < self.height / 2 + margin))

    def zoomed(self, factor: float, pixel: complex) -> "Viewport":
        """Return a viewport `factor` times as wide, in which the point under `pixel` stays there."""
        wider = replace(self, km_per_pixel=self.km_per_pixel * factor).clamped()
        pivot = complex(self.pixels_to_plane(pixel))
        return replace(wider, middle=pivot + (self.middle - pivot) * wider.km_per_pixel / self.km_per_pixel).clamped()

    def dragged(self, pixels: complex) -> "Viewport":
        """Return the viewport after the map is dragged by so many pixels."""
        return replace(self, middle=self.middle - pixels.conjugate() * self.km_per_pixel).clamped()

    def reprojected(self, epicentre: Position) -> "Viewport":
        """Return the same view projected about an epicentre, or about its own middle if that would distort it."""
        middle = self.projection.unproject(self.middle)
        point = complex(Projection(epicentre).project(middle))
        if abs(point) < max(1.2 * self.half_diagonal_km, 300):
            return replace(self, projection=Projection(epicentre), middle=point).clamped()
        latitude, longitude = positions_of(middle)
        return replace(self, projection=Projection((float(latitude), float(longitude))), middle=0j)
