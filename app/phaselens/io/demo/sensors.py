"""The seismometers of the demos, and the stations that carry them."""

from dataclasses import dataclass

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens_engine.arrays import FloatArray

NETWORK = "XX"
COMPONENTS = "ZNE"


@dataclass(frozen=True, slots=True)
class Seismometer:
    """A broadband seismometer with its digitiser. Its response is flat to velocity below the corner period."""

    code: str
    """The band and instrument codes of its channels."""
    rate_hz: float
    counts_per_m_s: float
    corner_period_s: float

    @property
    def poles(self) -> list[complex]:
        """Return the poles in rad/s, for a damping of 0.707. There are two zeros at the origin."""
        part = 2 * np.pi / self.corner_period_s / np.sqrt(2)
        return [complex(-part, part), complex(-part, -part)]

    def record(self, velocity_m_s: FloatArray) -> np.ndarray:
        """Return the counts for ground velocity whose last axis is time."""
        count = velocity_m_s.shape[-1]
        s = 2j * np.pi * np.fft.rfftfreq(count, 1 / self.rate_hz)
        response = self.counts_per_m_s * s**2 / ((s - self.poles[0]) * (s - self.poles[1]))
        return np.asarray(np.rint(np.fft.irfft(np.fft.rfft(velocity_m_s) * response, count)), np.int32)


@dataclass(frozen=True, slots=True)
class SyntheticStation:
    """A station with its synthetic records."""

    code: str
    position: Coordinates
    segments: list[tuple[int, np.ndarray]]
    """The start of each segment without gaps, and its counts on Z, N and E."""
