"""Array processing: the slowness and direction of a wave, beams, vespagrams and relative arrival times.

It uses `earth` and `signal`.
"""

from phaselens_engine.beamforming.geometry import (
    MAX_ARRAY_RADIUS_DEG,
    MIN_STATIONS,
    ArrayGeometry,
    Wavefront,
    densest_group,
)
from phaselens_engine.beamforming.measurement import WaveMeasurement, WaveRequest, find_wave
from phaselens_engine.beamforming.multichannel import RelativeDelays, multichannel_delays, stack_onset
from phaselens_engine.beamforming.search import MAX_SLOWNESS
from phaselens_engine.beamforming.signals import ArraySpectra, BandSignals
from phaselens_engine.beamforming.stacks import SlownessMap, linear_stack, shifted_rows, slant_stack, slowness_map
from phaselens_engine.beamforming.station_faults import StationFaults, unlike_stations
from phaselens_engine.beamforming.wavefront_fit import direction_errors

__all__ = [
    "MAX_ARRAY_RADIUS_DEG",
    "MAX_SLOWNESS",
    "MIN_STATIONS",
    "ArrayGeometry",
    "ArraySpectra",
    "BandSignals",
    "RelativeDelays",
    "SlownessMap",
    "StationFaults",
    "WaveMeasurement",
    "WaveRequest",
    "Wavefront",
    "densest_group",
    "direction_errors",
    "find_wave",
    "linear_stack",
    "multichannel_delays",
    "shifted_rows",
    "slant_stack",
    "slowness_map",
    "stack_onset",
    "unlike_stations",
]
