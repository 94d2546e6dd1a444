"""Normalised cross-correlation of many pairs of windows, to a fraction of a sample."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray, IntArray

INTERPOLATION_SAMPLES = 8
"""How many samples a record must have beyond the greatest lag at each end."""
SHORT_WINDOW_FRACTION = 0.6
"""The length of the second window, which checks the lag of the first, as a fraction of the first's."""

_PAIRS_AT_ONCE = 512
_STEPS_A_SAMPLE = 8
_TAPER_FRACTIONS = 0.08, 0.25

_TAPS = np.arange(-INTERPOLATION_SAMPLES + 1, INTERPOLATION_SAMPLES)
_FINE_OFFSETS = np.arange(-_STEPS_A_SAMPLE, _STEPS_A_SAMPLE + 1) / _STEPS_A_SAMPLE


def _kaiser_sinc(offsets: FloatArray) -> FloatArray:
    window = np.i0(9 * np.sqrt(np.maximum(1 - (offsets / INTERPOLATION_SAMPLES) ** 2, 0)))
    weights = np.sinc(offsets) * window
    return np.asarray(weights / weights.sum(axis=0))


_INTERPOLATOR = _kaiser_sinc(_TAPS[:, None] - _FINE_OFFSETS)


class PairCorrelations(NamedTuple):
    """The best alignment of each pair of windows. Lags are in samples, and positive where the target is later.

    Attributes:
        lag: The lag of the highest peak, or of the deepest trough where `is_reversed`.
        coefficient: The size of the correlation coefficient there; 0 if there is no peak within the limits.
        is_reversed: Whether a trough is so much deeper than any peak is high that the polarity must be reversed.
        secondary: The size of the next peak of the same sign, which is where a cycle skip would fall.
        opposite: The size of the greatest peak of the other sign.
        short_lag: The lag that the first part of the window gives, with the same polarity.
        freedom: The template's effective number of independent samples, about twice its time-bandwidth product.
        period: The template's mean period, in samples.
    """

    lag: FloatArray
    coefficient: FloatArray
    is_reversed: BoolArray
    secondary: FloatArray
    opposite: FloatArray
    short_lag: FloatArray
    freedom: FloatArray
    period: FloatArray

    def significance(self, coefficient: FloatArray) -> FloatArray:
        """Return how many standard deviations of a chance correlation some coefficients are, by Fisher's transform."""
        return _significance(coefficient, self.freedom)

    @property
    def lag_error(self) -> FloatArray:
        """Return the standard error of the lag that the coefficient implies, by the Cramér-Rao bound."""
        squared = np.clip(self.coefficient, 0.01, 0.999999) ** 2
        return np.asarray(self.period / (2 * np.pi) * np.sqrt((1 - squared) / (squared * self.freedom)))

    @property
    def may_skip_cycle(self) -> BoolArray:
        """Tell where another peak is almost as good, or the two lengths of window disagree."""
        best = self.significance(self.coefficient)
        has_rival = (best - self.significance(self.secondary) < 1.0) | (self.opposite > self.coefficient)
        return np.asarray(has_rival | ~(np.abs(self.short_lag - self.lag) < self.period / 8))


