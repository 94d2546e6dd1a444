"""What the Rayleigh wave, or its absence, says of an earthquake's distance and depth."""

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth import KM_PER_DEG
from phaselens_engine.source.phase_fit.phase_table import NODE_DEG, NODE_KM
from phaselens_engine.source.phase_fit.record_envelopes import BANDS_HZ, STEP_S, RecordEnvelopes

_DEPTHS_KM = (30, 100, 300)
_PEAK_EXCESS, _MEAN_EXCESS, _SIGMA = (1.2, 0.4, -0.4), (1.9, 1.2, 0.5), 0.65
"""At those depths, the logarithm of the Rayleigh wave's size over the other waves': at its peak, and on average."""
_MIN_SCORE = -3.0
_SPEEDS_KM_S = (4.3, 4.0, 3.6, 3.3, 2.75)
"""The group velocities of its front, its earliest peak, its usual peak, the end of its main part, and its last peak."""
_MIN_DISTANCE_KM, _MIN_SNR, _WINDOW_S = 1000.0, 5.0, 40.0


def rayleigh_wave_score(record: RecordEnvelopes, origin_s: FloatArray, anchor_s: float) -> FloatArray:
    """Return the log-likelihood, by node, of the long-period vertical motion when the Rayleigh wave is due.

    A shallow earthquake's Rayleigh wave is the largest in the record, and is a long train. A deep one has hardly any.
    """
    band, starts_s = len(BANDS_HZ) - 1, np.arange(anchor_s, record.count * STEP_S - _WINDOW_S, _WINDOW_S / 4)
    power = record.power(band, starts_s, starts_s + _WINDOW_S)[0]
    noise = np.nan_to_num(record.power(band, anchor_s - 150, anchor_s)[0])
    if not len(power) or not np.fmax.reduce(power) > _MIN_SNR**2 * noise:
        return np.zeros(len(origin_s))
    distance_km = NODE_DEG * KM_PER_DEG
    arrival_s = np.nan_to_num(origin_s) + distance_km / np.array(_SPEEDS_KM_S)[:, None]
    front, first, usual, main_end, last = np.searchsorted(starts_s + _WINDOW_S / 2, arrival_s)
    # A gap, and the time after the record, count as far quieter than the peak.
    logs = np.log(np.fmax(np.append(power, 0), 1e-6 * np.fmax.reduce(power))) / 2
    before, after = np.maximum.accumulate(logs), np.maximum.accumulate(logs[::-1])[::-1]
    peak = np.maximum.reduceat(logs, np.ravel([first, last], "F"))[::2]
    peak_excess = peak - np.maximum(before[np.maximum(front - 1, 0)], after[last])
    is_recorded = np.append(np.isfinite(power), False)
    main, earlier = (_means(logs, is_recorded, *span) for span in ((first, main_end + 2), (0 * front, front + 1)))
    score = _score(peak_excess, _PEAK_EXCESS) + _score(main - earlier, _MEAN_EXCESS)
    # A record that lacks the time of the Rayleigh wave says nothing of it.
    return np.where(is_recorded[usual] & np.isfinite(score) & (distance_km > _MIN_DISTANCE_KM), score, 0.0)


def _means(values: FloatArray, counts: BoolArray, start: IntArray, stop: IntArray) -> FloatArray:
    """Return the mean of the values that count in each of some ranges; NaN for a range with none."""
    sums, numbers = (np.append(0, np.cumsum(one)) for one in (values * counts, counts))
    stop = np.minimum(stop, len(values))
    number = numbers[stop] - numbers[start]
    return np.asarray((sums[stop] - sums[start]) / np.where(number > 0, number, np.nan))


def _score(excess: FloatArray, expected_by_depth: tuple[float, ...]) -> FloatArray:
    expected = np.interp(NODE_KM, _DEPTHS_KM, expected_by_depth)
    misfit, is_shallow = (excess - expected) / _SIGMA, np.less(NODE_KM, _DEPTHS_KM[1])
    # No Rayleigh wave is too large for a shallow source.
    misfit = np.where(is_shallow, np.minimum(misfit, 0.5), misfit)
    return np.asarray(np.maximum(0.7 - 3.5 * np.log1p(misfit**2 / 6), _MIN_SCORE))
