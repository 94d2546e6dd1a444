"""From readings to the source: location, magnitude and mechanism.

It may use all the rest of the engine.
"""

from phaselens_engine.source.first_motions import LEAST_POLARITIES, Fit, fit_polarities, other_plane
from phaselens_engine.source.forward import Hypocentre, Readings, is_body_wave, options_of
from phaselens_engine.source.location import USUAL_DEPTH_KM, Location, locate
from phaselens_engine.source.magnitude import OWN_FORM, Calibration, calibration, calibrations
from phaselens_engine.source.packed_models import pack_model, unpack_model
from phaselens_engine.source.tensor_fit import (
    ELEMENTARY,
    MOST_LAG,
    QUITE_DIFFERENT,
    TensorFit,
    TensorProblem,
    Window,
    best_double_couple,
    likeness,
)
from phaselens_engine.source.uncertainty import CONFIDENCE, Ellipse

__all__ = [
    "CONFIDENCE",
    "ELEMENTARY",
    "LEAST_POLARITIES",
    "MOST_LAG",
    "OWN_FORM",
    "QUITE_DIFFERENT",
    "USUAL_DEPTH_KM",
    "Calibration",
    "Ellipse",
    "Fit",
    "Hypocentre",
    "Location",
    "Readings",
    "TensorFit",
    "TensorProblem",
    "Window",
    "best_double_couple",
    "calibration",
    "calibrations",
    "fit_polarities",
    "is_body_wave",
    "likeness",
    "locate",
    "options_of",
    "other_plane",
    "pack_model",
    "unpack_model",
]
