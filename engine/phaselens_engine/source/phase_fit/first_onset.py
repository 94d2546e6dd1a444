"""What the first onset's slowness and high frequencies say of an earthquake's distance.

The slowness comes from the incidence or from a beam. The ratio of 3-7 Hz to 0.6-2 Hz separates regional from distant
earthquakes.
"""

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.source.phase_fit.phase_table import NODE_DEG, PhaseTable
from phaselens_engine.source.phase_fit.record_envelopes import RecordEnvelopes

_HIGH_FREQUENCY_EXCESS, _HIGH_FREQUENCY_SIGMA = ((3, 10, 25), (0.0, -0.8, -2.2)), 0.7
"""Against the distance in degrees, the logarithm of P's velocity at 3-7 Hz over that at 0.6-2 Hz; and its scatter."""


def slowness_score(table: PhaseTable, phase: int, slowness_s_per_deg: tuple[float, float] | None) -> FloatArray:
    """Return the log-likelihood of an onset's slowness by node, with a floor for a measurement that has failed."""
    if slowness_s_per_deg is None:
        return np.zeros(len(NODE_DEG))
    measured, error = slowness_s_per_deg
    predicted = np.nan_to_num(table.slowness_s_per_deg[phase])
    sigma = np.hypot(error * np.sqrt((predicted + 1) / (measured + 1)), 0.15)
    return np.asarray(np.log(error / sigma * (1 + ((measured - predicted) / sigma) ** 2 / 4) ** -2.5 + 0.03))


def spectrum_score(record: RecordEnvelopes, time_s: float) -> FloatArray:
    """Return the log-likelihood of the first onset's high frequencies by node. The mantle takes them from distant P."""
    if (measured := record.high_frequency_excess(time_s)) is None:
        return np.zeros(len(NODE_DEG))
    excess, is_upper_bound = measured
    misfit = (excess - np.interp(NODE_DEG, *_HIGH_FREQUENCY_EXCESS)) / _HIGH_FREQUENCY_SIGMA
    # A large earthquake has few high frequencies at any distance.
    misfit = np.where(misfit < 0, misfit / 2, 0 if is_upper_bound else misfit)
    return np.asarray(-2.5 * np.log1p(misfit**2 / 4))
