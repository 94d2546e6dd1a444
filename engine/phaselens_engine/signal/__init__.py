"""Signal processing on arrays: data quality, filters, instrument responses, onsets and polarisation.

It uses no other package.
"""

from phaselens_engine.signal.butterworth import Butterworth
from phaselens_engine.signal.clipping import clipped_ranges
from phaselens_engine.signal.correlation import Match, best_match, correlations
from phaselens_engine.signal.instruments import (
    INSTRUMENTS,
    WOOD_ANDERSON_GAIN,
    Spectrum,
    response_at,
    sampled,
    simulate,
)
from phaselens_engine.signal.onsets import Onset, Search, find_onset
from phaselens_engine.signal.peak_to_trough import swings
from phaselens_engine.signal.polarisation import covariance, polarisation_fit
from phaselens_engine.signal.polarity import first_motions, past_precursors
from phaselens_engine.signal.quality import check_samples
from phaselens_engine.signal.time_frequency import spectrogram

__all__ = [
    "INSTRUMENTS",
    "WOOD_ANDERSON_GAIN",
    "Butterworth",
    "Match",
    "Onset",
    "Search",
    "Spectrum",
    "best_match",
    "check_samples",
    "clipped_ranges",
    "correlations",
    "covariance",
    "find_onset",
    "first_motions",
    "past_precursors",
    "polarisation_fit",
    "response_at",
    "sampled",
    "simulate",
    "spectrogram",
    "swings",
]
