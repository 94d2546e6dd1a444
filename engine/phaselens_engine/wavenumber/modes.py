"""The fundamental Rayleigh and Love modes, as the lowest eigenvalue of a spectral-element model of the ground.

Unlike a search for the roots of a secular function, this cannot skip a mode, and takes gradients as they are.
"""

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.profile import DENSITY, QP, QS, P, S, VelocityProfile
from phaselens_engine.wavenumber.layers import dispersed, flattened, flattened_depth_km, solid_properties

_NODES = np.array([0, 0.5 - 0.05**0.5, 0.5 + 0.05**0.5, 1])
_WEIGHTS = np.array([1, 5, 5, 1]) / 12
"""The Gauss-Lobatto points of a cubic element from 0 to 1, and their weights."""
_POWERS = np.vander(_NODES, increasing=True)
_DERIVATIVE = (np.roll(_POWERS, 1, axis=1) * np.arange(4)) @ np.linalg.inv(_POWERS)
_EDGES = {"Rayleigh": 0.1 * 1.45 ** np.arange(12), "Love": 0.1 * 1.45 ** np.arange(20)}
"""The depths of the elements' edges, in wavelengths. A Love wave of long period reaches far down."""
_DENSITY_POWERS = {"Rayleigh": 2.275, "Love": 5.0}
"""The powers of the radius by which flattening scales the density (Biswas 1972; Biswas and Knopoff 1970)."""
USUAL_PHASE_KM_S = 3.7
_MAX_STEPS, _TOLERANCE = 12, 1e-3


def fundamental_mode(
    profile: VelocityProfile, wave: str, period_s: float, radius_km: float, guess_km_s: float
) -> tuple[float, float]:
    """Return the phase and the group velocity of a "Rayleigh" or a "Love" wave; NaN if the model traps none.

    The radius is infinite for a flat Earth. The speeds are those of that period, by the dispersion that Q implies.
    """
    angular, phase_km_s = 2 * np.pi / period_s, guess_km_s
    for _ in range(_MAX_STEPS):
        wavenumber = angular / phase_km_s
        found, group_km_s, bottom_km_s = _lowest_mode(profile, wave, wavenumber, angular, radius_km)
        phase_km_s = angular / np.clip(wavenumber + (angular - found) / group_km_s, wavenumber / 1.5, 1.5 * wavenumber)
        if abs(found / angular - 1) < _TOLERANCE:
            return (float(phase_km_s), group_km_s) if phase_km_s < bottom_km_s else (np.nan, np.nan)
    return np.nan, np.nan


def mode_of_wavelength(profile: VelocityProfile, wave: str, wavelength_km: float) -> tuple[float, float]:
    """Return the period and the group velocity of the fundamental mode of one wavelength, which takes no iteration."""
    wavenumber, radius_km = 2 * np.pi / wavelength_km, np.inf if profile.flat else profile.radius_km
    # The speeds change so slowly with the period that a guess at that serves.
    angular, group_km_s, _ = _lowest_mode(profile, wave, wavenumber, wavenumber * USUAL_PHASE_KM_S, radius_km)
    return 2 * np.pi / angular, group_km_s


def _mesh(profile: VelocityProfile, wave: str, wavenumber: float, radius_km: float) -> tuple[FloatArray, FloatArray]:
    """Return the flattened thickness of each element, and the flattened properties, shape (5, element, node)."""
    edges_km = 2 * np.pi / wavenumber * _EDGES[wave]
    bottom_km = edges_km[-1] if profile.flat else profile.core_km()[0] or profile.radius_km / 2
    bottom_km = min(edges_km[-1], bottom_km, radius_km / 2)
    # An element much thinner than the others would only spoil the condition of the matrix.
    own_km = profile.edges_km[:-1]
    edges_km = np.union1d(own_km, edges_km[np.abs(edges_km[:, None] - own_km).min(axis=1) > 0.02 * edges_km])
    edges_km = np.append(edges_km[edges_km < 0.99 * bottom_km], bottom_km)
    depth_km = (edges_km[:-1, None] + np.diff(edges_km)[:, None] * _NODES).ravel()
    layer = profile.layer_at((edges_km[1:] + edges_km[:-1]) / 2).repeat(len(_NODES))
    values = flattened(solid_properties(profile, depth_km, layer), depth_km, radius_km, _DENSITY_POWERS[wave])
    return np.diff(flattened_depth_km(edges_km, radius_km)), values.reshape(5, -1, len(_NODES))


def _lowest_mode(
    profile: VelocityProfile, wave: str, k: float, angular: float, radius_km: float
) -> tuple[float, float, float]:
    """Return the angular frequency and the group velocity at a wavenumber, and the S speed at the mesh's bottom."""
    thickness_km, values = _mesh(profile, wave, k, radius_km)
    vp, vs = dispersed(values[[P, S]], values[[QP, QS]], np.array(angular, complex)).real
    weight = thickness_km[:, None] * _WEIGHTS * values[DENSITY]
    nodes = 3 * np.arange(len(thickness_km))[:, None] + np.arange(4)
    # These give the value and the derivative at each point of each element, from the values at all nodes but the last.
    value = np.eye(nodes.max() + 1)[:, :-1][nodes]
    slope = (_DERIVATIVE @ value / thickness_km[:, None, None]).reshape(nodes.size, -1)
    value, none = value.reshape(nodes.size, -1), np.zeros_like(slope)
    rigidity, lame = (weight * vs**2).ravel(), (weight * (vp**2 - 2 * vs**2)).ravel()
    mass = weight.ravel() @ value
    # Each strain is a fixed part plus k times another, and its square times a modulus is a part of the energy.
    if wave == "Love":
        strains = [(rigidity, slope, none), (rigidity, none, value)]
    else:
        u, v, du, dv = (np.hstack(pair) for part in (value, slope) for pair in ((part, none), (none, part)))
        strains = [(lame, du, -v), (2 * rigidity, du, 0 * u), (2 * rigidity, 0 * u, v), (rigidity, dv, u)]
        mass = np.tile(mass, 2)
    stiffness = sum(((fixed + k * by_k).T * modulus) @ (fixed + k * by_k) for modulus, fixed, by_k in strains)
    squares, shapes = np.linalg.eigh(stiffness / np.sqrt(np.outer(mass, mass)))
    found, shape = float(np.sqrt(squares[0])), shapes[:, 0] / np.sqrt(mass)
    half_slope = sum(modulus @ (((fixed + k * by_k) @ shape) * (by_k @ shape)) for modulus, fixed, by_k in strains)
    return found, float(half_slope) / found, float(vs[-1, -1])
