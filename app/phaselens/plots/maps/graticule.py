"""Parallels and meridians at a step that suits a frame."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.plots.maps.outlines import Outlines
from phaselens.plots.maps.projection import RIM_KM, Frame, positions_of, unit_vectors

_STEPS_DEG = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30)
_APART_PIXELS = 75
_KM_PER_DEG = 111.2


@dataclass(frozen=True, slots=True, eq=False)
class GridLine:
    pixels: np.ndarray
    text: str
    is_parallel: bool


def graticule(frame: Frame) -> list[GridLine]:
    (south, north), (west, east) = _extent(frame)
    least_deg = _APART_PIXELS * frame.km_per_pixel / _KM_PER_DEG
    narrowing = max(math.cos(math.radians((south + north) / 2)), 0.01)
    found = []
    for is_parallel, low, high, wanted_deg in (
        (True, south, north, least_deg),
        (False, west, east, max(least_deg / narrowing, (east - west) / 14)),
    ):
        step = next((step for step in _STEPS_DEG if step >= wanted_deg), _STEPS_DEG[-1])
        values = step * np.arange(math.ceil(low / step), math.ceil(high / step))
        values = values[np.abs(values) < 90] if is_parallel else values
        along = np.linspace(west, east, 90) if is_parallel else np.linspace(south, north, 60)
        grids = np.broadcast_arrays(values[:, None], along)
        vectors = unit_vectors(*grids[:: 1 if is_parallel else -1]).reshape(-1, 3)
        lines = Outlines(vectors, np.repeat(np.arange(len(values)), len(along))).on(frame)
        found += [GridLine(pixels, _text(values[n], step, is_parallel), is_parallel) for n, pixels in lines.items()]
    return found


def _extent(frame: Frame) -> tuple[tuple[float, float], tuple[float, float]]:
    """Of latitude and of longitude, a little beyond the frame. East may exceed 180."""
    x, y = np.meshgrid(np.linspace(-0.1, 1.1, 9) * frame.width, np.linspace(-0.1, 1.1, 9) * frame.height)
    points = frame.point_at(x + 1j * y)
    if np.abs(points).max() > 0.6 * RIM_KM:
        return (-90, 90), (-180, 180)
    latitude, longitude = positions_of(frame.projection.onto_sphere(points))
    south, north = float(latitude.min()), float(latitude.max())
    is_in_view = (
        np.abs(frame.projection.onto_plane(unit_vectors([-90, 90], [0, 0])) - frame.middle) < 1.2 * frame.reach_km
    )
    if is_in_view.any():
        return (-90 if is_in_view[0] else south, 90 if is_in_view[1] else north), (-180, 180)
    middle = longitude[4, 4]
    longitude = middle + (longitude - middle + 180) % 360 - 180
    return (south, north), (float(longitude.min()), float(longitude.max()))


def _text(degrees: float, step: float, is_parallel: bool) -> str:
    degrees = round((degrees + 180) % 360 - 180, 6)
    side = ("SN" if is_parallel else "WE")[int(degrees > 0)] * (abs(degrees) not in (0, 180))
    return f"{abs(degrees):.{max(0, -math.floor(math.log10(step)))}f}°{side}"
