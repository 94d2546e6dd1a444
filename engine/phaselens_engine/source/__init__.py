"""The earthquake source: location, magnitude and mechanism, and the handling of the models that locations rest on.

It may use all the rest of the engine but `detection`.
"""

from phaselens_engine.source.corrections import (
    LISTED,
    WORKED_OUT,
    Delays,
    corrected,
    delays_along,
    delays_at,
    delays_of,
    for_station,
    plain_name,
)
from phaselens_engine.source.depth import USUAL_DEPTH_KM
from phaselens_engine.source.first_motions import LEAST_POLARITIES, Fit, fit_polarities, other_plane
from phaselens_engine.source.forward import Hypocentre, Readings, distance_km_of, is_body_wave, options_of
from phaselens_engine.source.least_squares import Location
from phaselens_engine.source.location import locate
from phaselens_engine.source.magnitude import OWN_FORM, Calibration, calibration, calibrations
from phaselens_engine.source.packed_models import counted_from_sea_level, pack_model, unpack_model
from phaselens_engine.source.regional_models import for_distance, have_same_speeds, notes_on_speeds
from phaselens_engine.source.scales import (
    USUAL_CODA,
    USUAL_GAMMA_PER_KM,
    body_wave_magnitude,
    coda_scale,
    lg_magnitude,
    surface_wave_magnitude,
)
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
    "LISTED",
    "MOST_LAG",
    "OWN_FORM",
    "QUITE_DIFFERENT",
    "USUAL_CODA",
    "USUAL_DEPTH_KM",
    "USUAL_GAMMA_PER_KM",
    "WORKED_OUT",
    "Calibration",
    "Delays",
    "Ellipse",
    "Fit",
    "Hypocentre",
    "Location",
    "Readings",
    "TensorFit",
    "TensorProblem",
    "Window",
    "best_double_couple",
    "body_wave_magnitude",
    "calibration",
    "calibrations",
    "coda_scale",
    "corrected",
    "counted_from_sea_level",
    "delays_along",
    "delays_at",
    "delays_of",
    "distance_km_of",
    "fit_polarities",
    "for_distance",
    "for_station",
    "have_same_speeds",
    "is_body_wave",
    "lg_magnitude",
    "likeness",
    "locate",
    "notes_on_speeds",
    "options_of",
    "other_plane",
    "pack_model",
    "plain_name",
    "surface_wave_magnitude",
    "unpack_model",
]
