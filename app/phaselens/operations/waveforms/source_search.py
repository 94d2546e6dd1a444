"""The grid search over depth, centroid time and duration for the moment tensor that fits a set of windows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.filters import Filter
from phaselens.jobs import Progress
from phaselens.operations.waveforms.fit_windows import FitWindow, elementary_seismograms, with_source_duration
from phaselens.processing.prediction.travel_times import Predictions
from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal import correlations
from phaselens_engine.source import MAX_LAG_SAMPLES, TensorFit, TensorInversion, tensor_correlation

MIN_WINDOWS = 3
SHALLOWEST_KM = 6.0
"""The least trial depth. Long periods cannot tell a shallower source from it, nor see vertical dip slip there."""
_ALL_DEPTHS_KM = np.concatenate([np.arange(SHALLOWEST_KM, 40, 2.0), np.arange(40, 100, 4.0), np.arange(100, 751, 5.0)])
_SEARCH_HALF_WIDTH_KM = 50.0
_DURATION_FACTORS = (1.0, 0.6, 1.6)
"""The trial durations, as multiples of the one that scales with the magnitude."""
_MAX_ADVANCE_S = 10
_TIME_PENALTY = 0.08
_MAX_AMPLITUDE_RATIO = 4.0
_MIN_CORRELATION = 0.4
_NODAL_FRACTION = 0.3
"""A window is near a node if its synthetic is below this fraction of the median for its wave."""


@dataclass(frozen=True, slots=True, eq=False)
class DepthTrial:
    """The best moment tensor at one depth and duration.

    Attributes:
        depth_km: The depth of the source.
        delay_s: The time of the source after the origin time, before the shift that the fit finds.
        duration_s: The duration of the moment rate.
        seismograms: Each window's elementary seismograms.
        problem: The inversion that was solved.
        fit: Its solution.
    """

    depth_km: float
    delay_s: float
    duration_s: float
    seismograms: list[FloatArray]
    problem: TensorInversion
    fit: TensorFit


def trial_depths_km(depth_km: float) -> FloatArray:
    """Return the depths of the grid that lie within 50 km of a depth."""
    middle_km = np.clip(depth_km, _ALL_DEPTHS_KM[0], _ALL_DEPTHS_KM[-1])
    return np.asarray(_ALL_DEPTHS_KM[np.abs(_ALL_DEPTHS_KM - middle_km) <= _SEARCH_HALF_WIDTH_KM])


def is_at_search_edge(depth_km: float, tried_km: Sequence[float]) -> bool:
    """Tell whether a depth is the first or the last that was tried, and the grid goes on beyond it."""
    return depth_km in {tried_km[0], tried_km[-1]} - {_ALL_DEPTHS_KM[0], _ALL_DEPTHS_KM[-1]}


class SourceSearch:
    """A search among the depths near an initial origin, which rejects the windows that no source fits.

    Attributes:
        windows: The windows to fit.
        rejections: Why a window is left out, by its index.
    """

    def __init__(
        self, windows: Sequence[FitWindow], initial: Predictions, band: Filter, duration_s: float, progress: Progress
    ) -> None:
        self.windows, self._scaled_duration_s = windows, duration_s
        self.rejections: dict[int, str] = {}
        max_delay_s = int(1.2 * duration_s) + _MAX_ADVANCE_S
        self._shifts_s = np.arange(-_MAX_ADVANCE_S, max_delay_s + 1, max(2, int(0.1 / (band.high_hz or 1))))
        depths_km, self._by_depth = trial_depths_km(initial.depth_km).tolist(), {}
        for done, depth_km in enumerate(depths_km):
            progress(done, len(depths_km), f"Trying a depth of {depth_km:g} km")
            self._by_depth[depth_km] = elementary_seismograms(
                windows, initial, depth_km, band, max_delay_s + MAX_LAG_SAMPLES
            )

    @property
    def weights(self) -> FloatArray:
        """Return 1 for each window that is used, and 0 for each that is left out."""
        return np.array([float(index not in self.rejections) for index in range(len(self.windows))])

    def run(self, excluded: dict[int, str], progress: Progress) -> list[DepthTrial]:
        """Return the best tensor at each depth. A coarse pass first finds the bad windows and the duration."""
        self.rejections = dict(excluded)
        coarse_trials = (self._trial(depth_km, self._scaled_duration_s) for depth_km in list(self._by_depth)[::3])
        coarse = min(coarse_trials, key=lambda trial: trial.fit.misfit)
        self._reject_bad_windows(coarse)
        progress(0, 0, "Fitting the waveforms")
        by_duration = [self._trial(coarse.depth_km, factor * self._scaled_duration_s) for factor in _DURATION_FACTORS]
        # The scaled duration stands unless another is clearly better, as it trades off with the depth.
        best = min(by_duration, key=lambda trial: trial.fit.misfit * (1 if trial is by_duration[0] else 1.05))
        return [self._trial(depth_km, best.duration_s) for depth_km in self._by_depth]

    def _trial(self, depth_km: float, duration_s: float) -> DepthTrial:
        of_a_step, delay_s = self._by_depth[depth_km]
        seismograms = with_source_duration(of_a_step, duration_s)
        problem = TensorInversion([window.data for window in self.windows], seismograms)
        # A centroid comes about half the duration after the origin. Half a cycle from there, the opposite tensor fits.
        penalties = _TIME_PENALTY * np.log1p(((self._shifts_s - duration_s / 2) / (4 + duration_s / 4)) ** 2)
        fit = problem.solve(self._shifts_s, self.weights, penalties)
        return DepthTrial(depth_km, delay_s, duration_s, seismograms, problem, fit)

    def observed_and_predicted(self, trial: DepthTrial) -> list[tuple[FloatArray, FloatArray]]:
        """Return each window's record, times its fitted gain, and its synthetic."""
        records = [window.data.observed for window in self.windows]
        return [
            (record * gain, trial.fit.predicted(index, trial.seismograms[index], len(record)))
            for index, (record, gain) in enumerate(zip(records, trial.fit.gains, strict=True))
        ]

    def _reject_bad_windows(self, trial: DepthTrial) -> None:
        """Reject the worst windows first, and never so many that the rest would fit any source."""
        pairs, waves = self.observed_and_predicted(trial), np.array([window.data.wave for window in self.windows])
        observed_rms, predicted_rms = np.array([[np.sqrt(np.mean(x**2)) + 1e-300 for x in pair] for pair in pairs]).T
        products = np.array([np.mean(observed * predicted) for observed, predicted in pairs])
        correlation = products / (observed_rms * predicted_rms)
        ratio = observed_rms / predicted_rms / np.median(observed_rms / predicted_rms)
        median_rms = np.array([np.median(predicted_rms[waves == wave]) for wave in waves])
        is_nodal = (predicted_rms < _NODAL_FRACTION * median_rms) & (observed_rms < median_rms)
        fewest_kept = max(MIN_WINDOWS + 1, len(self.windows) // 2)
        for index in np.argsort(correlation - np.abs(np.log(ratio))).tolist():
            if index in self.rejections or self.weights.sum() <= fewest_kept or is_nodal[index]:
                continue
            if not 1 / _MAX_AMPLITUDE_RATIO < ratio[index] < _MAX_AMPLITUDE_RATIO:
                self.rejections[index] = f"it is {ratio[index]:.2g} times the size that the others give"
            elif self._reversed_correlation(trial, index) > max(correlation[index], _MIN_CORRELATION):
                self.rejections[index] = "it fits better with reversed polarity"
            elif correlation[index] < _MIN_CORRELATION:
                self.rejections[index] = "its shape does not fit"

    def _reversed_correlation(self, trial: DepthTrial, index: int) -> float:
        """Return how well a P window fits with its polarity reversed; 0 for SH.

        A reversed P wave fits tolerably at the limit of its lag, and biases the whole source to do so.
        """
        data = self.windows[index].data
        if data.wave != "P":
            return 0.0
        by_lag = correlations(data.observed, trial.fit.weights @ trial.seismograms[index])[0]
        middle = len(by_lag) // 2 + int(np.median(trial.fit.lags))
        return -float(by_lag[max(middle - MAX_LAG_SAMPLES // 2, 0) : middle + MAX_LAG_SAMPLES // 2 + 1].min())

    def jackknife_similarity(self, trial: DepthTrial) -> float:
        """Return the least correlation of a trial's tensor with those that are fitted without one of the stations."""
        stations = np.array([window.data.station for window in self.windows])
        subsets = [self.weights * (stations != station) for station in np.unique(stations[self.weights > 0])]
        fits = [trial.problem.solve(np.array([trial.fit.shift]), weights) for weights in subsets if weights.any()]
        return min((float(tensor_correlation(fit.weights, trial.fit.weights)) for fit in fits), default=0.0)
