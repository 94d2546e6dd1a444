"""Filters, instruments, onsets and polarisation, on arrays of samples.

It uses no other package.
"""

from phaselens_engine.signal.butterworth import Butterworth
from phaselens_engine.signal.instruments import INSTRUMENTS, WOOD_ANDERSON_GAIN, Spectrum, sampled, simulate
from phaselens_engine.signal.motion import covariance, is_clipped, polarisation_fit
from phaselens_engine.signal.onsets import Onset, Search, find_onset
from phaselens_engine.signal.time_frequency import spectrogram

__all__ = [
    "INSTRUMENTS",
    "WOOD_ANDERSON_GAIN",
    "Butterworth",
    "Onset",
    "Search",
    "Spectrum",
    "covariance",
    "find_onset",
    "is_clipped",
    "polarisation_fit",
    "sampled",
    "simulate",
    "spectrogram",
]
