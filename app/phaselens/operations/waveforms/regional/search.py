"""The search for the regional source in one band: over depths and trends, and again for resampled stations."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.jobs import Progress
from phaselens.operations.waveforms.fit_windows import WindowKey
from phaselens.operations.waveforms.regional.bands import SURFACE_WAVE_KM_S, RegionalBand, elementary_motions
from phaselens.operations.waveforms.regional.records import COMPONENTS
from phaselens.operations.waveforms.regional.screening import RegionalWindow, misfit_problem
from phaselens_engine import EarthModel
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.source import (
    DISTINCT_TENSOR_CORRELATION,
    RegionalInversion,
    RegionalTrace,
    TensorTrials,
    tensor_correlation,
)

MIN_STATIONS, MIN_TRACES = 2, 5
SLOWNESS_ERRORS = np.linspace(-0.08, 0.1, 7)
"""The fractions by which the surface waves may be slower than the model's, on all paths alike."""
_LAG_S, _LAG_FRACTION, _MAX_LAG_PERIODS = 3.5, 0.04, 0.3
"""A station's lag may leave the trend by a time and a fraction of its travel time, but by under half a cycle."""
_TREND_COST = 0.08
"""The penalty on the logarithm of the misfit for the greatest error of slowness, and for that of the time."""
_DEPTH_COST = 0.1
"""The greatest such penalty for a depth far from the origin's, which so decides between depths that fit alike."""
_DISTANT_OFFSETS = (-8.0, -6.0, -4.0, 4.0, 6.0, 8.0)
_BETTER_TIME_RATIO = 1.1
_MIN_STATIONS_FOR_TIME, _MIN_TIME_SHIFT_PERIODS = 4, 0.05
"""The errors of the mechanism and the depth shift all phases alike, by about this fraction of a period."""
_RESAMPLINGS = 100
_RESAMPLED_MISFIT_RATIO = 1.25
"""A depth whose misfit is beyond this factor of the least is not tried for resampled stations."""


@dataclass(frozen=True, slots=True, eq=False)
class DepthSolution:
    """The best source at one trial depth, with the trend that it came from and the least misfit of a rival."""

    index: int
    weights: FloatArray
    lags: IntArray
    trend: int
    misfit: float
    rival_misfit: float
    unexplained: FloatArray