def correlate_windows(
    records: NDArray[np.floating], window: slice, templates: IntArray, targets: IntArray, lag_limits: FloatArray
) -> PairCorrelations:
    """Slide a window of one record along another, for many pairs. Each record is transformed once.

    The same taper weights both windows at every lag, so a shifted copy has a coefficient of 1 at its exact shift. Peaks
    are interpolated with a sinc, which is exact to 0.001 samples for records with nothing above 0.3 of their rate.

    Args:
        records: The samples, of shape (record, component, sample). Components are correlated together.
        window: The samples of a record that are its template.
        templates: The record that gives each pair's template.
        targets: The record in which it is sought.
        lag_limits: The least and the greatest lag of each pair, of shape (pair, 2). They are narrowed to the lags
            that leave `INTERPOLATION_SAMPLES` at the ends of the records.
    """
    length = window.stop - window.start
    room = min(window.start, records.shape[2] - window.stop)
    reach = min(int(np.abs(lag_limits).max(initial=1)) + 1 + INTERPOLATION_SAMPLES, room)
    size = _fast_size(length + 2 * reach)
    template_rows, templates = np.unique(templates, return_inverse=True)
    target_rows, targets = np.unique(targets, return_inverse=True)
    cut = _unit_peak(records[template_rows, :, window])
    searched = _unit_peak(records[target_rows, :, window.start - reach : window.stop + reach])
    searched_spectra, power_spectra = np.fft.rfft(searched, size), np.fft.rfft((searched**2).sum(axis=1), size)

    # From here on, the first axis has the long window and the short one.
    tapers, taper_spectra = _tapers(length, size)
    norms = np.sqrt(tapers @ (cut**2).sum(axis=1).T) + 1e-150
    spectra = np.fft.rfft(cut * (tapers[:, None, None] / norms[..., None, None]), size).conj()
    energies = np.fft.irfft(power_spectra * taper_spectra[:, None], size)[..., : 2 * reach + 1]
    # The floor keeps rounding errors in an empty stretch of a record from looking like a signal.
    scales = 1 / np.sqrt(np.maximum(energies, 1e-10))
    freedom, period = (values[templates] for values in _freedom_and_period(cut * np.sqrt(tapers[0])))

    lags = np.arange(INTERPOLATION_SAMPLES - reach, reach - INTERPOLATION_SAMPLES + 1)
    columns = np.zeros((6, len(templates)))
    for start in range(0, len(templates), _PAIRS_AT_ONCE):
        pairs = slice(start, start + _PAIRS_AT_ONCE)
        products = spectra[:, templates[pairs]] * searched_spectra[targets[pairs]]
        summed = products.sum(axis=2) if records.shape[1] > 1 else products[:, :, 0]
        long, short = np.fft.irfft(summed, size)[..., : 2 * reach + 1] * scales[:, targets[pairs]]
        is_allowed = (lag_limits[pairs, :1] <= lags) & (lags <= lag_limits[pairs, 1:])
        columns[:, pairs] = _best_alignments(long, short, is_allowed, freedom[pairs])
    lag, coefficient, is_reversed, secondary, opposite, short_lag = columns
    return PairCorrelations(
        lag - reach, coefficient, is_reversed > 0, secondary, opposite, short_lag - reach, freedom, period
    )


def _best_alignments(long: FloatArray, short: FloatArray, is_allowed: BoolArray, freedom: FloatArray) -> FloatArray:
    """Return the first six columns of `PairCorrelations` from the correlations of both windows, with lags from 0."""
    peak, trough, short_peak = _two_peaks(np.array([long, -long, short]), is_allowed).swapaxes(0, 1)
    # In a narrow band the troughs beside a peak are nearly as large, and reversals are rare.
    is_reversed = _significance(trough[1], freedom) - _significance(peak[1], freedom) > 1.5
    position, coefficient, secondary = np.where(is_reversed, trough, peak)
    if is_reversed.any():
        short_peak[:, is_reversed] = _two_peaks(-short[is_reversed], is_allowed[is_reversed])
    opposite = np.where(is_reversed, peak[1], trough[1])
    return np.array([position, coefficient, is_reversed, secondary, opposite, short_peak[0]])


