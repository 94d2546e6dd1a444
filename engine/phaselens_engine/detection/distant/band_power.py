"""The power of a sensor's record in octave bands from 0.025 to 13 Hz, and the evidence that it rises at each moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.caching import cached_property
from phaselens_engine.signal.butterworth import Butterworth
from phaselens_engine.signal.onsets import variance_rise_log_ratio

EDGES_HZ = 0.025 * 2.0 ** np.arange(10)
LOW_HZ = EDGES_HZ[:-1]
"""The lower edge of each band. The microseisms fill those from 0.1 to 0.4 Hz, and leave the two below them quiet."""
SIGNAL_WINDOWS_S = np.array([24.0, 16.0, 12.0, 10.0, 8.0, 6.0, 5.0, 5.0, 5.0])
"""For each band, the time after an onset over which its power is measured."""
STEP_S = 1.0

_POLES = 3
_SLOW_RATE_HZ = 4.0
"""The rate to which the record is decimated for the bands below a tenth of it."""
_MAX_DEGREES_OF_FREEDOM = 10.0
"""The most independent samples of a band that count, since real noise is not steady enough for more to mean more."""
_MAX_LENGTH_RATIO = 6.0
_MIN_BACKGROUND_S = 3.0


class SampleRun(NamedTuple):
    """Samples of one component with no gap. `start_s` counts from a time that all the runs of a record share."""

    start_s: float
    rate_hz: float
    samples: NDArray[np.floating]

    @property
    def end_s(self) -> float:
        """Return the time of the last sample."""
        return self.start_s + (len(self.samples) - 1) / self.rate_hz

    def between(self, start_s: float, end_s: float) -> "SampleRun":
        """Return the part between two times, which may have no samples."""
        first, stop = (
            int(np.clip(np.ceil((time_s - self.start_s) * self.rate_hz), 0, len(self.samples)))
            for time_s in (start_s, end_s)
        )
        return SampleRun(self.start_s + first / self.rate_hz, self.rate_hz, self.samples[first:stop])


Record = Sequence[Sequence[SampleRun]]
"""The runs of each component, the vertical first."""


@dataclass(frozen=True, eq=False)
class BandPower:
    """The mean square of each component in each band, for each second of a record."""

    power: FloatArray
    """The power, of shape (component, band, step). It is NaN in gaps and above the Nyquist frequency."""

    @cached_property
    def steps(self) -> IntArray:
        """Return the index of every step."""
        return np.arange(self.power.shape[-1])

    @cached_property
    def has_band(self) -> BoolArray:
        """Tell which bands the vertical's sampling shows."""
        return np.asarray(np.isfinite(self.power[0]).any(axis=-1))

    @cached_property
    def _sums(self) -> FloatArray:
        values = np.array([np.nan_to_num(self.power), np.isfinite(self.power)])
        return np.pad(values.cumsum(axis=-1), [(0, 0), (0, 0), (0, 0), (1, 0)])

    def mean(
        self, steps: IntArray, from_s: FloatArray | float, to_s: FloatArray | float
    ) -> tuple[FloatArray, FloatArray]:
        """Return the mean power in a window about each step, and the seconds of record that it holds.

        Both have the shape (component, band, step). The limits of the window may differ by band. The power of a window
        with no record is NaN.
        """
        bands = np.arange(len(LOW_HZ))[:, None]
        first, stop = (
            np.clip(steps + np.rint(np.reshape(limit_s, (-1, 1)) / STEP_S).astype(np.intp), 0, len(self.steps))
            for limit_s in (from_s, to_s)
        )
        total, count = self._sums[..., bands, stop] - self._sums[..., bands, first]
        return np.maximum(total, 1e-300) / np.where(count > 0, count, np.nan), count * STEP_S

    def peak(self, step: int, length_s: float, window_s: float) -> FloatArray:
        """Return the highest mean power of a window that starts within `length_s` of a step: (component, band)."""
        steps = np.arange(step, step + max(length_s / STEP_S, 1), 2).astype(np.intp)
        power, seconds = self.mean(steps, 0, window_s)
        return np.asarray(np.where(seconds > window_s / 2, power, 0).max(axis=-1))

    def at(self, step: int, from_s: FloatArray | float, to_s: FloatArray | float) -> FloatArray:
        """Return the mean power in a window about one step, of shape (component, band)."""
        return self.mean(np.array([step]), from_s, to_s)[0][..., 0]

    def rise_evidence(self, background_s: FloatArray, floor: FloatArray | float = 0.0) -> FloatArray:
        """Return the log-likelihood ratio of a rise in power at each step, of shape (component, band, step).

        The power in `SIGNAL_WINDOWS_S` is compared with that in the `background_s` before, or with `floor` if more.
        """
        after, after_s = self.mean(self.steps, 0, SIGNAL_WINDOWS_S)
        before, before_s = self.mean(self.steps, -background_s, 0)
        ratio = np.nan_to_num(after / np.maximum(before, floor), nan=1.0)
        degrees_of_freedom = np.clip(2 * LOW_HZ[:, None] * after_s, 2, _MAX_DEGREES_OF_FREEDOM)
        length_ratio = np.minimum(before_s / SIGNAL_WINDOWS_S[:, None], _MAX_LENGTH_RATIO)
        is_known = (before_s >= np.maximum(1 / LOW_HZ, _MIN_BACKGROUND_S)[:, None]) & (
            after_s > SIGNAL_WINDOWS_S[:, None] / 2
        )
        return np.asarray(variance_rise_log_ratio(ratio, length_ratio, degrees_of_freedom) * is_known)

    def since(self, time_s: float) -> "BandPower":
        """Return the power with a gap in place of all before a time."""
        return BandPower(np.where(self.steps * STEP_S >= time_s, self.power, np.nan))


