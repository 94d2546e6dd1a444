"""The global crustal model CRUST2.0 (Bassin, Laske & Masters 2000), in cells of 2°."""

from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import FloatArray

_UNITS = {
    "cells": np.reshape([-0.1, -0.1, 0.01, 0.01], (4, 1, 1)),
    "layers": np.reshape([0.1, 0.01, 0.01], (3, 1, 1, 1)),
}

AVERAGE_CRUST_DEPTHS_KM, _AVERAGE_VP_KM_S = (0.0, 1.5, 4.0, 7.0, 15.0, 30.0), (4.3, 5.0, 5.6, 6.0, 6.4, 7.0)
"""An average continental crust, whose speed rises fast near the surface as cracks close."""
AVERAGE_VP_VS = 1.74


class MeanCrust(NamedTuple):
    """The crust at some points, averaged into one layer."""

    top_km: FloatArray
    """The depth of the sea floor, or on land minus the elevation."""
    moho_km: FloatArray
    vp_km_s: FloatArray
    vs_km_s: FloatArray


@cache
def _load_table(name: str) -> FloatArray:
    with resources.files("phaselens_resources").joinpath("crust.npz").open("rb") as file:
        return np.asarray(np.load(file)[name] * _UNITS[name])


def _interpolate_cells(cells: FloatArray, latitude_deg: FloatArray, longitude_deg: FloatArray) -> FloatArray:
    """Return the cells' values at some points, interpolated between the cells' centres."""
    north, east = np.clip((latitude_deg + 89) / 2, 0, 89 - 1e-9), (longitude_deg + 179) / 2
    row, column = north.astype(np.intp), np.floor(east).astype(np.intp)
    southern, northern = (
        cells[..., at, column % 180] * (1 - east + column) + cells[..., at, (column + 1) % 180] * (east - column)
        for at in (row, row + 1)
    )
    return np.asarray(southern + (northern - southern) * (north - row))


def crust_at(latitude_deg: FloatArray, longitude_deg: FloatArray) -> MeanCrust:
    """Return CRUST2.0's surface, Moho and mean speeds at each point."""
    return MeanCrust(*_interpolate_cells(_load_table("cells"), latitude_deg, longitude_deg))


def mean_crustal_layers(
    latitude_deg: FloatArray, longitude_deg: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the four edges in km, vp and vs of the upper, middle and lower crust, averaged over some points.

    The upper crust reaches up to sea level. A cell's sediments say little about the rock on which stations stand.
    """
    thickness_km, vp, vs = _load_table("layers")
    crossings = np.array([thickness_km, thickness_km / vp, thickness_km / vs])
    mean_km, p_s, s_s = _interpolate_cells(crossings, latitude_deg, longitude_deg).mean(axis=-1)
    moho_km = float(crust_at(latitude_deg, longitude_deg).moho_km.mean())
    return np.array([0, moho_km - mean_km[1:].sum(), moho_km - mean_km[2], moho_km]), mean_km / p_s, mean_km / s_s


def average_crust_speeds_km_s(below_ground_km: FloatArray) -> FloatArray:
    """Return the P and the S speeds of an average continental crust at these depths, shape (2, depth)."""
    vp_km_s = np.interp(below_ground_km, AVERAGE_CRUST_DEPTHS_KM, _AVERAGE_VP_KM_S)
    return np.array([vp_km_s, vp_km_s / AVERAGE_VP_VS])
