"""The timing of an emergent phase, by cross-correlating its synthetic with the record."""

from typing import NamedTuple

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.processing.prediction.synthetics import MAX_LAG_S, SyntheticWaveform
from phaselens_engine.signal import best_match, correlations

_MIN_CORRELATION = 0.5
_RIVAL_PEAK_FRACTION = 0.85
_MIN_COMPONENT_FRACTION = 0.15
"""The least amplitude of a phase on a component, as a fraction of that on the component where it is largest."""


class PhaseAlignment(NamedTuple):
    """The delay at which the synthetic of a phase best fits the record, with the reasons to distrust it."""

    lag_s: float
    correlation: float
    warnings: tuple[str, ...]


def align_phase(synthetic: SyntheticWaveform, phase: str, component: int) -> PhaseAlignment:
    """Return where the synthetic of one phase best fits a component, or raise PreconditionError if it fits nowhere."""
    labels = [trace.component.label for trace in synthetic.request.traces]
    first, stop = synthetic.time_s.searchsorted(synthetic.window_s(phase))
    peaks = np.abs(synthetic.unscaled[:, first:stop]).max(axis=1, initial=0)
    if peaks[component] < _MIN_COMPONENT_FRACTION * peaks.max():
        raise PreconditionError(
            f"Almost no {phase} is predicted on {labels[component]}; it is largest on {labels[peaks.argmax()]}."
        )
    travel_time_s = synthetic.wave_times_s[phase][0]
    max_lag_s = min(max(MAX_LAG_S, 0.006 * travel_time_s), 0.1 * travel_time_s, 2 / synthetic.band.frequency_hz)
    max_lag_s = max(max_lag_s, synthetic.max_lag_s(phase))
    windows = synthetic.windows(*synthetic.window_s(phase), [component], max_lag_s)
    if windows is None:
        raise PreconditionError(f"The record does not cover {phase}.")
    match, by_lag = best_match(*windows, synthetic.step_s), correlations(*windows)[0]
    if match.correlation < _MIN_CORRELATION or by_lag.argmax() in (0, len(by_lag) - 1):
        raise PreconditionError(f"The shape of {phase} fits nowhere within {max_lag_s:.2g} s on {labels[component]}.")
    is_peak = np.r_[False, (by_lag[1:-1] > by_lag[:-2]) & (by_lag[1:-1] >= by_lag[2:]), False]
    conditions = {
        "Another cycle fits nearly as well.": (by_lag[is_peak] > _RIVAL_PEAK_FRACTION * by_lag.max()).sum() > 1,
        "It fits better with reversed polarity.": -by_lag.min() > by_lag.max() + 0.05,
        f"The prediction is unreliable here: {synthetic.validity.reason}.": travel_time_s > synthetic.validity.until_s,
    }
    return PhaseAlignment(match.lag_s, match.correlation, tuple(text for text, holds in conditions.items() if holds))
