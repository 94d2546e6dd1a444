"""The coarse search for coherent waves, over all slowness vectors and a span of time."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaselens_engine.arrays import FloatArray
from phaselens_engine.beamforming.geometry import ArrayGeometry
from phaselens_engine.beamforming.signals import BandSignals, running_mean

BODY_WAVE_SLOWNESS, MAX_SLOWNESS = 17.0, 45.0
"""In s/deg, what the search always covers, which includes S beyond 20°, and the most that it covers."""
_COHERENT_WAVELENGTHS = 9
"""The radius of an array beyond which a slow wave, which runs in the crust, loses its shape."""
_MAX_NODES = 40_000
_MAX_STATIONS = 64
_NODES_AT_ONCE = 192
_SMOOTHING_STEPS = 4
"""The power is averaged over so many steps of half a period."""


@dataclass(frozen=True, slots=True, eq=False)
class BeamPeaks:
    """The local maxima of beam power, the most promising first.

    Attributes:
        slowness: Their slowness vectors, of shape (peak, 2).
        time_s: Their times at the reference point.
        trials: The number of independent slownesses and times that were tried.
        max_slowness: The greatest slowness that was tried.
    """

    slowness: FloatArray
    time_s: FloatArray
    trials: float
    max_slowness: float


def slowness_steps(geometry: ArrayGeometry, period_s: float) -> FloatArray:
    """Return, along the array's principal axes, the change of slowness that shifts the phases by a radian RMS."""
    return np.array([period_s / (2 * np.pi * spread) for spread in geometry.principal_axes()[0]])


def search_slowness(
    signals: BandSignals, geometry: ArrayGeometry, time_s: float, tolerance_s: float, station: ArrayGeometry | None
) -> BeamPeaks:
    """Return the peaks of the beams that cross a station, or else any part of the array, near a time.

    The stack is of square roots of amplitude, so that neither a glitch nor a much larger wave hides a coherent one.
    """
    if len(geometry) > _MAX_STATIONS:
        rows = np.linspace(0, len(geometry) - 1, _MAX_STATIONS).round().astype(int)
        signals, geometry = signals.subset(rows), geometry.subset(rows)
    nodes, max_slowness = _slowness_nodes(geometry, signals.period_s)
    stride, step_s = signals.count(0.5), signals.step_s
    level = running_mean(np.abs(signals.analytic) ** 2, signals.count(2)) ** 0.25
    compressed = (signals.analytic / np.maximum(level, 1e-6)).astype(np.complex64)
    reach_s = 3 * max_slowness * geometry.radius_deg + tolerance_s + 6 * signals.period_s + 10
    margin = stride * math.ceil(reach_s / step_s / stride)
    padded = np.pad(compressed, ((0, 0), (margin, margin + -compressed.shape[1] % stride)))
    # With every stride-th sample side by side, a shifted and decimated trace is one slice of memory.
    phases = np.ascontiguousarray(padded.reshape(len(padded), -1, stride).transpose(0, 2, 1))
    found = []
    for ring in np.array_split(nodes, math.ceil(len(nodes) / _NODES_AT_ONCE)):
        delays_s = geometry.plane_delays_s(ring)
        if station is None:
            starts_s = time_s - tolerance_s - delays_s.max(axis=1)
            span_s = float(np.ptp(delays_s, axis=1).max())
        else:
            starts_s, span_s = time_s - tolerance_s - station.plane_delays_s(ring)[:, 0], 0.0
        count = math.ceil((span_s + 2 * tolerance_s + 2 * signals.period_s) / (stride * step_s))
        indices = np.round((starts_s[:, None] + delays_s) / step_s).astype(int) + margin
        columns, offsets = np.divmod(np.clip(indices, 0, padded.shape[1] - stride * (count + 1)), stride)
        views, beams = sliding_window_view(phases, count, axis=2), np.zeros((len(ring), count), np.complex64)
        for row, view in enumerate(views):
            beams += view[offsets[:, row], columns[:, row]]
        power = running_mean(beams.real**2 + beams.imag**2, _SMOOTHING_STEPS)
        node, best = power.argmax(axis=0), np.pad(power.max(axis=0), 1)
        steps = np.flatnonzero((best[1:-1] >= best[:-2]) & (best[1:-1] > best[2:]))
        node = node[steps]
        around = indices[node][:, :, None] + stride * (steps[:, None, None] + np.arange(_SMOOTHING_STEPS) - 2)
        samples = padded[np.arange(len(padded))[:, None], np.clip(around, 0, padded.shape[1] - 1)]
        semblance = best[steps + 1] / (len(padded) * (np.abs(samples) ** 2).mean(axis=2).sum(axis=1) + 1e-30)
        found.append(np.c_[ring[node], starts_s[node] + (steps - 0.5) * stride * step_s, best[steps + 1] * semblance])
    peaks = np.concatenate(found)
    peaks = peaks[np.argsort(-peaks[:, 3])]
    crossing_s = 0 if station else max_slowness * geometry.radius_deg
    trials = max(1, len(nodes) / 4) * (2 * tolerance_s + crossing_s) / signals.period_s
    return BeamPeaks(peaks[:, :2], peaks[:, 2], trials, max_slowness)


def _slowness_nodes(geometry: ArrayGeometry, period_s: float) -> tuple[FloatArray, float]:
    """Return a grid that samples the array's main lobe, in order of slowness, and its greatest slowness."""
    steps = np.minimum(slowness_steps(geometry, period_s), 3.0)
    limit = float(np.clip(_COHERENT_WAVELENGTHS * period_s / geometry.radius_deg, BODY_WAVE_SLOWNESS, MAX_SLOWNESS))
    steps *= max(1, math.sqrt(math.pi * limit**2 / steps.prod() / _MAX_NODES))
    long, short = (step * np.arange(-(limit // step), limit // step + 1) for step in steps)
    nodes = np.stack(np.meshgrid(long, short), axis=-1).reshape(-1, 2) @ geometry.principal_axes()[1]
    slowness = np.linalg.norm(nodes, axis=1)
    return nodes[np.argsort(slowness)[: (slowness <= limit).sum()]], limit