def _two_peaks(values: FloatArray, is_allowed: BoolArray) -> FloatArray:
    """Return the position and the height of the highest peak along the last axis, and the height of the second."""
    edge, width = INTERPOLATION_SAMPLES, values.shape[-1]
    is_rising = values[..., edge : width - edge + 1] >= values[..., edge - 1 : width - edge]
    is_peak = is_rising[..., :-1] & ~is_rising[..., 1:] & is_allowed
    heights = (values[..., edge:-edge] * is_peak).reshape(-1, width - 2 * edge)
    rows, at, is_found = (
        np.arange(len(heights)),
        np.empty((2, len(heights)), np.intp),
        np.empty((2, len(heights)), bool),
    )
    for rank in range(2):
        at[rank] = heights.argmax(axis=1)
        is_found[rank] = heights[rows, at[rank]] > 0
        heights[rows, at[rank]] = 0
    offset, height = _interpolated_peak(values.take((at + edge + width * rows).reshape(-1, 1) + _TAPS))
    position, height = at + edge + offset.reshape(2, -1), np.minimum(height.reshape(2, -1), 1) * is_found
    # The higher sample need not be on the higher peak.
    best = np.where(height[0] >= height[1], *position)
    return np.array([best, np.maximum(*height), np.minimum(*height)]).reshape(3, *values.shape[:-1])


def _interpolated_peak(neighbourhoods: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the offset and the height of the maximum within a sample of the middle of each row."""
    fine = neighbourhoods @ _INTERPOLATOR
    at = fine[:, 1:-1].argmax(axis=1) + 1
    before, peak, after = fine.take(at + len(_FINE_OFFSETS) * np.arange(len(fine)) + [[-1], [0], [1]])
    # On so fine a grid a parabola has no bias that matters.
    vertex = np.clip((after - before) / (2 * np.maximum(2 * peak - before - after, 1e-300)), -1, 1)
    return _FINE_OFFSETS[at] + vertex / _STEPS_A_SAMPLE, peak + (after - before) * vertex / 4


def _freedom_and_period(windows: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return each window's effective number of independent samples, and its root mean square period in samples.

    The first is the duration over the correlation time, as in Bartlett's formula for the variance of a correlation.
    The duration is that over which the energy is spread, so that a single pulse counts for little in a long window.
    """
    size = _fast_size(2 * windows.shape[2])
    power = (np.abs(np.fft.rfft(windows, size)) ** 2).sum(axis=1) + 1e-100
    power /= power.sum(axis=1, keepdims=True)
    correlation_time = size / 2 * (power**2).sum(axis=1)
    squares = windows.reshape(len(windows), -1) ** 2
    # The factor is the kurtosis of Gaussian noise.
    duration = np.minimum(3 * squares.sum(axis=1) ** 2 / ((squares**2).sum(axis=1) + 1e-300), squares.shape[1])
    return np.maximum(duration / correlation_time, 1), (power @ np.fft.rfftfreq(size) ** 2) ** -0.5


def _significance(coefficient: FloatArray, freedom: FloatArray) -> FloatArray:
    return np.asarray(np.arctanh(np.minimum(coefficient, 0.9999)) * np.sqrt(np.maximum(freedom - 2, 0.5)))


def _unit_peak(windows: NDArray[np.floating]) -> FloatArray:
    return np.asarray(windows / np.maximum(np.abs(windows).max(axis=(1, 2), keepdims=True).astype(float), 1e-300))


@lru_cache(maxsize=256)
def _tapers(length: int, size: int) -> tuple[FloatArray, ComplexArray]:
    """Return the weights of the long window and the short one, and the conjugates of their transforms."""
    position = (np.arange(length) + 0.5) / (length * np.array([[1], [SHORT_WINDOW_FRACTION]]))
    ramp = np.minimum(position / _TAPER_FRACTIONS[0], (1 - position) / _TAPER_FRACTIONS[1])
    tapers = np.sin(np.pi / 2 * np.clip(ramp, 0, 1)) ** 2
    return tapers, np.fft.rfft(tapers, size).conj()


def _fast_size(least: int) -> int:
    """Return a length of transform, at least this long, that has only small factors."""
    return min(factor << max(0, -(-least // factor) - 1).bit_length() for factor in (2, 3, 5))
