"""The scores of the phases that an arrival could be, by its time, size, polarisation, shape and slowness.

Motion that began before the cursor does not count against any candidate.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events import ArrivalDirection
from phaselens.core.filters import Filter
from phaselens.core.phases import SAME_ONSET_NS
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.identification.conclusion import (
    MAX_CANDIDATES,
    Identification,
    PhaseCandidate,
    conclude,
    energy_fractions,
)
from phaselens.operations.identification.observation import ObservedMotion, observe
from phaselens.operations.identification.slowness import slowness_score
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.alignment import align_on_picks
from phaselens.processing.prediction.overlay import Overlay, compute_overlay
from phaselens.processing.prediction.passband import Passband, passband_of
from phaselens.processing.prediction.synthetics import SyntheticsRequest, TraceSettings, compute_synthetics
from phaselens.processing.prediction.travel_times import PredictedRays
from phaselens.processing.traces.trace import Trace, process_trace
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import WAVEFORM_PHASES
from phaselens_engine.rays import MAIN_PHASES
from phaselens_engine.signal import best_match, polarisation_log_likelihood

_WITHIN_SIGMAS = 6.0
_TOO_LARGE_SIGMA, _TOO_SMALL_SIGMA = 0.7, 1.0
"""The errors of the natural logarithm of predicted over observed size. Other waves can only add to what is observed."""
_LONG_PERIOD_HZ = 0.5
"""The frequency above which a record shows no LQ or LR."""
_SCATTERED_FRACTION = 0.035
"""The share of an arrival's energy, on each component, that no ray accounts for."""
_POLARISATION_WEIGHT = 1.5
_MIN_ENVELOPE_FRACTION = 0.02
"""The fraction of the power below which a ray's envelope is taken to have ended."""
_SHAPE_WEIGHT = 2.5
_CHANCE_CORRELATION = 0.5


def rank_phases(
    context: EventContext,
    station_id: str,
    time_ns: int,
    filter: Filter | None,
    phases: Sequence[str],
    instrument: str | None,
    direction: ArrivalDirection | None = None,
) -> Identification:
    """Rank these phases and the main ones as names for the arrival at a time, as it looks through a filter.

    `direction` is its slowness and back-azimuth, if an array has measured them.
    """
    predictions, path, sensor = context.predictions, context.distance_azimuth(station_id), context.sensor(station_id)
    if predictions is None or path is None:
        raise PreconditionError(
            "Identifying a phase needs an origin and the station's coordinates, or a trial distance."
        )
    band = passband_of(filter, context.default_filter_at(station_id), sensor.rate_hz, context.magnitude)
    components = context.components(station_id, "ZRT").components
    traces = [process_trace(sensor, component, filter, instrument) for component in components]
    motion = observe(context, station_id, time_ns, traces, band)
    # Where the rays are summed to a waveform, the smaller ones in that sum are candidates too.
    is_summed = context.synthesizer is not None and path.distance_deg >= 20 and band.frequency_hz < 0.3
    names = dict.fromkeys((*phases, *MAIN_PHASES, *(WAVEFORM_PHASES if is_summed else ())))
    predicted = predictions.rays_at_station(station_id, tuple(names))
    errors_s = context.errors_of(predictions).sigma_s(predicted)
    # A pick of this very arrival is no evidence of its name.
    same_onset_ns = max(SAME_ONSET_NS, seconds_to_ns(_peak_within_s(band)))
    others = [p for p in context.picks_by_station.get(station_id, []) if abs(p.time_ns - time_ns) > same_onset_ns]
    alignment = align_on_picks(predicted, errors_s, predictions.origin.time_ns, others)
    overlay = compute_overlay(alignment, predictions.origin.time_ns, traces, context.back_azimuth_deg(station_id), band)
    time_s, sigmas_s = (time_ns - predictions.origin.time_ns) / NS_PER_S, np.hypot(errors_s, 0.1 / band.frequency_hz)
    slownesses, back_azimuth_deg = predicted.rays.slowness_s_per_deg.tolist(), context.back_azimuth_deg(station_id)
    ray_scores = [
        slowness_score(direction, slowness, back_azimuth_deg) if direction else 0.0 for slowness in slownesses
    ]
    scored = _scored_candidates(overlay, traces, motion, time_ns, band, time_s, sigmas_s, ray_scores)

    station = SyntheticsRequest(station_id, sensor, tuple(traces), path.back_azimuth_deg)
    trace_settings = TraceSettings(filter, instrument, band, with_responses=True)
    for index, (score, candidate) in enumerate(scored[:MAX_CANDIDATES]):
        if candidate.is_under_way:
            continue
        if (correlation := _correlation(context, station, trace_settings, candidate.phase, time_ns)) is not None:
            scored[index] = score + _shape_score(correlation), replace(candidate, shape_correlation=correlation)
    is_due = np.abs(time_s - alignment.marker_time_s) < _WITHIN_SIGMAS * sigmas_s
    unscattered = float(predicted.wave_trains(band.frequency_hz, band.pulse).direct_fraction[is_due].max(initial=0))
    return conclude(sorted(scored, key=lambda pair: -pair[0]), motion, 1 / band.frequency_hz, unscattered, direction)


