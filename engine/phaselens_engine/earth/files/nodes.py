"""The conversion of a model file's rows into a velocity profile, with every check that a model must pass."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from phaselens_engine.earth.files.text import ModelFileRow
from phaselens_engine.earth.profile import DENSITY, QP, QS, P, S, VelocityProfile, linear_profile

MAX_DISCONTINUITIES = 100
MAX_REGIONAL_DEPTH_KM = 1000.0
HALF_SPACE_BOTTOM_KM = 2000.0
_WHOLE_EARTH_KM = (6300.0, 6450.0)
_SPEED_KM_S = (0.05, 20.0)
_HIGHEST_TOP_KM = -9.0
_DEEPEST_OCEAN_KM = 12.0


@dataclass(frozen=True, slots=True)
class ProfileNode:
    """The properties at one depth, and the line of the file that gives them."""

    row: ModelFileRow
    depth_km: float
    values: tuple[float, ...]
    """The vp, vs, density, Qp and Qs; NaN where the file gives none."""


def checked_profile(nodes: list[ProfileNode], *, layered: bool) -> VelocityProfile:
    """Check the nodes and return their profile. If `layered`, each node is the top of a uniform layer."""
    for node in nodes:
        _check_values(node)
    _check_depths(nodes, layered)
    if layered:
        bottoms = [replace(upper, depth_km=lower.depth_km) for upper, lower in pairwise(nodes)]
        nodes = [*(node for pair in zip(nodes, bottoms, strict=False) for node in pair), nodes[-1]]
    datum_km = _height_of_top_km(nodes)
    nodes, notes = _from_sea_level_down([replace(node, depth_km=node.depth_km + datum_km) for node in nodes])
    if datum_km:
        notes.append(f"The model's top is {datum_km:g} km above sea level.")
    _check_fluids(nodes)
    jumps = [lower for upper, lower in pairwise(nodes) if upper.depth_km == lower.depth_km]
    if len(jumps) > MAX_DISCONTINUITIES:
        raise jumps[MAX_DISCONTINUITIES].row.error(f"a model may have at most {MAX_DISCONTINUITIES} discontinuities")
    last = nodes[-1]
    flat = layered or last.depth_km < _WHOLE_EARTH_KM[0]
    if last.depth_km > (MAX_REGIONAL_DEPTH_KM if flat else _WHOLE_EARTH_KM[1]):
        raise last.row.error(
            f"the model ends at {last.depth_km:g} km: a regional one must end above "
            f"{MAX_REGIONAL_DEPTH_KM:g} km, and a global .nd or .tvel at the Earth's centre"
        )
    if flat:
        fluid = next((node for node in nodes if node.values[S] == 0), None)
        if fluid:
            raise fluid.row.error("vs is 0, but a regional model cannot have a fluid layer below the sea")
        nodes = [*nodes, replace(last, depth_km=HALF_SPACE_BOTTOM_KM)]
        notes.append(f"The layers are flat, on a half-space from {last.depth_km:g} km down.")
    profile = linear_profile(np.array([n.depth_km for n in nodes]), np.array([n.values for n in nodes]))
    return replace(profile, flat=flat, options=replace(profile.options, datum_km=datum_km)).with_notes(*notes)


def _check_values(node: ProfileNode) -> None:
    vp, vs, density = node.values[P], node.values[S], node.values[DENSITY]
    slowest, fastest = _SPEED_KM_S
    if not slowest <= vp <= fastest:
        raise node.row.error(f"vp is {vp:g}; it must be from {slowest:g} to {fastest:g}, in km/s")
    if vs >= vp:
        raise node.row.error(f"vs ({vs:g} km/s) must be less than vp ({vp:g} km/s)")
    if vs != 0 and vs < slowest:
        raise node.row.error(f"vs is {vs:g}; it must be at least {slowest:g} km/s, or 0 in a fluid")
    if not math.isnan(density) and not 0 < density <= 25:
        raise node.row.error(f"density is {density:g}; it must be above 0 and at most 25, in g/cm³")
    if node.values[QP] < 0 or node.values[QS] < 0:
        raise node.row.error("Q cannot be negative")


def _check_depths(nodes: list[ProfileNode], layered: bool) -> None:
    first = nodes[0]
    if not _HIGHEST_TOP_KM <= first.depth_km <= 0:
        raise first.row.error(f"the model starts at {first.depth_km:g} km; it must start at the surface, 0 km")
    for index, (upper, lower) in enumerate(pairwise(nodes)):
        if lower.depth_km < upper.depth_km:
            raise lower.row.error(f"depth {lower.depth_km:g} km is above the line before ({upper.depth_km:g} km)")
        if lower.depth_km == upper.depth_km and layered:
            raise lower.row.error(
                f"two layers start at {lower.depth_km:g} km; "
                "to give the values above and below each discontinuity, name the file *.nd"
            )
        if index and lower.depth_km == nodes[index - 1].depth_km:
            raise lower.row.error(f"depth {lower.depth_km:g} km is given three times")
        if 0 < lower.depth_km - upper.depth_km < 1e-3:
            raise lower.row.error("the layer above this line is thinner than 1 m")


def _height_of_top_km(nodes: list[ProfileNode]) -> float:
    """Return the height of a regional model's top if its speeds change above sea level, and otherwise 0.

    A top layer that is uniform down to sea level need not be kept, since rays to higher stations extend it upward.
    """
    top, is_regional = nodes[0], nodes[-1].depth_km <= MAX_REGIONAL_DEPTH_KM
    down_to_sea_level = nodes[: 1 + sum(node.depth_km <= 0 for node in nodes)]
    is_uniform = all(node.values[:2] == top.values[:2] for node in down_to_sea_level)
    return -top.depth_km if top.depth_km < 0 and is_regional and top.values[S] and not is_uniform else 0.0


def _from_sea_level_down(nodes: list[ProfileNode]) -> tuple[list[ProfileNode], list[str]]:
    """Return the nodes with rock at depth 0, where stations stand, and notes on what was cut off or replaced."""
    notes = []
    if nodes[0].depth_km < 0:
        notes.append(f"The model's top {-nodes[0].depth_km:g} km, above sea level, is left out.")
        upper = [node for node in nodes if node.depth_km <= 0][-1]
        below = [node for node in nodes if node.depth_km > 0]
        lower = below[0] if below else replace(upper, depth_km=1.0)
        fraction = -upper.depth_km / (lower.depth_km - upper.depth_km)
        values = tuple(a + fraction * (b - a) for a, b in zip(upper.values, lower.values, strict=True))
        nodes = [ProfileNode(upper.row, 0.0, values), *below]
    if nodes[0].values[S] == 0:
        solid = next((index for index, node in enumerate(nodes) if node.values[S] > 0), None)
        if solid is None or nodes[solid].depth_km > _DEEPEST_OCEAN_KM:
            raise nodes[0].row.error(f"vs is 0 from the surface to below {_DEEPEST_OCEAN_KM:g} km")
        notes.append(f"The rock below {nodes[solid].depth_km:g} km replaces the ocean above it.")
        nodes = [replace(nodes[solid], depth_km=0.0), *nodes[solid:]]
    return nodes, notes


def _check_fluids(nodes: list[ProfileNode]) -> None:
    changes = [pair for pair in pairwise(nodes) if (pair[0].values[S] == 0) != (pair[1].values[S] == 0)]
    for upper, lower in changes:
        if upper.depth_km != lower.depth_km:
            raise lower.row.error("solid and fluid must meet at a discontinuity: give that depth twice")
    if len(changes) > 2:
        raise changes[2][1].row.error("this is a second fluid region; only an outer core may be fluid")
