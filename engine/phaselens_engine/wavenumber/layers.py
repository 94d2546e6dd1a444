"""A velocity profile as a stack of uniform flat layers, with Earth flattening where it is wanted."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.arrays import ComplexArray, FloatArray, IntArray
from phaselens_engine.earth.default_properties import Q_STEPS_KM, values_with_defaults
from phaselens_engine.earth.profile import DENSITY, QP, QS, P, S, VelocityProfile

_MAX_SPEED_STEP = 0.02
"""The greatest change of speed, as a fraction, across a part of a gradient that one uniform layer stands for."""
_GAUSS_POINTS = np.array([0.2113, 0.7887])
_REFERENCE_RAD_S = 2 * np.pi
"""The angular frequency at which a model's speeds hold."""


@dataclass(frozen=True, slots=True, eq=False)
class LayerStack:
    """Uniform layers on a half-space, which is the last of them. Depths count from the surface."""

    tops_km: FloatArray
    properties: FloatArray
    """The speeds, the density and the Q of each, in the order of a profile's; shape (5, layer)."""

    def speeds_km_s(self, angular_frequency: ComplexArray) -> ComplexArray:
        """Return the complex speeds of P and of S for a constant Q, shape (2, layer, frequency)."""
        return dispersed(self.properties[[P, S], :, None], self.properties[[QP, QS], :, None], angular_frequency)


def dispersed(speed_km_s: FloatArray, quality: FloatArray, angular_frequency: ComplexArray) -> ComplexArray:
    """Return the complex speed that a constant Q gives causally, for waves that vary as exp(iωt)."""
    return np.asarray(speed_km_s * (1 + np.log(1j * angular_frequency / _REFERENCE_RAD_S) / (np.pi * quality)))


def solid_properties(profile: VelocityProfile, depth_km: FloatArray, layer: IntArray) -> FloatArray:
    """Return the five properties at depths in these layers. A sea is replaced by the rock beneath it."""
    sea_floor = int(profile.fluid.argmin())
    values = values_with_defaults(
        profile, np.maximum(layer, sea_floor), np.maximum(depth_km, profile.edges_km[sea_floor])
    )
    if (values[S] <= 0).any():
        raise EngineError(
            f"the model has a fluid layer at {depth_km[values[S].argmin()]:.0f} km, where it must be solid"
        )
    values[QP:] = np.where(values[QP:] > 0, values[QP:], np.inf)
    return values


def flattened_depth_km(depth_km: FloatArray, radius_km: float) -> FloatArray:
    """Return the depths in a flat Earth that stand for these in a sphere. With an infinite radius they are the same."""
    return depth_km if np.isinf(radius_km) else np.asarray(-radius_km * np.log1p(-depth_km / radius_km))


def flattened(values: FloatArray, depth_km: FloatArray, radius_km: float, density_power: float) -> FloatArray:
    """Return properties after the Earth-flattening transformation, with the density scaled by a power of the radius."""
    ratio, values = 1 - depth_km / radius_km, values.copy()
    values[[P, S]] /= ratio
    values[DENSITY] *= ratio**density_power
    return values


def uniform_layers(profile: VelocityProfile, bottom_km: float, radius_km: float) -> LayerStack:
    """Return a profile down to a depth as uniform layers, flattened for a radius, which is infinite for no flattening.

    The density is flattened so that impedances, and with them the coefficients of reflection, stay as they are.
    """
    bottom_km = min(bottom_km, (profile.core_km()[0] or np.inf) - 1 if not profile.flat else np.inf)
    edges_km = np.union1d(profile.edges_km[:-1], Q_STEPS_KM if np.isnan(profile.tops()[QP:]).any() else [])
    edges_km = np.append(edges_km[edges_km < bottom_km], bottom_km)

    def at(depth_km: FloatArray, layer: IntArray) -> FloatArray:
        return flattened(solid_properties(profile, depth_km, layer), depth_km, radius_km, 1.0)

    layer = profile.layer_at((edges_km[1:] + edges_km[:-1]) / 2)
    change = np.abs(np.log(at(edges_km[1:], layer)[[P, S]] / at(edges_km[:-1], layer)[[P, S]])).max(axis=0)
    counts = np.maximum(np.ceil(change / _MAX_SPEED_STEP), 1).astype(int)
    parts = zip(edges_km[:-1], edges_km[1:], counts, strict=True)
    tops_km = np.concatenate([np.linspace(top, bottom, count, endpoint=False) for top, bottom, count in parts])
    points_km = tops_km + np.diff(tops_km, append=bottom_km) * _GAUSS_POINTS[:, None]
    with np.errstate(divide="ignore"):  # Q may be infinite.
        values = 1 / np.mean([1 / at(depth_km, layer.repeat(counts)) for depth_km in points_km], axis=0)
    is_new = np.append(True, ~np.isclose(values[:, 1:], values[:, :-1], rtol=1e-4).all(axis=0))
    return LayerStack(flattened_depth_km(tops_km[is_new], radius_km), values[:, is_new])
