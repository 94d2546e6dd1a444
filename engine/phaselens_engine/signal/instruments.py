"""Taking a recorder's response out of its record, and putting another's in."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import ComplexArray, FloatArray

Response = Callable[[FloatArray], ComplexArray]
"""Output per metre of displacement, at frequencies in Hz."""

WOOD_ANDERSON_GAIN = 2080.0

_WATER_LEVEL = 1e-3
_TAPERED_SHARE = 0.02
"""Of a record, at each end."""


@dataclass(frozen=True, slots=True)
class Instrument:
    unit: str
    zeros_at_0: int
    poles: tuple[complex, ...] = ()
    gain: float = 1.0
    unity_at_hz: float | None = None
    longest_taper_s: float = math.inf
    """A short-period instrument needs only a short taper, and a long one would shrink readings near a record's ends."""

    def response(self, frequency_hz: FloatArray) -> ComplexArray:
        def shape(hz: FloatArray) -> ComplexArray:
            s = 2j * np.pi * hz
            return np.asarray(s**self.zeros_at_0 / np.prod([s - pole for pole in self.poles], axis=0))

        scale = 1.0 if self.unity_at_hz is None else abs(shape(np.array(self.unity_at_hz)))
        return np.asarray(self.gain / scale * shape(frequency_hz))


# The Wood-Anderson has a period of 0.8 s and a damping of 0.7; the WWSSN pair has IASPEI's standard poles.
INSTRUMENTS = {
    "displacement": Instrument("m", 0),
    "velocity": Instrument("m/s", 1),
    "acceleration": Instrument("m/s**2", 2),
    "Wood-Anderson": Instrument(
        "m", 2, (-5.49779 + 5.60886j, -5.49779 - 5.60886j), WOOD_ANDERSON_GAIN, longest_taper_s=2.0
    ),
    "WWSSN-SP": Instrument(
        "m", 3, (-3.725 + 6.22j, -3.725 - 6.22j, -5.612, -13.24, -21.08), unity_at_hz=1.0, longest_taper_s=5.0
    ),
    "WWSSN-LP": Instrument("m", 3, (-0.4018 + 0.08559j, -0.4018 - 0.08559j, -0.04841, -0.08816), unity_at_hz=0.04),
}


Spectrum = tuple[FloatArray, FloatArray, FloatArray]


def sampled(response: Response, rate_hz: float) -> Spectrum:
    """Log frequency, log size and phase: enough to interpolate, as a full response is slow to evaluate."""
    frequency_hz = np.union1d(np.geomspace(1e-4, rate_hz / 2, 300), np.linspace(0, rate_hz / 2, 201)[1:])
    values = response(frequency_hz)
    return np.log(frequency_hz), np.log(np.maximum(np.abs(values), 1e-300)), np.unwrap(np.angle(values))


def response_at(recorder: Spectrum, frequency_hz: FloatArray) -> ComplexArray:
    known_at, log_size, phase = recorder
    at = np.log(np.maximum(frequency_hz, 1e-30))
    return np.asarray(
        np.exp(np.interp(at, known_at, log_size) + 1j * np.interp(at, known_at, phase)) * (frequency_hz > 0)
    )


def simulate(counts: NDArray[np.floating], rate_hz: float, recorder: Spectrum, wanted: Instrument) -> FloatArray:
    """What `wanted` would have recorded.

    Periods longer than a third of the record, frequencies near the Nyquist, and those at which the recorder is
    60 dB down on its best, in velocity and in acceleration alike, are faded out, as they hold only noise.
    """
    count = len(counts)
    position = np.linspace(-1, 1, count)
    samples = counts - counts.mean(dtype=np.float64)
    samples = samples - position * (samples @ position) / max(float(position @ position), 1e-300)
    tapered_share = min(_TAPERED_SHARE, wanted.longest_taper_s * rate_hz / count)
    samples *= _fade((1 - np.abs(position)) / (2 * tapered_share))
    padded = 2 ** int(np.ceil(np.log2(1.3 * count + 2)))
    frequency_hz = np.arange(1, padded // 2 + 1) * (rate_hz / padded)
    known_at, log_size, phase = recorder
    size, at = np.exp(np.interp(np.log(frequency_hz), known_at, log_size)), np.log(frequency_hz)
    level = np.maximum(*(size / frequency_hz**n / np.exp(log_size - n * known_at).max() for n in (1, 2)))
    kept = level**2 / (level**2 + _WATER_LEVEL**2) * _fade(frequency_hz * count / rate_hz / 3 - 0.5)
    kept *= _fade((0.48 - frequency_hz / rate_hz) / 0.06)
    transfer = kept * wanted.response(frequency_hz) / size * np.exp(-1j * np.interp(at, known_at, phase))
    return np.fft.irfft(np.fft.rfft(samples, padded) * np.append(0, transfer), padded)[:count]


def _fade(position: FloatArray) -> FloatArray:
    """From 0 at 0 smoothly up to 1 at 1."""
    return np.asarray(np.sin(np.pi / 2 * np.clip(position, 0, 1)) ** 2)
