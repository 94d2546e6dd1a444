"""The onsets in an event's records that belong to other earthquakes, whether or not those are catalogued.

In a sequence, the other earthquakes are close to this one, and their waves cross the network in the same way. So the
detector's onsets are stacked along this event's travel times for every origin time, and each peak is an earthquake.

If the only peak is just outside the band, the origin time is assumed to be wrong, and the search moves to that peak. A
search stops halfway to the arrivals of another catalogued event.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.jobs import Progress
from phaselens.operations.picking.search_windows import PredictedOnsets
from phaselens.operations.picking.sensor_onsets import detect_station_onsets
from phaselens.processing.prediction.uncertainty import BAND_SIGMAS
from phaselens.processing.traces.continuous_blocks import cut_to
from phaselens_engine.arrays import BoolArray, FloatArray, IntArray

_STEP_S = 0.1
_LOOK_BACK_S = 10.0
"""How long before this event's P the S of another may have come, and still be sought."""
_DETECTOR_MARGINS_S = (20.0, 10.0)
_SCATTER_SIGMAS = 0.6
"""The scatter of one earthquake's onsets about their common delay, in standard deviations of the prediction."""
_MIN_SUPPORT = 1.3
"""The least sum of its onsets' probabilities, above what chance gives, that shows an earthquake."""
_MIN_SHARE = 0.15
"""The least support as a share of the largest, as the coda of any clear earthquake has lesser peaks."""
_CLEAR_P = (0.5, 0.03)
"""The least probability of P, and the greatest of S, for an onset that cannot be an S wave."""
_MAX_STACKED_STATIONS = 40
"""The number of the nearest stations that are stacked. The earthquakes that they show take onsets at all."""
_MAX_EARTHQUAKES = 6
_MIN_FIT = 0.05
_MAX_MISFIT = 2.0
_MISNAMED = 0.5
"""The weight that an onset has as one wave of this event, if the detector takes it for the other."""
_MIN_DOUBLET_LAG_S = 0.6
_DOUBLET_TOLERANCE_S = 0.12
_DOUBLET_SHARE = 0.6
"""The least share of an earthquake's P onsets, and of its S onsets, that its doublet repeats."""
_MIN_MEMBER_FIT = 0.1
_STRAY_SIGMAS = 1.5
"""The difference of delay, in standard deviations of the prediction, that the model's error may well cause."""
_ORIGIN_TIME_SLACK_S = 1.25
"""How far outside the band a lone earthquake may be, and still be this one with a wrong origin time."""


@dataclass(frozen=True, slots=True, eq=False)
class _OnsetDelays:
    """The onsets at all stations. The last three arrays have shape (wave, onset), for each taken as P and as S."""

    station: IntArray
    time_s: FloatArray
    is_clear_p: BoolArray
    delay_s: FloatArray
    """The time after this event's predicted arrival."""
    scatter_s: FloatArray
    probability: FloatArray

    def misfit(self, delay_s: float) -> FloatArray:
        """Return how far each onset is, in units of the scatter, from P and from S of an earthquake with this delay."""
        return np.asarray(np.abs(self.delay_s - delay_s) / self.scatter_s)

    def fit(self, delay_s: float) -> FloatArray:
        """Return how well each onset fits an earthquake with this delay, as whichever wave it fits better."""
        return np.asarray((self.probability * np.exp(-0.5 * self.misfit(delay_s) ** 2)).max(axis=0))


