"""Geometric spreading, smoothed so that it is finite at caustics, the epicentre and the antipode.

    G² = vs² p |dp/dΔ| / (rs² rr² |sin Δ| cos is cos ir)  =  p W / (ηs rr² |sin Δ|),   W = |d is/dΔ| / cos ir

W T is constant in a uniform Earth, so that is the quantity to average and interpolate.
"""

from itertools import pairwise

import numpy as np

from phaselens_engine._arrays import BoolArray, FloatArray
from phaselens_engine.earth.shells import vertical
from phaselens_engine.rays.curves import Curve
from phaselens_engine.rays.invert import Rays
from phaselens_engine.rays.source import SourceTables
from phaselens_engine.rays.tables import ARC, TIME

SMOOTHING_DEG = 2.0
"""Half the width of the average along a branch..."""
SMOOTHING_SHARE = 0.05
"""...or this share of the distance, if that is less."""
FOCUS_DEG = 1.0
"""Rays that meet at the antipode are spread over a cap of this radius."""
NEAREST_KM = 1.0

_GRAZING_HEAD_WAVE_SINE = 0.98


def ray_density(curve: Curve, tables: SourceTables) -> FloatArray:
    """W T at each sample of a curve; NaN for a head wave."""
    p, arc, time = curve.p, curve.sums[ARC], curve.sums[TIME]
    takeoff = np.arctan2(p, vertical(curve.source_eta, p))
    surface_eta = tables.eta[curve.courses[-1].leg.wave, 0]
    cosine = vertical(surface_eta, p) / surface_eta
    joined = p[1:] != p[:-1]
    step = np.abs(np.diff(arc)) * joined
    weight = np.abs(np.diff(takeoff)) * (time[1:] + time[:-1]) / np.maximum(cosine[1:] + cosine[:-1], 1e-12)

    # The average stops at a shadow's edge, and where turning rays give way to reflected ones.
    breaks = ~joined & (np.abs(np.diff(arc)) > 1e-6)
    for course in curve.courses:
        if course.dive:
            breaks |= np.diff(course.dive.reach[curve.rays] % 2) != 0
    along = np.append(0, np.cumsum(np.where(breaks, 1.0, step)))
    total = np.append(0, np.cumsum(weight))
    run = np.append(0, np.cumsum(breaks))
    half = np.clip(SMOOTHING_SHARE * arc, 1e-9, np.radians(SMOOTHING_DEG))
    low = np.maximum(along - half, along[run.searchsorted(run)])
    high = np.minimum(along + half, along[run.searchsorted(run, side="right") - 1])
    density = (np.interp(high, along, total) - np.interp(low, along, total)) / np.maximum(high - low, 1e-15)
    return np.where(_is_head_wave(curve, tables), np.nan, density)


def spreading_per_km(rays: Rays, density: FloatArray) -> FloatArray:
    """G for rays whose W T is known."""
    shells = rays.tables.model.shells
    source_eta = rays.per_curve([curve.source_eta for curve in rays.curves])
    w = density / np.maximum(rays.time_s, 1e-9)
    sine = rays.arc_rad if shells.flat else np.abs(np.sin(rays.arc_rad))
    least = np.where(rays.arc_rad > np.pi / 2, np.radians(FOCUS_DEG), 1e-9)
    # On the axis p and sin Δ may vanish together; their ratio is then dp/dΔ.
    p_over_sine = np.where(sine < least, np.maximum(rays.p / least, source_eta * w), rays.p / np.maximum(sine, least))
    return np.asarray(np.minimum(np.sqrt(p_over_sine * w / source_eta) / shells.radius_km, 1 / NEAREST_KM))


def _is_head_wave(curve: Curve, tables: SourceTables) -> BoolArray:
    """Rays whose every turning leg enters a layer of the crust, or the mantle, almost horizontally.

    They stay within a wavelength of the boundary, where ray theory does not give their size.
    """
    landmarks, flat = tables.model.landmarks, tables.model.shells.flat
    dives = [(course, course.dive.reach[curve.rays]) for course in curve.courses if course.dive]
    grazes = np.zeros((len(dives), len(curve.p)), np.bool_)
    for top_km, bottom_km in pairwise((*landmarks.discontinuities_km, landmarks.bottom_km)):
        if not flat and top_km > (landmarks.moho_km or 0):
            break
        top, bottom = tables.level_at(top_km), tables.level_at(bottom_km)
        for row, (course, reach) in zip(grazes, dives, strict=True):
            if course.bottom <= top:
                shallow = curve.p > _GRAZING_HEAD_WAVE_SINE * tables.eta[course.leg.wave, 2 * top]
                row |= shallow & (reach > 2 * top) & (reach < 2 * bottom)
    return np.asarray(grazes.all(axis=0) & bool(dives))
