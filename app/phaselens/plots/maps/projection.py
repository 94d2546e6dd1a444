"""The azimuthal equidistant projection, and the part of it that is on screen."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine.arrays import FloatArray
from phaselens_engine.caching import cached_property

RADIUS_KM = 6371.0
RIM_KM = math.pi * RADIUS_KM
"""The antipode is a circle of this radius."""
_NARROWEST_KM = 0.1

Position = tuple[float, float]
"""Latitude and longitude."""


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> FloatArray:
    north, east = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def positions_of(vectors: FloatArray) -> tuple[FloatArray, FloatArray]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


@dataclass(frozen=True)
class Projection:
    """Distances and azimuths from its centre are true. A point on its plane is complex: km east, plus i km north."""

    centre: Position

    @cached_property
    def _axes(self) -> FloatArray:
        """East, north and up."""
        latitude, longitude = self.centre
        return unit_vectors([0, latitude + 90, latitude], [longitude + 90, longitude, longitude])

    def onto_plane(self, vectors: FloatArray) -> np.ndarray:
        east, north, up = np.moveaxis(vectors @ self._axes.T, -1, 0)
        across = np.maximum(np.hypot(east, north), 1e-300)
        return np.asarray((east + 1j * north) / across * (RADIUS_KM * np.arctan2(across, up)))

    def onto_sphere(self, points: ArrayLike) -> FloatArray:
        angle, turn = np.minimum(np.abs(points) / RADIUS_KM, math.pi), np.angle(points)  # type: ignore[arg-type]
        local = np.stack([np.sin(angle) * np.cos(turn), np.sin(angle) * np.sin(turn), np.cos(angle)], axis=-1)
        return np.asarray(local @ self._axes)


@dataclass(frozen=True)
class Frame:
    """A projection on a rectangle of pixels."""

    projection: Projection
    middle: complex
    """On the plane."""
    km_per_pixel: float
    width: float
    height: float

    @classmethod
    def around(cls, centre: Position, vectors: FloatArray, width: float, height: float) -> "Frame":
        """With these places and the centre in view."""
        projection = Projection(centre)
        points = np.append(projection.onto_plane(vectors), 0)
        middle = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        across_km = max(np.ptp(points.real) / max(width - 90, 40), np.ptp(points.imag) / max(height - 70, 40))
        # A place with nothing around it is best known by the nearest coasts.
        return cls(projection, middle, float(across_km) or 1000 / width, width, height).bounded()

    @property
    def reach_km(self) -> float:
        """From the middle to a corner."""
        return math.hypot(self.width, self.height) / 2 * self.km_per_pixel

    def bounded(self) -> "Frame":
        """Between 100 m across and the whole globe, and never off the globe."""
        shorter = min(self.width, self.height)
        km_per_pixel = min(max(self.km_per_pixel, _NARROWEST_KM / self.width), 2.04 * RIM_KM / shorter)
        farthest_km = max(RIM_KM - 0.49 * shorter * km_per_pixel, 0)
        middle = self.middle * min(1, farthest_km / (abs(self.middle) or 1))
        return replace(self, middle=middle, km_per_pixel=km_per_pixel)

    def pixels_of(self, points: np.ndarray) -> np.ndarray:
        """Complex too: x, plus i times y, which counts down."""
        return np.asarray(np.conj(points - self.middle) / self.km_per_pixel + complex(self.width, self.height) / 2)

    def pixels(self, vectors: FloatArray) -> np.ndarray:
        return self.pixels_of(self.projection.onto_plane(vectors))

    def point_at(self, pixels: ArrayLike) -> np.ndarray:
        from_middle = np.asarray(pixels) - complex(self.width, self.height) / 2
        return np.asarray(np.conj(from_middle) * self.km_per_pixel + self.middle)

    def zoomed(self, factor: float, pixel: complex) -> "Frame":
        """What is under that pixel stays there."""
        wider, pivot = replace(self, km_per_pixel=self.km_per_pixel * factor).bounded(), complex(self.point_at(pixel))
        return replace(wider, middle=pivot + (self.middle - pivot) * wider.km_per_pixel / self.km_per_pixel).bounded()

    def dragged(self, pixels: complex) -> "Frame":
        return replace(self, middle=self.middle - pixels.conjugate() * self.km_per_pixel).bounded()

    def about(self, epicentre: Position) -> "Frame":
        """The same view about the epicentre; or about its own middle, if that is too far off to keep its shape."""
        middle = self.projection.onto_sphere(self.middle)
        point = complex(Projection(epicentre).onto_plane(middle))
        if abs(point) < max(1.2 * self.reach_km, 300):
            return replace(self, projection=Projection(epicentre), middle=point).bounded()
        latitude, longitude = positions_of(middle)
        return replace(self, projection=Projection((float(latitude), float(longitude))), middle=0j)
