"""Earthquake detection in continuous records: onsets at each sensor, and their association into events.

It may use all the rest of the engine.
"""

from phaselens_engine.detection.association import Associator, DetectedEvent
from phaselens_engine.detection.classification import choose_picks
from phaselens_engine.detection.distant.band_power import SampleRun
from phaselens_engine.detection.distant.first_onsets import find_first_onsets
from phaselens_engine.detection.distant.later_onsets import find_onsets_after_p
from phaselens_engine.detection.distant.sharpest_band import find_distant_onset
from phaselens_engine.detection.distant.travel_times import PHASES as DISTANT_PHASES
from phaselens_engine.detection.distant.trial_source import DistantSource, StationFit, StationOnsets, find_trial_source
from phaselens_engine.detection.octaves import MIN_DETECTION_RATE_HZ
from phaselens_engine.detection.onset_detection import SensorOnsets, detect_onsets
from phaselens_engine.detection.pool import OnsetTable
from phaselens_engine.detection.regional_crust import regional_crust_model
from phaselens_engine.detection.search_grid import SearchGrid

__all__ = [
    "DISTANT_PHASES",
    "MIN_DETECTION_RATE_HZ",
    "Associator",
    "DetectedEvent",
    "DistantSource",
    "OnsetTable",
    "SampleRun",
    "SearchGrid",
    "SensorOnsets",
    "StationFit",
    "StationOnsets",
    "choose_picks",
    "detect_onsets",
    "find_distant_onset",
    "find_first_onsets",
    "find_onsets_after_p",
    "find_trial_source",
    "regional_crust_model",
]