def _scored_candidates(
    overlay: Overlay,
    traces: list[Trace],
    motion: ObservedMotion,
    time_ns: int,
    band: Passband,
    time_s: float,
    sigmas_s: FloatArray,
    slowness_scores: Sequence[float],
) -> list[tuple[float, PhaseCandidate]]:
    """Return each phase that is due or under way, with the log-likelihood of its best ray, the best first.

    A phase is due at its marker, which moves with the station's picks. The residual that is reported is the model's.
    """
    offsets_s, lags_s = time_s - overlay.alignment.marker_time_s, time_s - overlay.alignment.time_s
    predicted, level = overlay.predicted, _level_at(overlay, lags_s, band)
    envelope_fraction = level**2 / ((level**2).sum() + 1e-300)
    peak_now = _peak(traces, time_ns, band.pulse.main_lobe_s[0], _peak_within_s(band))
    is_near = (np.abs(offsets_s) < _WITHIN_SIGMAS * sigmas_s) | (envelope_fraction > _MIN_ENVELOPE_FRACTION)
    is_in_band = ~np.isin(predicted.rays.phase, ("LQ", "LR")) | (band.frequency_hz < _LONG_PERIOD_HZ)
    best: dict[str, tuple[float, PhaseCandidate]] = {}
    for row in np.flatnonzero(is_near & predicted.is_possible & is_in_band).tolist():
        size, peak = _predicted_size(overlay, row, band), _observed_size(overlay, row, traces, time_ns, band)
        ratio = size / peak if size is not None and peak else None
        ratio_now = level[row] / peak_now if level[row] and peak_now else None
        as_onset = _time_score(offsets_s[row], sigmas_s[row], sigmas_s.min()) + _size_score(ratio)
        later_part_odds = _later_part_odds(motion) * envelope_fraction[row]
        as_later_part = math.log(later_part_odds + 1e-300) + _size_score(ratio_now) / 2
        score, predicted_shares, explained = (
            float(np.logaddexp(as_onset, as_later_part)) + slowness_scores[row],
            None,
            None,
        )
        if motion.is_oriented and (polarisation := _predicted_covariance(predicted, row)) is not None:
            score += _POLARISATION_WEIGHT * _polarisation_score(motion, polarisation)
            predicted_shares = energy_fractions(polarisation)
            explained = _explained_share(motion.after[-1], polarisation)
        name = predicted.name(row)
        if score > best.get(name, (-math.inf,))[0]:
            is_later = bool(as_later_part > as_onset and lags_s[row] > 2 * sigmas_s[row])
            ratio, residual_s = ratio_now if is_later else ratio, time_s - float(predicted.time_s[row])
            candidate = PhaseCandidate(name, 0.0, residual_s, ratio, predicted_shares, explained, is_under_way=is_later)
            slowness = float(predicted.rays.slowness_s_per_deg[row])
            best[name] = score, replace(candidate, slowness_s_per_deg=abs(slowness), is_major_arc=slowness < 0)
    return sorted(best.values(), key=lambda pair: -pair[0])


def _level_at(overlay: Overlay, lags_s: FloatArray, band: Passband) -> FloatArray:
    """Return the height of each ray's envelope, over all components, at these times after the ray arrives."""
    trains = overlay.predicted.wave_trains(band.frequency_hz, band.pulse)
    energy = (overlay.peaks**2).sum(axis=(0, 1))
    at_peak = np.maximum(trains.direct_fraction, trains.scattered_power(trains.rise_s[:, None])[:, 0])
    power = trains.direct_fraction * band.pulse.at(lags_s) ** 2 + trains.scattered_power(lags_s[:, None])[:, 0]
    power = np.where(power > _MIN_ENVELOPE_FRACTION * at_peak, energy * power / at_peak, 0) * (lags_s > 0)
    return np.asarray(np.sqrt(power))


def _peak_within_s(band: Passband) -> float:
    """Return how soon after its onset a wave that is not scattered has had its first peak, at the latest."""
    return max(band.pulse.main_lobe_s[1], 1 / band.frequency_hz)


def _peak(traces: list[Trace], time_ns: int, start_s: float, end_s: float) -> float:
    span_ns = time_ns + seconds_to_ns(start_s), time_ns + seconds_to_ns(end_s)
    return math.hypot(*(trace.peak(*span_ns) or 0 for trace in traces))


def _observed_size(overlay: Overlay, row: int, traces: list[Trace], time_ns: int, band: Passband) -> float:
    """Return the peak that a ray has in the record if it begins at this time.

    A scattered wave takes some cycles to peak. The search ends before a larger wave would follow it.
    """
    start_s, ends_s = overlay.predicted.wave_trains(band.frequency_hz, band.pulse).peak_window_s()
    heights = np.linalg.norm(overlay.peaks, axis=(0, 1))
    later_s = overlay.alignment.time_s - overlay.alignment.time_s[row]
    next_s = later_s[(later_s > 0) & (heights > heights[row])].min(initial=np.inf)
    return _peak(traces, time_ns, start_s, max(min(ends_s[row], 0.7 * next_s), _peak_within_s(band)))


