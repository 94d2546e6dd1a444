"""Geometric spreading, smoothed so that it is finite at caustics, the epicentre and the antipode.

    G² = vs² p |dp/dΔ| / (rs² rr² |sin Δ| cos is cos ir)  =  p W / (ηs rr² |sin Δ|),   W = |d is/dΔ| / cos ir

W T is constant in a uniform Earth, so that is the quantity to average and interpolate.
"""

from itertools import pairwise

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.shells import vertical_eta
from phaselens_engine.rays.curves import RouteCurve
from phaselens_engine.rays.model_tables import ARC, TIME
from phaselens_engine.rays.source_tables import SourceTables
from phaselens_engine.rays.two_point import TracedRays

SMOOTHING_DEG = 2.0
"""The half-width of the average along a branch."""
SMOOTHING_FRACTION = 0.05
"""The half-width as a fraction of the distance, which applies where it is the smaller."""
FOCUS_DEG = 1.0
"""The radius of the cap over which rays that meet at the antipode are spread."""
NEAREST_KM = 1.0

_SMOOTHING_RAD = np.radians(SMOOTHING_DEG)
_GRAZING_HEAD_WAVE_SINE = 0.98


def ray_density(curve: RouteCurve, tables: SourceTables) -> FloatArray:
    """Return the smoothed product W T at each sample of a curve."""
    p, arc, time = curve.p, curve.sums[ARC], curve.sums[TIME]
    takeoff = np.arctan2(p, vertical_eta(curve.source_eta, p))
    surface_eta = tables.eta[curve.placed_legs[-1].leg.wave, 0]
    cosine = vertical_eta(surface_eta, p) / surface_eta
    step = np.abs(arc[1:] - arc[:-1])
    along, total = np.zeros((2, len(p)))
    weight = np.abs(takeoff[1:] - takeoff[:-1]) * (time[1:] + time[:-1]) / (cosine[1:] + cosine[:-1] + 1e-12)
    weight.cumsum(out=total[1:])

    # The average stops at a shadow's edge, and where turning rays give way to reflected ones.
    bottom_codes = [
        c.turning_segment.bottom_code[curve.first : curve.first + len(p)]
        for c in curve.placed_legs
        if c.turning_segment
    ]
    repeats = np.flatnonzero(p[1:] == p[:-1]).tolist()
    breaks = [
        sample
        for sample in repeats
        if step[sample] > 1e-6
        or any((bottom_code[sample] - bottom_code[sample + 1]) % 2 for bottom_code in bottom_codes)
    ]
    step[repeats], step[breaks] = 0, 1
    step.cumsum(out=along[1:])
    half = np.minimum(SMOOTHING_FRACTION * arc + 1e-9, _SMOOTHING_RAD)
    ends = along + np.array([-half, half])
    for first, last in pairwise([-1, *breaks, len(p) - 1]):
        run = ends[:, first + 1 : last + 1]
        np.minimum(np.maximum(run, along[first + 1]), along[last], out=run)
    low, high = np.interp(ends, along, total)
    return np.asarray((high - low) / (ends[1] - ends[0] + 1e-15))


def spreading_per_km(rays: TracedRays, density: FloatArray) -> FloatArray:
    """Return the geometric spreading G of rays whose W T is known."""
    shells = rays.tables.model.shells
    source_eta = rays.from_curves([curve.source_eta for curve in rays.curves])
    w = density / np.maximum(rays.time_s, 1e-9)
    sine = rays.arc_rad if shells.flat else np.abs(np.sin(rays.arc_rad))
    min_sine = np.where(rays.arc_rad > np.pi / 2, np.radians(FOCUS_DEG), 1e-9)
    # On the axis p and sin Δ may vanish together; their ratio is then dp/dΔ.
    p_over_sine = np.where(
        sine < min_sine, np.maximum(rays.p / min_sine, source_eta * w), rays.p / np.maximum(sine, min_sine)
    )
    return np.asarray(np.minimum(np.sqrt(p_over_sine * w / source_eta) / shells.radius_km, 1 / NEAREST_KM))


def grazing_ranges(curve: RouteCurve, tables: SourceTables) -> list[tuple[int, int]]:
    """Return the ranges of the grid whose turning legs all graze the top of a crustal layer or of the mantle.

    Such rays stay within a wavelength of the boundary, where ray theory does not give their size.
    """
    boundary_depths, flat = tables.model.boundary_depths, tables.model.shells.flat
    layers = [
        (tables.level_at[top_km], tables.level_at[bottom_km])
        for top_km, bottom_km in pairwise((*boundary_depths.discontinuities_km, boundary_depths.bottom_km))
        if flat or top_km <= (boundary_depths.moho_km or 0)
    ]
    turning = [placed for placed in curve.placed_legs if placed.turning_segment]
    runs = [(0, len(tables.p))] if turning else []
    for placed in turning:
        wave, grazing = placed.leg.wave, []
        for top, bottom in (layer for layer in layers if placed.bottom <= layer[0]):
            shallow = int(tables.p.searchsorted(_GRAZING_HEAD_WAVE_SINE * tables.eta[wave, 2 * top]))
            grazing.append(
                (max(shallow, tables.count_rays_through(wave, top, bottom)), tables.ray_counts[wave][2 * top])
            )
        runs = [(max(a, c), min(b, d)) for a, b in runs for c, d in grazing if max(a, c) < min(b, d)]
    return runs
