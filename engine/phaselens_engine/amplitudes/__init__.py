"""What a ray loses and gains between the source and the ground.

It may use `rays` and `earth`.
"""

from phaselens_engine.amplitudes.distance_curves import CLASSIC_PHASES, CRUSTAL_PHASES
from phaselens_engine.amplitudes.radiation import fault_vectors, moment_tensor, radiation_pattern
from phaselens_engine.amplitudes.sendai import sendai_curves

__all__ = ["CLASSIC_PHASES", "CRUSTAL_PHASES", "fault_vectors", "moment_tensor", "radiation_pattern", "sendai_curves"]
