"""Which phase the arrival at the cursor could be, by its time, its size and its polarisation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.times import NS, from_seconds
from phaselens.operations.observation import Observation, observe
from phaselens.operations.waveforms.sliding import shape_at_cursor
from phaselens.processing.band import Band
from phaselens.processing.overlay import Overlay, overlay
from phaselens.processing.predictions import Expected, uncertainty_s
from phaselens.processing.processing import Trace
from phaselens.session import picking
from phaselens.session.review import Review
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import WAVEFORM_PHASES
from phaselens_engine.rays import MAIN_PHASES
from phaselens_engine.signal import polarisation_fit

NOISE_BELOW_SNR = 2.0

_WITHIN_SIGMAS = 6.0
_MOST_LISTED = 8
_TOO_LARGE_SIGMA, _TOO_SMALL_SIGMA = 0.7, 1.0
"""Of the natural logarithm of predicted over observed size. Other waves can only add to what is observed."""
_LONG_PERIOD_HZ = 0.5
"""Above this, a record shows no LQ or LR."""
_WRONG_SIZE = 10.0
"""No verdict is clear for a phase whose predicted size is so many times the observed one."""
_SCATTERED_SHARE = 0.035
"""Of an arrival's energy, on each component, that no ray accounts for."""
_INDEPENDENT_LOOKS = 1.5
_SOMETHING_ELSE = math.log(0.004)
_CLEAR_ODDS = 3.0
_MARKER_SHARE = 0.02
"""Of a surface wave's time, by which it strays from its marker."""
_DRAWN_SHARE = 0.02
_SHAPE_WEIGHT = 2.5
_CHANCE_FIT = 0.5
_UNEXPLAINED_ODDS = 8.0
"""How quickly "none of these" gains with the share of the motion that the best phase cannot make."""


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
    shape: float | None = None
    """The correlation of its predicted waveform with the record, if it begins at the cursor."""
    is_under_way: bool = False
    """It began earlier, and the cursor would be in its later part."""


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
    none_of_these: float = 0.0
    """The chance that is left over."""


def identify(review: Review) -> Identification:
    station_id, cursor_ns, band = review.view.station, review.view.cursor_ns, review.band
    predictions, way = review.predictions, review.distance_azimuth(station_id)
    if predictions is None or way is None:
        raise PreconditionError("Identifying a phase needs an origin and the station's coordinates.")
    traces = review.traces_in("ZRT")
    seen = observe(review, traces, band)
    summed = WAVEFORM_PHASES if review.waveforms.are_shown or (review.overlay and review.overlay.is_coherent) else ()
    expected = predictions.at_station(station_id, tuple(dict.fromkeys((*review.phases, *MAIN_PHASES, *summed))))
    fitted = overlay(expected, review.zero_ns, traces, way.back_azimuth_deg, band)
    residuals_s = (cursor_ns - review.zero_ns) / NS - expected.time_s
    sigmas_s = np.hypot(uncertainty_s(expected.time_s, expected.rays.slowness_s_per_deg), 0.1 / band.frequency_hz)
    sigmas_s = np.where(np.isnan(expected.rays.takeoff_deg), _MARKER_SHARE * expected.time_s + sigmas_s, sigmas_s)
    level = _level_at(fitted, residuals_s, band)
    under_way = level**2 / ((level**2).sum() + 1e-300)
    peak_now = _peak(traces, cursor_ns, band.pulse.main_lobe_s[0], _peak_within_s(band))
    is_due = np.abs(residuals_s) < _WITHIN_SIGMAS * sigmas_s
    is_in_band = ~np.isin(expected.rays.phase, ("LQ", "LR")) | (band.frequency_hz < _LONG_PERIOD_HZ)
    best: dict[str, tuple[float, Candidate]] = {}
    for row in np.flatnonzero((is_due | (under_way > _DRAWN_SHARE)) & expected.is_possible & is_in_band).tolist():
        size, peak = _predicted_size(fitted, row, band), _observed_size(fitted, row, traces, cursor_ns, band)
        ratio = size / peak if size is not None and peak else None
        ratio_now = level[row] / peak_now if level[row] and peak_now else None
        as_onset = _time_score(residuals_s[row], sigmas_s[row], sigmas_s.min()) + _size_score(ratio)
        as_later_part = math.log(_later_part_odds(seen) * under_way[row] + 1e-300) + _size_score(ratio_now) / 2
        score, shares, explained = float(np.logaddexp(as_onset, as_later_part)), None, None
        if seen.oriented and (shape := _expected_shape(expected, row)) is not None:
            score += _INDEPENDENT_LOOKS * _polarisation_score(seen, shape)
            shares, explained = _shares(shape), _explained(seen.looks[-1], shape)
        name = expected.name(row)
        if score > best.get(name, (-math.inf,))[0]:
            is_later = bool(as_later_part > as_onset and residuals_s[row] > 2 * sigmas_s[row])
            ratio = ratio_now if is_later else ratio
            best[name] = score, Candidate(name, 0.0, float(residuals_s[row]), ratio, shares, explained, None, is_later)
    unscattered = float(expected.trains(band.frequency_hz, band.pulse).direct[is_due].max(initial=0))
    scored = sorted(best.values(), key=lambda pair: -pair[0])
    scored[:_MOST_LISTED] = [_with_shape(review, *pair) for pair in scored[:_MOST_LISTED]]
    return _conclude(sorted(scored, key=lambda pair: -pair[0]), seen, 1 / band.frequency_hz, unscattered)


