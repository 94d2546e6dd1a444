"""The IASPEI name of each branch of a route."""

import math
import re
from functools import lru_cache

from phaselens_engine.earth.levels import Landmarks
from phaselens_engine.rays.legs import BAND_LETTERS, Band, Route


def bands_by_reach(levels_km: list[float], landmarks: Landmarks, flat: bool) -> list[int]:
    """The band of a leg for each value of `Dive.reach`."""
    moho_km = landmarks.moho_km if landmarks.moho_km is not None else math.inf if flat else 0.0
    floors = (
        (min(moho_km, landmarks.conrad_km or math.inf), Band.UPPER_CRUST),
        (moho_km, Band.LOWER_CRUST),
        (landmarks.lid_km or 0, Band.UPPERMOST_MANTLE),
        (math.inf, Band.DEEP),
    )
    zones = [next(band.value for floor_km, band in floors if top_km < floor_km) for top_km in levels_km[:-1]]
    # A ray reflected from the top of a zone has bottomed in the zone above.
    bands = [zones[0], *(band for band in zones for _ in range(2))]
    if landmarks.moho_km is not None:
        bands[2 * levels_km.index(landmarks.moho_km)] = Band.OFF_THE_MOHO.value
    return bands


@lru_cache(maxsize=4096)
def branch_name(route: Route, bands: tuple[int, ...], branch: str, moho_km: float | None) -> str:
    """The name of the rays of a route whose legs bottom in the given bands."""
    parts = []
    for index, (leg, band) in enumerate(zip(route.legs, bands, strict=True)):
        before = route.legs[index - 1] if index else None
        reflected_up = before is not None and before.arrives_down
        letter = leg.letter.upper() if reflected_up or len(route.legs) == 1 else leg.letter
        if leg.diffracted:
            manner = "dif"
        elif band == Band.OFF_THE_MOHO:
            manner = f"m{letter}"
        elif band == Band.DEEP and leg.beneath_km:
            manner = f"{leg.beneath_km:g}n"
        else:
            manner = BAND_LETTERS.get(Band(band), "")
        joint = re.sub(r"[0-9.]+", "m", leg.joint) if leg.end_km == moho_km else leg.joint
        parts.append(letter + manner + joint)
    name = re.sub("PKdifP$", "PKPdif", "".join(parts))
    if branch == "df":
        if "KIK" not in name or "I" in name.replace("KIK", ""):
            return name
        name = name.replace("KIK", "K")
    name = re.sub(r"(?<=[PS])K{3,9}(?=[PS])", lambda match: f"{len(match[0])}K", name)
    if re.fullmatch(r"[ps]?(PKP|SKS){2,}", name):
        name = name.replace("PKP", "P'").replace("SKS", "S'")
    return name + branch
