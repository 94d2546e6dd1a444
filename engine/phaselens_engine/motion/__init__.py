"""The ground motion that rays predict: branches, amplitudes, waveforms and envelopes.

It may use `EarthModel` and `Arrivals`, and every package but `source` and `detection`.
"""

from phaselens_engine.motion.depth_change import DepthChange
from phaselens_engine.motion.envelopes import Pulse, fit_scale, pulse, source_duration_s
from phaselens_engine.motion.ray_motion import RayMotion
from phaselens_engine.motion.scattering import Trains
from phaselens_engine.motion.spectra import triangle
from phaselens_engine.motion.surface_waves import blocks_lg
from phaselens_engine.motion.waveforms import WAVEFORM_PHASES, Wavefield, inside_a_layer

__all__ = [
    "WAVEFORM_PHASES",
    "DepthChange",
    "Pulse",
    "RayMotion",
    "Trains",
    "Wavefield",
    "blocks_lg",
    "fit_scale",
    "inside_a_layer",
    "pulse",
    "source_duration_s",
    "triangle",
]
