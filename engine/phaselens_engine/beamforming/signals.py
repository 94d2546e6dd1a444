"""An array's records in one frequency band, and the choice of that band. Times count from the first sample."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from phaselens_engine.beamforming.geometry import ArrayGeometry
from phaselens_engine.signal import Butterworth

SAMPLES_PER_PERIOD = 16
POLES = 3
_BANDS_HZ = tuple(
    (round(low * decade, 4), round(3 * low * decade, 4))
    for decade in (0.01, 0.1, 1.0, 10.0)
    for low in (1.0, 1.5, 2.5, 4.0, 6.0)
)
_SETTLING_PERIODS = 2.0
"""For how long after a gap the filter rings."""
_NOISE_PEAK = 2.5
"""How far the envelope of steady noise rises above its lower quartile."""


def running_mean(values: NDArray[np.floating], count: int) -> FloatArray:
    """Return the centred mean of `count` samples along the last axis, with zeros beyond the ends."""
    padding = [(0, 0)] * (values.ndim - 1) + [(count // 2 + 1, (count - 1) // 2)]
    sums = np.cumsum(np.pad(values, padding), axis=-1, dtype=float)
    return np.asarray(np.maximum(sums[..., count:] - sums[..., :-count], 0) / count)


@dataclass(frozen=True, slots=True, eq=False)
class BandSignals:
    """The analytic signals of an array's stations in one band, each scaled to a peak of about 1.

    Attributes:
        analytic: The samples, of shape (station, sample); 0 where there are none.
        step_s: The sampling interval.
        band_hz: The corners of the causal Butterworth filter.
        period_s: The dominant period around the time of interest.
        snr: Each station's peak there over the level before it.
    """

    analytic: NDArray[np.complex64]
    step_s: float
    band_hz: tuple[float, float]
    period_s: float
    snr: FloatArray

    def subset(self, rows: BoolArray | IntArray) -> "BandSignals":
        """Return the signals of some stations."""
        return replace(self, analytic=self.analytic[rows], snr=self.snr[rows])

    def with_signs(self, signs: FloatArray) -> "BandSignals":
        """Return the signals with each station's multiplied by its sign."""
        return replace(self, analytic=self.analytic * signs[:, None].astype(np.float32))

    def growth(self) -> "BandSignals":
        """Return, in place of the signals, by how much their envelopes outgrow those of the periods before."""
        power, period = np.abs(self.analytic) ** 2, self.count(1)
        now = np.sqrt(running_mean(power, period))
        before = np.roll(np.sqrt(running_mean(power, 3 * period)), 2 * period, axis=1)
        is_recorded = np.roll(self.analytic != 0, 3 * period, axis=1)
        return replace(self, analytic=(np.maximum(now - 1.5 * before, 0) ** 2 * is_recorded).astype(np.complex64))

    def count(self, periods: float) -> int:
        """Return the number of samples in so many dominant periods."""
        return max(1, round(periods * self.period_s / self.step_s))

    def windows(self, starts_s: FloatArray, count: int, stride: int = 1) -> ComplexArray:
        """Return `count` samples of each station from its own time on. `starts_s` has the shape (..., station)."""
        positions = starts_s / self.step_s
        first = np.floor(positions)
        indices = first.astype(int)[..., None] + stride * np.arange(count)
        fraction, rows = (positions - first)[..., None].astype(np.float32), np.arange(len(self.analytic))[:, None]
        last = self.analytic.shape[1] - 1  # The first and the last sample are 0.
        early, late = (self.analytic[rows, np.clip(indices + shift, 0, last)] for shift in (0, 1))
        return np.asarray(early + fraction * (late - early))


