"""Unfiltered full-wave displacement, up to as high a frequency as takes a moment for each range of distance."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from phaselens.processing.prediction.full_wave.ground_motion import FullWaveSource, GroundMotion, brought_to_rest
from phaselens_engine import greens_functions
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import triangle_spectrum

_GROUP_SIZE = 128
_MAX_CYCLES = 500.0
"""The length times the highest frequency, as whose square the work grows."""
_SLOWEST_KM_S, _CODA_S = 1.6, 25.0
_LEAST_CYCLES_KM_HZ = 60.0
"""The least distance times the highest frequency. With less, the engine's taper would spread P to before the origin."""
_ENGINE_WHOLE_FRACTION = 0.65
"""The share of the engine's highest frequency up to which its spectrum is whole."""
_ANTI_ALIAS_FRACTION = 0.8
"""The share of the Nyquist frequency from which the spectrum is tapered."""
_OVERSAMPLING = 16


class Sampling(NamedTuple):
    """The times of a seismogram's samples, from the centroid time."""

    start_s: float
    rate_hz: float
    length: int


class Displacement(NamedTuple):
    """The displacement in metres at a station, of shape (Z, R or T, sample), which is complete up to `highest_hz`."""

    station_id: str
    samples: FloatArray
    highest_hz: float


def displacements(source: FullWaveSource, samplings: Mapping[str, Sampling]) -> Iterator[Displacement]:
    """Yield the displacement at each of a source's stations, the nearest first."""
    for group in source.groups(_GROUP_SIZE):
        distances_km, wanted = [source.distances_km[key] for key in group], [samplings[key] for key in group]
        nearest_km, farthest_km = (math.hypot(km, source.depth_km) for km in (distances_km[0], distances_km[-1]))
        needed_s = farthest_km / _SLOWEST_KM_S + _CODA_S
        passed_hz = max(sampling.rate_hz for sampling in wanted) / 2 / _ENGINE_WHOLE_FRACTION
        highest_hz = min(max(passed_hz, _LEAST_CYCLES_KM_HZ / max(nearest_km, 1.0)), _MAX_CYCLES / needed_s)
        # At a low rate there is time to follow the ground as it creeps to rest.
        recorded_s = max(sampling.start_s + sampling.length / sampling.rate_hz for sampling in wanted)
        length_s = max(needed_s, min(1.2 * recorded_s, _MAX_CYCLES / highest_hz))
        functions = greens_functions(
            source.model, source.depth_km, distances_km, length_s=length_s, rate_hz=2 * highest_hz
        )
        for key, motion in source.ground_motion(brought_to_rest(functions), group).items():
            sampling = samplings[key]
            whole_hz = min(
                _ENGINE_WHOLE_FRACTION * highest_hz / motion.stretch, _ANTI_ALIAS_FRACTION * sampling.rate_hz / 2
            )
            yield Displacement(key, _sampled(motion, source.synthesizer.duration_s, sampling), whole_hz)


def _sampled(motion: GroundMotion, duration_s: float, sampling: Sampling) -> FloatArray:
    """Return the motion for a triangular moment rate at other times, with nothing above their Nyquist frequency."""
    rate_hz, nyquist_hz = motion.rate_hz / motion.stretch, sampling.rate_hz / 2
    margin = math.ceil((duration_s + 20 / nyquist_hz) * rate_hz)
    padded = np.pad(np.pad(motion.samples, ((0, 0), (margin, 0))), ((0, 0), (0, margin)), "edge")
    # With its mirror image the displacement is periodic, and has no step.
    periodic = np.concatenate([padded, padded[:, ::-1]], axis=1)
    frequency_hz = np.linspace(0, rate_hz / 2, padded.shape[1] + 1)
    flank = np.clip((frequency_hz / nyquist_hz - _ANTI_ALIAS_FRACTION) / (1 - _ANTI_ALIAS_FRACTION), 0, 1)
    spectrum = np.fft.rfft(periodic) * triangle_spectrum(frequency_hz, duration_s) * np.cos(np.pi / 2 * flank) ** 2
    dense = np.fft.irfft(spectrum, _OVERSAMPLING * periodic.shape[1])[:, : _OVERSAMPLING * padded.shape[1]]
    time_s = sampling.start_s + np.arange(sampling.length) / sampling.rate_hz
    indices = _OVERSAMPLING * (time_s * rate_hz + margin)
    return np.array([_OVERSAMPLING * np.interp(indices, np.arange(len(row)), row, left=0.0) for row in dense])
