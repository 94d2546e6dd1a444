"""The removal of a recorder's response from its record, and the simulation of standard instruments."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import ComplexArray, FloatArray

Response = Callable[[FloatArray], ComplexArray]
"""A function that returns the output per metre of displacement, at frequencies in Hz."""

WOOD_ANDERSON_GAIN = 2080.0

_WATER_LEVEL = 1e-3
_TAPER_FRACTION = 0.02
"""The fraction of a record that is tapered at each end."""


@dataclass(frozen=True, slots=True)
class Instrument:
    """A standard seismograph or a kind of ground motion, as poles and zeros for displacement."""

    unit: str
    """The unit of its output."""
    zeros_at_0: int
    poles: tuple[complex, ...] = ()
    gain: float = 1.0
    unity_at_hz: float | None = None
    """The frequency at which its response is normalised to `gain`, if any."""
    longest_taper_s: float = math.inf
    """The longest taper. At short periods a long one is needless, and shrinks readings near a record's ends."""

    def response(self, frequency_hz: FloatArray) -> ComplexArray:
        """Return the complex output per metre of displacement."""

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


SampledResponse = tuple[FloatArray, FloatArray, FloatArray]
"""A response as arrays of log frequency, log amplitude and unwrapped phase."""


def sample_response(response: Response, rate_hz: float) -> SampledResponse:
    """Return a response at enough frequencies to interpolate, since a full response is slow to evaluate."""
    frequency_hz = np.union1d(np.geomspace(1e-4, rate_hz / 2, 300), np.linspace(0, rate_hz / 2, 201)[1:])
    values = response(frequency_hz)
    return np.log(frequency_hz), np.log(np.maximum(np.abs(values), 1e-300)), np.unwrap(np.angle(values))


def response_at(recorder: SampledResponse, frequency_hz: FloatArray) -> ComplexArray:
    """Interpolate a sampled response to some frequencies."""
    known_log_hz, log_amplitude, phase = recorder
    log_hz = np.log(np.maximum(frequency_hz, 1e-30))
    return np.asarray(
        np.exp(np.interp(log_hz, known_log_hz, log_amplitude) + 1j * np.interp(log_hz, known_log_hz, phase))
        * (frequency_hz > 0)
    )


def simulate_instrument(
    counts: NDArray[np.floating], rate_hz: float, recorder: SampledResponse, instrument: Instrument
) -> FloatArray:
    """Return what the instrument `instrument` would have recorded, from the counts of a recorder with this response.

    Periods longer than a third of the record, frequencies near the Nyquist, and those at which the recorder is
    60 dB down on its best, in velocity and in acceleration alike, are faded out, as they hold only noise.
    """
    count = len(counts)
    position = np.linspace(-1, 1, count)
    samples = counts - counts.mean(dtype=np.float64)
    samples = samples - position * (samples @ position) / max(float(position @ position), 1e-300)
    taper_fraction = min(_TAPER_FRACTION, instrument.longest_taper_s * rate_hz / count)
    samples *= _cosine_taper((1 - np.abs(position)) / (2 * taper_fraction))
    padded = 2 ** int(np.ceil(np.log2(1.3 * count + 2)))
    frequency_hz = np.arange(1, padded // 2 + 1) * (rate_hz / padded)
    known_log_hz, log_amplitude, phase = recorder
    amplitude, log_hz = np.exp(np.interp(np.log(frequency_hz), known_log_hz, log_amplitude)), np.log(frequency_hz)
    level = np.maximum(*(amplitude / frequency_hz**n / np.exp(log_amplitude - n * known_log_hz).max() for n in (1, 2)))
    passed = level**2 / (level**2 + _WATER_LEVEL**2) * _cosine_taper(frequency_hz * count / rate_hz / 3 - 0.5)
    passed *= _cosine_taper((0.48 - frequency_hz / rate_hz) / 0.06)
    transfer = (
        passed * instrument.response(frequency_hz) / amplitude * np.exp(-1j * np.interp(log_hz, known_log_hz, phase))
    )
    return np.fft.irfft(np.fft.rfft(samples, padded) * np.append(0, transfer), padded)[:count]


def _cosine_taper(position: FloatArray) -> FloatArray:
    """Return a cosine taper that rises from 0 at position 0 to 1 at position 1."""
    return np.asarray(np.sin(np.pi / 2 * np.clip(position, 0, 1)) ** 2)
