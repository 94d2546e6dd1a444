"""The real crust, place by place: CRUST2.0 (Bassin, Laske & Masters 2000), in cells of 2°."""

from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import FloatArray

_UNITS = {
    "cells": np.reshape([-0.1, -0.1, 0.01, 0.01], (4, 1, 1)),
    "layers": np.reshape([0.1, 0.01, 0.01], (3, 1, 1, 1)),
}


class Crust(NamedTuple):
    """As one layer."""

    top_km: FloatArray
    """The depth of the sea floor, or below 0 the height of the land."""
    moho_km: FloatArray
    vp_km_s: FloatArray
    vs_km_s: FloatArray


@cache
def _table(name: str) -> FloatArray:
    with resources.files("phaselens_resources").joinpath("crust.npz").open("rb") as file:
        return np.asarray(np.load(file)[name] * _UNITS[name])


def _at(cells: FloatArray, latitude_deg: FloatArray, longitude_deg: FloatArray) -> FloatArray:
    """Interpolated between the middles of the cells."""
    north, east = np.clip((latitude_deg + 89) / 2, 0, 89 - 1e-9), (longitude_deg + 179) / 2
    row, column = north.astype(np.intp), np.floor(east).astype(np.intp)
    southern, northern = (
        cells[..., at, column % 180] * (1 - east + column) + cells[..., at, (column + 1) % 180] * (east - column)
        for at in (row, row + 1)
    )
    return np.asarray(southern + (northern - southern) * (north - row))


def crust_at(latitude_deg: FloatArray, longitude_deg: FloatArray) -> Crust:
    return Crust(*_at(_table("cells"), latitude_deg, longitude_deg))


def mean_layers(latitude_deg: FloatArray, longitude_deg: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The upper, middle and lower crust, averaged over these places: their four edges in km, and P and S speeds.

    The upper crust reaches up to sea level. A cell's sediments say little about the rock on which stations stand.
    """
    thickness_km, vp, vs = _table("layers")
    crossings = np.array([thickness_km, thickness_km / vp, thickness_km / vs])
    mean_km, p_s, s_s = _at(crossings, latitude_deg, longitude_deg).mean(axis=-1)
    moho_km = float(crust_at(latitude_deg, longitude_deg).moho_km.mean())
    return np.array([0, moho_km - mean_km[1:].sum(), moho_km - mean_km[2], moho_km]), mean_km / p_s, mean_km / s_s
