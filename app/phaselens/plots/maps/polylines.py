"""Lines on the globe, projected and clipped to a viewport. Coasts and borders are Natural Earth's, at 1:10 million."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources

import numpy as np

from phaselens.io.read_result import MapLayer
from phaselens.plots.maps.projection import ANTIPODE_KM, Viewport, unit_vectors
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth import EARTH_RADIUS_KM

STEPS_PER_DEG = 400
TOLERANCES_KM = (0.4, 1.0, 2.5, 6.0, 15.0, 40.0)
"""The error of a line at each level of detail. A point of level n keeps its line within the nth of these."""
_MARGIN_KM = 320.0
"""A margin longer than any segment at the coarsest level, so that none from outside can cut through the view."""
_OFF_SCREEN_PIXELS = 4
_STEP_RAD = 0.03
_AT_SEA = ((-45.0, 30.0), (-120.0, -45.0))
"""The latitudes and the longitudes of two points in the open ocean."""


@dataclass(frozen=True, slots=True, eq=False)
class GeoPolylines:
    """Many lines on the globe, as one array of unit vectors."""

    vectors: FloatArray
    line_numbers: IntArray
    """The number of each point's line."""
    levels: IntArray | None = None
    """Each point's level of detail, as an index of `TOLERANCES_KM`; None if every point is always drawn."""

    @classmethod
    def from_lon_lat(cls, lines: Sequence[FloatArray]) -> "GeoPolylines":
        """Make polylines from rows of longitude and latitude. Each segment is straight in those, as in GeoJSON."""
        points = np.concatenate([np.zeros((0, 2)), *lines])
        numbers = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        steps = np.diff(points, axis=0, append=points[-1:]) * _is_joined(numbers)[:, None]
        steps[:, 0] -= 360 * np.round(steps[:, 0] / 360) * (np.abs(steps[:, 0]) < 360)
        index, fraction = _subdivide(np.abs(steps).max(axis=1, initial=0))
        longitude, latitude = (points[index] + fraction[:, None] * steps[index]).T
        return cls(unit_vectors(latitude, longitude), numbers[index])

    def pixels_in(self, viewport: Viewport) -> dict[int, np.ndarray]:
        """Return the visible lines by number, as complex pixel coordinates.

        The parts outside the viewport run along its edges, just out of sight, so that rings stay closed.
        """
        points, lines = _on_plane(self, viewport)
        pixels, lines = _clamp_to_viewport(viewport.plane_to_pixels(points), lines, viewport)
        is_inside = viewport.contains(pixels, _OFF_SCREEN_PIXELS)
        if not len(firsts := np.flatnonzero(np.diff(lines, prepend=-1))):
            return {}
        width, height = (np.maximum.reduceat(v, firsts) - np.minimum.reduceat(v, firsts) for v in _xy(pixels))
        is_across = (width * height > 0) | (np.maximum(width - viewport.width, height - viewport.height) > 0)
        is_visible = (np.logical_or.reduceat(is_inside, firsts) | is_across) & (width + height > 1)
        bounds = np.c_[lines[firsts], firsts, np.append(firsts[1:], len(lines))][is_visible]
        return {number: pixels[first:stop] for number, first, stop in bounds.tolist()}

    def points_to_draw(self, viewport: Viewport) -> IntArray | slice:
        """Return the points that keep the lines within half a pixel in the viewport, and the coarsest elsewhere."""
        if self.levels is None:
            return np.s_[:]
        level = max(int(np.searchsorted(TOLERANCES_KM, 0.7 * viewport.km_per_pixel)) - 1, 0)
        middle = viewport.projection.unproject(viewport.middle).astype(self.vectors.dtype)
        radius_rad = min((viewport.half_diagonal_km + _MARGIN_KM) / EARTH_RADIUS_KM, math.pi)
        is_near = self.vectors @ middle > math.cos(radius_rad)
        return np.flatnonzero(is_near & (self.levels >= level) | (self.levels == len(TOLERANCES_KM) - 1))


@lru_cache(maxsize=1)
def _on_plane(outlines: GeoPolylines, viewport: Viewport) -> tuple[np.ndarray, IntArray]:
    rows = outlines.points_to_draw(viewport)
    return _subdivide_near_antipode(viewport.projection.project(outlines.vectors[rows]), outlines.line_numbers[rows])


