"""Earthquake detection in continuous records: onsets at each sensor, and their association into events.

It may use all the rest of the engine.
"""

from phaselens_engine.detection.association import Associator, DetectedEvent
from phaselens_engine.detection.classification import choose_picks
from phaselens_engine.detection.distant.band_power import SampleRun
from phaselens_engine.detection.distant.first_onsets import find_first_onsets
from phaselens_engine.detection.distant.later_onsets import find_onsets_after_p
from phaselens_engine.detection.distant.sharpest_band import find_distant_onset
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
    "SampleRun",
    "SearchGrid",
    "SensorOnsets",
    "choose_picks",
    "detect_onsets",
    "find_distant_onset",
    "find_first_onsets",
    "find_onsets_after_p",
    "regional_crust_model",
]
