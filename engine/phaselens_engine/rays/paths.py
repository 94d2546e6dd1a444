"""The path of one ray through the Earth."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.rays.curves import Course
from phaselens_engine.rays.invert import Rays
from phaselens_engine.rays.source import SourceTables
from phaselens_engine.rays.tables import ARC, running_sums

_TURNING_SHARES = np.linspace(0, 1, 7)[1:]
_CREEP_STEP_RAD = np.radians(1.0)


@dataclass(frozen=True, slots=True)
class PathLeg:
    """Points along one leg of a ray."""

    wave: str
    """P or S."""
    distance_deg: FloatArray
    """From the source, towards the station; negative for a ray that sets out the other way."""
    depth_km: FloatArray


def ray_path(rays: Rays, row: int) -> list[PathLeg]:
    tables, index = rays.tables, int(rays.curve_index[row])
    curve, fraction = rays.curves[index], float(rays.fraction[row])
    sample = int(rays.sample[row]) - sum(len(other.p) for other in rays.curves[:index])
    grid = curve.rays[sample : sample + 2]
    # Blending the two neighbouring rays of the grid lands exactly on the station.
    weights = np.array([1 - fraction, fraction])
    shells = tables.model.shells
    arcs = running_sums(shells.law, tables.p[grid])[:, ARC] @ weights
    depth_km = shells.edges_km
    if tables.depth_km not in depth_km:
        depth_km = np.insert(depth_km, tables.shell + 1, tables.depth_km)
        arcs = np.insert(arcs, tables.shell + 1, tables.sums[:, ARC, tables.level, grid] @ weights, axis=1)
    creeping = sum(course.leg.diffracted or course.leg.head for course in curve.courses)
    crept_rad = (rays.arc_rad[row] - curve.sums[ARC, 0]) / max(1, creeping)

    legs, angle = [], 0.0
    for course in curve.courses:
        lowest = (int(course.dive.reach[grid[0]]) + 1) // 2 if course.dive else course.bottom
        down, up = (
            _descent(tables, course, top, lowest, depth_km, arcs[course.leg.wave], float(tables.p[grid] @ weights))
            for top in (course.start, course.end)
        )
        stretch = crept_rad if course.leg.diffracted or course.leg.head else 0.0
        along = np.linspace(0, stretch, 2 + int(stretch / _CREEP_STEP_RAD))
        arc = angle + np.concatenate([down[0], down[0, -1] + along, down[0, -1] + stretch + up[0, -1] - up[0, ::-1]])
        depth = np.concatenate([down[1], np.full(len(along), down[1, -1]), up[1, ::-1]])
        legs.append(PathLeg("PS"[course.leg.wave], np.degrees(arc) * rays.heading[row], depth))
        angle = float(arc[-1])
    return legs


def _descent(
    tables: SourceTables,
    course: Course,
    top: int,
    lowest: int,
    depth_km: FloatArray,
    arc: FloatArray,
    p: float,
) -> FloatArray:
    """Arc and depth, shape (2, point), from level `top` to level `lowest` or to the turning point above it."""
    first, last = depth_km.searchsorted(tables.levels_km[[top, lowest]])
    arc, depth_km = arc[first : last + 1] - arc[first], depth_km[first : last + 1]
    if course.dive is None or first == last:
        return np.stack([arc, depth_km])
    shells, wave = tables.model.shells, course.leg.wave
    shell = shells.edges_km.searchsorted(depth_km[:-1], side="right") - 1
    eta_top, eta_bottom = shells.law.eta_top[wave, shell], shells.law.eta_bottom[wave, shell]
    turning = np.flatnonzero((eta_bottom < p) & (shells.edges_km[shell + 1] > tables.levels_km[course.bottom]))
    if not len(turning):
        return np.stack([arc, depth_km])
    at = turning[0]
    upper_km, lower_km = shells.edges_km[shell[at] : shell[at] + 2]
    drop = eta_top[at] - eta_bottom[at]
    # In a layer with no gradient the ray runs along the top: it is a head wave.
    share = (eta_top[at] - p) / drop if drop > 1e-6 * p else 0.0
    bottom_km = max(depth_km[at], upper_km + share * (lower_km - upper_km))
    curve_km = bottom_km - (bottom_km - depth_km[at]) * (1 - _TURNING_SHARES) ** 2
    curve_arc = arc[at] + (arc[-1] - arc[at]) * _TURNING_SHARES
    return np.stack([np.append(arc[: at + 1], curve_arc), np.append(depth_km[: at + 1], curve_km)])
