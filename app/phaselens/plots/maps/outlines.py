"""Lines on the ground, and what of them a frame shows. Coasts and borders are Natural Earth's, at 1:10 million."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources

import numpy as np

from phaselens.io.read_result import Layer
from phaselens.plots.maps.projection import RADIUS_KM, RIM_KM, Frame, unit_vectors
from phaselens_engine.arrays import FloatArray, IntArray

STEPS_PER_DEG = 400
TOLERANCES_KM = (0.4, 1.0, 2.5, 6.0, 15.0, 40.0)
"""A point of level n is needed to keep its line within the nth of these."""
_MARGIN_KM = 320.0
"""More than the longest stretch at the coarsest level, so that none from outside can cut through the view."""
_OFF_SCREEN = 4
_STEP_RAD = 0.03
_AT_SEA = ((-45.0, 30.0), (-120.0, -45.0))
"""Two latitudes, and two longitudes."""


@dataclass(frozen=True, slots=True, eq=False)
class Outlines:
    """Many lines, in one array."""

    vectors: FloatArray
    lines: IntArray
    """The number of each point's line."""
    levels: IntArray | None = None

    @classmethod
    def of(cls, lines: Sequence[FloatArray]) -> "Outlines":
        """Each line is rows of longitude and latitude, and runs straight in those, as GeoJSON's do."""
        points = np.concatenate([np.zeros((0, 2)), *lines])
        numbers = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        steps = np.diff(points, axis=0, append=points[-1:]) * _is_joined(numbers)[:, None]
        steps[:, 0] -= 360 * np.round(steps[:, 0] / 360) * (np.abs(steps[:, 0]) < 360)
        at, share = _divided(np.abs(steps).max(axis=1, initial=0))
        longitude, latitude = (points[at] + share[:, None] * steps[at]).T
        return cls(unit_vectors(latitude, longitude), numbers[at])

    def on(self, frame: Frame) -> dict[int, np.ndarray]:
        """By number, in pixels. What lies outside runs along the edges, just out of sight, so rings stay rings."""
        points, lines = _on_plane(self, frame)
        pixels, lines = _pressed_to_the_edges(frame.pixels_of(points), lines, frame)
        is_inside = (np.abs(pixels.real - frame.width / 2) < frame.width / 2 + _OFF_SCREEN) & (
            np.abs(pixels.imag - frame.height / 2) < frame.height / 2 + _OFF_SCREEN
        )
        if not len(firsts := np.flatnonzero(np.diff(lines, prepend=-1))):
            return {}
        width, height = (np.maximum.reduceat(v, firsts) - np.minimum.reduceat(v, firsts) for v in _parts(pixels))
        is_across = (width * height > 0) | (np.maximum(width - frame.width, height - frame.height) > 0)
        is_seen = (np.logical_or.reduceat(is_inside, firsts) | is_across) & (width + height > 1)
        bounds = np.c_[lines[firsts], firsts, np.append(firsts[1:], len(lines))][is_seen]
        return {number: pixels[first:stop] for number, first, stop in bounds.tolist()}

    def needed(self, frame: Frame) -> IntArray | slice:
        """Within half a pixel where the frame looks, and at their coarsest elsewhere."""
        if self.levels is None:
            return np.s_[:]
        level = max(int(np.searchsorted(TOLERANCES_KM, 0.7 * frame.km_per_pixel)) - 1, 0)
        middle = frame.projection.onto_sphere(frame.middle).astype(self.vectors.dtype)
        is_near = self.vectors @ middle > math.cos(min((frame.reach_km + _MARGIN_KM) / RADIUS_KM, math.pi))
        return np.flatnonzero(is_near & (self.levels >= level) | (self.levels == len(TOLERANCES_KM) - 1))


@lru_cache(maxsize=1)
def _on_plane(outlines: Outlines, frame: Frame) -> tuple[np.ndarray, IntArray]:
    rows = outlines.needed(frame)
    return _along_the_rim(frame.projection.onto_plane(outlines.vectors[rows]), outlines.lines[rows])


