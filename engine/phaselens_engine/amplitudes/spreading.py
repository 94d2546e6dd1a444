"""Geometric spreading, smoothed so that it is finite at caustics, the epicentre and the antipode.

    G² = vs² p |dp/dΔ| / (rs² rr² |sin Δ| cos is cos ir)  =  p W / (ηs rr² |sin Δ|),   W = |d is/dΔ| / cos ir

W T is constant in a uniform Earth, so that is the quantity to average and interpolate.
"""

from itertools import pairwise

import numpy as np

from phaselens_engine.arrays import FloatArray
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

_SMOOTHING_RAD = np.radians(SMOOTHING_DEG)
_GRAZING_HEAD_WAVE_SINE = 0.98


def ray_density(curve: Curve, tables: SourceTables) -> FloatArray:
    """W T at each sample of a curve."""
    p, arc, time = curve.p, curve.sums[ARC], curve.sums[TIME]
    takeoff = np.arctan2(p, vertical(curve.source_eta, p))
    surface_eta = tables.eta[curve.courses[-1].leg.wave, 0]
    cosine = vertical(surface_eta, p) / surface_eta
    step = np.abs(arc[1:] - arc[:-1])
    along, total = np.zeros((2, len(p)))
    weight = np.abs(takeoff[1:] - takeoff[:-1]) * (time[1:] + time[:-1]) / (cosine[1:] + cosine[:-1] + 1e-12)
    weight.cumsum(out=total[1:])

    # The average stops at a shadow's edge, and where turning rays give way to reflected ones.
    reaches = [c.dive.reach[curve.first : curve.first + len(p)] for c in curve.courses if c.dive]
    seams = np.flatnonzero(p[1:] == p[:-1]).tolist()
    breaks = [at for at in seams if step[at] > 1e-6 or any((reach[at] - reach[at + 1]) % 2 for reach in reaches)]
    step[seams], step[breaks] = 0, 1
    step.cumsum(out=along[1:])
    half = np.minimum(SMOOTHING_SHARE * arc + 1e-9, _SMOOTHING_RAD)
    ends = along + np.array([-half, half])
    for first, last in pairwise([-1, *breaks, len(p) - 1]):
        run = ends[:, first + 1 : last + 1]
        np.minimum(np.maximum(run, along[first + 1]), along[last], out=run)
    low, high = np.interp(ends, along, total)
    return np.asarray((high - low) / (ends[1] - ends[0] + 1e-15))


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


def grazing_runs(curve: Curve, tables: SourceTables) -> list[tuple[int, int]]:
    """Runs of the grid whose every turning leg enters a layer of the crust, or the mantle, almost horizontally.

    Such rays stay within a wavelength of the boundary, where ray theory does not give their size.
    """
    landmarks, flat = tables.model.landmarks, tables.model.shells.flat
    layers = [
        (tables.level_at[top_km], tables.level_at[bottom_km])
        for top_km, bottom_km in pairwise((*landmarks.discontinuities_km, landmarks.bottom_km))
        if flat or top_km <= (landmarks.moho_km or 0)
    ]
    turning = [course for course in curve.courses if course.dive]
    runs = [(0, len(tables.p))] if turning else []
    for course in turning:
        wave, grazing = course.leg.wave, []
        for top, bottom in (layer for layer in layers if course.bottom <= layer[0]):
            shallow = int(tables.p.searchsorted(_GRAZING_HEAD_WAVE_SINE * tables.eta[wave, 2 * top]))
            grazing.append((max(shallow, tables.rays_through(wave, top, bottom)), tables.passing[wave][2 * top]))
        runs = [(max(a, c), min(b, d)) for a, b in runs for c, d in grazing if max(a, c) < min(b, d)]
    return runs
