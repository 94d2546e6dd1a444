"""The predictions that are drawn over one station's traces: arrival markers, and envelopes scaled to the record.

P, SV and SH share one scale if there is a focal mechanism, and otherwise each has its own. SH takes the scale of SV if
no trace shows SH. An envelope that comes from the predicted waveform is cut off before the first arrival.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.events import Pick
from phaselens.core.times import seconds_to_ns
from phaselens.processing.prediction.alignment import Alignment
from phaselens.processing.prediction.envelopes import UnscaledEnvelopes, coherent_envelopes, incoherent_envelopes
from phaselens.processing.prediction.markers import MIN_PROJECTION, ArrivalMarker, arrival_markers
from phaselens.processing.prediction.passband import Passband
from phaselens.processing.prediction.synthetics import SyntheticWaveform
from phaselens.processing.prediction.travel_times import WAVE_TYPES, PredictedRays, phase_covers_branch
from phaselens.processing.traces.components import component_index
from phaselens.processing.traces.trace import Trace
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import median_amplitude_ratio


@dataclass(frozen=True, slots=True, eq=False)
class Envelope:
    """The scaled envelope of one wave type on one component, both given by index."""

    component: int
    wave_type: int
    time_s: FloatArray
    """The times after the origin time, which all the envelopes of an overlay share."""
    height: FloatArray
    """The amplitude at each time, in the trace's unit."""


@dataclass(frozen=True, slots=True, eq=False)
class Overlay:
    """The predicted arrivals and envelopes at one station, scaled to its record."""

    alignment: Alignment
    amplitudes: FloatArray
    """The rays' amplitudes before scaling, of shape (component, wave type, ray)."""
    scales: tuple[float | None, ...]
    """The scale factor of each wave type; None if none of its arrivals is in the record."""
    markers: tuple[ArrivalMarker, ...]
    envelopes: tuple[Envelope, ...]
    anchor_picks: dict[str, Pick]
    """The pick that sets the scale, for each wave type whose scale is not fitted."""
    peaks: FloatArray
    """The peak that each ray alone gives the scaled envelope, of shape (component, wave type, ray)."""
    is_coherent: bool
    """Whether the envelopes are those of the synthetic waveform."""
    directions: Sequence[FloatArray]
    """Each component's direction, as up, radial and transverse."""

    @property
    def predicted(self) -> PredictedRays:
        """Return the rays, with the model's own times."""
        return self.alignment.predicted


def observed_peak(trace: Trace, arrival_ns: int, band: Passband, slack_s: float = 0.0) -> float | None:
    """Return a trace's peak amplitude in the main lobe of an arrival's pulse; None if it has no samples there.

    The wave may be up to `slack_s` late, or a third of that early.
    """
    return _peak_in_window(trace, arrival_ns, band.pulse.main_lobe_s, slack_s)


def _peak_in_window(trace: Trace, arrival_ns: int, window_s: tuple[float, float], slack_s: float) -> float | None:
    start_s, end_s = window_s
    return trace.peak(arrival_ns + seconds_to_ns(start_s - slack_s / 3), arrival_ns + seconds_to_ns(end_s + slack_s))


def time_tolerance_s(travel_time_s: float) -> float:
    """Return how far the real crust and mantle may put an arrival from its predicted time."""
    return min(0.3 * travel_time_s, 3.0)


@dataclass(frozen=True, slots=True, eq=False)
class _RayPeaks:
    """The heights of the unscaled envelopes at each ray, to compare with the record."""

    predicted: PredictedRays
    times_ns: list[int]
    peak_windows_s: tuple[float, FloatArray]
    ray_peaks: FloatArray
    """The peak of each ray alone, of shape (component, wave type, ray)."""
    envelope_peaks: FloatArray
    """The envelopes' maxima in each ray's window, of the same shape."""
    total_peaks: FloatArray
    """The maxima of all wave types together in each ray's window, of shape (component, ray)."""

    def observed(self, trace: Trace, row: int, time_ns: int, slack_s: float = 0.0) -> float | None:
        """Return a trace's peak amplitude in the window of a ray that arrives at this time."""
        start_s, ends_s = self.peak_windows_s
        return _peak_in_window(trace, time_ns, (start_s, ends_s[row]), slack_s)


