"""The probability density of an epicentre, sampled on a grid that a map can scale to any zoom."""

from dataclasses import dataclass

import numpy as np

from phaselens.core.events import Origin
from phaselens.plots.maps.projection import Position, Projection, Viewport
from phaselens_engine.arrays import FloatArray

_CELLS = 80
_REACH_SIGMAS = 4.0
_LEAST_SLICE = 1e-3
"""A depth whose density is less than this fraction of the greatest adds nothing visible."""


@dataclass(frozen=True, slots=True, eq=False)
class DensityGrid:
    """An epicentre's probability density in the cells of a rectangle, which lies along the density's longer axis.

    A point is a complex number: km east of the epicentre, plus i times km north.
    """

    epicentre: Position
    relative: FloatArray
    """The density over its greatest value, by row and column."""
    middle: complex
    along: complex
    """The step from the first edge of a row to its last."""
    across: complex
    """The same for a column."""

    def frame_in(self, viewport: Viewport) -> tuple[complex, complex, complex]:
        """Return the pixel of the grid's first corner, and `along` and `across` in pixels."""
        points = self.middle + np.array([0, self.along, self.across]) / 100
        middle, *others = viewport.vectors_to_pixels(Projection(self.epicentre).unproject(points)).tolist()
        along, across = (100 * (pixel - middle) for pixel in others)
        return middle - (along + across) / 2, along, across


def density_grid(origin: Origin) -> DensityGrid | None:
    """Return the density of an origin's epicentre; None if it has none, or if the epicentre was held."""
    density = origin.quality.density if origin.quality else None
    if density is None:
        return None
    north_km2, north_east_km2, east_km2 = density.covariance_km2
    if not (np.isfinite(density.covariance_km2).all() and min(north_km2, east_km2) > 0):
        return None
    variances_km2, axes = np.linalg.eigh([[east_km2, north_east_km2], [north_east_km2, north_km2]])
    direction = complex(*axes[:, 1])
    minor_km, major_km = _REACH_SIGMAS * np.sqrt(np.maximum(variances_km2, 1e-4 * variances_km2[1]))
    _, weights, norths_km, easts_km = np.array(density.slices).T
    is_visible = np.convolve(weights >= _LEAST_SLICE * weights.max(), np.ones(3))[1:-1] > 0
    centres = (easts_km + 1j * norths_km)[is_visible] / direction
    low = complex(centres.real.min() - major_km, centres.imag.min() - minor_km)
    high = complex(centres.real.max() + major_km, centres.imag.max() + minor_km)
    middle, along, across = (direction * z for z in ((low + high) / 2, (high - low).real, 1j * (high - low).imag))
    fractions = (np.arange(_CELLS) + 0.5) / _CELLS - 0.5
    points = middle + along * fractions + across * fractions[:, None]
    per_km2 = density.on_map(points.imag, points.real)
    if not per_km2.max() > 0:
        return None
    return DensityGrid((origin.latitude, origin.longitude), per_km2 / per_km2.max(), middle, along, across)
