"""The diagnosis of a station's faults, from the synthetics and from what the other stations have in common.

The gain is judged by the energy of all the body waves. Polarity, orientation and clock are judged by the shapes of
those waves and by the sense of the Rayleigh wave's motion; a clock also by there being nothing before P. A channel is
dead if it is flat, or does not rise where the waves should be far above its noise. One that records only faint noise is
reported as both dead and of wrong gain, and a rotation that cannot be told from one reversed horizontal as both
orientation and polarity. The limits are wider at 9-25°, beyond 135°, and with few stations.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from phaselens.core.notes import join_with_and
from phaselens.operations.waveforms.results import StationFault
from phaselens.operations.waveforms.station_comparison import (
    ROTATIONS_DEG,
    SHIFTS_S,
    TRIPLICATIONS_END_KM,
    RmsLevels,
    StationComparison,
)
from phaselens_engine.arrays import BoolArray, FloatArray

_MIN_BASELINE_STATIONS = 5
"""With fewer stations, each is compared with the synthetics alone, and within wider limits."""
_MIN_CORRELATION = 0.5
_DEAD_SNR = 2.5
_MIN_POLARITY_SNR = 4.5
"""A channel with a lower signal-to-noise ratio cannot show its polarity or orientation."""
_MAX_GAIN_ERROR = {"vertical": 3.0, "horizontal": 4.0, "sensor": 2.5}
_TRAPPED_S_END_KM = 4400
_ROTATION_TOLERANCE_DEG = 10
_MIN_MISORIENTATION_DEG = 25
"""The least misorientation that is reported, since paths bend by nearly as much."""
_SHIFT_TOLERANCE_S = 4.0
_FAULT_PENALTY = 0.9
"""The margin by which the score of a fault must beat that of a correct station."""
_ROTATION_PENALTY = 0.35
_SECOND_FAULT_PENALTY = 1.2
_MIN_CLOCK_SCORE = 0.9
"""The least score per channel at which a clock error is believed. A correct channel scores 1.3 or more."""
_AMBIGUOUS_MARGIN = 0.3
_FLAT_GAIN = 1e-6


@dataclass(frozen=True, slots=True)
class NetworkBaseline:
    """The misfit that all stations share, which is an error of the source or the model and not of any station.

    Attributes:
        amplitude_ratio: The median ratio of recorded to predicted amplitude; NaN if the source's size is unknown.
        shift_s: The median delay of the records.
        tolerance: The factor by which the limits of a correct station are widened.
        period_s: The central period of the band.
        source_fits: Whether the first wave has the predicted shape and sign at most stations.
    """

    amplitude_ratio: float
    shift_s: float
    tolerance: float
    period_s: float
    source_fits: bool


def network_baseline(comparisons: Sequence[StationComparison], period_s: float, *, has_moment: bool) -> NetworkBaseline:
    """Return the misfit that all stations share. `has_moment` tells whether the synthetics have their true size."""
    calibrated = [comparison for comparison in comparisons if comparison.record.is_calibrated]
    ratios = [ratio for comparison in calibrated for ratio in comparison.rms_levels().ratio[:1] if ratio > 0]
    is_near, unrotated = np.abs(SHIFTS_S) <= 10 + period_s / 4, np.abs(ROTATIONS_DEG).argmin()
    shifts_s, correlations = [], []
    for comparison in comparisons:
        scores = comparison.scores(np.ones(len(comparison.record.components)))[0, 0, unrotated, is_near]
        shifts_s.append(SHIFTS_S[is_near][scores.argmax()])
        if (by_shift := comparison.first_wave_correlations()) is not None:
            correlations.append(by_shift[is_near])
    source_fits = True
    if len(correlations) > 2:
        as_recorded, when_reversed = (np.median((sign * np.array(correlations)).max(axis=1)) for sign in (1, -1))
        source_fits = bool(as_recorded > max(when_reversed, _MIN_CORRELATION))
    ratio = float(np.median(ratios)) if len(ratios) >= _MIN_BASELINE_STATIONS else 1.0 if has_moment else np.nan
    shift_s, tolerance = (float(np.median(shifts_s)), 1.0) if len(comparisons) >= _MIN_BASELINE_STATIONS else (0.0, 1.5)
    return NetworkBaseline(ratio, shift_s, tolerance, period_s, source_fits)


def diagnose(comparison: StationComparison, baseline: NetworkBaseline) -> list[StationFault]:
    """Return a station's faults. Gains come first, so that a dead or far too large channel does not bias the rest."""
    station_id, is_dead = comparison.record.station_id, _dead_channels(comparison, baseline)
    rough_gains = _gain_errors(comparison, comparison.rms_levels(), baseline)
    rough_gains = np.maximum(rough_gains / max(np.median(rough_gains), 1e-30), 1e-30)
    is_far_off = np.abs(np.log(rough_gains)) > np.log(_MAX_GAIN_ERROR["horizontal"])
    corrections = np.where(is_dead, 0, np.where(is_far_off, 1 / rough_gains, 1))
    corrections *= ~(comparison.peak_snr() < _MIN_POLARITY_SNR) & comparison.covers_first_wave
    best = _best_explanation(comparison, corrections, baseline) if corrections.any() else _Explanation(0, [], 0, 0)
    levels = comparison.rms_levels(best.shift_s, best.rotation_deg)
    gains = _gain_errors(comparison, levels, baseline)
    faults = _gain_faults(comparison, levels, gains, is_dead, baseline)
    # Nothing tells a dead channel that hisses from one whose gain is so low that the hiss covers the waves.
    if (is_faint := is_dead & (gains > _FLAT_GAIN) & (gains < 0.1)).any():
        names, factor = _channel_names(comparison, is_faint), _factor_text(np.log(gains[is_faint].max()))
        faults.append(
            StationFault(station_id, "gain", "", f"the waves on {names} are at least {factor}, if they are there")
        )
    if is_dead.any():
        names = _channel_names(comparison, is_dead)
        text = f"{names} {'shows' if is_dead.sum() == 1 else 'show'} nothing of the earthquake"
        faults.insert(0, StationFault(station_id, "dead", f"{names} dead", text))
    return faults + best.faults


