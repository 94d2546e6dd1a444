"""The real crust, place by place: CRUST2.0 (Bassin, Laske & Masters 2000), as one layer in cells of 2°."""

from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import FloatArray

_UNITS = np.array([-0.1, -0.1, 0.01, 0.01])


class Crust(NamedTuple):
    top_km: FloatArray
    """The depth of the sea floor, or below 0 the height of the land."""
    moho_km: FloatArray
    vp_km_s: FloatArray
    vs_km_s: FloatArray


@cache
def _cells() -> FloatArray:
    with resources.files("phaselens_resources").joinpath("crust.npz").open("rb") as file:
        return np.asarray(np.load(file)["cells"] * _UNITS[:, None, None])


def crust_at(latitude_deg: FloatArray, longitude_deg: FloatArray) -> Crust:
    """Interpolated between the middles of the cells."""
    north, east = np.clip((latitude_deg + 89) / 2, 0, 89 - 1e-9), (longitude_deg + 179) / 2
    row, column, cells = north.astype(np.intp), np.floor(east).astype(np.intp), _cells()
    southern, northern = (
        cells[:, at, column % 180] * (1 - east + column) + cells[:, at, (column + 1) % 180] * (east - column)
        for at in (row, row + 1)
    )
    return Crust(*(southern + (northern - southern) * (north - row)))
