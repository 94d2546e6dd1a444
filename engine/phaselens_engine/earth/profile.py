"""The velocity profile of an Earth model: layers in which each property is a polynomial in depth."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray

EARTH_RADIUS_KM = 6371.0
"""The Earth's mean radius. A global model has a radius of its own."""
KM_PER_DEG = EARTH_RADIUS_KM * np.pi / 180

# The order of the properties in every array. P and S double as the indices of the two waves.
P, S, DENSITY, QP, QS = range(5)

_MANTLE_VP_KM_S = 7.5
_DEEPEST_MOHO_KM = 100.0


@dataclass(frozen=True, slots=True)
class ModelAccuracy:
    """Where a calibrated model holds, and its standard errors there. Users' files store it by these names."""

    latitude: float
    longitude: float
    radius_km: float
    """The radius, about that centre, of the circle that holds the events to which the model was fitted."""
    depth_km: float
    """The median depth of those events."""
    depth_spread_km: float
    """The standard deviation of their depths."""
    p_error_s: float
    """The scatter of the residuals of P picks of full weight, beside the source."""
    s_error_s: float
    """The same for S."""
    error_per_s: float
    """What each second of travel time adds to that scatter, in quadrature."""
    epicentre_error_km: float
    """The error in each horizontal direction that the events' locations have in common."""
    depth_error_km: float
    """The error that their depths have in common."""


@dataclass(frozen=True, slots=True)
class LocatorOptions:
    """The settings that a location program's model file holds beside the speeds."""

    datum_km: float = 0.0
    """The height above sea level of the model's top, from which the depths of its layers count."""
    taper_km: tuple[float, ...] = ()
    """The distances between which a pick's weight falls from full to none."""
    calibration: str = ""
    """The ML calibration, as a name or as coefficients; empty if the file sets none."""
    delays_s: tuple[tuple[str, float, float], ...] = ()
    """The station corrections: a code, and what to add to the model's times of P and of S there."""
    accuracy: ModelAccuracy | None = None
    """The accuracy of a calibrated model; None for any other."""


@dataclass(frozen=True, slots=True)
class VelocityProfile:
    """A model's speeds, density and Q, in layers from the surface down. A property that is not given is NaN."""

    edges_km: FloatArray
    """The depths of the n + 1 tops and bottoms of the layers."""
    coefficients: FloatArray
    """A cubic in depth (km) for each layer and property, constant term first; shape (n, 5, 4)."""
    flat: bool = False
    """Whether the layers are flat, in which case the last stands for a half-space."""
    named_moho_km: float | None = None
    """The depth of the Moho, if the file labels it."""
    notes: tuple[str, ...] = ()
    """Everything that was assumed in reading the model."""
    options: LocatorOptions = LocatorOptions()
    built_in_name: str = ""
    """The name of the built-in model whose layers and notes these are, if any."""

    @property
    def layers_key(self) -> Hashable:
        """Return a key that is equal for profiles in which all rays are the same."""
        return self.edges_km.tobytes(), self.coefficients.tobytes(), self.flat, self.named_moho_km

    @property
    def radius_km(self) -> float:
        """Return a global model's own radius, or the Earth's mean radius for a flat one."""
        return EARTH_RADIUS_KM if self.flat else float(self.edges_km[-1])

    @property
    def fluid(self) -> BoolArray:
        """Return whether each layer is fluid."""
        return np.asarray(self.tops()[S] <= 0)

    def values(self, layer: IntArray, depth_km: FloatArray) -> FloatArray:
        """Return the five properties at depths inside the given layers, shape (5, depth)."""
        c = self.coefficients[layer].T
        return np.asarray(c[0] + depth_km * (c[1] + depth_km * (c[2] + depth_km * c[3])))

    def tops(self) -> FloatArray:
        """Return the five properties at the top of each layer."""
        return self.values(np.arange(len(self.coefficients)), self.edges_km[:-1])

    def bottoms(self) -> FloatArray:
        """Return the five properties at the bottom of each layer."""
        return self.values(np.arange(len(self.coefficients)), self.edges_km[1:])

    def layer_at(self, depth_km: FloatArray) -> IntArray:
        """Return the index of the layer that holds each depth; the lower one at an edge."""
        return np.searchsorted(self.edges_km[1:-1], depth_km, side="right")

    def moho_km(self) -> float | None:
        """Return the depth of the Moho as the file labels it, or else of the first jump to a mantle speed."""
        if self.named_moho_km is not None:
            return self.named_moho_km
        depth_km = self.edges_km[1:-1]
        above, below = self.bottoms()[P, :-1], self.tops()[P, 1:]
        jump = (above < _MANTLE_VP_KM_S - 1e-6) & (below >= _MANTLE_VP_KM_S - 1e-6) & (below > above + 0.01)
        candidates_km = depth_km[jump & (depth_km <= _DEEPEST_MOHO_KM)]
        return float(candidates_km[0]) if len(candidates_km) else None

    def core_km(self) -> tuple[float | None, float | None]:
        """Return the depths of the top of the fluid core and of the solid inner core, where they exist."""
        fluid = np.flatnonzero(self.fluid)
        if not len(fluid):
            return None, None
        has_inner_core = fluid[-1] + 1 < len(self.coefficients)
        return float(self.edges_km[fluid[0]]), float(self.edges_km[fluid[-1] + 1]) if has_inner_core else None

    def with_notes(self, *notes: str) -> "VelocityProfile":
        """Return a copy with more notes."""
        return replace(self, notes=self.notes + notes)


def linear_layers(top_km: FloatArray, bottom_km: FloatArray, top: FloatArray, bottom: FloatArray) -> FloatArray:
    """Return the coefficients of layers whose properties, each of shape (n, 5), are linear in depth."""
    slope = (bottom - top) / (bottom_km - top_km)[:, None]
    zero = np.zeros_like(slope)
    return np.stack([top - slope * top_km[:, None], slope, zero, zero], axis=-1)


def linear_profile(depth_km: FloatArray, values: FloatArray) -> VelocityProfile:
    """Return the profile that is linear between nodes. A repeated depth is a discontinuity."""
    upper = np.flatnonzero(np.diff(depth_km) > 0)
    coefficients = linear_layers(depth_km[upper], depth_km[upper + 1], values[upper], values[upper + 1])
    return VelocityProfile(np.append(depth_km[upper], depth_km[-1]), coefficients)
