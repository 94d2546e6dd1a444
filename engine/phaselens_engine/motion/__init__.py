"""From rays to what a record shows of them: branches, ground motion and envelopes.

It may use `Arrivals`, and every package but `source`.
"""

from phaselens_engine.motion.envelopes import Pulse, fit_scale, pulse, source_duration_s
from phaselens_engine.motion.ray_motion import RayMotion

__all__ = ["Pulse", "RayMotion", "fit_scale", "pulse", "source_duration_s"]
