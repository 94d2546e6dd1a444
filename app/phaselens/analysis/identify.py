"""Which phase the arrival at the cursor could be, by its time, its size and its polarisation."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.records.errors import CannotError
from phaselens.records.times import NS, from_seconds
from phaselens.review import picking
from phaselens.review.review import Review
from phaselens.traces.ground_motion import resampled
from phaselens.traces.overlay import Band, Overlay, observed_peak, overlay
from phaselens.traces.predictions import Expected, uncertainty_s
from phaselens.traces.processing import Trace
from phaselens_engine.arrays import FloatArray
from phaselens_engine.rays import MAIN_PHASES
from phaselens_engine.signal import covariance, polarisation_fit

NOISE_BELOW_SNR = 2.0

_WITHIN_SIGMAS = 6.0
_MOST_LISTED = 9
_SIZE_SIGMA = 1.2
"""Of the natural logarithm of observed over predicted size."""
_SCATTERED_SHARE = 0.035
"""Of an arrival's energy, on each component, that no ray accounts for."""
_INDEPENDENT_LOOKS = 1.5
_SOMETHING_ELSE = math.log(0.004)
_CLEAR_ODDS = 3.0


@dataclass(frozen=True, slots=True)
class Candidate:
    phase: str
    probability: float
    residual_s: float
    size: float | None
    """Predicted over observed; None if the phase has no ray amplitude."""
    shares: tuple[float, ...] | None
    """Of its predicted energy on Z, R and T."""
    explained: float | None
    """The share of the observed energy that it could move the ground with."""


@dataclass(frozen=True, slots=True)
class Identification:
    candidates: tuple[Candidate, ...]
    """The likeliest first."""
    outcome: str
    """One of "clear", "ambiguous", "noise" and "unexplained"."""
    verdict: str
    snr: float
    shares: tuple[float, ...] | None
    """Of the observed energy on Z, R and T; None without three oriented components."""


@dataclass(frozen=True, slots=True, eq=False)
class _Observation:
    looks: list[FloatArray]
    """Covariances over ever longer windows from the cursor. The shortest is the least mixed with a later phase."""
    before: FloatArray
    snr: float
    oriented: bool


def identify(review: Review) -> Identification:
    station_id, cursor_ns, band = review.view.station, review.view.cursor_ns, review.band
    predictions, way = review.predictions, review.distance_azimuth(station_id)
    if predictions is None or way is None:
        raise CannotError("Identifying a phase needs an origin and the station's coordinates.")
    traces = review.traces_in("ZRT")
    seen = _observe(review, traces, band)
    expected = predictions.at_station(station_id, tuple(dict.fromkeys((*review.phases, *MAIN_PHASES))))
    fitted = overlay(expected, review.zero_ns, traces, way.back_azimuth_deg, band)
    peak = math.hypot(*(observed_peak(trace, cursor_ns, band) or 0 for trace in traces))

    residuals_s = (cursor_ns - review.zero_ns) / NS - expected.time_s
    sigmas_s = np.hypot(uncertainty_s(expected.time_s, expected.rays.slowness_s_per_deg), 0.1 / band.frequency_hz)
    best: dict[str, tuple[float, Candidate]] = {}
    for row in np.flatnonzero(np.abs(residuals_s) < _WITHIN_SIGMAS * sigmas_s).tolist():
        size = _predicted_size(fitted, row, band)
        ratio = size / peak if size is not None and peak else None
        score = _time_score(residuals_s[row], sigmas_s[row], sigmas_s.min()) + _size_score(ratio)
        shares = explained = None
        if seen.oriented and (shape := _expected_shape(expected, row)) is not None:
            score += _INDEPENDENT_LOOKS * _polarisation_score(seen, shape)
            shares, explained = _shares(shape), _explained(seen.looks[-1], shape)
        name = expected.name(row)
        if score > best.get(name, (-math.inf,))[0]:
            best[name] = score, Candidate(name, 0.0, float(residuals_s[row]), ratio, shares, explained)
    return _conclude(sorted(best.values(), key=lambda scored: -scored[0]), seen, 1 / band.frequency_hz)