def _level_at(fitted: Overlay, lags_s: FloatArray, band: Band) -> FloatArray:
    """Return the height of each ray's envelope, over all components, at these times after the ray arrives."""
    trains, energy = fitted.expected.trains(band.frequency_hz, band.pulse), (fitted.peaks**2).sum(axis=(0, 1))
    at_peak = np.maximum(trains.direct, trains.scattered_power(trains.rise_s[:, None])[:, 0])
    power = trains.direct * band.pulse.at(lags_s) ** 2 + trains.scattered_power(lags_s[:, None])[:, 0]
    power = np.where(power > _DRAWN_SHARE * at_peak, energy * power / at_peak, 0) * (lags_s > 0)
    return np.asarray(np.sqrt(power))


def _peak_within_s(band: Band) -> float:
    """Return how soon after its onset a wave that is not scattered has had its first peak, at the latest."""
    return max(band.pulse.main_lobe_s[1], 1 / band.frequency_hz)


def _peak(traces: list[Trace], cursor_ns: int, start_s: float, end_s: float) -> float:
    span_ns = cursor_ns + from_seconds(start_s), cursor_ns + from_seconds(end_s)
    return math.hypot(*(trace.peak(*span_ns) or 0 for trace in traces))


def _observed_size(fitted: Overlay, row: int, traces: list[Trace], cursor_ns: int, band: Band) -> float:
    """Return the peak that a ray has in the record if it begins at the cursor.

    A scattered wave takes some cycles to peak. The search ends before a larger wave would follow it.
    """
    start_s, ends_s = fitted.expected.trains(band.frequency_hz, band.pulse).main_part_s()
    heights, later_s = np.linalg.norm(fitted.peaks, axis=(0, 1)), fitted.expected.time_s - fitted.expected.time_s[row]
    next_s = later_s[(later_s > 0) & (heights > heights[row])].min(initial=np.inf)
    return _peak(traces, cursor_ns, start_s, max(min(ends_s[row], 0.7 * next_s), _peak_within_s(band)))


def _later_part_odds(seen: Observation) -> float:
    """Against an onset that is right on time. They are short if the motion hardly grows at the cursor."""
    return 0.5 * min(1.0, float(np.trace(seen.before) / (np.trace(seen.looks[-1]) + 1e-300))) ** 2


def _with_shape(review: Review, score: float, candidate: Candidate) -> tuple[float, Candidate]:
    """A shape that fits counts for much. One that does not counts for less, as the source may be wrong."""
    fit = None if candidate.is_under_way else shape_at_cursor(review, candidate.phase)
    if fit is None:
        return score, candidate
    evidence = _SHAPE_WEIGHT * math.log((1 - _CHANCE_FIT**2) / (1 - 0.95 * max(fit, 0) ** 2))
    return score + evidence, replace(candidate, shape=fit)


def choose(review: Review, phase: str) -> str:
    """Rename the pick under the cursor, or else pick there."""
    pick = review.current_pick
    if pick is not None and review.is_under_cursor(pick) and pick.phase != phase:
        return picking.rename(review, phase)
    return picking.pick_phase(review, phase)


