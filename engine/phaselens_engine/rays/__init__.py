"""Phase names, and the rays that they stand for in a model.

It may use `earth`.
"""

from phaselens_engine.rays.aliases import stand_ins
from phaselens_engine.rays.main_phases import MAIN_PHASES

__all__ = ["MAIN_PHASES", "stand_ins"]
