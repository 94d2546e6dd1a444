"""The path of one ray through the Earth."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.rays.curves import PlacedLeg
from phaselens_engine.rays.model_tables import ARC, running_sums
from phaselens_engine.rays.source_tables import SourceTables
from phaselens_engine.rays.two_point import TracedRays

_TURNING_FRACTIONS = np.linspace(0, 1, 7)[1:]
_BOUNDARY_STEP_RAD = np.radians(1.0)


@dataclass(frozen=True, slots=True)
class PathLeg:
    """The points along one leg of a ray."""

    wave: str
    """The wave type: "P" or "S"."""
    distance_deg: FloatArray
    """The distance from the source towards the station; negative for a ray that sets out the other way."""
    depth_km: FloatArray


def ray_path(rays: TracedRays, row: int) -> list[PathLeg]:
    """Return the legs of the ray in one row, with depths from the model's top."""
    tables, index = rays.tables, int(rays.curve_index[row])
    curve, fraction = rays.curves[index], float(rays.fraction[row])
    sample = int(rays.sample[row]) - sum(len(other.p) for other in rays.curves[:index])
    grid = curve.grid_indices[sample : sample + 2]
    # Blending the two neighbouring rays of the grid lands exactly on the station.
    weights = np.array([1 - fraction, fraction])
    shells = tables.model.shells
    arcs = running_sums(shells.law, tables.p[grid])[:, ARC] @ weights
    depth_km = shells.edges_km
    if tables.depth_km not in depth_km:
        depth_km = np.insert(depth_km, tables.shell + 1, tables.depth_km)
        arcs = np.insert(arcs, tables.shell + 1, tables.sums[:, ARC, tables.level, grid] @ weights, axis=1)
    boundary_legs = sum(placed.leg.diffracted or placed.leg.is_head_wave for placed in curve.placed_legs)
    boundary_arc_rad = (rays.arc_rad[row] - curve.sums[ARC, 0]) / max(1, boundary_legs)

    legs, angle = [], 0.0
    for placed in curve.placed_legs:
        lowest = (
            (int(placed.turning_segment.bottom_code[grid[0]]) + 1) // 2 if placed.turning_segment else placed.bottom
        )
        down, up = (
            _descent(tables, placed, top, lowest, depth_km, arcs[placed.leg.wave], float(tables.p[grid] @ weights))
            for top in (placed.start, placed.end)
        )
        along_boundary_rad = boundary_arc_rad if placed.leg.diffracted or placed.leg.is_head_wave else 0.0
        along = np.linspace(0, along_boundary_rad, 2 + int(along_boundary_rad / _BOUNDARY_STEP_RAD))
        arc = angle + np.concatenate(
            [down[0], down[0, -1] + along, down[0, -1] + along_boundary_rad + up[0, -1] - up[0, ::-1]]
        )
        depth = np.concatenate([down[1], np.full(len(along), down[1, -1]), up[1, ::-1]])
        legs.append(PathLeg("PS"[placed.leg.wave], np.degrees(arc) * rays.direction_sign[row], depth))
        angle = float(arc[-1])
    return legs


def _descent(
    tables: SourceTables,
    placed: PlacedLeg,
    top: int,
    lowest: int,
    depth_km: FloatArray,
    arc: FloatArray,
    p: float,
) -> FloatArray:
    """Return arc and depth, shape (2, point), from level `top` to level `lowest` or the turning point above it."""
    first, last = depth_km.searchsorted(tables.levels_km[[top, lowest]])
    arc, depth_km = arc[first : last + 1] - arc[first], depth_km[first : last + 1]
    if placed.turning_segment is None or first == last:
        return np.stack([arc, depth_km])
    shells, wave = tables.model.shells, placed.leg.wave
    shell = shells.edges_km.searchsorted(depth_km[:-1], side="right") - 1
    eta_top, eta_bottom = shells.law.eta_top[wave, shell], shells.law.eta_bottom[wave, shell]
    turning = np.flatnonzero((eta_bottom < p) & (shells.edges_km[shell + 1] > tables.levels_km[placed.bottom]))
    if not len(turning):
        return np.stack([arc, depth_km])
    step = turning[0]
    upper_km, lower_km = shells.edges_km[shell[step] : shell[step] + 2]
    drop = eta_top[step] - eta_bottom[step]
    # In a layer with no gradient the ray runs along the top: it is a head wave.
    fraction = (eta_top[step] - p) / drop if drop > 1e-6 * p else 0.0
    bottom_km = max(depth_km[step], upper_km + fraction * (lower_km - upper_km))
    curve_km = bottom_km - (bottom_km - depth_km[step]) * (1 - _TURNING_FRACTIONS) ** 2
    curve_arc = arc[step] + (arc[-1] - arc[step]) * _TURNING_FRACTIONS
    return np.stack([np.append(arc[: step + 1], curve_arc), np.append(depth_km[: step + 1], curve_km)])
