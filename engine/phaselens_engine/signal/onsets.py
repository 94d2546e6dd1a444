"""Finding where a wave starts.

The record is split into octaves. In each, on each component, a moment scores the likelihood that the variance
rises there; the sum, weighed by how near the moment is to where the onset is expected, gives the rough time. The
octaves in which the wave stands out then make up its band, and Akaike's criterion finds the sample.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.signal.butterworth import Butterworth

_POLES = 2
_LEAST_SAMPLES = 6
_BACKGROUND_WINDOWS = 6
_MOST_FREEDOM = 40.0
"""Real noise is not steady enough for more independent samples than this to mean more."""
_CONVINCING = 20.0
"""Evidence beyond this counts for less and less against the expected time, as a later wave may be larger."""
_CLEAR_SHARE = 0.2


@dataclass(frozen=True, slots=True)
class Search:
    """Times are in seconds from the first sample."""

    expected_s: float
    sigma_s: float
    earliest_s: float
    latest_s: float
    weights: tuple[float, ...]
    """How much each component counts."""
    band_hz: tuple[float, float]
    """Within which the wave may lie."""
    after_s: float
    """The time over which the wave is judged."""
    quiet_from_s: float = -np.inf
    """Samples before this, such as those before P in a search for S, say nothing of the background."""
    first: bool = False
    """Prefer a clear onset to a larger one after it."""


@dataclass(frozen=True, slots=True)
class Onset:
    time_s: float
    earlier_s: float
    later_s: float
    snr: float
    """Root mean square amplitude just after, over that just before."""
    band_hz: tuple[float, float]
    component: int
    """The one on which it is clearest."""
    evidence: float
    """The log-likelihood ratio against no change, less the cost of its distance from the expected time."""


def find_onset(samples: FloatArray, rate_hz: float, search: Search) -> Onset | None:
    """`samples` has components on its first axis. None if the search does not fit in them."""
    low_hz, high_hz = search.band_hz[0], min(search.band_hz[1], 0.45 * rate_hz)
    after, quiet_from = (
        max(_LEAST_SAMPLES, round(search.after_s * rate_hz)),
        round(max(0, search.quiet_from_s) * rate_hz),
    )
    at = np.arange(
        max(round(search.earliest_s * rate_hz), quiet_from + after // 2),
        min(round(search.latest_s * rate_hz), samples.shape[1] - after),
    )
    if not len(at) or high_hz < 1.05 * low_hz:
        return None
    edges_hz = np.geomspace(low_hz, high_hz, max(1, round(np.log2(high_hz / low_hz))) + 1)
    samples = samples - samples[:, : max(1, round(rate_hz / low_hz))].mean(axis=1)[:, None]
    octaves = np.array([_filtered(samples, band, rate_hz) for band in pairwise(edges_hz)])

    gains = _gains(octaves, np.diff(edges_hz) / rate_hz, at, after, quiet_from) * np.array(search.weights)[:, None]
    total = gains.sum(axis=(0, 1))
    offset = (at / rate_hz - search.expected_s) / search.sigma_s
    cost = 4 * np.log1p(offset**2 / 4)
    best = int((_CONVINCING * np.log1p(total / _CONVINCING) - cost).argmax())
    if search.first:
        best = _earlier_clear_onset(total - cost, at < at[best] - after // 2, best)

    band_hz, clear = _where_it_stands_out(gains[..., best], edges_hz)
    # A first arrival may emerge slowly, and has nothing but noise before it.
    first = max(int(at[best]) - round((2.2 if search.first else 1.3) * after), quiet_from)
    window = _filtered(samples, band_hz, rate_hz)[:, first : at[best] + max(4, round(0.7 * after))]
    index, earlier, later, snr = _variance_change(window, clear * np.array(search.weights), band_hz, rate_hz)
    # A causal filter holds an onset back by a fraction of its shortest period.
    lag_s = 0.12 / band_hz[1]
    least_s = max(1 / rate_hz, 0.25 / np.sqrt(band_hz[0] * band_hz[1] * snr))
    return Onset(
        (first + index) / rate_hz - lag_s,
        max(earlier / rate_hz + lag_s, least_s),
        max(later / rate_hz, least_s),
        snr,
        band_hz,
        int(gains[..., best].sum(axis=0).argmax()),
        float(total[best] - cost[best]),
    )


def _gains(octaves: FloatArray, widths: FloatArray, at: IntArray, after: int, quiet_from: int) -> FloatArray:
    """The log-likelihood ratio of a rise in variance at each sample of `at`, shape (octave, component, sample).

    `widths` are those of the octaves, in cycles per sample.
    """
    energy = np.pad(np.cumsum(octaves**2, axis=-1), [(0, 0), (0, 0), (1, 0)])
    start = np.maximum(at - after * _BACKGROUND_WINDOWS, quiet_from)
    floor = 1e-9 * energy[..., -1:] / octaves.shape[-1] + 1e-300
    power_after = (energy[..., at + after] - energy[..., at]) / after + floor
    power_before = (energy[..., at] - energy[..., start]) / (at - start) + floor
    ratio = np.maximum(power_after / power_before, 1)
    # Twice a band's width times a duration is the number of independent samples in it.
    freedom = np.minimum(2 * widths * after, _MOST_FREEDOM)[:, None, None] / 2
    longer = (at - start) / after
    return np.asarray(freedom * ((1 + longer) * np.log((longer + ratio) / (1 + longer)) - np.log(ratio)))


def _earlier_clear_onset(evidence: FloatArray, early: BoolArray, best: int) -> int:
    """A convincing peak of its own among the early samples, or else `best`."""
    peak = int(evidence[early].argmax()) if early.any() else best
    return peak if peak < early.sum() - 1 and evidence[peak] > _CONVINCING else best


def _where_it_stands_out(gains: FloatArray, edges_hz: FloatArray) -> tuple[tuple[float, float], BoolArray]:
    """The band and the components in which an onset is clear, from its gains by octave and component."""
    by_octave, by_component = gains.sum(axis=1), gains.sum(axis=0)
    used = np.flatnonzero(by_octave >= min(_CLEAR_SHARE * by_octave.max(), _CLEAR_SHARE * _CONVINCING))
    band_hz = float(edges_hz[used[0]]), float(edges_hz[used[-1] + 1])
    return band_hz, by_component >= _CLEAR_SHARE * by_component.max()


def _filtered(samples: FloatArray, band_hz: tuple[float, float], rate_hz: float) -> FloatArray:
    band = Butterworth(float(band_hz[0]), float(band_hz[1]), _POLES, rate_hz)
    return np.array([band.apply(row) for row in samples])


def _variance_change(
    window: FloatArray, weights: FloatArray, band_hz: tuple[float, float], rate_hz: float
) -> tuple[int, int, int, float]:
    """The last sample of the quiet part, how many before and after it fit almost as well, and the rise there."""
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
