"""Earthquake detection in continuous records: onsets at each sensor, and their association into events.

It may use all the rest of the engine.
"""

from phaselens_engine.detection.association import Associator, DetectedEvent
from phaselens_engine.detection.classification import choose_picks
from phaselens_engine.detection.octaves import MIN_DETECTION_RATE_HZ
from phaselens_engine.detection.onset_detection import SensorOnsets, detect_onsets
from phaselens_engine.detection.pool import OnsetTable
from phaselens_engine.detection.regional_crust import regional_crust_model
from phaselens_engine.detection.search_grid import SearchGrid

__all__ = [
    "MIN_DETECTION_RATE_HZ",
    "Associator",
    "DetectedEvent",
    "OnsetTable",
    "SearchGrid",
    "SensorOnsets",
    "choose_picks",
    "detect_onsets",
    "regional_crust_model",
]
