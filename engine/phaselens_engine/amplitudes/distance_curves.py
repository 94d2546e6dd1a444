"""Amplitude and angle of incidence against distance, phase by phase.

PS and SP are smoothed over a Fresnel zone, which is 1° at 1 Hz and 5° at 0.04 Hz.
"""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray

MULTIPLES = {"P": ("P", "PP", "PPP", "PPPP"), "SV": ("S", "SS", "SSS", "SSSS"), "SH": ("S", "SS", "SSS", "SSSS")}

CLASSIC_PHASES = (*MULTIPLES["P"], *MULTIPLES["SV"], "PS", "SP")
CRUSTAL_PHASES = ("P", "PmP", "S", "SmS", "PS", "SP")


@dataclass(frozen=True, slots=True, eq=False)
class DistanceCurve:
    """The amplitude and the angle of incidence of one phase against distance.

    Values are NaN where the phase is absent, and amplitudes also where it has no ray amplitude.

    Attributes:
        phase: The phase's name.
        wave: The wave that arrives: "P", "SV" or "SH".
        distance_deg: The epicentral distances.
        horizontal: The radial ground displacement, or for SH the transverse, for a wave of unit size at 1 km.
        vertical: The vertical ground displacement, in the same unit.
        incidence_deg: The ray's angle from the vertical at the station.
        apparent_incidence_deg: The apparent angle of incidence, as measured from particle motion.
        incidence_rate: The change in the angle of incidence, in degrees per degree of distance.

    Examples:
        >>> from phaselens_engine import amplitude_curves, load_model
        >>> [curve] = amplitude_curves(load_model(), 0, [40, 80], phases=["P"])
        >>> curve.wave, curve.incidence_deg.round().tolist()
        ('P', [26.0, 16.0])
    """

    phase: str
    wave: str
    distance_deg: FloatArray
    horizontal: FloatArray
    vertical: FloatArray
    incidence_deg: FloatArray
    apparent_incidence_deg: FloatArray
    incidence_rate: FloatArray


def apparent_angle_deg(wave: str, vertical: FloatArray, horizontal: FloatArray, true_deg: FloatArray) -> FloatArray:
    """Return the angle of incidence that the ground's motion suggests, if surface reflections are ignored."""
    if wave == "SH":
        return true_deg
    return np.degrees(np.arctan2(horizontal, vertical) if wave == "P" else np.arctan2(vertical, horizontal))
