"""The search over depth, time and duration for the tensor that fits a set of windows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.filters import Filter
from phaselens.core.progress import Progress
from phaselens.operations.waveforms.windows import Cut, elementary_records, lasting
from phaselens.processing.predictions import Predictions
from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal import correlations
from phaselens_engine.source import MOST_LAG, TensorFit, TensorProblem, likeness

LEAST_WINDOWS = 3
SHALLOWEST_KM = 6.0
"""Long periods cannot tell a shallower source from this, and lose sight of dip slip on a vertical fault."""
_ALL_DEPTHS_KM = np.concatenate([np.arange(SHALLOWEST_KM, 40, 2.0), np.arange(40, 100, 4.0), np.arange(100, 751, 5.0)])
_EITHER_WAY_KM = 50.0
_DURATIONS = (1.0, 0.6, 1.6)
"""Against the one that scales with the magnitude."""
_EARLIEST_S = 10
_TIME_COST = 0.08
_WRONG_SIZE = 4.0
_POOR_CORRELATION = 0.4
_NEAR_A_NODE = 0.3
"""Of the usual size of that wave."""


@dataclass(frozen=True, slots=True, eq=False)
class Trial:
    depth_km: float
    later_s: float
    """What the source's time is after the origin's, before any shift."""
    duration_s: float
    records: list[FloatArray]
    problem: TensorProblem
    fit: TensorFit


def depths_about(depth_km: float) -> FloatArray:
    middle_km = np.clip(depth_km, _ALL_DEPTHS_KM[0], _ALL_DEPTHS_KM[-1])
    return np.asarray(_ALL_DEPTHS_KM[np.abs(_ALL_DEPTHS_KM - middle_km) <= _EITHER_WAY_KM])


def is_at_an_open_end(depth_km: float, tried_km: Sequence[float]) -> bool:
    return depth_km in {tried_km[0], tried_km[-1]} - {_ALL_DEPTHS_KM[0], _ALL_DEPTHS_KM[-1]}


class SourceSearch:
    def __init__(
        self, cuts: Sequence[Cut], start: Predictions, band: Filter, duration_s: float, progress: Progress
    ) -> None:
        self.cuts, self._usual_s = cuts, duration_s
        self.reasons: dict[int, str] = {}
        """By the window's number, why it is left out."""
        latest_s = int(1.2 * duration_s) + _EARLIEST_S
        self._shifts = np.arange(-_EARLIEST_S, latest_s + 1, max(2, int(0.1 / (band.high_hz or 1))))
        depths_km, self._sudden = depths_about(start.depth_km).tolist(), {}
        for done, depth_km in enumerate(depths_km):
            progress(done, len(depths_km), f"Trying a depth of {depth_km:g} km")
            self._sudden[depth_km] = elementary_records(cuts, start, depth_km, band, latest_s + MOST_LAG)

    @property
    def used(self) -> FloatArray:
        return np.array([float(index not in self.reasons) for index in range(len(self.cuts))])

    def run(self, excluded: dict[int, str], progress: Progress) -> list[Trial]:
        """At each depth. A coarse pass first finds the bad windows and the duration."""
        self.reasons = dict(excluded)
        rough = min((self._trial(z, self._usual_s) for z in list(self._sudden)[::3]), key=lambda t: t.fit.misfit)
        self._leave_out_the_bad(rough)
        progress(0, 0, "Fitting the waveforms")
        durations = [self._trial(rough.depth_km, factor * self._usual_s) for factor in _DURATIONS]
        # The usual duration stands unless another is clearly better, as it trades off with the depth.
        duration_s = min(durations, key=lambda t: t.fit.misfit * (1 if t is durations[0] else 1.05)).duration_s
        return [self._trial(depth_km, duration_s) for depth_km in self._sudden]

    def _trial(self, depth_km: float, duration_s: float) -> Trial:
        sudden, later_s = self._sudden[depth_km]
        records = lasting(sudden, duration_s)
        problem = TensorProblem([cut.window for cut in self.cuts], records)
        # A centroid comes about half the duration after the origin. Half a cycle from there, the opposite tensor fits.
        unlikeliness = _TIME_COST * np.log1p(((self._shifts - duration_s / 2) / (4 + duration_s / 4)) ** 2)
        return Trial(
            depth_km, later_s, duration_s, records, problem, problem.solve(self._shifts, self.used, unlikeliness)
        )

    def pairs(self, trial: Trial) -> list[tuple[FloatArray, FloatArray]]:
        """Each window's record and prediction."""
        return [
            (cut.window.observed * gain, trial.fit.predicted(index, records, len(cut.window.observed)))
            for index, (cut, gain, records) in enumerate(zip(self.cuts, trial.fit.gains, trial.records, strict=True))
        ]

    def _leave_out_the_bad(self, trial: Trial) -> None:
        """Never so many that the rest would fit anything."""
        pairs, waves = self.pairs(trial), np.array([cut.window.wave for cut in self.cuts])
        theirs, ours = np.array([[np.sqrt(np.mean(part**2)) + 1e-300 for part in pair] for pair in pairs]).T
        correlation = np.array([np.mean(seen * due) for seen, due in pairs]) / (theirs * ours)
        size = theirs / ours / np.median(theirs / ours)
        usual = np.array([np.median(ours[waves == wave]) for wave in waves])
        for index in np.argsort(correlation - np.abs(np.log(size))).tolist():
            if index in self.reasons or self.used.sum() <= max(LEAST_WINDOWS + 1, len(self.cuts) // 2):
                continue
            if ours[index] < _NEAR_A_NODE * usual[index] and theirs[index] < usual[index]:
                continue
            if not 1 / _WRONG_SIZE < size[index] < _WRONG_SIZE:
                self.reasons[index] = f"it is {size[index]:.2g} times the size that the others give"
            elif self._upside_down(trial, index) > max(correlation[index], _POOR_CORRELATION):
                self.reasons[index] = "it fits better upside down"
            elif correlation[index] < _POOR_CORRELATION:
                self.reasons[index] = "its shape does not fit"

    def _upside_down(self, trial: Trial, index: int) -> float:
        """A reversed P wave fits tolerably at the limit of its lag, and bends the whole source to do so."""
        window, due = self.cuts[index].window, trial.fit.weights @ trial.records[index]
        values = correlations(window.observed, due)[0]
        middle = len(values) // 2 + int(np.median(trial.fit.lags))
        return -float(values[max(middle - MOST_LAG // 2, 0) : middle + MOST_LAG // 2 + 1].min()) * (window.wave == "P")

    def least_agreement(self, trial: Trial) -> float:
        """The least correlation with the tensors that come of leaving out one station."""
        stations, whole = np.array([cut.window.station for cut in self.cuts]), trial.fit.weights
        without = [self.used * (stations != station) for station in np.unique(stations[self.used > 0])]
        others = [trial.problem.solve(np.array([trial.fit.shift]), used).weights for used in without if used.any()]
        return min((float(likeness(w, whole)) for w in others), default=0.0)