def band_power(record: Record) -> BandPower:
    """Return the power of a record, whose runs start at or after time 0."""
    end_s = max((run.end_s for runs in record for run in runs), default=0.0)
    power = np.full((len(record), len(LOW_HZ), int(end_s / STEP_S) + 1), np.nan)
    for component, runs in zip(power, record, strict=True):
        for run in (run for run in runs if run.end_s - run.start_s > 2 * STEP_S and run.rate_hz * STEP_S > 0.99):
            slow = decimated(run, _SLOW_RATE_HZ)
            for row, (low_hz, high_hz) in zip(component, pairwise(EDGES_HZ), strict=True):
                if 1.3 * low_hz < 0.45 * run.rate_hz:
                    _fill(row, slow if high_hz <= _SLOW_RATE_HZ / 10 else run, low_hz, high_hz)
    return BandPower(power)


def excerpt(record: Record, start_s: float, end_s: float) -> Record:
    """Return the part of a record between two times, with its times counting from the first of them."""
    parts = ([run.between(start_s, end_s) for run in runs] for runs in record)
    return [[run._replace(start_s=run.start_s - start_s) for run in runs if len(run.samples)] for runs in parts]


def decimated(run: SampleRun, min_rate_hz: float) -> SampleRun:
    """Return a run at the lowest rate of at least `min_rate_hz` that keeping every nth sample gives. It is causal."""
    factor = int(run.rate_hz / min_rate_hz)
    if factor < 2:
        return run
    corner_hz = 0.35 * run.rate_hz / factor
    smooth = Butterworth(None, corner_hz, 4, run.rate_hz).apply(run.samples, float(run.samples[0]))
    return SampleRun(run.start_s, run.rate_hz / factor, smooth[::factor])


def band_passed(run: SampleRun, low_hz: float, high_hz: float, poles: int) -> FloatArray:
    """Return a run's samples through a causal band-pass, which starts from the level of its first period."""
    level = float(run.samples[: max(1, round(run.rate_hz / high_hz))].mean())
    design = Butterworth(float(low_hz), float(min(high_hz, 0.45 * run.rate_hz)), poles, run.rate_hz)
    return np.asarray(design.apply(run.samples, level), float)


def _fill(row: FloatArray, run: SampleRun, low_hz: float, high_hz: float) -> None:
    """Write a run's power in one band into its steps, from when the filter has settled."""
    energy = np.append(0, np.cumsum(band_passed(run, low_hz, high_hz, _POLES) ** 2))
    steps = np.arange(np.ceil((run.start_s + 1 / low_hz) / STEP_S), run.end_s // STEP_S + 1).astype(np.intp)
    if len(steps) > 1:
        indices = np.clip((steps * STEP_S - run.start_s) * run.rate_hz, 0, len(run.samples))
        whole = np.minimum(indices.astype(np.intp), len(run.samples) - 1)
        at_steps = energy[whole] + (indices - whole) * (energy[whole + 1] - energy[whole])
        row[steps[:-1]] = np.diff(at_steps) / (STEP_S * run.rate_hz)


def peak_steps(evidence: FloatArray, least: float, radius_s: float) -> IntArray:
    """Return the steps at which the evidence is at least `least`, and the highest within a radius."""
    radius = round(radius_s / STEP_S)
    steps = np.flatnonzero(evidence >= least)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(evidence, radius), 2 * radius + 1)
    return np.asarray(steps[around[steps].argmax(axis=1) == radius])
