"""Amplitude and angle of incidence against distance, phase by phase."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray

MULTIPLES = {"P": ("P", "PP", "PPP", "PPPP"), "SV": ("S", "SS", "SSS", "SSSS"), "SH": ("S", "SS", "SSS", "SSSS")}

CLASSIC_PHASES = (*MULTIPLES["P"], *MULTIPLES["SV"], "PS", "SP")
CRUSTAL_PHASES = ("P", "PmP", "S", "SmS", "PS", "SP")


@dataclass(frozen=True, slots=True, eq=False)
class DistanceCurve:
    """NaN wherever the phase is absent; amplitudes also where it has no ray amplitude."""

    phase: str
    wave: str
    """The one that arrives: P, SV or SH."""
    distance_deg: FloatArray
    horizontal: FloatArray
    """Radial, or transverse for SH."""
    vertical: FloatArray
    incidence_deg: FloatArray
    apparent_incidence_deg: FloatArray
    incidence_rate: FloatArray
    """Degrees of incidence per degree of distance."""


def apparent_angle_deg(wave: str, vertical: FloatArray, horizontal: FloatArray, true_deg: FloatArray) -> FloatArray:
    """The angle that one would infer from the ground's motion, forgetting the reflections at the surface."""
    if wave == "SH":
        return true_deg
    return np.degrees(np.arctan2(horizontal, vertical) if wave == "P" else np.arctan2(vertical, horizontal))
