"""Rays through the top of a model, between a source and a sensor at any elevations. The top layer extends upwards."""

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.profile import VelocityProfile

_STEP_KM = 0.5
"""A layer with a gradient is cut at least this finely, near the surface."""
_NEWTON_STEPS = 12
_HORIZONTAL_TANGENT = 1e30
"""A tangent that stands for a horizontal ray, and does not overflow."""


def layer_slices(
    profile: VelocityProfile, wave: IntArray, from_km: FloatArray, to_km: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the thickness and speed of each slice between two depths, shape (ray, slice).

    A spherical model is flattened.
    """
    top_km, bottom_km = np.minimum(from_km, to_km), np.maximum(from_km, to_km)
    deepest_km = float(bottom_km.max(initial=0)) + 1e-6
    cuts_km = np.linspace(0, deepest_km, min(int(deepest_km / _STEP_KM), 60) + 2)
    if profile.flat and not profile.coefficients[:, :2, 1:].any():
        cuts_km = cuts_km[[0, -1]]
    edges_km = np.union1d(cuts_km, profile.edges_km[profile.edges_km < deepest_km])
    middles_km = np.append(0, (edges_km[1:] + edges_km[:-1]) / 2)
    layer = np.minimum(profile.edges_km.searchsorted(middles_km, "right") - 1, len(profile.coefficients) - 1)
    scale = 1 if profile.flat else profile.radius_km / (profile.radius_km - middles_km)
    ends_km = np.clip(np.append(-np.inf, edges_km), top_km[:, None], bottom_km[:, None])
    return np.diff(ends_km) * scale, np.maximum(profile.values(layer, middles_km)[:2] * scale, 1e-3)[wave]


def delay_time_s(thickness_km: FloatArray, speed_km_s: FloatArray, slowness_s_km: FloatArray) -> FloatArray:
    """Return the delay time τ of a plane wave that crosses the slices."""
    return np.asarray((thickness_km * np.sqrt(np.maximum(speed_km_s**-2 - slowness_s_km[:, None] ** 2, 0))).sum(axis=1))


def direct_ray(
    profile: VelocityProfile, wave: IntArray, source_km: float, sensor_km: FloatArray, distance_km: FloatArray
) -> FloatArray:
    """Return the time of the ray that does not turn, and its derivatives by distance and depth; shape (3, ray)."""
    sensor_km = np.where(np.abs(sensor_km - source_km) < 1e-6, source_km - 1e-6, sensor_km)
    thickness_km, speed_km_s = layer_slices(profile, wave, np.full(len(wave), source_km), sensor_km)
    slowness, is_crossed = direct_slowness(thickness_km, speed_km_s, distance_km), thickness_km > 0
    goes_up = sensor_km < source_km
    at_source = np.where(
        goes_up, is_crossed.shape[1] - 1 - is_crossed[:, ::-1].argmax(axis=1), is_crossed.argmax(axis=1)
    )
    vertical_slowness = np.sqrt(np.maximum(speed_km_s[np.arange(len(wave)), at_source] ** -2 - slowness**2, 0))
    time_s = slowness * distance_km + delay_time_s(thickness_km, speed_km_s, slowness)
    return np.array([time_s, slowness, np.where(goes_up, vertical_slowness, -vertical_slowness)])


def direct_slowness(thickness_km: FloatArray, speed_km_s: FloatArray, distance_km: FloatArray) -> FloatArray:
    """Return the horizontal slowness of each ray that crosses its slices once and covers its distance."""
    is_crossed = thickness_km > 0
    fastest = (speed_km_s * is_crossed).max(axis=1)
    speed_ratio = speed_km_s * is_crossed / fastest[:, None]
    # The unknown is the tangent of the ray's angle in the fastest slice. Distance is concave in it, so this converges.
    tangent = distance_km / thickness_km.sum(axis=1)
    for _ in range(_NEWTON_STEPS):
        root = np.sqrt(1 + (1 - speed_ratio**2) * tangent[:, None] ** 2)
        missed_km = distance_km - tangent * (thickness_km * speed_ratio / root).sum(axis=1)
        tangent = np.minimum(
            tangent + missed_km / (thickness_km * speed_ratio / root**3).sum(axis=1), _HORIZONTAL_TANGENT
        )
        if np.abs(missed_km).max(initial=0) < 1e-4:
            break
    return np.asarray(tangent / np.hypot(1, tangent) / fastest)