class RegionalSearch:
    """The fit of a set of windows. `reasons` says of each why it is left out, and is empty for those that are used."""

    def __init__(
        self,
        windows: Sequence[RegionalWindow],
        model: EarthModel,
        depths_km: Sequence[float],
        band: RegionalBand,
        duration_s: float,
        progress: Progress,
        offsets: Sequence[float] = (-1.0, 0.0, 1.0),
    ) -> None:
        """Compute the synthetics. `offsets` are the centroid times to try, in units of the origin time's error."""
        self._model = model
        self.windows, self.depths_km, self.band, self.duration_s = windows, depths_km, band, duration_s
        self.reasons, self._progress = [window.reason for window in windows], progress
        self.stations = list(dict.fromkeys(window.station for window in windows))
        self._station_of = np.array([self.stations.index(window.station) for window in windows])
        groups = list(dict.fromkeys((window.station, window.component == "T") for window in windows))
        travel_s = np.array([station.hypocentral_km / SURFACE_WAVE_KM_S for station, _ in groups])
        limits_s = np.clip(_LAG_S + _LAG_FRACTION * travel_s, band.period_s / 15, _MAX_LAG_PERIODS * band.period_s)
        time_error_s = max(band.period_s / 12, duration_s / 3)
        errors, times = (grid.ravel() for grid in np.meshgrid(SLOWNESS_ERRORS, offsets))
        self.delays_s = duration_s / 2 + times * time_error_s
        self._trends = (self.delays_s[:, None] + np.outer(errors, travel_s)) / band.step_s
        self._trend_costs = np.exp(_TREND_COST * ((errors / SLOWNESS_ERRORS[-1]) ** 2 + np.minimum(times**2, 1) / 2))
        self._limits, self._depth_costs = limits_s / band.step_s, np.ones(len(depths_km))
        margin = int(np.ceil((np.abs(self._trends) + self._limits).max()))
        motions = elementary_motions(model, depths_km, self.stations, band, duration_s, margin, progress)
        traces = [
            RegionalTrace(
                groups.index((window.station, window.component == "T")),
                window.observed,
                motions[at, COMPONENTS.index(window.component), ..., window.first :][
                    ..., : len(window.observed) + 2 * margin
                ],
                window.scale,
            )
            for window, at in zip(windows, self._station_of, strict=True)
        ]
        self.inversion = RegionalInversion(traces, self._limits)

    @property
    def used(self) -> FloatArray:
        """Return 1 for each window that is used, and 0 for the others."""
        return np.array([not reason for reason in self.reasons], float)

    def run(self, kept: Collection[WindowKey], origin_depth_km: float | None) -> list[DepthSolution]:
        """Return the best source at each depth, once the windows that disagree are left out, except those `kept`."""
        if origin_depth_km is not None:
            departures = (np.array(self.depths_km) - origin_depth_km) / (5 + 0.15 * max(origin_depth_km, 0))
            self._depth_costs = np.exp(_DEPTH_COST * np.minimum(np.log1p(departures**2), 1))
        depths, candidates = range(len(self.depths_km)), [n for n, one in enumerate(self.windows) if not one.reason]
        trial_depths = depths[::2]
        for _ in range(2):
            best, reasons = min(self._scan(trial_depths), key=lambda solution: solution.misfit), list(self.reasons)
            predicted = self.predicted(best)
            for n in (n for n in candidates if self.windows[n].key not in kept):
                fit = correlation(self.windows[n].observed, predicted[n])
                reasons[n] = misfit_problem(self.windows[n], predicted[n], fit, self._reversed_correlation(n, best))
            if "" not in reasons:
                raise PreconditionError("no trace agrees with the best source")
            is_settled, self.reasons = reasons == self.reasons, reasons
            if is_settled:
                break
            trial_depths = depths[max(best.index - 2, 0) : best.index + 3]
        return self._scan(depths)

    def better_time_s(self, best: DepthSolution) -> float | None:
        """Return the delay of a distant centroid time at which the source fits far better, if there is one.

        An origin time that is wrong by half a cycle lets the opposite tensor fit passably.
        """
        used = [window for window, reason in zip(self.windows, self.reasons, strict=True) if not reason]
        depth_km = self.depths_km[best.index]
        wide = RegionalSearch(
            used, self._model, [depth_km], self.band, self.duration_s, self._progress, _DISTANT_OFFSETS
        )
        [other] = wide._scan(range(1))
        is_better = _BETTER_TIME_RATIO * other.misfit < best.misfit / self._depth_costs[best.index]
        is_distinct = tensor_correlation(other.weights, best.weights) < DISTINCT_TENSOR_CORRELATION
        return float(wide.delays_s[other.trend]) if is_better and is_distinct else None

    def variance_reduction(self, solution: DepthSolution) -> float:
        """Return the share of the used windows' energy that a solution explains."""
        return float(1 - solution.unexplained @ self.used / (self.inversion.energy @ self.used))

    def own_misfits(self, solutions: Sequence[DepthSolution]) -> FloatArray:
        """Return the solutions' misfits without the penalty for leaving the origin's depth."""
        return np.array([solution.misfit / self._depth_costs[solution.index] for solution in solutions])

    def centroid_delay_s(self, solution: DepthSolution) -> float:
        """Return the centroid's time after the origin: the lag at no distance if that is significant, else the trend's.

        The model's error gives lags that grow with the travel time, and a wrong origin time the same lag everywhere.
        """
        from scipy.stats import linregress

        delay_s, is_used = float(self.delays_s[solution.trend]), self.used > 0
        groups, first = np.unique(self.inversion.groups[is_used], return_index=True)
        stations = self._station_of[is_used][first]
        distances_km = np.array([self.stations[at].hypocentral_km for at in stations])
        if len(set(distances_km)) < _MIN_STATIONS_FOR_TIME:
            return delay_s
        lags_s = solution.lags[groups] * self.band.step_s - delay_s
        line = linregress(distances_km, lags_s)
        # Slow ground near the source tilts the line, so no more counts than the stations themselves show.
        shared_s = float(np.median([0, line.intercept, np.median(lags_s)]))
        least_s = max(2 * line.intercept_stderr, _MIN_TIME_SHIFT_PERIODS * self.band.period_s)
        return round(delay_s + shared_s, 1) if abs(shared_s) > least_s else delay_s

    def predicted(self, solution: DepthSolution) -> list[FloatArray]:
        """Return each window's synthetic."""
        return self.inversion.predicted(solution.index, solution.weights, solution.lags)

    def _scan(self, depths: range) -> list[DepthSolution]:
        solutions = []
        for index in depths:
            self._progress(index, len(self.depths_km), f"Fitting at {self.depths_km[index]:g} km")
            trials = self.inversion.solve(index, self.used[None], self._trends)
            misfits = trials.misfits * self._trend_costs * self._depth_costs[index]
            best = int(misfits.argmin())
            is_rival = tensor_correlation(trials.weights, trials.weights[best]) < DISTINCT_TENSOR_CORRELATION
            fit = float(misfits[best]), float(misfits[is_rival].min(initial=np.inf)), trials.unexplained[best]
            solutions.append(DepthSolution(index, trials.weights[best], trials.lags[best], best, *fit))
        return solutions

    def _reversed_correlation(self, index: int, solution: DepthSolution) -> float:
        trace = self.inversion.traces[index]
        synthetic, count = solution.weights @ trace.elementary[solution.index], len(trace.observed)
        lags = self.inversion.max_lag - np.arange(len(synthetic) - count + 1)
        energies = np.convolve(synthetic**2, np.ones(count), "valid") * (trace.observed @ trace.observed)
        by_lag = np.correlate(-synthetic, trace.observed, "valid") / (np.sqrt(energies) + 1e-300)
        return float(
            by_lag[np.abs(lags - self._trends[solution.trend, trace.group]) <= self._limits[trace.group]].max()
        )

    def resampled(self, solutions: Sequence[DepthSolution]) -> tuple[FloatArray, FloatArray]:
        """Return the tensors and the depths that fit when the stations count at random (a Bayesian bootstrap)."""
        shares = np.random.default_rng(0).exponential(size=(_RESAMPLINGS, len(self.stations)))
        return self._best_for(shares[:, self._station_of] * self.used, solutions)

    def without_each_trace(self, solutions: Sequence[DepthSolution]) -> tuple[FloatArray, FloatArray]:
        """Return the tensors and the depths that fit when each of the traces that are used is left out in turn."""
        return self._best_for((self.used * (1 - np.eye(len(self.windows))))[self.used > 0], solutions)

    def _best_for(self, counts: FloatArray, solutions: Sequence[DepthSolution]) -> tuple[FloatArray, FloatArray]:
        least = min(solution.misfit for solution in solutions)
        near = [solution for solution in solutions if solution.misfit <= _RESAMPLED_MISFIT_RATIO * least]
        trials: list[TensorTrials] = []
        for done, one in enumerate(near):
            self._progress(done, len(near), "Resampling the stations")
            trials.append(self.inversion.solve(one.index, counts, self._trends[one.trend][None], one.lags))
        costs = np.array([self._trend_costs[one.trend] * self._depth_costs[one.index] for one in near])
        best = (np.array([trial.misfits for trial in trials]) * costs[:, None]).argmin(axis=0)
        weights = np.array([trial.weights for trial in trials])[best, np.arange(len(counts))]
        return weights, np.array([self.depths_km[one.index] for one in near])[best]


def correlation(observed: FloatArray, predicted: FloatArray) -> float:
    """Return the correlation coefficient of a record and its synthetic."""
    return float(observed @ predicted / (np.linalg.norm(observed) * np.linalg.norm(predicted) + 1e-300))
