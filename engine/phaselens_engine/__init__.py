"""Travel times, angles, coefficients and amplitudes of seismic rays, on arrays. It needs neither Qt nor ObsPy.

The names in ``__all__`` here are the public interface, which later releases keep. Those in the ``__all__`` of each
package below are for the application alone, and may change; every other name is private.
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
