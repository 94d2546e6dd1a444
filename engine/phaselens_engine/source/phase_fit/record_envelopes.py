"""A record's energy against time in a few wide bands, and the rises in it that may be onsets."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.caching import cached_property
from phaselens_engine.signal.butterworth import Butterworth

STEP_S = 0.5
BANDS_HZ = np.array([(0.6, 2.0), (0.15, 0.5), (0.04, 0.14), (0.015, 0.05)])
_AFTER_S, _BEFORE_S = np.array([5.0, 8.0, 16.0, 30.0]), np.array([20.0, 30.0, 50.0, 90.0])
"""For each band, the lengths of the windows whose powers are compared."""
_INDEPENDENT_SAMPLES = np.array([3.5, 3.2, 2.8, 2.2])
"""The independent samples in the later window. Codas are too unsteady for as many as the bandwidth would give."""
_DELAY_S = np.array([0.3, 1.0, 2.5, 7.0])
"""The time by which each causal filter holds back the rise of an onset."""
TIMING_ERROR_S = np.array([0.7, 1.3, 2.5, 5.0])
_MIN_RISE, _MIN_SEPARATION_S, _MAX_RISES = 3.0, 12.0, 30
_PLATEAU = 0.95
_HIGH_BAND_HZ = (3.0, 7.0)
_MAX_DURATION_S, _GROWTH_BAND = 150.0, 2


@dataclass(frozen=True, slots=True)
class OnsetMotion:
    """The motion that begins at one time.

    Attributes:
        rise: The log-likelihood ratio of a rise in power against none, over all bands and components.
        band: The index in `BANDS_HZ` of the band in which it is clearest.
        amplitude: The root mean square of the added motion in that band.
        snr: That over the root mean square of the motion before.
        shares: The shares of the added energy on Z, R and T, and that of the product of Z and R.
    """

    rise: float
    band: int
    amplitude: float
    snr: float
    shares: tuple[float, ...]


class RecordEnvelopes:
    """The power of one sensor's motion, by band and component. Times count from the first sample.

    Args:
        motion: The samples of Z alone, or of Z and two horizontals; NaN where there are none.
        rate_hz: Their rate.
        is_rotated: Whether the horizontals are R and T.
    """

    def __init__(self, motion: FloatArray, rate_hz: float, *, is_rotated: bool) -> None:
        self.has_horizontals, self.is_rotated = len(motion) == 3, is_rotated and len(motion) == 3
        self.bands = np.flatnonzero(BANDS_HZ[:, 0] < 0.2 * rate_hz)
        self.count = int(motion.shape[1] / rate_hz / STEP_S)
        edges, samples = np.arange(self.count + 1) * STEP_S * rate_hz, np.arange(motion.shape[1] + 1)
        is_recorded = np.asarray(np.isfinite(motion).all(axis=0))
        self._energy = np.zeros((len(BANDS_HZ), 4, self.count + 1))
        """The running sums of Z², R², T² and ZR."""
        self._recorded = np.zeros((len(BANDS_HZ), self.count + 1))
        for band in self.bands.tolist():
            filtered, is_settled = _filtered(motion, is_recorded, rate_hz, *BANDS_HZ[band].tolist())
            products = [*filtered**2, filtered[0] * filtered[1]] if self.has_horizontals else filtered**2
            for sums, values in (*zip(self._energy[band], products, strict=False), (self._recorded[band], is_settled)):
                sums[:] = np.interp(edges, samples, np.append(0, np.cumsum(values)))
        self._vertical, self._rate_hz = motion[0], rate_hz

    def power(self, band: int, start_s: FloatArray | float, end_s: FloatArray | float) -> FloatArray:
        """Return the means of Z², R², T² and ZR in some windows; NaN in one that is not half recorded."""
        first, last = (np.rint(np.asarray(time_s) / STEP_S).astype(np.intp) for time_s in (start_s, end_s))
        wanted = (last - first) * STEP_S * self._rate_hz
        first, last = np.clip(first, 0, self.count), np.clip(last, 0, self.count)
        recorded = self._recorded[band, last] - self._recorded[band, first]
        energy = self._energy[band][:, last] - self._energy[band][:, first]
        return np.asarray(energy / np.where(recorded > 0.5 * np.maximum(wanted, 0), recorded, np.nan))

    @cached_property
    def _powers(self) -> tuple[FloatArray, FloatArray]:
        """Return the powers before and after each step, of shape (band, product, step)."""
        times_s = np.arange(self.count) * STEP_S + _DELAY_S[:, None]
        before = [self.power(band, t - _BEFORE_S[band], t) for band, t in enumerate(times_s)]
        after = [self.power(band, t, t + _AFTER_S[band]) for band, t in enumerate(times_s)]
        return np.array(before), np.array(after)

    @cached_property
    def log_background(self) -> FloatArray:
        """Return the logarithm of the amplitude against which an onset must show, of shape (wave, band, step).

        The waves are P, on the vertical, and S, on the horizontals if there are any. It is infinite with no record.
        """
        before, after = self._powers
        power = np.array([before[:, 0], before[:, 1:3].mean(axis=1) if self.has_horizontals else before[:, 0]])
        return np.where(np.isfinite(power + after[:, 0]) & (power > 0), np.log(np.abs(power) + 1e-300) / 2, np.inf)

    @cached_property
    def _rises(self) -> FloatArray:
        """Return the log-likelihood ratio of a rise in power at each step, of shape (band, step)."""
        before, after = (power[:, : 3 if self.has_horizontals else 1] for power in self._powers)
        # A wave leaks onto its quiet components, where it would otherwise seem to rise the most.
        floor = 0.1 * before.mean(axis=1, keepdims=True) + 1e-300
        ratio = np.fmax((after + floor) / (before + floor), 1)
        lengths = (_BEFORE_S / _AFTER_S)[:, None, None]
        per_sample = (1 + lengths) * np.log((lengths + ratio) / (1 + lengths)) - np.log(ratio)
        return np.asarray(per_sample.sum(axis=1) * _INDEPENDENT_SAMPLES[:, None] / 2)

    def rise_times_s(self, after_s: float) -> FloatArray:
        """Return the times of the largest rises in power after a time, in order, down to those that noise often has."""
        total = self._rises.sum(axis=0)
        peaks: IntArray = np.flatnonzero((total[1:-1] > total[:-2]) & (total[1:-1] >= total[2:])) + 1
        kept: list[int] = []
        for peak in sorted(peaks[total[peaks] > _MIN_RISE].tolist(), key=lambda peak: -total[peak]):
            apart_s = max(_MIN_SEPARATION_S, _AFTER_S[self._rises[:, peak].argmax()])
            if all(abs(peak - other) * STEP_S > apart_s for other in kept):
                kept.append(peak)
        # The rise stays near its peak for as long as a short pulse is within the later window, until the onset itself.
        ends = [peak + int((np.append(total[peak:], 0) < _PLATEAU * total[peak]).argmax()) - 1 for peak in kept]
        return np.unique([end * STEP_S for end in ends if end * STEP_S > after_s][:_MAX_RISES])

    def motion_at(self, time_s: float) -> OnsetMotion | None:
        """Return the motion that begins at a time, or None if that time is not recorded."""
        if not 0 <= (step := round(time_s / STEP_S)) < self.count:
            return None
        before, after = (power[..., step] for power in self._powers)
        if not (is_recorded := np.isfinite(before[:, 0] + after[:, 0]) & (after[:, 0] > 0)).any():
            return None
        rises = np.where(is_recorded, self._rises[:, step] + 1e-6, 0)
        # Some of the earlier motion is left in, so that no component's share is negative.
        added = after - before * np.minimum(1, 0.8 * after[:, :3] / (before[:, :3] + 1e-300)).min(axis=1)[:, None]
        added[:, :3] = np.maximum(after - before, 0.15 * after)[:, :3]
        total, band = added[:, :3].sum(axis=1), int(rises.argmax())
        shares = np.average(added[is_recorded] / total[is_recorded, None], axis=0, weights=rises[is_recorded] ** 2)
        shares[3] = np.clip(shares[3], *np.sqrt(shares[0] * shares[1]) * np.array([-1, 1]))
        snr = float(np.sqrt(total[band] / (before[band, :3].sum() + 1e-300)))
        return OnsetMotion(float(rises.sum()), band, float(np.sqrt(total[band])), snr, tuple(shares.tolist()))

    def log_amplitudes_after(self, time_s: float, duration_s: float) -> FloatArray:
        """Return the logarithm of a wave's largest amplitude in each band; NaN in one that is not recorded."""
        logs = np.full(len(BANDS_HZ), np.nan)
        for band in self.bands.tolist():
            starts_s = time_s + _DELAY_S[band] + np.arange(0, max(duration_s, 5.0), STEP_S)
            after = self.power(band, starts_s, starts_s + _AFTER_S[band])[:3].sum(axis=0)
            noise = np.nan_to_num(self.power(band, time_s - _BEFORE_S[band], time_s)[:3].sum())
            if (peak := np.fmax.reduce(after)) > 0:
                logs[band] = np.log(max(peak - noise, 0.1 * peak)) / 2
        return logs

    def duration_s(self, time_s: float) -> float:
        """Return for how long the first wave keeps up its power, in the highest band in which it is clear."""
        starts_s = time_s + np.arange(0, _MAX_DURATION_S, STEP_S)
        for band in self.bands.tolist():
            power = self.power(band, starts_s, starts_s + _AFTER_S[band])[0]
            noise = self.power(band, time_s - 2 * _BEFORE_S[band], time_s)[0]
            if np.fmax.reduce(power[: round(30 / STEP_S)]) > 10 * noise:
                has_ended = ~(power > 0.25 * np.fmax.accumulate(power))
                return float(has_ended.argmax() * STEP_S if has_ended.any() else _MAX_DURATION_S)
        return 10.0

    def high_frequency_excess(self, time_s: float) -> tuple[float, bool] | None:
        """Return the logarithm of an onset's amplitude at 3-7 Hz over that at 0.6-2 Hz, and whether that is a bound.

        It is an upper bound if the higher band has only noise. The result is None if the record does not tell.
        """
        first, onset, last = (round((time_s + offset_s) * self._rate_hz) for offset_s in (-10, 0, 8))
        samples = self._vertical[max(first, 0) : last]
        if (
            self._rate_hz < 2.2 * _HIGH_BAND_HZ[1]
            or first < 0
            or len(samples) < last - first
            or np.isnan(samples).any()
        ):
            return None
        filters = (Butterworth(low, high, 3, self._rate_hz) for low, high in (_HIGH_BAND_HZ, BANDS_HZ[0].tolist()))
        power = np.array([band.apply(samples, samples[0]) for band in filters]) ** 2
        noise, signal = (
            power[:, (onset - first) // 3 : onset - first].mean(axis=1),
            power[:, onset - first :].mean(axis=1),
        )
        is_clear = signal > 4 * noise
        return (float(np.log(signal[0] / signal[1]) / 2), not is_clear[0]) if is_clear.any() and signal.all() else None

    def growth_s(self, time_s: float, duration_s: float) -> float:
        """Return how long the first wave takes to reach half of its largest amplitude, at periods of 7 to 25 s."""
        starts_s = time_s + np.arange(0, duration_s + STEP_S, STEP_S)
        power = np.nan_to_num(self.power(_GROWTH_BAND, starts_s, starts_s + _AFTER_S[_GROWTH_BAND])[0])
        return float((power >= 0.25 * power.max()).argmax() * STEP_S)


def _filtered(
    motion: FloatArray, is_recorded: BoolArray, rate_hz: float, low_hz: float, high_hz: float
) -> tuple[FloatArray, FloatArray]:
    """Return the filtered motion, and 1 for each sample that counts. Both are 0 in gaps, and just after them."""
    band_pass = Butterworth(low_hz, min(high_hz, 0.45 * rate_hz), 2, rate_hz)
    filtered, is_settled, settling = np.zeros(motion.shape), np.zeros(motion.shape[1]), round(0.7 * rate_hz / low_hz)
    for start, stop in np.flatnonzero(np.diff(is_recorded, prepend=False, append=False)).reshape(-1, 2).tolist():
        if stop - start > settling:
            for row, samples in zip(filtered, motion[:, start:stop], strict=True):
                row[start + settling : stop] = band_pass.apply(samples, samples[: settling + 1].mean())[settling:]
            is_settled[start + settling : stop] = 1
    return filtered, is_settled
