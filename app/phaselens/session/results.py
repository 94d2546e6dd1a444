"""Transitional."""

from phaselens.core.events.mechanisms import PointSource, WaveformFit
from phaselens_engine.amplitudes import scalar_moment


def source_of_fit(values: tuple[float, ...], fit: WaveformFit) -> PointSource:
    return PointSource(values, scalar_moment(values) if fit.has_moment else None, fit.centroid, fit.duration_s)
