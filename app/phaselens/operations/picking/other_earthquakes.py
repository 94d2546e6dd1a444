"""The onsets in an event's records that belong to other earthquakes, whether or not those are catalogued.

In a sequence, the other earthquakes are close to this one, and their waves cross the network in the same way. So the
detector's onsets are stacked along this event's travel times for every origin time, and each peak is an earthquake.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.detection.sensor_onsets import detect_station_onsets
from phaselens.operations.picking.search_windows import PredictedOnsets
from phaselens.processing.prediction.uncertainty import BAND_SIGMAS
from phaselens.processing.traces.continuous_blocks import cut_to
from phaselens_engine.arrays import FloatArray, IntArray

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
_MAX_EARTHQUAKES = 6
_MIN_FIT = 0.05
_MAX_MISFIT = 2.0
_MISNAMED = 0.5
"""The weight that an onset has as one wave of this event, if the detector takes it for the other."""
_ORIGIN_TIME_SLACK_S = 1.0
"""How far outside the band a lone earthquake may be, and still be this one with a wrong origin time."""


@dataclass(frozen=True, slots=True, eq=False)
class _OnsetDelays:
    """The onsets at all stations. The last three arrays have shape (wave, onset), for each taken as P and as S."""

    station: IntArray
    time_s: FloatArray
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


def onsets_of_other_earthquakes(targets: Sequence[PredictedOnsets]) -> dict[str, tuple[float, ...]]:
    """Return, by NET.STA, the times after the origin time of the onsets that another earthquake explains best."""
    targets = [target for target in targets if target.is_near and target.predicted_s.keys() == {"P", "S"}]
    if not targets or not len((onsets := _detect(targets)).time_s):
        return {}
    sigma_s = float(np.median([target.sigma_s["P"] for target in targets]))
    earthquakes, band_s = _find_earthquakes(onsets), BAND_SIGMAS * sigma_s
    near = [delay_s for delay_s in earthquakes if abs(delay_s) < band_s + _ORIGIN_TIME_SLACK_S]
    own_s = max(near, key=lambda delay_s: earthquakes[delay_s] / (1 + (delay_s / sigma_s) ** 2), default=0.0)
    as_other, own_support = np.zeros_like(onsets.time_s), earthquakes[own_s] if near else _MIN_SUPPORT / 2
    for delay_s, support in earthquakes.items():
        # A lesser peak close to the event's own is made of its stray onsets, and one soon after it of its later phases.
        if not (near and -1.5 * sigma_s < delay_s - own_s < 2 * band_s and support < 2 * own_support):
            as_other = np.maximum(as_other, support * np.where((fit := onsets.fit(delay_s)) > _MIN_FIT, fit, 0))
    # The event has the benefit of the doubt: its onsets may stray farther, and be taken for the other wave.
    probability = np.maximum(onsets.probability, _MISNAMED * onsets.probability.max(axis=0))
    as_own = own_support * (probability * (1 + onsets.misfit(own_s) ** 2 / 4) ** -2.5).max(axis=0)
    # An earthquake elsewhere makes no peak. But a clear P that comes when this event's S is due is not this event's.
    is_p = (onsets.probability[0] > _CLEAR_P[0]) & (onsets.probability[1] < _CLEAR_P[1])
    from_p, from_s = onsets.misfit(own_s)
    is_other = (as_other > as_own) | (is_p & (from_p > 3 * _MAX_MISFIT) & (from_s < from_p))
    return {
        target.station_id: tuple(sorted(onsets.time_s[is_other & (onsets.station == index)].tolist()))
        for index, target in enumerate(targets)
    }


def _detect(targets: Sequence[PredictedOnsets]) -> _OnsetDelays:
    """Detect the onsets at each station, from the P of an earthquake whose S comes before this one's P."""
    columns = [np.empty((8, 0))]
    for index, target in enumerate(targets):
        (p_s, s_s), sigmas_s = (np.array([by[wave] for wave in "PS"]) for by in (target.predicted_s, target.sigma_s))
        first_s, last_s = 2 * p_s - s_s - _LOOK_BACK_S, 2 * s_s - p_s + BAND_SIGMAS * sigmas_s[1]
        start_ns = target.origin_ns + seconds_to_ns(first_s - _DETECTOR_MARGINS_S[0])
        span_ns = start_ns, target.origin_ns + seconds_to_ns(last_s + _DETECTOR_MARGINS_S[1])
        parts = (cut_to(sensor, span_ns) for sensor in target.sensors)
        for block in detect_station_onsets([part for part in parts if part.channels]):
            found = block.onsets
            time_s = (block.start_ns - target.origin_ns) / NS_PER_S + found.time_s
            scatter_s = np.hypot(_SCATTER_SIGMAS * sigmas_s[:, None], found.error_s)
            rows = [np.full(len(found), index), time_s, time_s - p_s, time_s - s_s, *scatter_s]
            columns.append(np.array([*rows, found.p_probability, found.s_probability])[:, time_s > first_s])
    table = np.hstack(columns)
    return _OnsetDelays(table[0].astype(np.intp), table[1], table[2:4], table[4:6], table[6:8])


def _find_earthquakes(onsets: _OnsetDelays) -> dict[float, float]:
    """Return the delay of each earthquake against the origin time, with its support. Each takes its onsets in turn."""
    delays_s = np.arange(onsets.delay_s.min(), onsets.delay_s.max(), _STEP_S)
    is_free, earthquakes = np.ones(len(onsets.time_s), bool), dict[float, float]()
    stations = np.split(np.arange(len(is_free)), np.flatnonzero(np.diff(onsets.station)) + 1)
    while len(earthquakes) < _MAX_EARTHQUAKES:
        by_wave = np.zeros((len(delays_s), 2))
        for rows in (rows[is_free[rows]] for rows in stations):
            misfit = (onsets.delay_s[:, rows] - delays_s[:, None, None]) / onsets.scatter_s[:, rows]
            by_wave += (onsets.probability[:, rows] * np.exp(-0.5 * misfit**2)).max(axis=2, initial=0)
        # Any coda has onsets that look like S, so they count only as far as there are P onsets to go with them.
        support = by_wave[:, 0] + np.minimum(by_wave[:, 1], 2 * by_wave[:, 0])
        least = max(_MIN_SUPPORT + 2 * np.median(support), _MIN_SHARE * max(earthquakes.values(), default=0))
        if support.max() < least:
            break
        delay_s = float(delays_s[support.argmax()])
        earthquakes[delay_s] = float(support.max())
        is_free &= onsets.misfit(delay_s).min(axis=0) > _MAX_MISFIT
    return earthquakes