def _channel_names(comparison: StationComparison, selected: BoolArray) -> str:
    return join_with_and([comparison.record.components[index] or "the channel" for index in np.flatnonzero(selected)])


def _dead_channels(comparison: StationComparison, baseline: NetworkBaseline) -> BoolArray:
    """Find the channels that are flat, or show nothing where the waves should stand far above their noise."""
    snr, levels = comparison.peak_snr(), comparison.rms_levels()
    is_expected = comparison.record.is_calibrated and levels.predicted * baseline.amplitude_ratio > 5 * levels.noise
    are_others_clear = np.nan_to_num(snr).max() > 300 and (np.nan_to_num(snr) > 30).sum() >= 2
    return np.asarray((levels.recorded == 0) | ((snr < _DEAD_SNR) & (is_expected | are_others_clear)))


def _gain_errors(comparison: StationComparison, levels: RmsLevels, baseline: NetworkBaseline) -> FloatArray:
    """Return each channel's gain error: its amplitude over a correct channel's, or 1 if that is unknown.

    With no response, the amplitude is relative to the median of its sensor's channels.
    """
    gains = levels.ratio / baseline.amplitude_ratio
    if not (comparison.record.is_calibrated and np.isfinite(baseline.amplitude_ratio)):
        known = levels.ratio[levels.ratio > 0]
        gains = levels.ratio / np.median(known) if len(known) == 3 else np.ones(len(gains))
    is_clear = levels.is_above_noise & (comparison.envelope_correlations() > 0.5)
    return np.nan_to_num(np.where(is_clear, gains, np.minimum(gains, 1)), nan=1.0)