def _time_score(residual_s: float, sigma_s: float, least_sigma_s: float) -> float:
    """Student's t with four degrees of freedom, since the Earth has its outliers."""
    return -2.5 * math.log1p((residual_s / sigma_s) ** 2 / 4) - math.log(sigma_s / least_sigma_s) / 2


def _size_score(predicted_over_observed: float | None) -> float:
    if predicted_over_observed is None:
        return -1.5
    excess = math.log(max(predicted_over_observed, 1e-6))
    return -2.5 * math.log1p((excess / (_TOO_LARGE_SIGMA if excess > 0 else _TOO_SMALL_SIGMA)) ** 2 / 4)


def _predicted_size(fitted: Overlay, row: int, band: Band) -> float | None:
    """Return the height of a ray's own envelope, which scattering makes lower than the ray alone would be.

    Near a node of the mechanism, a real arrival is still a fifth of what it would be without one.
    """
    sizes = fitted.sizes[:, :, row] * np.array([scale or 0.0 for scale in fitted.scales])
    if not sizes.any():
        return None
    radiated = np.abs(fitted.expected.radiation[:, row]).max()
    direct_share = fitted.expected.trains(band.frequency_hz, band.pulse).direct[row]
    direct = np.linalg.norm(sizes) * math.sqrt(direct_share) * max(1, 0.2 / max(radiated, 1e-6))
    return float(max(direct, np.linalg.norm(fitted.peaks[:, :, row])))


def _expected_shape(expected: Expected, row: int) -> FloatArray | None:
    """The covariance of its motion, of trace 1. SV and SH each keep a fair share, as the source may be unknown."""
    up, radial, transverse = expected.motion(0)[:, row]
    if not (up or radial or transverse):
        up, radial, transverse = expected.surface_motion(row)
    in_plane = np.array([up, radial, 0])
    power = float(np.linalg.norm(in_plane) ** 2)
    if not power + abs(transverse) > 0:
        return None
    share = float(np.clip(abs(transverse) ** 2 / (power + abs(transverse) ** 2), 0.2, 0.8)) * expected.has_sh(row)
    shape = np.outer(in_plane, in_plane.conj()) * ((1 - share) / power if power else 0)
    return np.asarray(shape.real + np.diag([0, 0, share]))


def _polarisation_score(seen: Observation, shape: FloatArray) -> float:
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


def _conclude(
    scored: list[tuple[float, Candidate]], seen: Observation, period_s: float, unscattered: float
) -> Identification:
    """`unscattered` is the share of a wave that keeps its polarisation at this time and in this band."""
    something_else = _SOMETHING_ELSE
    if scored and (explained := scored[0][1].explained) is not None:
        # Even odds with the best phase, if that explains only half of what it should.
        something_else = float(
            np.logaddexp(something_else, scored[0][0] + _UNEXPLAINED_ODDS * (0.5 * unscattered - explained))
        )
    scores = np.array([*(score for score, _ in scored), something_else])
    odds = np.exp(scores - scores.max())
    *chances, other = (odds / odds.sum()).tolist()
    ranked = tuple(
        replace(c, probability=chance) for chance, (_, c) in zip(chances[:_MOST_LISTED], scored, strict=False)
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
    elif (ranked[0].size or 0) > _WRONG_SIZE:
        outcome = "ambiguous"
        verdict = f"{ranked[0].phase} fits best, but it should be far larger than this."
    elif other * _CLEAR_ODDS > ranked[0].probability:
        outcome, verdict = "ambiguous", f"{ranked[0].phase} fits best, but it may well be none of these."
    elif ranked[0].is_under_way:
        outcome, verdict = "ambiguous", f"Most likely no onset, but the later part of {ranked[0].phase}."
    else:
        outcome, verdict = "clear", f"Most likely {ranked[0].phase}."
    if not seen.oriented:
        verdict += " Polarisation is not used: that needs three components of known orientation."
    elif outcome != "noise" and np.trace(seen.looks[-1]) < np.trace(seen.before):
        verdict += " It is no larger than what comes before it."
    return Identification(
        ranked,
        outcome,
        verdict,
        seen.snr,
        _shares(seen.looks[-1]) if seen.oriented else None,
        1 - sum(c.probability for c in ranked),
    )
