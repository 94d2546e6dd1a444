"""Earth models and their files, distances on the ellipsoid, and the decoding of text files.

It uses no other package.
"""

from phaselens_engine.earth.builtin import BUILT_IN_MODELS
from phaselens_engine.earth.decoding import decode, decode_with_encoding
from phaselens_engine.earth.files.calibrated import (
    CalibratedLayer,
    CalibratedModel,
    FittedCorrection,
    is_calibrated_model,
    parse_calibrated_model,
)
from phaselens_engine.earth.files.hypoinverse import HypoinverseCommands
from phaselens_engine.earth.files.seisan import (
    STATION0_LINE,
    coda_coefficients,
    is_station0,
    read_station0_options,
    reset_tests,
    station0_elevation_m,
    station0_trial_depth_km,
)
from phaselens_engine.earth.geodesy import (
    DistanceAzimuth,
    destination_point,
    distance_azimuth_between,
    distances_azimuths_from,
)
from phaselens_engine.earth.profile import EARTH_RADIUS_KM, KM_PER_DEG

__all__ = [
    "BUILT_IN_MODELS",
    "EARTH_RADIUS_KM",
    "KM_PER_DEG",
    "STATION0_LINE",
    "CalibratedLayer",
    "CalibratedModel",
    "DistanceAzimuth",
    "FittedCorrection",
    "HypoinverseCommands",
    "coda_coefficients",
    "decode",
    "decode_with_encoding",
    "destination_point",
    "distance_azimuth_between",
    "distances_azimuths_from",
    "is_calibrated_model",
    "is_station0",
    "parse_calibrated_model",
    "read_station0_options",
    "reset_tests",
    "station0_elevation_m",
    "station0_trial_depth_km",
]