def among_other_earthquakes(targets: Sequence[PredictedOnsets], progress: Progress) -> list[PredictedOnsets]:
    """Return the targets with the onsets that another earthquake explains best.

    If the stack shows the event itself clearly early or late, as with a wrong origin time, the targets move with it.
    This is the first third of the picker's `progress`.
    """
    near = [target for target in targets if target.is_near and target.predicted_s.keys() == {"P", "S"}]
    near.sort(key=lambda target: target.predicted_s["P"])
    if not near or not len((onsets := _detect(near, progress)).time_s):
        return list(targets)
    sigma_s, earthquakes = float(np.median([target.sigma_s["P"] for target in near])), _find_earthquakes(onsets)
    reach_s = BAND_SIGMAS * sigma_s + _ORIGIN_TIME_SLACK_S
    if doublet := _find_doublet(onsets, earthquakes, 2 * reach_s, np.array([t.range == "local" for t in near])):
        first_s, second_s = doublet
        apart = {s: support for s, support in earthquakes.items() if abs(s - second_s) > _MIN_DOUBLET_LAG_S}
        earthquakes = apart | dict.fromkeys(doublet, earthquakes[first_s])
    candidates = [s for s in earthquakes if abs(s) < sigma_s or (abs(s) < reach_s and not _is_catalogued(near, s))]
    own_s = max(candidates, key=lambda delay_s: earthquakes[delay_s] / (1 + (delay_s / sigma_s) ** 2), default=None)
    is_other = _fits_another_better(onsets, earthquakes, own_s, sigma_s)
    # The lag tells the onsets of a doublet apart, even where the prediction is too rough to.
    for delay_s in sorted(doublet, key=lambda delay_s: delay_s == own_s):
        is_other[doublet[delay_s]] = delay_s != own_s
    shift_s = own_s if own_s and abs(own_s) > _STRAY_SIGMAS * sigma_s else 0.0
    # An earthquake elsewhere makes no peak. But a clear P that comes when this event's S is due is not that S.
    from_p, from_s = onsets.misfit(own_s or 0.0)
    is_stray_p = onsets.is_clear_p & (from_p > 3 * _MAX_MISFIT) & (from_s < from_p)
    changed = {}
    for index, target in enumerate(near):
        is_excluded = {"P": is_other, "S": is_other | is_stray_p}
        others_s = {wave: sorted(onsets.time_s[rows & (onsets.station == index)]) for wave, rows in is_excluded.items()}
        changed[target.station_id] = replace(target.delayed(shift_s), other_onsets_s=others_s)
    return [changed.get(target.station_id, target) for target in targets]


def _is_catalogued(targets: Sequence[PredictedOnsets], delay_s: float) -> bool:
    """Tell whether P waves that are this late are nearer to those of another listed event than to the predictions."""
    apart_s = [
        min((abs((ns - t.origin_ns) / NS_PER_S - t.predicted_s["P"] - delay_s) for ns in t.others_ns), default=np.inf)
        for t in targets
    ]
    return bool(np.mean(np.array(apart_s) < abs(delay_s) / 2) > 0.5)


def _fits_another_better(
    onsets: _OnsetDelays, earthquakes: dict[float, float], own_s: float | None, sigma_s: float
) -> BoolArray:
    """Return whether each onset is another earthquake's. `own_s` is the event's own delay, if it makes a peak."""
    as_other, own_support = np.zeros_like(onsets.time_s), _MIN_SUPPORT / 2 if own_s is None else earthquakes[own_s]
    for delay_s, support in earthquakes.items():
        # A lesser peak close to the event's own is made of its stray onsets, and one soon after it of its later phases.
        is_close = own_s is not None and -_STRAY_SIGMAS < (delay_s - own_s) / sigma_s < 2 * BAND_SIGMAS
        if not (is_close and support < 2 * own_support):
            as_other = np.maximum(as_other, support * np.where((fit := onsets.fit(delay_s)) > _MIN_FIT, fit, 0))
    # The event has the benefit of the doubt: its onsets may stray farther, and be taken for the other wave.
    probability = np.maximum(onsets.probability, _MISNAMED * onsets.probability.max(axis=0))
    as_own = own_support * (probability * (1 + onsets.misfit(own_s or 0.0) ** 2 / 4) ** -2.5).max(axis=0)
    return np.asarray(as_other > as_own)


def _detect(targets: Sequence[PredictedOnsets], progress: Progress) -> _OnsetDelays:
    """Detect the onsets at each station, from the P of an earthquake whose S comes before this one's P."""
    columns = [np.empty((9, 0))]
    for index, target in enumerate(targets):
        progress(index, 3 * len(targets), f"Looking for other earthquakes at {target.station_id}")
        (p_s, s_s), sigmas_s = (np.array([by[wave] for wave in "PS"]) for by in (target.predicted_s, target.sigma_s))
        first_s, last_s = 2 * p_s - s_s - _LOOK_BACK_S, 2 * s_s - p_s + BAND_SIGMAS * sigmas_s[1]
        start_ns = target.origin_ns + seconds_to_ns(first_s - _DETECTOR_MARGINS_S[0])
        span_ns = start_ns, target.origin_ns + seconds_to_ns(last_s + _DETECTOR_MARGINS_S[1])
        parts = (cut_to(sensor, span_ns) for sensor in target.sensors)
        for block in detect_station_onsets([part for part in parts if part.channels]):
            found = block.onsets
            time_s = (block.start_ns - target.origin_ns) / NS_PER_S + found.time_s
            scatter_s = np.hypot(_SCATTER_SIGMAS * sigmas_s[:, None], found.error_s)
            is_p = (found.p_probability > _CLEAR_P[0]) & (found.s_probability < _CLEAR_P[1])
            is_p &= block.channels["P"] != block.channels["S"]  # it takes a vertical and a horizontal to be sure
            rows = [np.full(len(found), index), time_s, is_p, time_s - p_s, time_s - s_s, *scatter_s]
            columns.append(np.array([*rows, found.p_probability, found.s_probability])[:, time_s > first_s])
    table = np.hstack(columns)
    return _OnsetDelays(table[0].astype(np.intp), table[1], table[2] > 0, table[3:5], table[5:7], table[7:9])


