"""The passband of the traces, which sets the width of a predicted arrival and its attenuation.

With no filter, the usual band for the distance is assumed, up to 1 Hz.
"""

from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.filters import Filter
from phaselens_engine.motion import PulseEnvelope, pulse_envelope, source_duration_s


@dataclass(frozen=True, slots=True)
class Passband:
    """A passband with its centre frequency, its corners, and the pulse that an arrival has in it."""

    frequency_hz: float
    pulse: PulseEnvelope
    low_hz: float
    high_hz: float


def passband_of(applied: Filter | None, default: Filter, rate_hz: float, magnitude: float | None) -> Passband:
    """Return the passband of a record to which a filter, or none, is applied.

    An unfiltered record is taken to be dominated by the `default` band for its distance, widened up to 1 Hz. The
    magnitude sets the duration of the source, and so of the pulse in that band.
    """
    band = applied if applied and applied.at_rate(rate_hz) else replace(default, high_hz=max(default.high_hz or 1, 1))
    high_hz = min(band.high_hz or 10 * (band.low_hz or 1), rate_hz / 2)
    low_hz = min(band.low_hz or high_hz / 10, high_hz / 1.05)
    shape = pulse_envelope(low_hz, high_hz, band.poles, source_duration_s(magnitude), causal=band.causal)
    return Passband(float(np.sqrt(low_hz * high_hz)), shape, low_hz, high_hz)
