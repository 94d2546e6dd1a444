"""The frequencies on screen, which set the width of an arrival and how much of it is absorbed."""

from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.filters import Filter
from phaselens_engine.motion import Pulse, pulse, source_duration_s


@dataclass(frozen=True, slots=True)
class Band:
    frequency_hz: float
    pulse: Pulse
    low_hz: float
    high_hz: float


def band_of(shown: Filter | None, suited: Filter, rate_hz: float, magnitude: float | None) -> Band:
    """An unfiltered record is taken to be dominated by the band that suits its distance, widened up to 1 Hz."""
    band = shown if shown and shown.at_rate(rate_hz) else replace(suited, high_hz=max(suited.high_hz or 1, 1))
    high_hz = min(band.high_hz or 10 * (band.low_hz or 1), rate_hz / 2)
    low_hz = min(band.low_hz or high_hz / 10, high_hz / 1.05)
    shape = pulse(low_hz, high_hz, band.poles, source_duration_s(magnitude), causal=band.causal)
    return Band(float(np.sqrt(low_hz * high_hz)), shape, low_hz, high_hz)
