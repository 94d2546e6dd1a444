"""Makes the engine's map of the crust from CRUST2.0, as Pyrocko carries it. Run it with a Python that has Pyrocko."""

from pathlib import Path

import numpy as np
from pyrocko.dataset import crust2x2

TARGET = Path(__file__).parents[1] / "resources" / "crust.npz"


def cell(latitude, longitude):
    """The heights of the solid surface and of the Moho in 100 m, and the mean speeds between them in 10 m/s."""
    profile = crust2x2.get_profile(latitude, longitude)
    solid = [profile.get_layer(n)[:3] for n in range(crust2x2.LLOWERCRUST + 1) if n != crust2x2.LWATER]
    thickness, vp, vs = np.array(solid).T
    top, total = profile.elevation(), thickness.sum()
    return top / 100, (top - total) / 100, total / (thickness / vp).sum() / 10, total / (thickness / vs).sum() / 10


def layers(latitude, longitude):
    """Of the upper, middle and lower crust: their thicknesses in 100 m, and their P and S speeds in 10 m/s."""
    profile = crust2x2.get_profile(latitude, longitude)
    rock = [profile.get_layer(n)[:3] for n in (crust2x2.LUPPERCRUST, crust2x2.LMIDDLECRUST, crust2x2.LLOWERCRUST)]
    return np.array(rock).T / [[100], [10], [10]]


def table(of):
    """With latitude and longitude as the last two axes."""
    cells = np.array([[of(lat, lon) for lon in range(-179, 180, 2)] for lat in range(-89, 90, 2)])
    return np.moveaxis(np.rint(cells).astype(np.int16), (0, 1), (-2, -1)).copy()


if __name__ == "__main__":
    np.savez_compressed(TARGET, cells=table(cell), layers=table(layers))