def _gain_faults(
    comparison: StationComparison, levels: RmsLevels, gains: FloatArray, is_dead: BoolArray, baseline: NetworkBaseline
) -> list[StationFault]:
    distance_km = comparison.distance_km
    tolerance = baseline.tolerance * comparison.gain_tolerance
    is_vertical, logs = np.abs(comparison.record.directions[:, 0]) > 0.7, np.log(np.maximum(gains, 1e-30))
    limits = np.log(tolerance * np.where(is_vertical, _MAX_GAIN_ERROR["vertical"], _MAX_GAIN_ERROR["horizontal"]))
    limits += np.log(1.5) * (~is_vertical & (logs > 0) & (TRIPLICATIONS_END_KM < distance_km < _TRAPPED_S_END_KM))
    is_wrong, is_clear = (np.abs(logs) > limits) & ~is_dead, levels.is_above_noise & ~is_dead
    if is_clear.sum() == 3:  # the ground under a station changes all its channels alike
        mean_of_others = (logs.sum() - logs) / 2
        is_wrong |= (np.abs(logs) > 0.7 * limits) & (np.abs(logs - mean_of_others) > 1.1 * limits)
    sensor_log = logs[is_clear].mean() if is_clear.sum() > 1 else 0.0
    if abs(sensor_log) > np.log(tolerance * _MAX_GAIN_ERROR["sensor"]) and (logs[is_clear] / sensor_log > 0.5).all():
        is_wrong |= is_clear
    if not is_wrong.any():
        return []
    are_alike = np.ptp(logs[is_wrong]) < 1.5
    groups = [is_wrong] if are_alike else [np.arange(len(logs)) == index for index in np.flatnonzero(is_wrong)]
    parts = [(_channel_names(comparison, group), _factor_text(logs[group].mean())) for group in groups]
    brief = "; ".join(f"{names} about {factor}" for names, factor in parts)
    text = "the waves on " + " and on ".join(f"{names} are about {factor}" for names, factor in parts)
    return [StationFault(comparison.record.station_id, "gain", brief, text)]


def _factor_text(log_gain: float) -> str:
    one_digit = float(f"{np.exp(abs(log_gain)):.1g}")
    return f"{one_digit:,.0f} times too {'large' if log_gain > 0 else 'small'}"


class _Hypothesis(NamedTuple):
    """A way in which a sensor may be installed, as a part of the array of `StationComparison.scores`."""

    fault_at: Callable[[float], StationFault] | None
    """A function that returns the fault for the best rotation; None for a correct sensor."""
    penalty: float
    rotations: BoolArray
    is_z_reversed: bool = False
    is_mirrored: bool = False


class _Explanation(NamedTuple):
    """A set of faults with its penalised score, and the time shift and the rotation that go with it."""

    score: float
    faults: list[StationFault]
    shift_s: float
    rotation_deg: float


def _best_explanation(comparison: StationComparison, gains: FloatArray, baseline: NetworkBaseline) -> _Explanation:
    """Return the faults of polarity, orientation and clock that best explain the records."""
    all_scores, channel_count = comparison.scores(gains), (gains > 0).sum()
    tolerance_s = baseline.tolerance * max(_SHIFT_TOLERANCE_S, baseline.period_s / 10)
    delays_s, explanations = SHIFTS_S - baseline.shift_s, []
    is_far_off = np.abs(delays_s) >= comparison.min_second_fault_periods * baseline.period_s
    for fault_at, penalty, rotations, is_z_reversed, is_mirrored in _hypotheses(comparison, gains):
        is_on_time = comparison.is_on_time(delays_s, tolerance_s, is_sound=fault_at is None)
        for has_clock_error in (False, True):
            is_allowed = rotations[:, None] & (is_on_time != has_clock_error)
            is_allowed &= is_far_off | (not (fault_at and has_clock_error))
            scores = np.where(is_allowed, all_scores[int(is_z_reversed), int(is_mirrored)], -np.inf)
            row, column = np.unravel_index(scores.argmax(), scores.shape)
            rotation_deg, shift_s, clock_penalty = ROTATIONS_DEG[row], SHIFTS_S[column], 0.0
            faults = [fault_at(rotation_deg)] if fault_at else []
            if faults and scores[row, column] < comparison.min_fault_score * channel_count:
                continue
            if has_clock_error:
                # Among hundreds of shifts, one fits noise a little.
                if scores[row, column] < _MIN_CLOCK_SCORE * channel_count:
                    continue
                clock_penalty = (_SECOND_FAULT_PENALTY if faults else 0) + _FAULT_PENALTY
                faults.append(_clock_fault(comparison.record.station_id, shift_s - baseline.shift_s))
            score = scores[row, column] - baseline.tolerance * (
                penalty + clock_penalty + comparison.extra_fault_penalty * len(faults)
            )
            explanations.append(_Explanation(score, faults, shift_s, 0.0 if is_mirrored else rotation_deg))
    explanations.sort(key=lambda explanation: -explanation.score)
    best, second = explanations[0], explanations[min(1, len(explanations) - 1)]
    kinds = {fault.kind for fault in (*best.faults, *second.faults)}
    # Only T tells a rotation from one reversed horizontal, and T may be faint.
    if best.score - second.score < _AMBIGUOUS_MARGIN and kinds == {"polarity", "orientation"}:
        best.faults.append(replace(second.faults[0], brief="", text=f"or else {second.faults[0].text}"))
    return best


