"""Makes the engine's map of the seas that block Lg, from its maps of the coasts and of the crust.

A point belongs to one if it is well away from land, beyond the continental shelf, and on oceanic or thinned crust.
The coasts matter because a cell of the crust's map is over 200 km wide, and may hold both land and deep sea.
"""

from pathlib import Path

import numpy as np
from scipy import ndimage

from phaselens.plots.maps.polylines import natural_earth
from phaselens_engine.motion.surface_waves import OCEAN_CELLS_PER_DEG

RESOURCES = Path(__file__).parents[1] / "resources"
SHELF_DEPTH_KM = 0.5
THINNED_CRUST_KM = 23
"""The most crystalline crust that a continental margin has in CRUST2.0."""
LATITUDES = (np.arange(180 * OCEAN_CELLS_PER_DEG) + 0.5) / OCEAN_CELLS_PER_DEG - 90
LONGITUDES = (np.arange(360 * OCEAN_CELLS_PER_DEG) + 0.5) / OCEAN_CELLS_PER_DEG - 180


def land():
    """The North Pole is at sea, so a point is on land if its meridian crosses an odd number of coasts north of it."""
    coasts = natural_earth()[0]
    x, y, z = coasts.vectors.astype(float).T
    latitude, longitude = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
    starts = np.flatnonzero(np.diff(coasts.line_numbers) == 0)
    columns = []
    for meridian in LONGITUDES:
        east = (longitude - meridian + 180) % 360 - 180
        first, second = east[starts], east[starts + 1]
        crosses = ((first < 0) != (second < 0)) & (np.abs(first - second) < 180)
        share, at = first[crosses] / (first - second)[crosses], starts[crosses]
        crossings = latitude[at] + share * (latitude[at + 1] - latitude[at])
        columns.append((crossings > LATITUDES[:, None]).sum(axis=1) % 2 == 1)
    return np.transpose(columns)


def open_sea():
    """The sea beyond some 50 km from land. An island under some 60 km across has no such margin."""
    is_land, edges = land(), ("nearest", "wrap")
    interior = ndimage.minimum_filter(is_land, size=3, mode=edges)
    # One cell restores the coast of what is left, and two more add the margin.
    return ~(is_land | ndimage.maximum_filter(interior, size=7, mode=edges))


def thin_and_submerged():
    """From the cells of CRUST2.0, whose depths and thicknesses are stored in units of 100 m."""
    with np.load(RESOURCES / "crust.npz") as table:
        sea_depth_km, crystalline_km = -table["cells"][0] / 10, table["layers"][0].sum(axis=0) / 10
    cells = (sea_depth_km >= SHELF_DEPTH_KM) & (crystalline_km <= THINNED_CRUST_KM)
    return cells.repeat(2 * OCEAN_CELLS_PER_DEG, axis=0).repeat(2 * OCEAN_CELLS_PER_DEG, axis=1)


if __name__ == "__main__":
    np.savez_compressed(RESOURCES / "oceans.npz", blocks_lg=open_sea() & thin_and_submerged())
