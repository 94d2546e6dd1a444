"""The IASPEI name of each branch of a route."""

import math
import re
from functools import lru_cache

from phaselens_engine.earth.levels import BoundaryDepths
from phaselens_engine.rays.legs import REGION_LETTERS, Route, TurningRegion


def regions_by_bottom_code(levels_km: list[float], boundary_depths: BoundaryDepths, flat: bool) -> list[int]:
    """Return a leg's turning region for each value of `TurningSegment.bottom_code`."""
    moho_km = boundary_depths.moho_km if boundary_depths.moho_km is not None else math.inf if flat else 0.0
    floors = (
        (min(moho_km, boundary_depths.conrad_km or math.inf), TurningRegion.UPPER_CRUST),
        (moho_km, TurningRegion.LOWER_CRUST),
        (boundary_depths.lid_km or 0, TurningRegion.UPPERMOST_MANTLE),
        (math.inf, TurningRegion.DEEP),
    )
    zones = [next(region.value for floor_km, region in floors if top_km < floor_km) for top_km in levels_km[:-1]]
    # A ray reflected from the top of a zone has bottomed in the zone above.
    regions = [zones[0], *(region for region in zones for _ in range(2))]
    if boundary_depths.moho_km is not None:
        regions[2 * levels_km.index(boundary_depths.moho_km)] = TurningRegion.MOHO_REFLECTION.value
    return regions


@lru_cache(maxsize=4096)
def branch_name(route: Route, regions: tuple[int, ...], branch: str, moho_km: float | None) -> str:
    """Return the name of the rays of a route whose legs bottom in the given regions."""
    parts = []
    for index, (leg, region) in enumerate(zip(route.legs, regions, strict=True)):
        previous = route.legs[index - 1] if index else None
        reflected_up = previous is not None and previous.arrives_down
        letter = leg.letter.upper() if reflected_up or len(route.legs) == 1 else leg.letter
        if leg.diffracted:
            suffix = "dif"
        elif region == TurningRegion.MOHO_REFLECTION:
            suffix = f"m{letter}"
        elif region == TurningRegion.DEEP and leg.beneath_km:
            suffix = f"{leg.beneath_km:g}n"
        else:
            suffix = REGION_LETTERS.get(TurningRegion(region), "")
        junction = re.sub(r"[0-9.]+", "m", leg.junction) if leg.end_km == moho_km else leg.junction
        parts.append(letter + suffix + junction)
    name = re.sub("PKdifP$", "PKPdif", "".join(parts))
    if branch == "df":
        if "KIK" not in name or "I" in name.replace("KIK", ""):
            return name
        name = name.replace("KIK", "K")
    name = re.sub(r"(?<=[PS])K{3,9}(?=[PS])", lambda match: f"{len(match[0])}K", name)
    if re.fullmatch(r"[ps]?(PKP|SKS){2,}", name):
        name = name.replace("PKP", "P'").replace("SKS", "S'")
    return name + branch
