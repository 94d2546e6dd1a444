"""Ray tracing: phase names, travel-time tables, and the rays that reach given distances.

It may use `earth`.
"""

from phaselens_engine.rays.aliases import phase_fallbacks
from phaselens_engine.rays.main_phases import MAIN_PHASES

__all__ = ["MAIN_PHASES", "phase_fallbacks"]
