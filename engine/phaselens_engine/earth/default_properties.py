"""Default density and Q, for models that give only speeds."""

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.builtin import built_in_profile
from phaselens_engine.earth.profile import DENSITY, QP, QS, P, VelocityProfile

Q_STEPS_KM = (80.0, 210.0)
"""The depths at which the default Q jumps by a large factor, so that no shell should straddle them."""

# Density against vp in ak135-f's sediment and in PREM's crust and mantle. Going by speed, not by depth, puts
# the jumps in density on the model's own discontinuities.
_VP_KM_S = (1.65, 5.8, 6.8, 7.99, 8.56, 8.91, 9.13, 10.16, 10.27, 10.75, 11.07, 12.42, 13.72)
_DENSITY_G_CM3 = (2.0, 2.6, 2.9, 3.36, 3.44, 3.54, 3.72, 3.98, 3.99, 4.38, 4.44, 4.95, 5.57)


def default_property_notes(profile: VelocityProfile) -> tuple[str, ...]:
    """Return a note for each property that the profile lacks and takes from a built-in model."""
    missing = [np.isnan(values).any() for values in profile.tops()]
    notes = {
        DENSITY: "The model lacks density, which is taken from PREM.",
        QS: "The model lacks Q, which is taken from ak135-f.",
    }
    missing[QS] |= missing[QP]
    return tuple(note for index, note in notes.items() if missing[index])


def values_with_defaults(profile: VelocityProfile, layer: IntArray, depth_km: FloatArray) -> FloatArray:
    """Return `VelocityProfile.values`, with missing density taken from PREM and missing Q from ak135-f."""
    values = profile.values(layer, depth_km)
    missing = np.isnan(values)
    if missing[DENSITY].any():
        density = np.interp(values[P], _VP_KM_S, _DENSITY_G_CM3)
        core_km = profile.core_km()[0]
        if core_km is not None:
            in_core = profile.edges_km[layer] >= core_km
            density[in_core] = _at_equivalent_depth("prem", profile, layer, depth_km)[DENSITY, in_core]
        values[DENSITY, missing[DENSITY]] = density[missing[DENSITY]]
    if missing[QP:].any():
        values[QP:] = np.where(missing[QP:], _at_equivalent_depth("ak135f", profile, layer, depth_km)[QP:], values[QP:])
    return values


def _at_equivalent_depth(name: str, profile: VelocityProfile, layer: IntArray, depth_km: FloatArray) -> FloatArray:
    """Return a built-in model's values, with its depths stretched so that its core matches the profile's."""
    donor = built_in_profile(name)
    pairs = [(0.0, 0.0)]
    for profile_km, donor_km in zip(profile.core_km(), donor.core_km(), strict=True):
        if profile_km is not None and donor_km is not None:
            pairs.append((profile_km, donor_km))
    # Below the deepest boundary that the two share, stay inside the donor's next region.
    pairs.append((profile.radius_km, (*donor.core_km(), donor.radius_km)[len(pairs) - 1] or 0.0))
    if len(pairs) == 2:
        pairs.insert(1, (pairs[1][1] - 1, pairs[1][1] - 1))
    inside_km = np.clip(depth_km, profile.edges_km[layer] + 1e-4, profile.edges_km[layer + 1] - 1e-4)
    donor_depth_km = np.interp(inside_km, *np.array(pairs).T)
    return donor.values(donor.layer_at(donor_depth_km), donor_depth_km)
