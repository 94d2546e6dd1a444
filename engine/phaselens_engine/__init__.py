"""Travel times, angles and amplitudes of seismic rays, on arrays.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel, load_model

__all__ = ["Arrivals", "EarthModel", "EngineError", "load_model"]
