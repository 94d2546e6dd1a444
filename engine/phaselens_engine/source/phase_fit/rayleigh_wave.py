"""What the Rayleigh wave, or its absence, says of an earthquake's distance and depth."""

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import KM_PER_DEG
from phaselens_engine.source.phase_fit.phase_table import NODE_DEG, NODE_KM
from phaselens_engine.source.phase_fit.record_envelopes import BANDS_HZ, STEP_S, RecordEnvelopes

_RAYLEIGH_KM, _RAYLEIGH_EXCESS, _RAYLEIGH_SIGMA = (30, 100, 300), (1.0, 0.3, -0.5), (0.6, 0.7, 0.7)
"""Against depth, the logarithm of the Rayleigh wave's size over that of the largest other wave, and its scatter."""
_MIN_RAYLEIGH_SCORE = -3.5
_FASTEST_KM_S, _TYPICAL_KM_S, _SLOWEST_KM_S = 4.15, 3.6, 2.8
"""The group velocities at periods of 20 to 70 s, over oceans and continents."""
_MIN_DISTANCE_KM, _MIN_SNR = 1000.0, 5.0


def rayleigh_wave_score(record: RecordEnvelopes, origin_s: FloatArray, anchor_s: float) -> FloatArray:
    """Return the log-likelihood, by node, of the size of the Rayleigh wave against the largest wave before it.

    A shallow earthquake's is the largest on the vertical at long periods, and a deep one has hardly any.
    """
    band, window_s = len(BANDS_HZ) - 1, 40.0
    starts_s = np.arange(anchor_s, record.count * STEP_S - window_s, window_s / 4)
    power = record.power(band, starts_s, starts_s + window_s)[0]
    noise = record.power(band, anchor_s - 150, anchor_s)[0]
    if not len(power) or not np.fmax.reduce(power) > _MIN_SNR**2 * np.nan_to_num(noise):
        return np.zeros(len(origin_s))
    distance_km, depth_km = NODE_DEG * KM_PER_DEG, NODE_KM
    first, surely_begun, last = (
        np.searchsorted(starts_s, np.nan_to_num(origin_s) + distance_km / speed_km_s + margin_s)
        for speed_km_s, margin_s in ((_FASTEST_KM_S, -window_s), (_TYPICAL_KM_S, 0), (_SLOWEST_KM_S, 0))
    )
    logs = np.append(np.log(np.fmax(power, 1e-300)) / 2, -np.inf)
    within = np.maximum.reduceat(logs, np.ravel([first, last], "F"))[::2]
    elsewhere = np.maximum(
        np.append(-np.inf, np.maximum.accumulate(logs))[first], np.maximum.accumulate(logs[::-1])[::-1][last]
    )
    excess = np.clip(within - np.maximum(elsewhere, logs.max() - 5), -5, 5)
    expected, sigma = (np.interp(depth_km, _RAYLEIGH_KM, values) for values in (_RAYLEIGH_EXCESS, _RAYLEIGH_SIGMA))
    # No Rayleigh wave is too large for a shallow source.
    misfit = (np.where(depth_km < _RAYLEIGH_KM[1], np.minimum(excess, expected + sigma), excess) - expected) / sigma
    score = np.maximum(1.0 - 3.5 * np.log1p(misfit**2 / 6), _MIN_RAYLEIGH_SCORE)
    # A record that ends before the Rayleigh wave says nothing of it.
    return np.where((surely_begun < len(starts_s)) & (distance_km > _MIN_DISTANCE_KM), score, 0.0)
