"""The stations that do not record a wave as the others do: reversed, off in time, noisy or without samples."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.beamforming.signals import BandSignals, running_mean
from phaselens_engine.beamforming.wavefront_fit import unit_rows

_MIN_STATIONS = 5
"""With fewer stations, a fault cannot be told from another wavefront."""
_MAX_CLOCK_ERROR_S = 30.0
_NOISY_SNR = 4.0
_WAVE_OVER_NOISE = 2.5


@dataclass(frozen=True, slots=True, eq=False)
class StationFaults:
    """What is wrong at each station of an array.

    Attributes:
        has_gap: Whether samples are missing in the window.
        is_reversed: Whether the wave is upside down.
        offset_s: How late the wave is, where that is more than the Earth can explain; elsewhere 0.
        is_unlike: Whether the record does not resemble the others'.
        may_be_other_phase: Whether the match at `offset_s` may be with another phase, and so says nothing of the clock.
    """

    has_gap: BoolArray
    is_reversed: BoolArray
    offset_s: FloatArray
    is_unlike: BoolArray
    may_be_other_phase: BoolArray

    @classmethod
    def of_gaps(cls, has_gap: BoolArray) -> "StationFaults":
        """Return the faults of stations of which nothing is known but their gaps."""
        nowhere = np.zeros(len(has_gap), bool)
        return cls(has_gap, nowhere, np.zeros(len(has_gap)), nowhere, nowhere)

    @property
    def is_usable(self) -> BoolArray:
        """Tell which stations can be stacked, once the reversed ones are inverted."""
        return np.asarray(~self.has_gap & ~self.is_unlike & (self.offset_s == 0))

    @property
    def signs(self) -> FloatArray:
        """Return -1 for each reversed station, and 1 for the others."""
        return np.where(self.is_reversed, -1.0, 1.0)


def parabola_offset(left: FloatArray, middle: FloatArray, right: FloatArray) -> FloatArray:
    """Return how many samples after the middle one of three the parabola through them has its top."""
    return np.asarray(np.clip((right - left) / (2 * np.maximum(2 * middle - left - right, 1e-9)), -1, 1))


def gaps_at(signals: BandSignals, starts_s: FloatArray, length_s: float) -> BoolArray:
    """Tell which stations lack samples in their windows."""
    return np.asarray((signals.windows(starts_s, max(4, round(length_s / signals.step_s))) == 0).mean(axis=1) > 0.1)


def correlations_with_others(signals: BandSignals, starts_s: FloatArray, count: int, lags: int) -> FloatArray:
    """Return each station's correlation with the stack of the others, at each lag from -`lags` to `lags` samples."""
    wide = signals.windows(starts_s - lags * signals.step_s, count + 2 * lags).real.astype(float)
    units = unit_rows(wide[:, lags : lags + count])
    others = unit_rows(units.sum(axis=0) - units)
    shifted = sliding_window_view(wide, count, axis=1)
    energy = np.einsum("slk,slk->sl", shifted, shifted)
    return np.asarray(np.einsum("slk,sk->sl", shifted, others) / np.sqrt(energy + 1e-30))


def find_station_faults(signals: BandSignals, starts_s: FloatArray, length_s: float, static_s: float) -> StationFaults:
    """Compare each station's window with the stack of the others. `static_s` is the scatter that is to be expected."""
    count, lags = max(4, round(length_s / signals.step_s)), signals.count(0.75)
    has_gap = gaps_at(signals, starts_s, length_s)
    if (~has_gap).sum() < _MIN_STATIONS:
        return StationFaults.of_gaps(has_gap)
    near = correlations_with_others(signals, starts_s, count, lags)
    upright, inverted = near.max(axis=1), -near.min(axis=1)
    upright_lag, inverted_lag = np.abs(near.argmax(axis=1) - lags), np.abs(near.argmin(axis=1) - lags)
    # Half a period's delay looks much like a reversal, so the inverted wave has to be both more alike and on time.
    is_reversed = (inverted > np.maximum(upright + 0.03, 0.7)) & (inverted_lag < 0.5 * upright_lag) & ~has_gap
    best = np.where(is_reversed, inverted, upright)
    typical = float(np.median(best[~has_gap]))
    lag_s = (np.where(is_reversed, near.argmin(axis=1), near.argmax(axis=1)) - lags) * signals.step_s
    limit_s = max(5 * static_s, 6 * float(np.median(np.abs(lag_s[~has_gap]))), 2 * signals.step_s)

    offset_s, far = _best_far_lags(signals, starts_s, count, limit_s)
    # A station that has the wave's onset on time has a sound clock, however well another wave matches.
    before, peak = _peaks_before_and_in(signals, starts_s, count)
    rise = peak / (before + 1e-20)
    came_earlier = (offset_s < 0) & (rise < min(2.5, float(np.percentile(rise[~has_gap], 75)) / 2))
    lacks_wave = (best < 0.7) | came_earlier | (peak < 0.25 * float(np.median(peak[~has_gap])))
    has_skipped = (np.abs(offset_s) < 2 * signals.period_s) & (best < max(typical, 0.8))
    is_shifted = far & (lacks_wave | has_skipped) & ~has_gap
    is_off = (np.abs(lag_s) > limit_s) & ~has_gap & ~is_shifted
    # In a narrow band even noise correlates fairly well at some lag, so a station that shows no wave must do better.
    is_doubtful = is_off | (signals.snr < min(_NOISY_SNR, float(np.median(signals.snr)) / 3))
    is_unlike = (best < np.where(is_doubtful, 0.85, min(0.6, 0.7 * typical))) & ~has_gap & ~is_shifted
    offset_s = np.where(is_shifted, offset_s, np.where(is_off & ~is_unlike, lag_s, 0))
    is_doubt = np.array([_has_wave_between(signals, starts_s, row, lag) for row, lag in enumerate(offset_s.tolist())])
    return StationFaults(has_gap, is_reversed & ~is_shifted & ~is_unlike, offset_s, is_unlike, is_doubt)