def _later_part_odds(motion: ObservedMotion) -> float:
    """Return the odds that the motion continues an earlier phase, against its being an onset that is on time.

    They fall as the motion grows at this time.
    """
    return 0.5 * min(1.0, float(np.trace(motion.before) / (np.trace(motion.after[-1]) + 1e-300))) ** 2


def _correlation(
    context: EventContext, station: SyntheticsRequest, trace_settings: TraceSettings, phase: str, time_ns: int
) -> float | None:
    """Return a phase's correlation with the record, if it begins at this time.

    Only the components on which the phase is large count. The result is None if rays give it no waveform.
    """
    if context.synthesizer is None:
        return None
    [shape] = compute_synthetics(context.synthesizer, [station], trace_settings, only_phase=phase)
    if shape is None or phase not in shape.wave_times_s or shape.wave_times_s[phase][0] > shape.validity.until_s:
        return None
    peaks = np.abs(shape.unscaled).max(axis=1)
    components = np.flatnonzero(peaks >= 0.6 * peaks.max()).tolist()
    lag_s = (time_ns - shape.onset_ns(phase)) / NS_PER_S
    windows = shape.windows(*shape.window_s(phase), components, 0.25 / shape.band.frequency_hz, lag_s)
    return best_match(*windows, shape.step_s).correlation if windows else None


def _shape_score(correlation: float) -> float:
    """Return a log-likelihood that gains much from a fit and loses less from a misfit, as the source may be wrong."""
    return _SHAPE_WEIGHT * math.log((1 - _CHANCE_CORRELATION**2) / (1 - 0.95 * max(correlation, 0) ** 2))


def _time_score(residual_s: float, sigma_s: float, min_sigma_s: float) -> float:
    """Return the log-likelihood of a residual by Student's t with four degrees of freedom, to allow for outliers."""
    return -2.5 * math.log1p((residual_s / sigma_s) ** 2 / 4) - math.log(sigma_s / min_sigma_s) / 2


def _size_score(predicted_over_observed: float | None) -> float:
    if predicted_over_observed is None:
        return -1.5
    excess = math.log(max(predicted_over_observed, 1e-6))
    return -2.5 * math.log1p((excess / (_TOO_LARGE_SIGMA if excess > 0 else _TOO_SMALL_SIGMA)) ** 2 / 4)


def _predicted_size(overlay: Overlay, row: int, band: Passband) -> float | None:
    """Return the height of a ray's own envelope, which scattering makes lower than the ray alone would be.

    Near a node of the mechanism, a real arrival is still a fifth of what it would be without one.
    """
    sizes = overlay.amplitudes[:, :, row] * np.array([scale or 0.0 for scale in overlay.scales])
    if not sizes.any():
        return None
    radiated = np.abs(overlay.predicted.radiation[:, row]).max()
    direct_share = overlay.predicted.wave_trains(band.frequency_hz, band.pulse).direct_fraction[row]
    direct = np.linalg.norm(sizes) * math.sqrt(direct_share) * max(1, 0.2 / max(radiated, 1e-6))
    return float(max(direct, np.linalg.norm(overlay.peaks[:, :, row])))


def _predicted_covariance(predicted: PredictedRays, row: int) -> FloatArray | None:
    """Return a ray's covariance, of trace 1. SV and SH each keep a fair share, as the source may be unknown."""
    up, radial, transverse = predicted.motion(0)[:, row]
    if not (up or radial or transverse):
        up, radial, transverse = predicted.surface_motion(row)
    in_plane = np.array([up, radial, 0])
    power = float(np.linalg.norm(in_plane) ** 2)
    if not power + abs(transverse) > 0:
        return None
    share = float(np.clip(abs(transverse) ** 2 / (power + abs(transverse) ** 2), 0.2, 0.8)) * predicted.has_sh(row)
    shape = np.outer(in_plane, in_plane.conj()) * ((1 - share) / power if power else 0)
    return np.asarray(shape.real + np.diag([0, 0, share]))


def _polarisation_score(motion: ObservedMotion, shape: FloatArray) -> float:
    """Return the log-likelihood of a polarisation. The motion from just before goes on, and counts against none."""
    scores, weights = [], []
    for window in (window for window in motion.after if window.any()):
        carried = float(np.trace(motion.before) / np.trace(window))
        before = motion.before / np.trace(window) * min(1, 0.5 / max(carried, 1e-12))
        scatter = (_SCATTERED_FRACTION + np.trace(before) / 6) * np.eye(3)
        scores.append(polarisation_log_likelihood(window, shape * (1 - np.trace(before)) + before + scatter))
        weights.append(max(0.0, 1 - 2 * carried))
    return float(np.average(scores, weights=[*weights[:-1], max(weights[-1], 0.3)]))


def _explained_share(observed: FloatArray, shape: FloatArray) -> float:
    strengths, directions = np.linalg.eigh(shape)
    allowed = directions[:, strengths > 1e-6]
    return float(np.trace(allowed.T @ observed @ allowed) / np.trace(observed))