def _find_earthquakes(onsets: _OnsetDelays) -> dict[float, float]:
    """Return the delay of each earthquake against the origin time, with its support. Each takes its onsets in turn."""
    is_free, earthquakes = np.ones(len(onsets.time_s), bool), dict[float, float]()
    stations = np.split(np.arange(len(is_free)), np.flatnonzero(np.diff(onsets.station)) + 1)[:_MAX_STACKED_STATIONS]
    stacked_s = onsets.delay_s[:, np.concatenate(stations)]
    delays_s = np.arange(stacked_s.min(), stacked_s.max() + _STEP_S, _STEP_S)
    while len(earthquakes) < _MAX_EARTHQUAKES:
        by_wave, largest = np.zeros((len(delays_s), 2)), np.zeros(len(delays_s))
        for rows in (rows[is_free[rows]] for rows in stations):
            misfit = (onsets.delay_s[:, rows] - delays_s[:, None, None]) / onsets.scatter_s[:, rows]
            fit = (onsets.probability[:, rows] * np.exp(-0.5 * misfit**2)).max(axis=2, initial=0)
            by_wave, largest = by_wave + fit, np.maximum(largest, fit.sum(axis=1))
        # Any coda has onsets that look like S, so they count only as far as there are P onsets to go with them.
        support = by_wave[:, 0] + np.minimum(by_wave[:, 1], 2 * by_wave[:, 0])
        if len(stations) > 2:  # a peak at one station alone is more likely its clock's error
            support *= by_wave.sum(axis=1) - largest > _MIN_MEMBER_FIT
        least = max(_MIN_SUPPORT + 2 * np.median(support), _MIN_SHARE * max(earthquakes.values(), default=0))
        if support.max() < least:
            break
        delay_s = float(delays_s[support.argmax()])
        earthquakes[delay_s] = float(support.max())
        is_free &= onsets.misfit(delay_s).min(axis=0) > _MAX_MISFIT
    return earthquakes


def _find_doublet(
    onsets: _OnsetDelays, earthquakes: dict[float, float], within_s: float, is_local: BoolArray
) -> dict[float, IntArray]:
    """Return the delays of two earthquakes near the origin time that have one lag everywhere, with the onsets of each.

    The second of such a pair makes no peak of its own, as the detector takes its P for the coda of the first. Only
    local stations count, since farther off the depth phases follow at one lag too. With no pair the result is empty.
    """
    near = [delay_s for delay_s in earthquakes if -within_s < delay_s < 0]
    if not near:
        return {}
    first_s = max(near, key=earthquakes.__getitem__)
    fit = onsets.probability * np.exp(-0.5 * onsets.misfit(first_s) ** 2)
    best = [
        (wave, rows[fit[wave, rows].argmax()])
        for rows in (
            np.flatnonzero(onsets.station == index) for index in np.flatnonzero(is_local[:_MAX_STACKED_STATIONS])
        )
        for wave in (0, 1)
        if fit[wave, rows].max(initial=0) > _MIN_MEMBER_FIT
    ]
    waves, members = np.array(best, np.intp).reshape(-1, 2).T
    lags_s = np.where(onsets.station == onsets.station[members, None], onsets.time_s - onsets.time_s[members, None], -1)
    # The second matters only if it is nearer to the origin time than the first.
    trials_s = lags_s[(lags_s > _MIN_DOUBLET_LAG_S) & (lags_s < -2 * first_s)]
    if np.bincount(waves, minlength=2).min() < 2 or not len(trials_s):
        return {}
    repeats = np.array([np.abs(lags_s - lag_s).min(axis=1) < _DOUBLET_TOLERANCE_S for lag_s in trials_s])
    lag_s, is_repeated = float(trials_s[best_trial := repeats.sum(axis=1).argmax()]), repeats[best_trial]
    if min(is_repeated[waves == wave].mean() for wave in (0, 1)) < _DOUBLET_SHARE:
        return {}
    return {first_s: members[is_repeated], first_s + lag_s: np.abs(lags_s - lag_s).argmin(axis=1)[is_repeated]}