def _hypotheses(comparison: StationComparison, gains: FloatArray) -> Iterator[_Hypothesis]:
    station_id, directions = comparison.record.station_id, comparison.record.directions
    usable = (gains > 0) & np.isfinite(directions).all(axis=1)
    vertical, horizontal = usable & (np.abs(directions[:, 0]) > 0.7), usable & (np.abs(directions[:, 0]) < 0.3)
    tolerance_deg = 2.5 + (_ROTATION_TOLERANCE_DEG if horizontal.sum() == 2 else 0)

    def near(rotation_deg: float) -> BoolArray:
        return np.asarray(np.abs((ROTATIONS_DEG - rotation_deg + 180) % 360 - 180) <= tolerance_deg)

    def reversal(channels: BoolArray) -> Callable[[float], StationFault]:
        names = _channel_names(comparison, channels)
        return lambda _: StationFault(
            station_id, "polarity", f"{names} reversed", f"the polarity of {names} is reversed"
        )

    def misorientation(rotation_deg: float) -> StationFault:
        sense = "" if abs(rotation_deg) == 180 else f" {'clockwise' if rotation_deg > 0 else 'anticlockwise'}"
        text = f"the horizontals point about {abs(rotation_deg):.0f}°{sense} from their stated azimuths"
        return StationFault(station_id, "orientation", f"horizontals turned {rotation_deg:+.0f}°", text)

    def swap(_: float) -> StationFault:
        text = "the horizontals are swapped, or one is reversed and both are turned"
        return StationFault(station_id, "orientation", "horizontals swapped", text)

    yield _Hypothesis(None, 0.0, near(0))
    if vertical.any():
        yield _Hypothesis(reversal(vertical), _FAULT_PENALTY, near(0), is_z_reversed=True)
    if vertical.any() and horizontal.any():
        yield _Hypothesis(reversal(usable), _FAULT_PENALTY, near(180), is_z_reversed=True)
    if horizontal.sum() == 1:
        yield _Hypothesis(reversal(horizontal), _FAULT_PENALTY, near(180))
    if horizontal.sum() == 2:
        yield _Hypothesis(misorientation, _ROTATION_PENALTY, np.abs(ROTATIONS_DEG) >= _MIN_MISORIENTATION_DEG)
        yield _Hypothesis(swap, 1.5 * _FAULT_PENALTY, np.ones(len(ROTATIONS_DEG), bool), is_mirrored=True)
        for index in np.flatnonzero(horizontal):
            # Reversing a channel mirrors the motion in the line of the other.
            other_deg = np.degrees(np.arctan2(directions[index, 2], directions[index, 1])) + 90
            shows_only_on_t = abs((2 * other_deg + 180) % 360 - 180) < _MIN_MISORIENTATION_DEG + _ROTATION_TOLERANCE_DEG
            penalty = _FAULT_PENALTY if shows_only_on_t else 0.9 * _ROTATION_PENALTY
            channel = np.arange(len(horizontal)) == index
            yield _Hypothesis(reversal(channel), penalty, near(-2 * other_deg), is_mirrored=True)


def _clock_fault(station_id: str, delay_s: float) -> StationFault:
    waves, clock = ("late", "ahead") if delay_s > 0 else ("early", "behind")
    text = f"every wave is about {abs(delay_s):.0f} s {waves}, as if the clock were {clock}"
    return StationFault(station_id, "clock", f"clock {delay_s:+.0f} s", text)
