"""Every wave that one arriving wave gives rise to at a boundary, against its angle."""

import numpy as np

from phaselens_engine._arrays import ComplexArray, FloatArray
from phaselens_engine._errors import EngineError
from phaselens_engine.amplitudes import coefficients
from phaselens_engine.earth.levels import Landmarks
from phaselens_engine.earth.shells import Shells


def media_at(boundary: str, shells: Shells, landmarks: Landmarks) -> tuple[FloatArray, FloatArray]:
    """The media above and below "surface", "moho", "cmb", "icb", or the discontinuity near a depth."""
    named = {"surface": 0.0, "moho": landmarks.moho_km, "cmb": landmarks.cmb_km, "icb": landmarks.icb_km}
    depth_km = named.get(boundary.lower())
    if boundary.replace(".", "", 1).isdecimal():
        depth_km = 0.0 if float(boundary) == 0 else landmarks.discontinuity_near(float(boundary))
    if depth_km is None:
        known = [
            *(name for name, z in named.items() if z is not None),
            *(f"{z:g}" for z in landmarks.discontinuities_km),
        ]
        raise EngineError(f"the model has no boundary {boundary[:40]!r}; it has {', '.join(known[:20])}")
    shell = int(shells.edges_km.searchsorted(depth_km))
    return shells.bottom[:, shell - 1] if shell else coefficients.VACUUM, shells.top[:, shell]


def outgoing_waves(
    above: FloatArray, below: FloatArray, incident: str, angle_deg: FloatArray, *, from_above: bool, energy: bool
) -> dict[str, ComplexArray]:
    """By name, for an incident "P", "SV" or "SH": ratios of displacement, or energy-normalised."""
    side, wave = int(not from_above), int(incident != "P")
    speed = (above, below)[side][wave]
    if speed == 0:
        raise EngineError(f"the medium {'above' if from_above else 'below'} the boundary carries no {incident} wave")
    p = np.sin(np.radians(angle_deg)) / speed
    ways = (("reflected", side), ("transmitted", 1 - side))
    if incident == "SH":
        sh = coefficients.sh_coefficients(above, below, p)[:, side]
        # Displacement is continuous, so the far side moves as the two waves on the near side do together.
        sh[1 - side] = sh[1 - side] if energy else 1 + sh[side]
        found = {f"{way}_sh": sh[at] for way, at in ways if (above, below)[at][1]}
        return found if above[0] else found | {"ground_transverse": 1 + sh[side]}
    displacement = coefficients.displacement_coefficients(above, below, p)
    psv = (coefficients.energy_normalised(displacement, above, below, p) if energy else displacement)[
        :, 2 * side + wave
    ]
    found = {
        f"{way}_{name}": psv[2 * at + index]
        for way, at in ways
        for index, name in enumerate(("p", "sv"))
        if (above, below)[at][index]
    }
    if not above[0]:
        found["ground_up"], found["ground_radial"] = coefficients.ground_motion(displacement)[:, wave]
    return found