@cache
def natural_earth() -> tuple[Outlines, Outlines]:
    """The coasts, as rings, and the borders."""
    with resources.files("phaselens_resources").joinpath("coasts.npz").open("rb") as file, np.load(file) as table:
        found = []
        for name in ("coasts", "borders"):
            # The file has the steps' first bytes together, then their second bytes, and so on.
            steps = table[f"{name}_steps"].transpose(1, 2, 0).copy().view("<i4")[..., 0]
            longitude, latitude = steps.cumsum(axis=1) / STEPS_PER_DEG
            lines = np.repeat(np.arange(len(counts := table[f"{name}_counts"])), counts)
            found.append(Outlines(unit_vectors(latitude, longitude).astype(np.float32), lines, table[f"{name}_levels"]))
    return found[0], found[1]


def is_inside_out(frame: Frame) -> bool:
    """Whether the antipode is on land. The coast around it then encloses the sea, and not its own land."""
    points, lines = _on_plane(natural_earth()[0], frame)
    # Of two places in the open ocean, one is well clear of the rim.
    at_sea = min(frame.projection.onto_plane(unit_vectors(*_AT_SEA)).tolist(), key=abs)
    turns = np.angle((np.roll(points, -1) - at_sea) / (points - at_sea)) * _is_joined(lines)
    return bool(round(turns.sum() / (2 * math.pi)) % 2)


def _parts(points: np.ndarray) -> tuple[FloatArray, FloatArray]:
    return points.real, points.imag


def _is_joined(lines: IntArray) -> np.ndarray:
    """Whether a line goes on after each point."""
    return np.asarray(np.diff(lines, append=-1) == 0)


def _divided(parts: FloatArray) -> tuple[IntArray, FloatArray]:
    """To cut each stretch into so many parts: the stretch of each new point, and how far along it the point is."""
    counts = np.maximum(np.ceil(parts), 1).astype(np.intp)
    at = np.repeat(np.arange(len(counts)), counts)
    return at, (np.arange(len(at)) - (counts.cumsum() - counts)[at]) / counts[at]


def _along_the_rim(points: np.ndarray, lines: IntArray) -> tuple[np.ndarray, IntArray]:
    """Near the antipode a short stretch goes far round the map, and must not cut across it."""
    radius_km, following = np.abs(points), np.roll(points, -1)
    turn = np.angle(following * points.conj()) * (_is_joined(lines) & (radius_km > RIM_KM / 2))
    if np.abs(turn).max(initial=0) < _STEP_RAD:
        return points, lines
    at, share = _divided(np.abs(turn) / _STEP_RAD)
    growth = np.abs(following) / np.maximum(radius_km, 1e-9) - 1
    return points[at] * (1 + share * growth[at]) * np.exp(1j * share * turn[at]), lines[at]


def _pressed_to_the_edges(pixels: np.ndarray, lines: IntArray, frame: Frame) -> tuple[np.ndarray, IntArray]:
    """Qt is slow with points that are far off. Each crossing of an edge gets a point, so that no line is bent."""
    low, right, bottom = -_OFF_SCREEN, frame.width + _OFF_SCREEN, frame.height + _OFF_SCREEN
    for part, edge in ((0, low), (0, right), (1, low), (1, bottom)):
        beyond = _parts(pixels)[part] - edge
        at = np.flatnonzero((beyond * np.roll(beyond, -1) < 0) & _is_joined(lines))
        crossings = pixels[at] + (pixels[at + 1] - pixels[at]) * beyond[at] / (beyond[at] - beyond[at + 1])
        pixels, lines = np.insert(pixels, at + 1, crossings), np.insert(lines, at + 1, lines[at])
    pixels = pixels.real.clip(low, right) + 1j * pixels.imag.clip(low, bottom)
    is_new = (pixels != np.roll(pixels, 1)) | (np.diff(lines, prepend=-1) != 0)
    return pixels[is_new], lines[is_new]


@lru_cache(maxsize=16)
def outlines_of(layer: Layer) -> Outlines:
    return Outlines.of(layer.lines)