def compute_overlay(
    alignment: Alignment,
    origin_ns: int,
    traces: Sequence[Trace],
    back_azimuth_deg: float | None,
    band: Passband,
    anchors: Sequence[Pick] = (),
    waveform: SyntheticWaveform | None = None,
) -> Overlay:
    """Return the markers and envelopes at a station, scaled to its traces by a fit or by the picks in `anchors`.

    The envelopes are those of `waveform`, if one is given. It must be split by wave type.
    """
    predicted = alignment.predicted
    directions = [_direction_of(trace, back_azimuth_deg) for trace in traces]
    amplitudes = np.array([predicted.amplitudes(band.frequency_hz, direction) for direction in directions])
    if waveform:
        unscaled = coherent_envelopes(waveform, alignment, amplitudes, origin_ns)
    else:
        unscaled = incoherent_envelopes(alignment, amplitudes, directions, band)
    rays = _ray_peaks(alignment, origin_ns, unscaled, is_coherent=waveform is not None)
    scales, anchored = _fit_scales(rays, traces), {}
    if max(abs(transverse) for _, _, transverse in directions) < MIN_PROJECTION:
        # A scale fitted to the little SH that these traces hold would blow it up to the size of their SV.
        scales[WAVE_TYPES.index("SH")] = scales[WAVE_TYPES.index("SV")]
    for pick in anchors:
        for wave_type, scale in _anchored_scales(rays, traces, pick).items():
            scales[wave_type], anchored[WAVE_TYPES[wave_type]] = scale, pick
    factors = np.array([scale or 0.0 for scale in scales])[:, None]
    peaks = rays.ray_peaks * factors
    scaled = unscaled.by_wave_type * factors
    if waveform:
        # The wave type with the most energy is drawn at the height of the total.
        scaled = scaled * (np.linalg.norm(scaled, axis=1) / np.maximum(scaled.max(axis=1), 1e-300))[:, None]
    envelopes = tuple(
        Envelope(component, wave_type, unscaled.time_s, scaled[component, wave_type])
        for component, wave_type in np.ndindex(scaled.shape[:2])
        if scaled[component, wave_type].any()
    )
    markers = arrival_markers(alignment, origin_ns, peaks if peaks.any() else amplitudes, directions)
    is_coherent = waveform is not None
    return Overlay(alignment, amplitudes, tuple(scales), markers, envelopes, anchored, peaks, is_coherent, directions)


def _direction_of(trace: Trace, back_azimuth_deg: float | None) -> FloatArray:
    """Return a trace's direction as up, radial and transverse, without the rounding errors of rotation."""
    return np.round(trace.component.direction_zrt(back_azimuth_deg), 9)


def _ray_peaks(alignment: Alignment, origin_ns: int, unscaled: UnscaledEnvelopes, *, is_coherent: bool) -> _RayPeaks:
    firsts, stops = (unscaled.time_s.searchsorted(alignment.time_s + lag_s) for lag_s in unscaled.peak_windows_s)
    total = np.linalg.norm(unscaled.by_wave_type, axis=1, keepdims=True)
    envelopes = np.concatenate([unscaled.by_wave_type, total], axis=1)
    peaks = np.zeros((*envelopes.shape[:2], len(firsts)))
    for row, (first, stop) in enumerate(zip(firsts.tolist(), stops.tolist(), strict=True)):
        peaks[..., row] = envelopes[..., first:stop].max(axis=-1, initial=0)
    times_ns = [origin_ns + seconds_to_ns(t) for t in alignment.time_s.tolist()]
    ray_peaks = unscaled.ray_peaks
    if is_coherent:  # a waveform is in the trace's unit, and the rays' amplitudes are not
        ray_totals = np.linalg.norm(ray_peaks, axis=1).ravel()
        ray_peaks = ray_peaks * (median_amplitude_ratio(ray_totals, peaks[:, -1].ravel(), ray_totals) or 0.0)
    return _RayPeaks(alignment.predicted, times_ns, unscaled.peak_windows_s, ray_peaks, peaks[:, :-1], peaks[:, -1])


def _fit_scales(rays: _RayPeaks, traces: Sequence[Trace]) -> list[float | None]:
    """Fit a scale for each wave type, or with a mechanism one for all. Rays are weighted by their share of a peak."""
    arrivals = list(enumerate(zip(rays.times_ns, map(time_tolerance_s, rays.predicted.time_s.tolist()), strict=True)))
    observed = np.ravel([[rays.observed(trace, row, *window) or 0.0 for row, window in arrivals] for trace in traces])
    # Where rays cancel, the envelope is lower than any one of them.
    weights = np.minimum(rays.ray_peaks**2 / np.maximum(rays.envelope_peaks, 1e-150), rays.envelope_peaks)
    if rays.predicted.has_mechanism:
        scale = median_amplitude_ratio(rays.total_peaks.ravel(), observed, weights.sum(axis=1).ravel())
        return [scale] * len(WAVE_TYPES)
    wave_types = range(len(WAVE_TYPES))
    return [
        median_amplitude_ratio(rays.envelope_peaks[:, n].ravel(), observed, weights[:, n].ravel()) for n in wave_types
    ]


def _anchored_scales(rays: _RayPeaks, traces: Sequence[Trace], pick: Pick) -> dict[int, float]:
    """Return, by wave type, the scales at which the envelope meets the trace at a pick; empty at a node."""
    predicted, amplitudes = rays.predicted, rays.ray_peaks
    rows = [row for row in range(len(rays.times_ns)) if phase_covers_branch(predicted.name(row), pick.phase)]
    rows = [row for row in rows if amplitudes[..., row].any()]
    if not rows:
        return {}
    row = min(rows, key=lambda row: abs(rays.times_ns[row] - pick.time_ns))
    component = component_index(pick, [trace.component for trace in traces])
    wave_type, peak = int(amplitudes[component, :, row].argmax()), rays.observed(traces[component], row, pick.time_ns)
    if not peak or amplitudes[component, wave_type, row] <= 1e-3 * amplitudes[..., row].max():
        return {}
    if not rays.envelope_peaks[component, wave_type, row] > 1e-100:  # absorbed altogether, in a band too high for it
        return {}
    if predicted.has_mechanism:
        return dict.fromkeys(range(len(WAVE_TYPES)), peak / float(rays.total_peaks[component, row]))
    return {wave_type: peak / float(rays.envelope_peaks[component, wave_type, row])}
