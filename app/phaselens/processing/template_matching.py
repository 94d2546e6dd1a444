"""Finding a short template in processed traces, by which the records of similar events are aligned on screen."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.times import seconds_to_ns
from phaselens.processing.prediction.passband import Passband
from phaselens.processing.traces.resampling import resampled
from phaselens.processing.traces.trace import Trace
from phaselens_engine.arrays import FloatArray

TRUSTED_COEFFICIENT = 0.7
"""The least correlation coefficient at which two records count as aligned."""
SURE_COEFFICIENT = 0.8
"""The least for a match that is unlikely beforehand, as a reversed one is. Unrelated records can reach 0.7."""
_PERIODS_BEFORE = 1.0
_PERIODS_AFTER = {"P": 6.0, "S": 9.0}
_MIN_PERIODS_AFTER = 2.5
_SEARCH_PERIODS = 3.0
_STEPS_PER_SHORTEST_PERIOD = 16
_MIN_OVERLAP = 0.6
"""The least share of a template that must meet samples, and not gaps or masked ones."""
_MARGIN = 0.05
"""By how much a peak or a trough of the correlation must outdo the others, which in a narrow band are nearly equal."""


@dataclass(frozen=True, slots=True)
class TemplateMatch:
    """The place in a record that is most like a template.

    Attributes:
        time_ns: The time in the record that corresponds to the template's onset.
        coefficient: The size of the normalised correlation there, from 0 to 1.
        is_reversed: Whether the record is the template's mirror image.
        is_ambiguous: Whether another cycle, or the opposite sign, matches nearly as well.
    """

    time_ns: int
    coefficient: float
    is_reversed: bool = False
    is_ambiguous: bool = False

    @property
    def is_trusted(self) -> bool:
        """Tell whether the correlation is high enough to time the record by."""
        return round(self.coefficient, 2) >= TRUSTED_COEFFICIENT


@dataclass(frozen=True, slots=True)
class TemplateWindow:
    """The part of a wave that is correlated, in steps of `step_s`: before its onset, in all, and searched each way."""

    step_s: float
    before: int
    length: int
    reach: int

    @classmethod
    def for_wave(cls, wave: str, band: Passband, s_minus_p_s: float | None = None) -> "TemplateWindow":
        """Return the window of a few periods of a band. That of P ends before S, if that leaves enough of it."""
        period_s, step_s = 1 / band.frequency_hz, 1 / (_STEPS_PER_SHORTEST_PERIOD * band.high_hz)
        after_s = _PERIODS_AFTER[wave] * period_s
        if wave == "P" and s_minus_p_s is not None:
            after_s = min(after_s, max(s_minus_p_s, _MIN_PERIODS_AFTER * period_s))
        step_s = max(step_s, period_s / 64)  # a very wide band has little near its upper corner
        before = round(_PERIODS_BEFORE * period_s / step_s)
        return cls(step_s, before, before + round(after_s / step_s), round(_SEARCH_PERIODS * period_s / step_s))

    def cut(self, traces: Sequence[Trace], onset_ns: int, margin: int = 0) -> FloatArray:
        """Return the window about an onset and so many steps more each way, of shape (trace, step); NaN in gaps."""
        start_ns = onset_ns - seconds_to_ns((self.before + margin) * self.step_s)
        return resampled(traces, start_ns, self.step_s, self.length + 2 * margin)

    def match(self, template: FloatArray, traces: Sequence[Trace], guesses_ns: Iterable[int]) -> TemplateMatch | None:
        """Return the best match of a template near any of some times; None if the traces have too few samples there."""
        peaks, troughs = [], []
        for guess_ns in guesses_ns:
            correlation = _correlation_across_gaps(template, self.cut(traces, guess_ns, self.reach))
            peaks += self._highest_peak(correlation, guess_ns, is_reversed=False)
            troughs += self._highest_peak(-correlation, guess_ns, is_reversed=True)
        peak, trough = (max(found, key=lambda one: one.coefficient, default=None) for found in (peaks, troughs))
        if trough and trough.coefficient > (peak.coefficient if peak else 0) + _MARGIN:
            return trough if trough.coefficient >= SURE_COEFFICIENT else peak and replace(peak, is_ambiguous=True)
        return peak

    def _highest_peak(self, correlation: FloatArray, guess_ns: int, *, is_reversed: bool) -> list[TemplateMatch]:
        """Return the highest local maximum above zero, if there is one, at the vertex of a parabola through it."""
        left, middle, right = correlation[:-2], correlation[1:-1], correlation[2:]
        maxima = np.flatnonzero((middle > left) & (middle >= right) & (middle > 0))
        if not len(maxima):
            return []
        best = maxima[middle[maxima].argmax()]
        fraction = 0.5 * (left[best] - right[best]) / (left[best] - 2 * middle[best] + right[best])
        lag_s = float(best + 1 + fraction - self.reach) * self.step_s
        is_ambiguous = bool((middle[maxima] > middle[best] - _MARGIN).sum() > 1)
        return [TemplateMatch(guess_ns + seconds_to_ns(lag_s), min(float(middle[best]), 1), is_reversed, is_ambiguous)]


def _correlation_across_gaps(template: FloatArray, record: FloatArray) -> FloatArray:
    """Return the normalised correlation of all rows together at each lag, over the samples that both have."""

    def slide(long: FloatArray, short: FloatArray) -> FloatArray:
        return np.asarray(sum(np.correlate(one, other) for one, other in zip(long, short, strict=True)))

    in_template, in_record = np.isfinite(template).astype(float), np.isfinite(record).astype(float)
    template, record = np.nan_to_num(template), np.nan_to_num(record)
    energy = slide(record**2, in_template) * slide(in_record, template**2)
    is_covered = (slide(in_record, in_template) >= _MIN_OVERLAP * template.shape[1]) & (energy > 0)
    return np.where(is_covered, slide(record, template) / np.sqrt(np.where(is_covered, energy, 1)), np.nan)
