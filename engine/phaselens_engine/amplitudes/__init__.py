"""Ray amplitudes: radiation, geometric spreading, reflection and transmission, and attenuation.

It may use `rays` and `earth`.
"""

from phaselens_engine.amplitudes.distance_curves import CLASSIC_PHASES, CRUSTAL_PHASES
from phaselens_engine.amplitudes.radiation import (
    fault_vectors,
    moment_from_magnitude,
    moment_magnitude,
    moment_tensor,
    radiation_pattern,
    scalar_moment,
    tensor_components,
)
from phaselens_engine.amplitudes.sendai import sendai_curves

__all__ = [
    "CLASSIC_PHASES",
    "CRUSTAL_PHASES",
    "fault_vectors",
    "moment_from_magnitude",
    "moment_magnitude",
    "moment_tensor",
    "radiation_pattern",
    "scalar_moment",
    "sendai_curves",
    "tensor_components",
]
