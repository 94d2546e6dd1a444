"""Density and Q for models that state speeds alone."""

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.builtin import built_in_profile
from phaselens_engine.earth.profile import DENSITY, QP, QS, P, Profile

Q_STEPS_KM = (80.0, 210.0)
"""Where the borrowed Q jumps by a large factor, so that no shell should straddle it."""

# Density against vp in ak135-f's sediment and in PREM's crust and mantle. Going by speed, not by depth, puts
# the jumps in density on the model's own discontinuities.
_VP_KM_S = (1.65, 5.8, 6.8, 7.99, 8.56, 8.91, 9.13, 10.16, 10.27, 10.75, 11.07, 12.42, 13.72)
_DENSITY_G_CM3 = (2.0, 2.6, 2.9, 3.36, 3.44, 3.54, 3.72, 3.98, 3.99, 4.38, 4.44, 4.95, 5.57)


def borrowing_notes(profile: Profile) -> tuple[str, ...]:
    missing = [np.isnan(values).any() for values in profile.tops()]
    notes = {DENSITY: "Density is taken from PREM.", QS: "Q is taken from ak135-f."}
    missing[QS] |= missing[QP]
    return tuple(note for index, note in notes.items() if missing[index])


def complete_values(profile: Profile, layer: IntArray, depth_km: FloatArray) -> FloatArray:
    """`Profile.values`, with what the model lacks taken from PREM (density) and ak135-f (Q)."""
    values = profile.values(layer, depth_km)
    missing = np.isnan(values)
    if missing[DENSITY].any():
        density = np.interp(values[P], _VP_KM_S, _DENSITY_G_CM3)
        core_km = profile.core_km()[0]
        if core_km is not None:
            in_core = profile.edges_km[layer] >= core_km
            density[in_core] = _at_like_depth("prem", profile, layer, depth_km)[DENSITY, in_core]
        values[DENSITY, missing[DENSITY]] = density[missing[DENSITY]]
    if missing[QP:].any():
        values[QP:] = np.where(missing[QP:], _at_like_depth("ak135f", profile, layer, depth_km)[QP:], values[QP:])
    return values


def _at_like_depth(name: str, profile: Profile, layer: IntArray, depth_km: FloatArray) -> FloatArray:
    """The values of a built-in model, its depths stretched so that the two cores coincide."""
    donor = built_in_profile(name)
    pairs = [(0.0, 0.0)]
    for ours, theirs in zip(profile.core_km(), donor.core_km(), strict=True):
        if ours is not None and theirs is not None:
            pairs.append((ours, theirs))
    # Below the deepest boundary that the two share, stay inside the donor's next region.
    pairs.append((profile.radius_km, (*donor.core_km(), donor.radius_km)[len(pairs) - 1] or 0.0))
    if len(pairs) == 2:
        pairs.insert(1, (pairs[1][1] - 1, pairs[1][1] - 1))
    inside_km = np.clip(depth_km, profile.edges_km[layer] + 1e-4, profile.edges_km[layer + 1] - 1e-4)
    like_km = np.interp(inside_km, *np.array(pairs).T)
    return donor.values(donor.layer_at(like_km), like_km)