def choose(review: Review, phase: str) -> str:
    """Rename the pick under the cursor, or else pick there."""
    pick = review.current_pick
    if pick is not None and review.is_under_cursor(pick) and pick.phase != phase:
        return picking.rename(review, phase)
    return picking.pick_phase(review, phase)


def _observe(review: Review, traces: list[Trace], band: Band) -> _Observation:
    station_id, cursor_ns = review.view.station, review.view.cursor_ns
    length_s = max(band.pulse.main_lobe_s[1], 1 / band.frequency_hz)
    step_s = max(1 / review.sensor(station_id).rate_hz, 1 / (16 * band.frequency_hz))
    count = max(4, round(length_s / step_s))
    around = resampled(traces, cursor_ns - from_seconds(2 * count * step_s), step_s, 4 * count)
    if np.isnan(around[:, 2 * count : 2 * count + count // 2]).any(axis=1).all():
        raise CannotError("There are no samples after the cursor.")
    whole = not np.isnan(around[:, 2 * count : 2 * count + count // 2]).any()
    motion = np.nan_to_num(around)
    looks = [covariance(motion[:, 2 * count : 2 * count + max(2, count // part)]) for part in (4, 2, 1)]
    before = covariance(motion[:, count + count // 4 : 2 * count - count // 8])

    noise = _noise_power(review, traces, length_s, step_s, count)
    noise = float(np.trace(before)) if noise is None else noise
    level = float(np.nanmean(np.nansum(around[:, 2 * count : 3 * count] ** 2, axis=0)))
    snr = math.sqrt(level / max(noise, 1e-12 * level)) if level else 0.0
    oriented = whole and level > 0 and [trace.lane.label for trace in traces] == ["Z", "R", "T"]
    return _Observation(looks, before, snr, oriented)


def _noise_power(review: Review, traces: list[Trace], length_s: float, step_s: float, count: int) -> float | None:
    """Before the first arrival, or failing that in the quietest part of the record; in windows of `count` steps."""
    station_id, cursor_ns = review.view.station, review.view.cursor_ns
    start_ns, end_ns = review.sensor(station_id).span_ns
    first_ns = min(review.first_ns(station_id) or cursor_ns, end_ns)
    quiet = (first_ns - start_ns) / NS > 3 * length_s
    windows = min(40, int(((first_ns if quiet else end_ns) - start_ns) / NS / (count * step_s)))
    from_ns = first_ns - from_seconds(windows * count * step_s) if quiet else start_ns
    power = (resampled(traces, from_ns, step_s, windows * count) ** 2).sum(axis=0).reshape(windows, count).mean(axis=1)
    power = power[np.isfinite(power)]
    return float(np.percentile(power, 50 if quiet else 25)) if len(power) else None


def _time_score(residual_s: float, sigma_s: float, least_sigma_s: float) -> float:
    """Student's t with four degrees of freedom, since the Earth has its outliers."""
    return -2.5 * math.log1p((residual_s / sigma_s) ** 2 / 4) - math.log(sigma_s / least_sigma_s) / 2


def _size_score(predicted_over_observed: float | None) -> float:
    if predicted_over_observed is None:
        return -1.5
    return -1.2 * math.log1p((math.log(max(predicted_over_observed, 1e-6)) / _SIZE_SIGMA) ** 2)


def _predicted_size(fitted: Overlay, row: int, band: Band) -> float | None:
    """Near a node of the mechanism, a real arrival is still a fifth of what it would be without one."""
    sizes = fitted.sizes[:, :, row] * np.array([scale or 0.0 for scale in fitted.scales])
    if not sizes.any():
        return None
    radiated = np.abs(fitted.expected.radiation[:, row]).max()
    return float(np.linalg.norm(sizes) * max(1, 0.2 / max(radiated, 1e-6)))


def _expected_shape(expected: Expected, row: int) -> FloatArray | None:
    """The covariance of its motion, of trace 1. SV and SH each keep a fair share, as the source may be unknown."""
    up, radial, transverse = expected.motion(0)[:, row]
    if np.isnan(up):
        up, radial, transverse = expected.surface_motion(row)
    in_plane = np.array([up, radial, 0])
    power = float(np.linalg.norm(in_plane) ** 2)
    if not power + abs(transverse) > 0:
        return None
    share = float(np.clip(abs(transverse) ** 2 / (power + abs(transverse) ** 2), 0.2, 0.8)) * expected.has_sh(row)
    shape = np.outer(in_plane, in_plane.conj()) * ((1 - share) / power if power else 0)
    return np.asarray(shape.real + np.diag([0, 0, share]))


def _polarisation_score(seen: _Observation, shape: FloatArray) -> float:
    """What was moving just before the cursor is expected to go on, and is held against no candidate."""
    scores, weights = [], []
    for look in (look for look in seen.looks if look.any()):
        carried = float(np.trace(seen.before) / np.trace(look))
        before = seen.before / np.trace(look) * min(1, 0.5 / max(carried, 1e-12))
        scatter = (_SCATTERED_SHARE + np.trace(before) / 6) * np.eye(3)
        scores.append(polarisation_fit(look, shape * (1 - np.trace(before)) + before + scatter))
        weights.append(max(0.0, 1 - 2 * carried))
    return float(np.average(scores, weights=[*weights[:-1], max(weights[-1], 0.3)]))


def _explained(observed: FloatArray, shape: FloatArray) -> float:
    strengths, directions = np.linalg.eigh(shape)
    allowed = directions[:, strengths > 1e-6]
    return float(np.trace(allowed.T @ observed @ allowed) / np.trace(observed))


def _shares(matrix: FloatArray) -> tuple[float, ...]:
    power: FloatArray = matrix.diagonal()
    return tuple((power / power.sum()).tolist())


def _is_masked(early: Candidate, late: Candidate, period_s: float) -> bool:
    """A sizeable phase that is due now cannot show its polarisation if a larger one follows within a cycle."""
    due_now = abs(early.residual_s) < abs(late.residual_s) / 2 and late.residual_s < -0.2 * period_s
    return due_now and (early.size or 0) > 0.25 * (late.size or 1)


def _conclude(scored: list[tuple[float, Candidate]], seen: _Observation, period_s: float) -> Identification:
    scores = np.array([*(score for score, _ in scored), _SOMETHING_ELSE])
    odds = np.exp(scores - scores.max())
    *chances, other = (odds / odds.sum()).tolist()
    ranked = tuple(
        Candidate(c.phase, chance, c.residual_s, c.size, c.shares, c.explained)
        for chance, (_, c) in zip(chances[:_MOST_LISTED], scored, strict=False)
    )
    rivals = [c.phase for c in ranked if c.probability * _CLEAR_ODDS > ranked[0].probability]
    if seen.snr < NOISE_BELOW_SNR:
        outcome, verdict = "noise", "Only noise here; any name would be a guess."
    elif not ranked:
        outcome, verdict = "unexplained", "No main phase is due near this time."
    elif other > ranked[0].probability:
        outcome, verdict = "unexplained", "No phase that is due now fits this arrival well."
    elif masked := [c.phase for c in ranked[1:] if _is_masked(c, ranked[0], period_s)]:
        outcome = "ambiguous"
        verdict = f"{ranked[0].phase} fits the motion better, and {masked[0]} the time; a higher band may part them."
    elif len(rivals) > 1:
        outcome, verdict = "ambiguous", f"The evidence cannot separate {', '.join(rivals[:-1])} and {rivals[-1]}."
    else:
        outcome, verdict = "clear", f"Most likely {ranked[0].phase}."
    if not seen.oriented:
        verdict += " Polarisation is not used: that needs three components of known orientation."
    elif outcome != "noise" and np.trace(seen.looks[-1]) < np.trace(seen.before):
        verdict += " It is no larger than what comes before it."
    return Identification(ranked, outcome, verdict, seen.snr, _shares(seen.looks[-1]) if seen.oriented else None)
