"""The ground motion that rays predict: branches, amplitudes, waveforms and envelopes.

It may use `EarthModel` and `Arrivals`, and every package but `source` and `detection`.
"""

from phaselens_engine.motion.depth_change import DepthChange
from phaselens_engine.motion.envelopes import PulseEnvelope, median_amplitude_ratio, pulse_envelope, source_duration_s
from phaselens_engine.motion.ray_motion import RayMotion
from phaselens_engine.motion.scattering import WaveTrains
from phaselens_engine.motion.spectra import triangle_spectrum
from phaselens_engine.motion.surface_waves import DEEPEST_SURFACE_WAVE_SOURCE_KM, group_velocity_curve, is_lg_blocked
from phaselens_engine.motion.waveforms import WAVEFORM_PHASES, Wavefield, depth_off_boundaries

__all__ = [
    "DEEPEST_SURFACE_WAVE_SOURCE_KM",
    "WAVEFORM_PHASES",
    "DepthChange",
    "PulseEnvelope",
    "RayMotion",
    "WaveTrains",
    "Wavefield",
    "depth_off_boundaries",
    "group_velocity_curve",
    "is_lg_blocked",
    "median_amplitude_ratio",
    "pulse_envelope",
    "source_duration_s",
    "triangle_spectrum",
]
