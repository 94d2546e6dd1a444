"""Signal processing on arrays: data quality, filters, instrument responses, onsets, polarisation and correlation.

It uses no other package.
"""

from phaselens_engine.signal.amplitude_spectra import bin_centres_hz, binned_power, cosine_window, fourier_amplitudes
from phaselens_engine.signal.band_resampling import ResamplingBand, spectrum_on_grid
from phaselens_engine.signal.butterworth import Butterworth
from phaselens_engine.signal.clipping import clipped_ranges
from phaselens_engine.signal.clustering import average_linkage
from phaselens_engine.signal.correlation import WaveformMatch, best_match, correlations
from phaselens_engine.signal.instruments import (
    INSTRUMENTS,
    WOOD_ANDERSON_GAIN,
    SampledResponse,
    response_at,
    sample_response,
    simulate_instrument,
)
from phaselens_engine.signal.onsets import Onset, OnsetSearch, find_onset
from phaselens_engine.signal.peak_to_trough import peak_trough_pairs
from phaselens_engine.signal.polarisation import (
    band_polarisations,
    covariance,
    mean_back_azimuth,
    polarisation_log_likelihood,
)
from phaselens_engine.signal.polarity import first_motion_polarities, times_after_precursors
from phaselens_engine.signal.quality import check_samples
from phaselens_engine.signal.time_frequency import spectrogram
from phaselens_engine.signal.window_correlation import INTERPOLATION_SAMPLES, PairCorrelations, correlate_windows

__all__ = [
    "INSTRUMENTS",
    "INTERPOLATION_SAMPLES",
    "WOOD_ANDERSON_GAIN",
    "Butterworth",
    "Onset",
    "OnsetSearch",
    "PairCorrelations",
    "ResamplingBand",
    "SampledResponse",
    "WaveformMatch",
    "average_linkage",
    "band_polarisations",
    "best_match",
    "bin_centres_hz",
    "binned_power",
    "check_samples",
    "clipped_ranges",
    "correlate_windows",
    "correlations",
    "cosine_window",
    "covariance",
    "find_onset",
    "first_motion_polarities",
    "fourier_amplitudes",
    "mean_back_azimuth",
    "peak_trough_pairs",
    "polarisation_log_likelihood",
    "response_at",
    "sample_response",
    "simulate_instrument",
    "spectrogram",
    "spectrum_on_grid",
    "times_after_precursors",
]
