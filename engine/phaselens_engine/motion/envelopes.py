"""The envelope of one arrival in a filtered record, and the scale factor that fits predicted arrivals to a record."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.signal.butterworth import Butterworth

_MIN_HEIGHT = 0.06
_MAIN_LOBE_HEIGHT = 0.35


@dataclass(frozen=True, eq=False)
class PulseEnvelope:
    """The envelope of one arrival, with a peak of 1."""

    lag_s: FloatArray
    """The times of its samples after the ray's arrival time."""
    height: FloatArray

    def at(self, lag_s: FloatArray) -> FloatArray:
        """Return the envelope's height at some lags."""
        return np.interp(lag_s, self.lag_s, self.height, left=0, right=0)

    @property
    def peak_s(self) -> float:
        """Return the lag of the peak."""
        return float(self.lag_s[self.height.argmax()])

    @cached_property
    def equivalent_duration_s(self) -> float:
        """Return how long a steady wave of the peak's amplitude takes to bring as much energy."""
        return float(np.trapezoid(self.height**2, self.lag_s))

    @cached_property
    def main_lobe_s(self) -> tuple[float, float]:
        """Return the lags at which the envelope first and last has 35% of its peak."""
        start, end = self.lag_s[self.height >= _MAIN_LOBE_HEIGHT][[0, -1]]
        return float(start), float(end)


def source_duration_s(magnitude: float | None) -> float:
    """Return twice the half duration that scales with moment, 1.05e-8 M0^(1/3) for M0 in dyne cm; 0 if unknown."""
    return 0.0 if magnitude is None else float(2.1e-8 * 10 ** ((1.5 * min(magnitude, 9.6) + 16.1) / 3))


@lru_cache(maxsize=64)
def pulse_envelope(
    low_hz: float, high_hz: float, poles: int, duration_s: float, *, causal: bool = True
) -> PulseEnvelope:
    """Return the envelope of a band-pass's impulse response, with its energy spread over the source's duration."""
    rate_hz = 16 * high_hz
    count = 2 ** int(np.ceil(np.log2(min(2**17, rate_hz * 24 / min(high_hz - low_hz, 2 * low_hz)))))
    response = Butterworth(low_hz, high_hz, poles, rate_hz).response(np.linspace(0, rate_hz / 2, count // 2 + 1))
    analytic = np.fft.ifft(response if causal else np.abs(response) ** 2, count)
    power = np.abs(np.fft.fftshift(analytic)) ** 2
    lag_s = (np.arange(count) - count // 2) / rate_hz
    kept = np.flatnonzero((power > _MIN_HEIGHT**2 * power.max()) & ((lag_s >= 0) | (not causal)))
    lag_s, power = lag_s[kept[0] : kept[-1] + 1], power[kept[0] : kept[-1] + 1]

    step_s = (lag_s[-1] - lag_s[0] + duration_s) / 200
    energy = np.interp(np.arange(lag_s[0] - step_s, lag_s[-1] + 2 * step_s, step_s), lag_s, np.cumsum(power))
    triangle = np.bartlett(int(duration_s / step_s) + 3)[1:-1]
    height = np.sqrt(np.convolve(np.maximum(np.diff(energy), 0), triangle))
    height[0] = height[-1] = 0
    return PulseEnvelope(lag_s[0] + step_s * np.arange(len(height)), height / height.max())


def median_amplitude_ratio(predicted: FloatArray, observed: FloatArray, weight: FloatArray) -> float | None:
    """Return the weighted median of observed over predicted amplitudes, or None if no pair is usable.

    A median shrugs off the arrival that sits on a surface wave or near a node of the source.
    """
    usable = (predicted > 0) & (observed > 0) & (weight > 0)
    if not usable.any():
        return None
    ratio, weight = np.log(observed[usable] / predicted[usable]), weight[usable]
    order = ratio.argsort()
    quantile = (np.cumsum(weight[order]) - weight[order] / 2) / weight.sum()
    return float(np.exp(np.interp(0.5, quantile, ratio[order])))