def _has_wave_between(signals: BandSignals, starts_s: FloatArray, row: int, offset_s: float) -> bool:
    """Tell whether a wave arrives between a station's window and its match, in whichever records have that later.

    A wrong clock leaves only noise there. A late match may otherwise be with a later phase, and an early one with an
    earlier phase that the other stations have too.
    """
    count, lead = round((abs(offset_s) - signals.period_s) / signals.step_s), signals.count(8)
    if count < signals.count(0.5):
        return False
    level = np.abs(signals.windows(starts_s + min(offset_s, 0) - lead * signals.step_s, lead + count))
    between = running_mean(level[:, lead:], min(count, signals.count(2))).max(axis=1)
    rise = between / (np.median(level[:, :lead], axis=1) + 1e-20)
    return bool((rise[row] if offset_s > 0 else np.median(np.delete(rise, row))) > _WAVE_OVER_NOISE)


def _peaks_before_and_in(signals: BandSignals, starts_s: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """Return each station's peak in the six periods before its window, and that in the window."""
    lead = signals.count(6)
    level = np.abs(signals.windows(starts_s - lead * signals.step_s, lead + count))
    return level[:, : lead - signals.count(0.5)].max(axis=1), level[:, lead:].max(axis=1)


def _best_far_lags(
    signals: BandSignals, starts_s: FloatArray, count: int, limit_s: float
) -> tuple[FloatArray, BoolArray]:
    """Return the lag at which a long stretch of each record best matches the others, and whether it is clearly far.

    The stretch has the quiet before the wave and what follows it, so that a later phase does not match.
    """
    lead, lags = signals.count(4), min(round(_MAX_CLOCK_ERROR_S / signals.step_s), signals.count(60))
    length = lead + count + signals.count(4)
    wide = signals.windows(starts_s - (lead + lags) * signals.step_s, length + 2 * lags).real.astype(float)
    size, spectra = wide.shape[1], np.fft.rfft(wide)
    energy = length * running_mean(wide**2, length)[:, length // 2 :][:, : 2 * lags + 1]
    norms, first = np.sqrt(energy + 1e-9 * energy.max(axis=1, keepdims=True) + 1e-30), np.full(len(wide), lags)
    for _ in range(3):  # The stack improves as the stations that are off move into place.
        units = unit_rows(np.take_along_axis(wide, first[:, None] + np.arange(length), axis=1))
        others = unit_rows(units.sum(axis=0) - units)
        correlation = np.fft.irfft(spectra * np.fft.rfft(others, size).conj(), size)[:, : 2 * lags + 1] / norms
        first = np.where(correlation.max(axis=1) > 0.5, correlation.argmax(axis=1), lags)
    lag_s = (np.arange(2 * lags + 1) - lags) * signals.step_s
    on_time = np.abs(correlation[:, np.abs(lag_s) <= limit_s]).max(axis=1)
    best = correlation.max(axis=1)
    index = np.clip(correlation.argmax(axis=1), 1, 2 * lags - 1)
    left, middle, right = np.take_along_axis(correlation, index[:, None] + [-1, 0, 1], axis=1).T
    return lag_s[index] + parabola_offset(left, middle, right) * signals.step_s, (best > 0.7) & (best > on_time + 0.15)


def unlike_stations(signals: BandSignals, starts_s: FloatArray, length_s: float) -> BoolArray:
    """Tell which stations' windows match the stack of the others too poorly to be timed against it."""
    count = max(4, round(length_s / signals.step_s))
    best = correlations_with_others(signals, starts_s, count, signals.count(0.4)).max(axis=1)
    return np.asarray(best < min(0.6, 0.8 * float(np.median(best))))
