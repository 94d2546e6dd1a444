"""The automatic picking of one onset near an expected time.

The record is split into octaves. In each, on each component, every sample gets the log-likelihood ratio of a rise in
variance there. Their sum, weighted by the nearness to the expected time, gives the rough time. The octaves in which the
wave stands out then make up its band, and Akaike's criterion finds the sample.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.signal.butterworth import Butterworth

_POLES = 2
_MIN_SAMPLES = 6
_BACKGROUND_WINDOWS = 6
_MAX_DEGREES_OF_FREEDOM = 40.0
"""The most independent samples that count, since real noise is not steady enough for more to mean more."""
_CONVINCING_EVIDENCE = 20.0
"""The evidence beyond which more counts less and less against the expected time, as a later wave may be larger."""
_CLEAR_FRACTION = 0.2


@dataclass(frozen=True, slots=True)
class OnsetSearch:
    """The time window, band and components in which to look for an onset. Times count from the first sample."""

    expected_s: float
    sigma_s: float
    """The uncertainty of the expected time."""
    earliest_s: float
    latest_s: float
    weights: tuple[float, ...]
    """The weight of each component."""
    band_hz: tuple[float, float]
    """The band within which the wave may lie."""
    signal_window_s: float
    """The length of the window after an onset over which its power is measured."""
    noise_start_s: float = -np.inf
    """The start of the samples that count as background, such as the P time in a search for S."""
    prefer_first: bool = False
    """Whether to prefer a clear onset to a larger one after it."""


@dataclass(frozen=True, slots=True)
class Onset:
    """An automatically picked onset, whose time counts from the first sample."""

    time_s: float
    lower_uncertainty_s: float
    """How much earlier it could be."""
    upper_uncertainty_s: float
    """How much later it could be."""
    snr: float
    """The root mean square amplitude just after it, over that just before."""
    band_hz: tuple[float, float]
    """The band in which it stands out."""
    component: int
    """The index of the component on which it is clearest."""
    evidence: float
    """The log-likelihood ratio against no change, less the cost of its distance from the expected time."""


def find_onset(samples: FloatArray, rate_hz: float, search: OnsetSearch) -> Onset | None:
    """Return the best onset in samples of shape (component, sample), or None if the search does not fit in them."""
    low_hz, high_hz = search.band_hz[0], min(search.band_hz[1], 0.45 * rate_hz)
    after = max(_MIN_SAMPLES, round(search.signal_window_s * rate_hz))
    quiet_from = round(max(0, search.noise_start_s) * rate_hz)
    indices = np.arange(
        max(round(search.earliest_s * rate_hz), quiet_from + after // 2),
        min(round(search.latest_s * rate_hz), samples.shape[1] - after),
    )
    if not len(indices) or high_hz < 1.05 * low_hz:
        return None
    edges_hz = np.geomspace(low_hz, high_hz, max(1, round(np.log2(high_hz / low_hz))) + 1)
    samples = samples - samples[:, : max(1, round(rate_hz / low_hz))].mean(axis=1)[:, None]
    octaves = np.array([_filtered(samples, band, rate_hz) for band in pairwise(edges_hz)])

    log_ratios = (
        _log_likelihood_ratios(octaves, np.diff(edges_hz) / rate_hz, indices, after, quiet_from)
        * np.array(search.weights)[:, None]
    )
    total = log_ratios.sum(axis=(0, 1))
    offset = (indices / rate_hz - search.expected_s) / search.sigma_s
    cost = 4 * np.log1p(offset**2 / 4)
    best = int((_CONVINCING_EVIDENCE * np.log1p(total / _CONVINCING_EVIDENCE) - cost).argmax())
    if search.prefer_first:
        best = _earlier_clear_onset(total - cost, indices < indices[best] - after // 2, best)

    band_hz, clear = _clear_band_and_components(log_ratios[..., best], edges_hz)
    # A first arrival may emerge slowly, and has nothing but noise before it.
    first = max(int(indices[best]) - round((2.2 if search.prefer_first else 1.3) * after), quiet_from)
    window = _filtered(samples, band_hz, rate_hz)[:, first : indices[best] + max(4, round(0.7 * after))]
    index, earlier, later, snr = aic_pick(window, clear * np.array(search.weights), band_hz, rate_hz)
    # A causal filter holds an onset back by a fraction of its shortest period.
    lag_s = 0.12 / band_hz[1]
    min_error_s = max(1 / rate_hz, 0.25 / np.sqrt(band_hz[0] * band_hz[1] * snr))
    return Onset(
        (first + index) / rate_hz - lag_s,
        max(earlier / rate_hz + lag_s, min_error_s),
        max(later / rate_hz, min_error_s),
        snr,
        band_hz,
        int(log_ratios[..., best].sum(axis=0).argmax()),
        float(total[best] - cost[best]),
    )


def _log_likelihood_ratios(
    octaves: FloatArray, widths: FloatArray, indices: IntArray, after: int, quiet_from: int
) -> FloatArray:
    """Return the log-likelihood ratio of a rise in variance at each of `indices`, shape (octave, component, sample).

    `widths` are those of the octaves, in cycles per sample.
    """
    energy = np.pad(np.cumsum(octaves**2, axis=-1), [(0, 0), (0, 0), (1, 0)])
    start = np.maximum(indices - after * _BACKGROUND_WINDOWS, quiet_from)
    floor = 1e-9 * energy[..., -1:] / octaves.shape[-1] + 1e-300
    power_after = (energy[..., indices + after] - energy[..., indices]) / after + floor
    power_before = (energy[..., indices] - energy[..., start]) / (indices - start) + floor
    # Twice a band's width times a duration is the number of independent samples in it.
    degrees_of_freedom = np.minimum(2 * widths * after, _MAX_DEGREES_OF_FREEDOM)[:, None, None]
    return variance_rise_log_ratio(power_after / power_before, (indices - start) / after, degrees_of_freedom)


def variance_rise_log_ratio(ratio: FloatArray, length_ratio: FloatArray, degrees_of_freedom: FloatArray) -> FloatArray:
    """Return the log-likelihood ratio of a rise in variance between two windows, against no change.

    `ratio` is the power in the later window over that in the earlier, `length_ratio` the length of the earlier over
    that of the later, and `degrees_of_freedom` the number of independent samples in the later.
    """
    ratio = np.maximum(ratio, 1)
    pooled = (1 + length_ratio) * np.log((length_ratio + ratio) / (1 + length_ratio))
    return np.asarray(degrees_of_freedom / 2 * (pooled - np.log(ratio)))


def _earlier_clear_onset(evidence: FloatArray, early: BoolArray, best: int) -> int:
    """Return the index of a convincing peak among the early samples, or else `best`."""
    peak = int(evidence[early].argmax()) if early.any() else best
    return peak if peak < early.sum() - 1 and evidence[peak] > _CONVINCING_EVIDENCE else best


def _clear_band_and_components(log_ratios: FloatArray, edges_hz: FloatArray) -> tuple[tuple[float, float], BoolArray]:
    """Return the band and the components in which an onset is clear, from its ratios by octave and component."""
    by_octave, by_component = log_ratios.sum(axis=1), log_ratios.sum(axis=0)
    used = np.flatnonzero(by_octave >= min(_CLEAR_FRACTION * by_octave.max(), _CLEAR_FRACTION * _CONVINCING_EVIDENCE))
    band_hz = float(edges_hz[used[0]]), float(edges_hz[used[-1] + 1])
    return band_hz, by_component >= _CLEAR_FRACTION * by_component.max()


def _filtered(samples: FloatArray, band_hz: tuple[float, float], rate_hz: float) -> FloatArray:
    band = Butterworth(float(band_hz[0]), float(band_hz[1]), _POLES, rate_hz)
    return np.array([band.apply(row) for row in samples])


def aic_pick(
    window: FloatArray, weights: FloatArray, band_hz: tuple[float, float], rate_hz: float
) -> tuple[int, int, int, float]:
    """Return the last quiet sample by Akaike's criterion, how many before and after fit almost as well, and the SNR."""
    count = window.shape[1]
    split = np.arange(count // 6 + 1, count - 2)
    energy = np.cumsum(window**2, axis=1) + 1e-12 * (window**2).mean() * np.arange(1, count + 1) + 1e-300
    before, after = energy[:, split] / (split + 1), (energy[:, -1:] - energy[:, split]) / (count - split - 1)
    criterion = (
        weights
        @ ((split + 1) * np.log(before) + (count - split - 1) * np.log(np.maximum(after, before)))
        / weights.max()
    )
    best = int(criterion.argmin())
    independent = min(1.0, 2 * (band_hz[1] - band_hz[0]) / rate_hz)
    close = np.flatnonzero((criterion - criterion[best]) * independent < 4)
    snr = float(np.sqrt(np.average(after[:, best] / before[:, best], weights=weights)))
    return int(split[best]), int(best - close[0]), int(close[-1] - best), max(snr, 1.0)