@cache
def natural_earth() -> tuple[GeoPolylines, GeoPolylines]:
    """Load the coasts, as closed rings, and the borders."""
    with resources.files("phaselens_resources").joinpath("coasts.npz").open("rb") as file, np.load(file) as table:
        polylines = []
        for name in ("coasts", "borders"):
            # The file has the steps' first bytes together, then their second bytes, and so on.
            steps = table[f"{name}_steps"].transpose(1, 2, 0).copy().view("<i4")[..., 0]
            longitude, latitude = steps.cumsum(axis=1) / STEPS_PER_DEG
            lines = np.repeat(np.arange(len(counts := table[f"{name}_counts"])), counts)
            vectors: np.ndarray = unit_vectors(latitude, longitude).astype(np.float32)
            polylines.append(GeoPolylines(vectors, lines, table[f"{name}_levels"]))
    return polylines[0], polylines[1]


def is_antipode_on_land(viewport: Viewport) -> bool:
    """Tell whether the antipode is on land, so that the coast around it encloses the sea and not its own land."""
    points, lines = _on_plane(natural_earth()[0], viewport)
    # Of two places in the open ocean, one is well clear of the rim.
    at_sea = min(viewport.projection.project(unit_vectors(*_AT_SEA)).tolist(), key=abs)
    turns = np.angle((np.roll(points, -1) - at_sea) / (points - at_sea)) * _is_joined(lines)
    return bool(round(turns.sum() / (2 * math.pi)) % 2)


def _xy(points: np.ndarray) -> tuple[FloatArray, FloatArray]:
    return points.real, points.imag


def _is_joined(lines: IntArray) -> np.ndarray:
    """Tell, for each point, whether its line goes on after it."""
    return np.asarray(np.diff(lines, append=-1) == 0)


def _subdivide(parts: FloatArray) -> tuple[IntArray, FloatArray]:
    """Cut each segment into so many parts, and return each new point's segment and its fraction of the way along."""
    counts = np.maximum(np.ceil(parts), 1).astype(np.intp)
    index = np.repeat(np.arange(len(counts)), counts)
    return index, (np.arange(len(index)) - (counts.cumsum() - counts)[index]) / counts[index]


def _subdivide_near_antipode(points: np.ndarray, lines: IntArray) -> tuple[np.ndarray, IntArray]:
    """Subdivide segments near the antipode, where a short one goes far round the map and must not cut across it."""
    radius_km, following = np.abs(points), np.roll(points, -1)
    turn = np.angle(following * points.conj()) * (_is_joined(lines) & (radius_km > ANTIPODE_KM / 2))
    if np.abs(turn).max(initial=0) < _STEP_RAD:
        return points, lines
    index, fraction = _subdivide(np.abs(turn) / _STEP_RAD)
    growth = np.abs(following) / np.maximum(radius_km, 1e-9) - 1
    return points[index] * (1 + fraction * growth[index]) * np.exp(1j * fraction * turn[index]), lines[index]


def _clamp_to_viewport(pixels: np.ndarray, lines: IntArray, viewport: Viewport) -> tuple[np.ndarray, IntArray]:
    """Clamp lines to the viewport, as Qt is slow with far points. Each crossing of an edge gets a point of its own."""
    low, right, bottom = -_OFF_SCREEN_PIXELS, viewport.width + _OFF_SCREEN_PIXELS, viewport.height + _OFF_SCREEN_PIXELS
    for part, edge in ((0, low), (0, right), (1, low), (1, bottom)):
        beyond = _xy(pixels)[part] - edge
        index = np.flatnonzero((beyond * np.roll(beyond, -1) < 0) & _is_joined(lines))
        fraction = beyond[index] / (beyond[index] - beyond[index + 1])
        crossings = pixels[index] + fraction * (pixels[index + 1] - pixels[index])
        pixels, lines = np.insert(pixels, index + 1, crossings), np.insert(lines, index + 1, lines[index])
    pixels = pixels.real.clip(low, right) + 1j * pixels.imag.clip(low, bottom)
    is_new = (pixels != np.roll(pixels, 1)) | (np.diff(lines, prepend=-1) != 0)
    return pixels[is_new], lines[is_new]


@lru_cache(maxsize=16)
def polylines_of(layer: MapLayer) -> GeoPolylines:
    """Return the lines of a user's map layer."""
    return GeoPolylines.from_lon_lat(layer.lines)
