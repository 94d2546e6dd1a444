"""The probability density of a hypocentre, in the compact form that an origin keeps."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray

CONFIDENCE_LEVEL = 0.9
INTERVAL_SIGMAS = 1.645
"""The half-width of a Gaussian's confidence interval, in standard deviations."""

DepthSlice = tuple[float, float, float, float]
"""A depth in km, its probability density over the greatest, and the best epicentre there in km north and east."""


@dataclass(frozen=True, slots=True)
class LocationDensity:
    """The probability density of a hypocentre: at each depth, a Gaussian about the epicentre that fits best there.

    Positions count from the origin's epicentre. Users' files store it by these names.
    """

    slices: tuple[DepthSlice, ...]
    """The slices from the top down, between which the density is linear; only one if the depth was fixed."""
    covariance_km2: tuple[float, float, float]
    """The variance to the north, the covariance, and the variance to the east, of the epicentre at any one depth."""

    def against_depth(self) -> tuple[FloatArray, FloatArray]:
        """Return depths in km, and the probability per km at each. The depth must not have been fixed."""
        depths_km, relative = np.array(self.slices).T[:2]
        return depths_km, relative / max(float(np.diff(depths_km) @ (relative[1:] + relative[:-1]) / 2), 1e-300)

    def on_map(self, north_km: FloatArray, east_km: FloatArray) -> FloatArray:
        """Return the probability per km² at these offsets from the epicentre, whatever the depth."""
        depths_km, *columns = np.array(self.slices).T
        # Slices that lie far apart would show as separate peaks.
        finer_km = np.linspace(depths_km[0], depths_km[-1], 100 if len(depths_km) > 1 else 1)
        weights, norths_km, easts_km = (np.interp(finer_km, depths_km, column) for column in columns)
        north_km2, north_east_km2, east_km2 = self.covariance_km2
        determinant = max(north_km2 * east_km2 - north_east_km2**2, 1e-4 * north_km2 * east_km2, 1e-30)
        north, east = north_km[..., None] - norths_km, east_km[..., None] - easts_km
        squared = (east_km2 * north**2 - 2 * north_east_km2 * north * east + north_km2 * east**2) / determinant
        return np.asarray(np.exp(-squared / 2) @ weights / (2 * np.pi * np.sqrt(determinant) * weights.sum()))

    def depth_errors_km(self, depth_km: float) -> tuple[float, float, float]:
        """Return the half-width of the confidence interval about a depth, and the reach of the one with equal tails.

        The second and third values are how far that reaches above and below. It always takes in the depth itself.
        """
        known_km, per_km = self.against_depth()
        edges_km = np.linspace(known_km[0], known_km[-1], 401)
        centres_km = (edges_km[1:] + edges_km[:-1]) / 2
        cumulative = np.append(0, np.interp(centres_km, known_km, per_km).cumsum())
        cumulative /= max(cumulative[-1], 1e-300)
        widths_km = np.linspace(0, np.abs(known_km - depth_km).max(), 200)
        within = np.interp(depth_km + widths_km, edges_km, cumulative)
        within -= np.interp(depth_km - widths_km, edges_km, cumulative)
        # The tail that the interval gives up to take in the depth goes to its other side.
        above = float(np.interp(depth_km, edges_km, cumulative))
        tail = float(np.clip((1 - CONFIDENCE_LEVEL) / 2, above - CONFIDENCE_LEVEL, above))
        top_km, bottom_km = np.interp([tail, tail + CONFIDENCE_LEVEL], cumulative, edges_km).tolist()
        half_width_km = float(np.interp(CONFIDENCE_LEVEL, within, widths_km))
        return half_width_km, max(depth_km - top_km, 0.0), max(bottom_km - depth_km, 0.0)


def gaussian_in_depth(depth_km: float, half_width_km: float, top_km: float) -> LocationDensity:
    """Return the density of a depth with this confidence interval, beneath a fixed epicentre and below `top_km`."""
    sigma_km = half_width_km / INTERVAL_SIGMAS
    depths_km = np.linspace(max(depth_km - 4 * sigma_km, min(top_km, depth_km)), depth_km + 4 * sigma_km, 25)
    relative = np.exp(-(((depths_km - depth_km) / sigma_km) ** 2) / 2)
    rows = zip(depths_km.round(3).tolist(), relative.round(4).tolist(), strict=True)
    return LocationDensity(tuple((km, value, 0.0, 0.0) for km, value in rows), (0.0, 0.0, 0.0))
