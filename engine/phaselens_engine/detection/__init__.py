"""Earthquake detection in continuous records: onsets at each sensor, and their association into events.

It may use all the rest of the engine.
"""

from phaselens_engine.detection.association import Associator, Found
from phaselens_engine.detection.listening import Onsets, listen
from phaselens_engine.detection.naming import proposals
from phaselens_engine.detection.octaves import LEAST_RATE_HZ
from phaselens_engine.detection.pool import Heard
from phaselens_engine.detection.regional_crust import model_beneath
from phaselens_engine.detection.search_grid import Network

__all__ = ["LEAST_RATE_HZ", "Associator", "Found", "Heard", "Network", "Onsets", "listen", "model_beneath", "proposals"]