class ArraySpectra:
    """The Fourier transforms of an array's records, from which any band is quickly made.

    Args:
        samples: The records on one grid of times, of shape (station, sample), with NaN where there are none.
        rate_hz: Their sampling rate.
        highest_hz: The highest frequency that each station has recorded; by default the same for all.
    """

    def __init__(self, samples: NDArray[np.floating], rate_hz: float, highest_hz: FloatArray | None = None) -> None:
        self.rate_hz, self.is_missing = rate_hz, np.isnan(samples)
        self.highest_hz = np.full(len(samples), 0.4 * rate_hz) if highest_hz is None else highest_hz
        length = _fast_length(round(1.05 * samples.shape[1]))
        filled, indices = np.zeros((len(samples), length)), np.arange(length)
        for row, record, is_missing in zip(filled, samples, self.is_missing, strict=True):
            if len(known := np.flatnonzero(~is_missing)):
                # Straight lines bridge the gaps, and lead from the end back to the start.
                values = record[known] - record[known].mean()
                row[:] = np.interp(
                    indices, np.r_[known[-1] - length, known, known[0] + length], np.r_[values[-1], values, values[0]]
                )
        self._spectra, self._duration_s = np.fft.rfft(filled), length / rate_hz

    def in_band(self, band_hz: tuple[float, float], span_s: tuple[float, float]) -> BandSignals:
        """Return the signals in a band, scaled by their peaks within a span of time."""
        centre_hz = math.sqrt(band_hz[0] * band_hz[1])
        length = _fast_length(math.ceil(self._duration_s * max(SAMPLES_PER_PERIOD * centre_hz, 6 * band_hz[1])))
        step_s, spectra = self._duration_s / length, self._spectra[:, : length // 2]
        design = Butterworth(band_hz[0], min(band_hz[1], 0.47 * self.rate_hz), POLES, self.rate_hz)
        filtered = spectra * design.response(np.arange(spectra.shape[1]) / self._duration_s)
        filtered /= np.abs(filtered).max(axis=1, keepdims=True) + 1e-300
        count = int((self.is_missing.shape[1] - 1) / self.rate_hz / step_s)
        analytic = np.fft.ifft(filtered.astype(np.complex64), length)[:, :count].astype(np.complex64)

        per_period = round(1 / centre_hz / step_s)
        is_unusable = self._is_unusable(np.arange(count, dtype=float) * step_s, 1 / centre_hz)
        is_unusable[self.highest_hz < centre_hz] = True
        is_unusable[:, [0, -1]] = True
        analytic[is_unusable] = 0
        first, stop = (int(np.clip(time_s / step_s, 0, count - 1)) for time_s in span_s)
        before = max(0, first - 15 * per_period)
        stop = min(count, stop + 2 * per_period)
        level = np.sqrt(running_mean(np.abs(analytic[:, before:stop]) ** 2, 2 * per_period))
        peak = level[:, first - before :].max(axis=1)
        usable = [row[~bad][::4] for row, bad in zip(level, is_unusable[:, before:stop], strict=True)]
        quiet = np.array([np.sort(row)[len(row) // 4] if len(row) else np.inf for row in usable])
        analytic /= np.where(peak > 0, peak, np.inf)[:, None].astype(np.float32)
        turn = np.angle((analytic[:, first + 1 : stop] * analytic[:, first : stop - 1].conj()).sum())
        frequency_hz = float(np.clip(turn / (2 * np.pi * step_s), 0.8 * band_hz[0], 1.2 * band_hz[1]))
        return BandSignals(analytic, step_s, band_hz, 1 / frequency_hz, peak / np.maximum(quiet, 1e-6 * peak + 1e-300))

    def _is_unusable(self, times_s: FloatArray, period_s: float) -> BoolArray:
        """Tell which times are in a gap or just after one. A gap far shorter than the period does no harm."""
        missing = np.cumsum(self.is_missing, axis=1, dtype=np.int32)
        now = np.round(times_s * self.rate_hz).astype(int)
        earlier = now - round(_SETTLING_PERIODS * period_s * self.rate_hz)
        lost = missing[:, now] - missing[:, np.maximum(earlier, 0)] + np.maximum(-earlier, 0)
        return np.asarray(lost > 0.1 * period_s * self.rate_hz)

    def ranked_bands(self, geometry: ArrayGeometry, span_s: tuple[float, float], static_s: float) -> list[BandSignals]:
        """Return the signals in the bands that may suit, that which promises the most precise slowness first.

        Precision grows with frequency and with coherence, which noise and the stations' static delays reduce. Few or
        widely spaced stations need more coherence, since their side lobes are high.
        """
        best_hz, top_hz = 0.13 / static_s, float(np.median(self.highest_hz))
        recorded_s = float(np.median((~self.is_missing).sum(axis=1))) / self.rate_hz
        possible = [band for band in _BANDS_HZ if band[1] <= 1.05 * top_hz and 6 / band[0] <= recorded_s]
        possible = [band for band in possible if band[0] <= 1.5 * best_hz] or possible[:1]
        chance = min(0.5, 2.5 / len(geometry))

        def promise(signals: BandSignals) -> float:
            signal_power = max(float(np.median(signals.snr) / _NOISE_PEAK) ** 2 - 1, 0.05)
            phase_scatter = 2 * math.pi * static_s / signals.period_s
            coherence = 0.9 * signal_power / (1 + signal_power) * math.exp(-(phase_scatter**2))
            return max(coherence - chance, 0.1 * coherence**2) / (1 - coherence) / signals.period_s**2

        return sorted((self.in_band(band, span_s) for band in possible[-8:]), key=promise, reverse=True)


def _fast_length(count: int) -> int:
    """Return a length of at least `count` whose Fourier transform is fast."""
    return min(factor << max(0, math.ceil(math.log2(count / factor))) for factor in (8, 9, 10, 12, 15))
