"""Relative arrival times by multichannel cross-correlation, after VanDecar and Crosson (1990)."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.beamforming.signals import BandSignals
from phaselens_engine.beamforming.station_faults import correlations_with_others, parabola_offset
from phaselens_engine.beamforming.wavefront_fit import unit_rows

_SEARCH_PERIODS = 0.75
_HALVES = 16
_SKIP_PERIODS = 0.25
"""A pair whose lag is this far from what all pairs together say has skipped a cycle."""


@dataclass(frozen=True, slots=True, eq=False)
class RelativeDelays:
    """The delays of an array's stations after the times that were expected. They sum to zero.

    Attributes:
        delay_s: Each station's delay.
        error_s: Its standard error.
        correlation: Its mean correlation coefficient with the other stations.
        repaired_pairs: The number of pairs that had skipped a cycle.
    """

    delay_s: FloatArray
    error_s: FloatArray
    correlation: FloatArray
    repaired_pairs: int


def multichannel_delays(signals: BandSignals, starts_s: FloatArray, length_s: float) -> RelativeDelays:
    """Return the least-squares delays from the lags of all pairs of at least three stations' windows.

    The windows first move to where each best matches the stack of the others. A pair that then disagrees with the
    rest is measured again, at the peak nearest to the lag that the rest imply.
    """
    count, lags = max(4, round(length_s / signals.step_s)), signals.count(_SEARCH_PERIODS)
    stations, shifts_s = len(starts_s), np.zeros(len(starts_s))
    axis_s = np.linspace(-lags * signals.step_s, lags * signals.step_s, 2 * lags + 1)
    for _ in range(3):
        correlation = correlations_with_others(signals, starts_s + shifts_s, count, lags)
        # Of two cycles that match about as well, the one nearer to the expected time is taken.
        penalty = 0.3 * ((shifts_s[:, None] + axis_s) / signals.period_s) ** 2
        shifts_s += axis_s[(correlation - penalty).argmax(axis=1)] * (1 - 1 / stations)
        shifts_s -= np.median(shifts_s)

    wide = signals.windows(starts_s + shifts_s - lags * signals.step_s, count + 2 * lags).real
    shifted = np.array([unit_rows(wide[:, lag : lag + count]) for lag in range(2 * lags + 1)])
    pairs = (shifted @ shifted[lags].T).transpose(1, 2, 0)
    pairs = (pairs + pairs.transpose(1, 0, 2)[:, :, ::-1]) / 2
    is_pair = ~np.eye(stations, dtype=bool)
    lag_s, peak = _peaks(pairs, np.ones(pairs.shape, bool), axis_s)
    rough_s = np.median(lag_s, axis=1)
    is_near = np.abs(axis_s - (rough_s[:, None] - rough_s)[:, :, None]) <= _SKIP_PERIODS * signals.period_s
    skipped = np.abs(lag_s - (rough_s[:, None] - rough_s)) > _SKIP_PERIODS * signals.period_s
    lag_s, peak = _peaks(pairs, is_near | ~skipped[:, :, None], axis_s)

    weights = np.clip(peak, 0.05, 1) ** 2 * is_pair
    normal = np.diag(weights.sum(axis=1)) - weights + 1  # The ones hold the sum of the delays at zero.
    delay_s = np.linalg.solve(normal, (weights * lag_s).sum(axis=1))
    misfit = ((lag_s - (delay_s[:, None] - delay_s)) ** 2 * is_pair).sum(axis=1) / max(stations - 2, 1)
    delay_s += shifts_s
    error_s = np.sqrt(misfit + _noise_variance(signals, starts_s + delay_s, count))
    return RelativeDelays(
        delay_s - delay_s.mean(), error_s, (peak * is_pair).sum(axis=1) / (stations - 1), int(skipped.sum()) // 2
    )


def _peaks(pairs: FloatArray, is_allowed: BoolArray, axis_s: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the lag and the height of each pair's highest allowed correlation, between samples by a parabola."""
    index = np.clip(np.where(is_allowed, pairs, -2).argmax(axis=2), 1, len(axis_s) - 2)
    left, middle, right = (np.take_along_axis(pairs, index[:, :, None] + step, 2)[:, :, 0] for step in (-1, 0, 1))
    fraction = parabola_offset(left, middle, right)
    height = np.minimum(middle + fraction * (right - left) / 4, 1)
    return axis_s[index] + fraction * (axis_s[1] - axis_s[0]), height.astype(float)


def _noise_variance(signals: BandSignals, starts_s: FloatArray, count: int) -> FloatArray:
    """Return the variance of each delay that comes from what the station does not share with the stack.

    That shifts all of a station's pairs alike, so their misfit does not show it.
    """
    units = unit_rows(signals.windows(starts_s, count))
    alike = np.clip((units * unit_rows(units.sum(axis=0) - units).conj()).sum(axis=1).real, 0.1, 0.9999) ** 2
    spectrum = (np.abs(np.fft.fft(units)) ** 2).sum(axis=0) + 1e-30
    independent = max(spectrum.sum() ** 2 / (spectrum**2).sum() - 1, 1)
    return np.asarray((signals.period_s / (2 * np.pi)) ** 2 * (1 - alike) / alike / (2 * independent), float)


def stack_onset(traces: FloatArray, rate_hz: float, expected_s: float, period_s: float) -> tuple[float, float]:
    """Return the onset on the stack of aligned traces near a time, by Akaike's criterion, and its uncertainty.

    A large swing draws the criterion to itself, so it is applied again to what comes before the first answer. The
    uncertainty is the criterion's own, or the scatter among the stacks of halves of the stations if that is larger.
    """
    draws = np.random.default_rng(0).random((_HALVES, len(traces))) < 0.5
    stacks = np.vstack([np.ones(len(traces)), draws]) @ np.nan_to_num(traces)
    onset_s, errors_s = expected_s, [1 / rate_hz, 0.04 * period_s]
    for after_periods in (0.9, 0.2):
        first, stop = (max(0, round((onset_s + periods * period_s) * rate_hz)) for periods in (-1.5, after_periods))
        criterion = _akaike_criterion(stacks[:, first:stop])
        if not np.isfinite(criterion[0]).any():
            return onset_s, period_s / 2
        onsets_s = (first + criterion.argmin(axis=1) + 0.5) / rate_hz
        width_s = np.ptp(np.flatnonzero(criterion[0] < criterion[0].min() + 6)) / rate_hz / 2
        moved_s = abs(onsets_s[0] - onset_s) / 2 if after_periods < 0.5 else 0
        onset_s = float(onsets_s[0])
        errors_s += [width_s, moved_s, float(np.median(np.abs(onsets_s[1:] - onset_s)))]
    return onset_s, round(float(max(errors_s)), 4)


def _akaike_criterion(rows: FloatArray) -> FloatArray:
    """Return, for each place between two samples, the criterion of a rise in variance there; infinite for a fall."""
    energy, before = np.cumsum(rows**2, axis=1) + 1e-30, np.arange(1, rows.shape[1])
    after = rows.shape[1] - before
    early, late = energy[:, :-1] / before, (energy[:, -1:] - energy[:, :-1] + 1e-30) / after
    is_possible = (late > early) & (before > rows.shape[1] / 4) & (after > 1)
    return np.where(is_possible, before * np.log(early) + after * np.log(late), np.inf)
