"""The line of a depth section: an arc of a great circle, with a swath whose events are projected on it."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from phaselens.core.coordinates import check_coordinates
from phaselens.core.errors import InputError
from phaselens.plots.catalog.seismicity import Mask, Seismicity, position_of
from phaselens.plots.maps.projection import ANTIPODE_KM, Position, Projection, Viewport, positions_of, unit_vectors
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import EARTH_RADIUS_KM

SECTION_FORMAT = "LAT,LON,LAT,LON,WIDTH_KM, like 42.6,13.1,42.9,13.4,10"
_MIN_KM = 0.002
_WIDEST_SPREAD_KM = 5000.0
_REGION_RADIUS_KM = 1000.0
_LENGTH_AT_ONE_POINT_KM = 10.0
_SHARE_OF_THE_MAP = 0.9
_ZOOMED_IN_BELOW = 0.7


@dataclass(frozen=True, slots=True)
class SectionLine:
    """The line from A to A′ along which a depth section is drawn.

    Attributes:
        middle: The latitude and the longitude half way along it.
        azimuth_deg: Its direction there, towards A′.
        length_km: Its length.
        width_km: The whole width of its swath, half on each side.
    """

    middle: Position
    azimuth_deg: float
    length_km: float
    width_km: float

    @classmethod
    def between(cls, start: FloatArray, end: FloatArray, width_km: float | None = None) -> "SectionLine":
        """Return the line between two unit vectors. Its swath is by default a quarter as wide as it is long."""
        middle = position_of(start + end)
        to_end = complex(Projection(middle).project(end))
        length_km = 2 * abs(to_end)
        return cls(middle, _azimuth_deg(to_end), length_km, width_km or _round_up(length_km / 4)).resized()

    def resized(self, *, length: float = 1.0, width: float = 1.0) -> "SectionLine":
        """Return the line with its length and its width multiplied by these factors, as far as the globe allows."""
        length_km = min(max(self.length_km * length, _MIN_KM), 2 * ANTIPODE_KM)
        width_km = self.width_km if width == 1 else float(f"{self.width_km * width:.2g}")
        return replace(self, length_km=length_km, width_km=min(max(width_km, _MIN_KM), ANTIPODE_KM))

    def with_end(self, end: int, vector: FloatArray) -> "SectionLine":
        """Return the line with A (0) or A′ (1) moved to a unit vector, and its width as it is."""
        ends = self.vectors_at([0, 1])
        ends[end] = vector
        return self.between(ends[0], ends[1], self.width_km)

    def turned(self, degrees: float) -> "SectionLine":
        """Return the line turned clockwise about its middle."""
        return replace(self, azimuth_deg=(self.azimuth_deg + degrees) % 360)

    @property
    def axes(self) -> FloatArray:
        """Return the unit vectors up, along the line and to its right, at its middle."""
        direction = 1j * np.exp(-1j * math.radians(self.azimuth_deg))
        return Projection(self.middle).unproject(ANTIPODE_KM / 2 * direction * np.array([0, 1, -1j]))

    def distances_km(self, vectors: FloatArray) -> tuple[FloatArray, Mask]:
        """Return how far along the line from A each unit vector lies, and whether it is within the swath."""
        up, along, right = self.axes @ vectors.T
        along_km = EARTH_RADIUS_KM * np.arctan2(along, up)
        is_beside = np.abs(right) <= math.sin(self.width_km / 2 / EARTH_RADIUS_KM)
        return along_km + self.length_km / 2, is_beside & (np.abs(along_km) <= self.length_km / 2)

    def vectors_at(self, along: ArrayLike, across: ArrayLike = 0.0) -> FloatArray:
        """Return the unit vectors at fractions along the line, from 0 to 1, and across its swath, from -1 to 1."""
        angle, offset = np.broadcast_arrays(
            (np.asarray(along) - 0.5) * self.length_km / EARTH_RADIUS_KM,
            np.asarray(across) * self.width_km / 2 / EARTH_RADIUS_KM,
        )
        local = np.stack([np.cos(angle) * np.cos(offset), np.sin(angle) * np.cos(offset), np.sin(offset)], axis=-1)
        return np.asarray(local @ self.axes)

    @property
    def text(self) -> str:
        """Return the ends and the width, as `parse_section` reads them."""
        ends = np.ravel(positions_of(self.vectors_at([0, 1])), order="F")
        decimals = 5 if self.length_km < 5 else 3
        return ", ".join([*(f"{degrees:z.{decimals}f}" for degrees in ends), f"{self.width_km:.5g}"])


def parse_section(text: str) -> SectionLine:
    """Return the line in a text of the form LAT,LON,LAT,LON,WIDTH_KM, in which the width may be left out.

    Raises:
        InputError: If the text has another form, or its ends do not define one line.
    """
    try:
        numbers = [float(word) for word in re.split(r"[\s,;]+", text.strip())]
    except ValueError:
        numbers = []
    if len(numbers) not in (4, 5):
        raise InputError(f"a section is given by its ends and its width: {SECTION_FORMAT}")
    check_coordinates(*numbers[0:2])
    check_coordinates(*numbers[2:4])
    width_km = numbers[4] if numbers[4:] else None
    if width_km is not None and not 0 < width_km < math.inf:
        raise InputError(f"a section's width must be more than 0 km, not {width_km:g}")
    start, end = unit_vectors(numbers[0:4:2], numbers[1:4:2])
    if min(np.linalg.norm(start - end), np.linalg.norm(start + end)) * EARTH_RADIUS_KM < _MIN_KM:
        raise InputError("a section's ends must be two places, and not opposite each other on the globe")
    return SectionLine.between(start, end, width_km)


def default_section(events: Seismicity) -> SectionLine | None:
    """Return the line along the long axis of the epicentres, with a swath that holds all but the far ones."""
    if not len(events.core_vectors):
        return None
    vectors = _most_active_region(events.core_vectors)
    projection = Projection(position_of(vectors.mean(axis=0)))
    points = projection.project(vectors)
    # The sum of the squares points along the principal axis at twice its angle. The root points east, not west.
    direction = np.exp(0.5j * np.angle(np.sum(points**2)))
    if np.abs(points).max() < _MIN_KM:
        return SectionLine(projection.centre, 90.0, _LENGTH_AT_ONE_POINT_KM, _LENGTH_AT_ONE_POINT_KM / 2)
    through_centre = SectionLine(projection.centre, _azimuth_deg(direction), 0.0, 0.0)
    along_km, _ = through_centre.distances_km(vectors)
    across_km = EARTH_RADIUS_KM * np.arcsin(np.clip(vectors @ through_centre.axes[2], -1, 1))
    length_km, shift_km = 1.06 * float(np.ptp(along_km)), float(along_km.min() + along_km.max()) / 2
    # The middle moves along the great circle, which turns as it goes.
    middle, ahead = replace(through_centre, length_km=1.0).vectors_at([0.5 + shift_km, 1.5 + shift_km])
    azimuth_deg = _azimuth_deg(complex(Projection(position_of(middle)).project(ahead)))
    width_km = _round_up(max(2.02 * float(np.abs(across_km).max()), length_km / 20))
    return SectionLine(position_of(middle), azimuth_deg, length_km, width_km).resized()


def section_in_view(line: SectionLine, viewport: Viewport) -> SectionLine:
    """Return a line of the same direction through a map that is zoomed in on part of it; or else the line itself."""
    length_km = _SHARE_OF_THE_MAP * min(viewport.width, viewport.height) * viewport.km_per_pixel
    if length_km > _ZOOMED_IN_BELOW * line.length_km:
        return line
    middle = position_of(viewport.projection.unproject(viewport.middle))
    return SectionLine(middle, line.azimuth_deg, length_km, _round_up(length_km)).resized()


def _most_active_region(vectors: FloatArray) -> FloatArray:
    """Return the epicentres; or, if they are spread too widely for one section, those where they are densest."""
    sample, least_cosine = vectors[:: 1 + len(vectors) // 400], math.cos(_REGION_RADIUS_KM / EARTH_RADIUS_KM)
    cosines = sample @ sample.T
    if cosines.min() > math.cos(_WIDEST_SPREAD_KM / EARTH_RADIUS_KM):
        return vectors
    return np.asarray(vectors[vectors @ sample[(cosines > least_cosine).sum(axis=1).argmax()] > least_cosine])


def _azimuth_deg(point: complex) -> float:
    return math.degrees(math.atan2(point.real, point.imag)) % 360


def _round_up(km: float) -> float:
    """Round a length up to two significant digits."""
    step = 10.0 ** (math.floor(math.log10(max(km, _MIN_KM))) - 1)
    return float(f"{math.ceil(km / step) * step:.2g}")
