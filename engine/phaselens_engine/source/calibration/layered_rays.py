"""First arrivals in uniform flat layers, for many sources at once, with the length of each ray in each layer."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.rays.elevation import direct_slowness

FIRST, CRUSTAL, ALONG_THE_MOHO = range(3)
"""The kinds of pick: of the first arrival, of the first that stays in the crust (Pg), and of the head wave Pn."""


@dataclass(frozen=True, slots=True, eq=False)
class LayeredRays:
    """One ray for each pick."""

    time_s: FloatArray
    slowness_s_per_km: FloatArray
    dt_dh_s_per_km: FloatArray
    layer_times_s: FloatArray
    """The time that each ray spends in each layer, which is its derivative by the logarithm of the slowness there."""


def layered_rays(
    tops_km: FloatArray,
    speeds_km_s: FloatArray,
    moho_layer: int,
    wave: IntArray,
    kind: IntArray,
    source_km: FloatArray,
    sensor_km: FloatArray,
    distance_km: FloatArray,
) -> LayeredRays:
    """Return the direct or the head wave of each pick. The top layer extends upwards.

    `speeds_km_s` has shape (wave, layer), and must rise with depth. `moho_layer` is the index of the mantle's first
    layer. `source_km` and `sensor_km` are depths.
    """
    edges_km, speed_km_s, picks = np.r_[-np.inf, tops_km[1:], np.inf], speeds_km_s[wave], np.arange(len(wave))
    sensor_km = np.where(np.abs(sensor_km - source_km) < 1e-6, source_km - 1e-6, sensor_km)
    upper_km, lower_km = np.minimum(source_km, sensor_km)[:, None], np.maximum(source_km, sensor_km)[:, None]
    thickness_km = np.diff(np.clip(edges_km, upper_km, lower_km))
    slowness = direct_slowness(thickness_km, speed_km_s, distance_km)
    direct_s = slowness * distance_km + (thickness_km * _vertical_slowness(speed_km_s, slowness[:, None])).sum(axis=1)

    # A head wave crosses each layer above its own on the way down and on the way up.
    legs_km = sum(np.diff(np.maximum(edges_km[:-1], km), append=np.nan) for km in (upper_km, lower_km))
    legs_km = np.nan_to_num(legs_km)
    head_s = np.empty_like(legs_km)
    for index, speeds in enumerate(speeds_km_s):
        vertical, rows = np.triu(_vertical_slowness(speeds[:, None], 1 / speeds), 1), wave == index
        critical_km = legs_km[rows] @ np.triu(1 / speeds / np.maximum(vertical, 1e-9), 1)
        time_s = distance_km[rows, None] / speeds + legs_km[rows] @ vertical
        head_s[rows] = np.where(distance_km[rows, None] >= critical_km, time_s, np.inf)
    head_s[edges_km[:-1] < lower_km] = np.inf
    head_s[kind == CRUSTAL, moho_layer:] = np.inf
    refractor = head_s.argmin(axis=1)
    is_head = head_s[picks, refractor] < direct_s
    is_named = (kind == ALONG_THE_MOHO) & np.isfinite(head_s[:, moho_layer:]).any(axis=1)
    refractor[is_named], is_head = moho_layer, is_head | is_named
    is_head &= np.isfinite(head_s[picks, refractor])

    slowness = np.where(is_head, 1 / speed_km_s[picks, refractor], slowness)
    crossed_km = np.where(is_head[:, None], legs_km * (np.arange(len(tops_km)) < refractor[:, None]), thickness_km)
    vertical = _vertical_slowness(speed_km_s, slowness[:, None])
    time_s = slowness * distance_km + (crossed_km * vertical).sum(axis=1)
    # The rest of the time is spent in the fastest layer, where the ray may be horizontal.
    fastest = np.where(is_head, refractor, tops_km[1:].searchsorted(lower_km[:, 0]))
    layer_times_s = crossed_km / (speed_km_s**2 * np.maximum(vertical, 1e-9))
    layer_times_s[picks, fastest] = 0
    layer_times_s[picks, fastest] = time_s - layer_times_s.sum(axis=1)
    at_source = vertical[picks, tops_km[1:].searchsorted(source_km)]
    leaves_down = is_head | (sensor_km > source_km)
    return LayeredRays(time_s, slowness, np.where(leaves_down, -at_source, at_source), layer_times_s)


def _vertical_slowness(speed_km_s: FloatArray, slowness_s_per_km: FloatArray) -> FloatArray:
    return np.asarray(np.sqrt(np.maximum(speed_km_s**-2 - slowness_s_per_km**2, 0)))
