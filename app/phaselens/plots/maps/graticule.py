"""Parallels and meridians, at a spacing that suits a viewport."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.plots.maps.polylines import GeoPolylines
from phaselens.plots.maps.projection import ANTIPODE_KM, Viewport, positions_of, unit_vectors
from phaselens_engine.earth import KM_PER_DEG

_STEPS_DEG = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30)
_MIN_SPACING_PIXELS = 75


@dataclass(frozen=True, slots=True, eq=False)
class GridLine:
    """A parallel or a meridian, as complex pixel coordinates, with its label."""

    pixels: np.ndarray
    text: str
    is_parallel: bool


def graticule(viewport: Viewport) -> list[GridLine]:
    """Return the parallels and meridians that cross a viewport."""
    (south, north), (west, east) = _extent(viewport)
    min_step_deg = _MIN_SPACING_PIXELS * viewport.km_per_pixel / KM_PER_DEG
    narrowing = max(math.cos(math.radians((south + north) / 2)), 0.01)
    grid = []
    for is_parallel, low, high, needed_deg in (
        (True, south, north, min_step_deg),
        (False, west, east, max(min_step_deg / narrowing, (east - west) / 14)),
    ):
        step = next((step for step in _STEPS_DEG if step >= needed_deg), _STEPS_DEG[-1])
        values = step * np.arange(math.ceil(low / step), math.ceil(high / step))
        values = values[np.abs(values) < 90] if is_parallel else values
        along = np.linspace(west, east, 90) if is_parallel else np.linspace(south, north, 60)
        fixed, varying = np.broadcast_arrays(values[:, None], along)
        vectors = (unit_vectors(fixed, varying) if is_parallel else unit_vectors(varying, fixed)).reshape(-1, 3)
        lines = GeoPolylines(vectors, np.repeat(np.arange(len(values)), len(along))).pixels_in(viewport)
        grid += [GridLine(pixels, _label(values[n], step, is_parallel), is_parallel) for n, pixels in lines.items()]
    return grid


def _extent(viewport: Viewport) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the ranges of latitude and of longitude, a little beyond the viewport. East may exceed 180."""
    x, y = np.meshgrid(np.linspace(-0.1, 1.1, 9) * viewport.width, np.linspace(-0.1, 1.1, 9) * viewport.height)
    points = viewport.pixels_to_plane(x + 1j * y)
    if np.abs(points).max() > 0.6 * ANTIPODE_KM:
        return (-90, 90), (-180, 180)
    latitude, longitude = positions_of(viewport.projection.unproject(points))
    south, north = float(latitude.min()), float(latitude.max())
    poles = viewport.projection.project(unit_vectors([-90, 90], [0, 0]))
    is_in_view = np.abs(poles - viewport.middle) < 1.2 * viewport.half_diagonal_km
    if is_in_view.any():
        return (-90 if is_in_view[0] else south, 90 if is_in_view[1] else north), (-180, 180)
    middle = longitude[4, 4]
    longitude = middle + (longitude - middle + 180) % 360 - 180
    return (south, north), (float(longitude.min()), float(longitude.max()))


def _label(degrees: float, step: float, is_parallel: bool) -> str:
    degrees = round((degrees + 180) % 360 - 180, 6)
    side = "" if abs(degrees) in (0, 180) else ("SN" if is_parallel else "WE")[int(degrees > 0)]
    return f"{abs(degrees):.{max(0, -math.floor(math.log10(step)))}f}°{side}"
