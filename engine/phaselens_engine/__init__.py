"""Travel times, angles, coefficients and amplitudes of seismic waves, as NumPy arrays. It needs neither Qt nor ObsPy.

Start with `load_model`, and call the model's `arrivals`. The names in `__all__` are public, and later releases keep
them. The subpackages are private, and may change.
"""

from phaselens_engine._amplitude_curves import amplitude_curves
from phaselens_engine._arrivals import Arrivals
from phaselens_engine._boundary import Boundary, Coefficients, Medium
from phaselens_engine._dispersion import DispersionCurve, dispersion_curve
from phaselens_engine._errors import EngineError
from phaselens_engine._greens_functions import GreensFunctions, greens_functions
from phaselens_engine._model import EarthModel, load_model
from phaselens_engine._synthetics import synthetics
from phaselens_engine.amplitudes.distance_curves import DistanceCurve

__all__ = [
    "Arrivals",
    "Boundary",
    "Coefficients",
    "DispersionCurve",
    "DistanceCurve",
    "EarthModel",
    "EngineError",
    "GreensFunctions",
    "Medium",
    "amplitude_curves",
    "dispersion_curve",
    "greens_functions",
    "load_model",
    "synthetics",
]
