"""The timing of a distant earthquake's onset, in whichever band shows it most sharply.

Short periods are read through band-passes. Long periods are not, as a band-pass that is narrow enough to stop the
microseisms smears an onset over many seconds. They are whitened instead: an autoregressive model of the noise predicts
each sample, and the onset is where the prediction begins to fail.

The band with the smallest uncertainty is used, unless the wave starts clearly earlier in another.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.detection.distant.band_power import (
    LOW_HZ,
    SIGNAL_WINDOWS_S,
    STEP_S,
    Record,
    SampleRun,
    band_passed,
    band_power,
    decimated,
    excerpt,
    peak_steps,
)
from phaselens_engine.signal.onsets import Onset, OnsetSearch, aic_pick

NOISE_S = 400.0
"""The length of record before an onset that is used, where there is as much."""
P_BACKGROUND_S = np.maximum(60.0, 8 * SIGNAL_WINDOWS_S)
LATER_BACKGROUND_S = 3 * SIGNAL_WINDOWS_S
"""The background of a later phase is short, as the waves before it would otherwise hide it."""

_SHORT_PERIOD_BANDS_HZ = ((0.2, 0.8), (0.5, 2.0), (1.0, 4.0), (2.0, 8.0))
_LONG_PERIOD_BAND_HZ = (0.02, 0.2)
_WHITENING_RATE_HZ, _WHITENING_ORDER = 1.0, 20
_MIN_SNR, _CLEAR_SNR, _DECISIVE_SNR = 2.3, 4.0, 20.0
_SIGNIFICANT_ERRORS = 1.25
_FIRST_BAND_EVIDENCE, _LATER_BAND_EVIDENCE = 2.5, 10.0
_PEAK_DELAY_S = 10.0
_CONVINCING_EVIDENCE = 20.0
"""The evidence beyond which more counts less and less against the expected time, as a later wave may be larger."""


def find_distant_onset(record: Record, search: OnsetSearch) -> Onset | None:
    """Return the best onset of a search, timed in its sharpest band, or None if there is none within its limits.

    The search's band limits where a first onset is sought, but not where it is timed.
    The search's signal window is not used.
    """
    start_s, weights = math.floor(search.earliest_s - NOISE_S), np.array(search.weights)
    searched = [runs if weight else [] for runs, weight in zip(record, weights, strict=True)]
    power = band_power(excerpt(searched, start_s, search.latest_s + 2 * SIGNAL_WINDOWS_S[0]))
    background_s = P_BACKGROUND_S if search.prefer_first else LATER_BACKGROUND_S
    is_in_band = (search.band_hz[0] < 1.5 * LOW_HZ) & (search.band_hz[1] > 1.2 * LOW_HZ)
    in_all_bands = power.since(search.noise_start_s - start_s).rise_evidence(background_s)
    evidence = in_all_bands * is_in_band[:, None]
    by_component = evidence.sum(axis=1) * weights[:, None]
    total, time_s = by_component.sum(axis=0), start_s + power.steps * STEP_S
    late_s = time_s - search.expected_s
    # The evidence of long periods is highest some seconds after the onset.
    late_s = np.where(late_s > 0, np.maximum(late_s - _PEAK_DELAY_S / 2, 0), late_s)
    cost = 4 * np.log1p((late_s / max(search.sigma_s, 2 * STEP_S)) ** 2 / 4)
    steps = peak_steps(total, 1.0, 2 * STEP_S)
    steps = steps[(time_s[steps] > search.earliest_s - 3) & (time_s[steps] < search.latest_s + _PEAK_DELAY_S)]
    merit = _CONVINCING_EVIDENCE * np.log1p(total[steps] / _CONVINCING_EVIDENCE) - cost[steps]
    for step in steps[np.argsort(-merit)[:3]].tolist():
        component = int(by_component[:, step].argmax())
        in_bands = (in_all_bands if search.prefer_first else evidence)[component, :, step]
        onset = time_in_sharpest_band(
            record[component], float(time_s[step]), in_bands, search.noise_start_s, is_first=search.prefer_first
        )
        if onset and search.earliest_s <= onset.time_s <= search.latest_s:
            return replace(onset, component=component, evidence=float(total[step] - cost[step]))
    return None


def time_in_sharpest_band(
    runs: Sequence[SampleRun], rough_s: float, evidence: FloatArray, noise_start_s: float = -math.inf, *, is_first: bool
) -> Onset | None:
    """Return the onset that is within some seconds of a time on one component, or None if no band shows one.

    Only bands are read whose octaves have `evidence` of the wave. Of those that agree with the clearest, the one with
    the smallest uncertainty is taken. If the onset `is_first`, a band in which it begins significantly later than in
    another has missed its beginning.
    """
    run = next((run for run in runs if run.start_s < rough_s < run.end_s), None)
    if run is None:
        return None
    run = run.between(rough_s - NOISE_S, rough_s + 20)
    # The coda in which a later phase lies has onsets of its own, in the bands where the phase is weak.
    shown_hz = LOW_HZ[evidence >= min(evidence.max() / 4, _FIRST_BAND_EVIDENCE if is_first else _LATER_BAND_EVIDENCE)]
    bands = [
        (low_hz, high_hz)
        for low_hz, high_hz in _SHORT_PERIOD_BANDS_HZ
        if low_hz < 0.22 * run.rate_hz and ((shown_hz > 0.75 * low_hz) & (shown_hz < 0.75 * high_hz)).any()
    ]
    found = [_short_period_onset(run, band, rough_s, noise_start_s, is_first) for band in bands]
    if (shown_hz < _LONG_PERIOD_BAND_HZ[1]).any():
        found.append(_long_period_onset(run, rough_s, noise_start_s if is_first else max(noise_start_s, rough_s - 35)))
    onsets = [onset for onset in found if onset and onset.snr >= _MIN_SNR]
    if not onsets:
        return None
    if any(onset.snr >= _DECISIVE_SNR for onset in onsets if onset.band_hz[0] >= 0.5):
        onsets = [onset for onset in onsets if onset.band_hz[0] >= 0.5]  # Longer periods can add only error.
    clearest = max(onsets, key=lambda onset: onset.snr)
    onsets = [o for o in onsets if not _is_before(o, clearest) or (is_first and o.snr >= _CLEAR_SNR)]
    witnesses = [onset for onset in onsets if onset is clearest or onset.snr >= _CLEAR_SNR] if is_first else []
    in_time = [onset for onset in onsets if not any(_is_before(other, onset) for other in witnesses)]
    return min(in_time, key=lambda onset: onset.lower_uncertainty_s + onset.upper_uncertainty_s)


def _is_before(first: Onset, second: Onset) -> bool:
    error_s = math.hypot(first.upper_uncertainty_s, min(second.lower_uncertainty_s, first.upper_uncertainty_s))
    return second.time_s - first.time_s > _SIGNIFICANT_ERRORS * error_s + 0.2


def _short_period_onset(
    run: SampleRun, band_hz: tuple[float, float], rough_s: float, noise_start_s: float, is_first: bool
) -> Onset | None:
    band_hz = band_hz[0], min(band_hz[1], 0.45 * run.rate_hz)
    part = run.between(rough_s - 60, rough_s + 10)
    filtered = part._replace(samples=band_passed(part, *band_hz, poles=2))
    start_s = max(rough_s - (25 if is_first else 12), noise_start_s, part.start_s + 1 / band_hz[0])
    onset = _akaike_onset(filtered.between(start_s, rough_s + 4 + 1 / band_hz[0]), band_hz)
    if onset and is_first and band_hz[0] >= 0.5:
        # A weak branch may come just before a strong one, as PKPdf does before PKPbc.
        earlier = _akaike_onset(filtered.between(start_s, onset.time_s - onset.lower_uncertainty_s), band_hz)
        if earlier and earlier.snr >= 3 and onset.time_s - earlier.time_s > max(1.5 / band_hz[0], 1.0):
            return replace(earlier, snr=max(earlier.snr, min(onset.snr, _CLEAR_SNR)))
    return onset


def _long_period_onset(run: SampleRun, rough_s: float, noise_start_s: float) -> Onset | None:
    slow = decimated(run, _WHITENING_RATE_HZ)
    # The noise model is fitted well before the onset, which may be earlier than it seems.
    noise = slow.between(slow.start_s + 3, rough_s - 14).samples.astype(float)
    order = min(_WHITENING_ORDER, len(noise) // 8)
    if order < 4 or not np.ptp(noise):
        return None
    rows = np.lib.stride_tricks.sliding_window_view((slow.samples - noise.mean()) / noise.std(), order + 1)
    fitted = rows[round(3 * slow.rate_hz) :][: len(noise) - order]
    coefficients = np.linalg.lstsq(fitted[:, :-1], fitted[:, -1], rcond=1e-6)[0]
    errors = SampleRun(slow.start_s + order / slow.rate_hz, slow.rate_hz, rows[:, -1] - rows[:, :-1] @ coefficients)
    whitened = errors._replace(samples=band_passed(errors, *_LONG_PERIOD_BAND_HZ, poles=1))
    start_s = max(rough_s - 50, noise_start_s)
    onset = _akaike_onset(whitened.between(start_s, rough_s + 12), _LONG_PERIOD_BAND_HZ)
    if onset is None:
        return None
    # A rupture that starts slowly has a small beginning, which the large swings after it outweigh.
    earlier = _akaike_onset(whitened.between(start_s, onset.time_s + 0.5), _LONG_PERIOD_BAND_HZ)
    if earlier and earlier.snr >= _CLEAR_SNR and 2.5 < onset.time_s - earlier.time_s < _PEAK_DELAY_S:
        onset = replace(onset, time_s=earlier.time_s)
    # The wave grows out of the noise over the first quarter of its period, and the sooner the larger it is.
    error_s = 0.7 + 12 / onset.snr
    return replace(onset, lower_uncertainty_s=error_s, upper_uncertainty_s=error_s)


def _akaike_onset(window: SampleRun, band_hz: tuple[float, float]) -> Onset | None:
    if len(window.samples) < 10:
        return None
    index, earlier, later, snr = aic_pick(window.samples[None].astype(float), np.ones(1), band_hz, window.rate_hz)
    # A causal filter holds an onset back by a fraction of its shortest period, and noise hides its start.
    lag_s = 0.12 / band_hz[1]
    min_error_s = max(1 / window.rate_hz, 0.25 / math.sqrt(band_hz[0] * band_hz[1] * snr), 4 / snr**2)
    return Onset(
        window.start_s + index / window.rate_hz - lag_s,
        max(earlier / window.rate_hz + lag_s, min_error_s),
        max(later / window.rate_hz, min_error_s),
        snr,
        band_hz,
        0,
        0.0,
    )
