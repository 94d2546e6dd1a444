"""Earth models and their files, distances on the ellipsoid, and the decoding of text files.

It uses no other package.
"""

from phaselens_engine.earth.builtin import BUILT_IN
from phaselens_engine.earth.decoding import decode, decoded
from phaselens_engine.earth.geodesy import Separation, destination, separation, separations
from phaselens_engine.earth.hypoinverse import HypoinverseCommands
from phaselens_engine.earth.profile import EARTH_RADIUS_KM, KM_PER_DEG
from phaselens_engine.earth.seisan import (
    STATION_LINE,
    coda_coefficients,
    elevation_m,
    is_station0,
    read_options,
    reset_tests,
    trial_depth_km,
)

__all__ = [
    "BUILT_IN",
    "EARTH_RADIUS_KM",
    "KM_PER_DEG",
    "STATION_LINE",
    "HypoinverseCommands",
    "Separation",
    "coda_coefficients",
    "decode",
    "decoded",
    "destination",
    "elevation_m",
    "is_station0",
    "read_options",
    "reset_tests",
    "separation",
    "separations",
    "trial_depth_km",
]
