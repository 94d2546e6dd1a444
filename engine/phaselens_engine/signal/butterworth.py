"""Causal Butterworth filters.

They give the same samples as scipy.signal's `butter` and `sosfilt`. Importing that module takes longer than
opening an event, and the first picture already needs a filter, so the recursion is done here, a block of
samples at a time, as matrix products.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from phaselens_engine._arrays import ComplexArray, FloatArray

_BLOCK = 64


@dataclass(frozen=True, slots=True)
class Butterworth:
    """A missing corner makes a high-pass or a low-pass. Corners must lie below the Nyquist frequency."""

    low_hz: float | None
    high_hz: float | None
    poles: int
    rate_hz: float

    def apply(self, samples: NDArray[np.floating]) -> FloatArray:
        """The filtered samples, starting from rest."""
        within, into_state, from_state, decay = _block_form(self)
        blocks = np.zeros((-(-len(samples) // _BLOCK), _BLOCK))
        blocks.ravel()[: len(samples)] = samples
        # The state of each mode at the end of each block, summed over ever longer runs of earlier blocks.
        state = np.ascontiguousarray((blocks @ into_state).view(np.complex128).T)
        run = 1
        while run < len(blocks) and np.abs(decay).max() > 1e-17:
            state[:, run:] += decay[:, None] * state[:, :-run]
            decay, run = decay * decay, 2 * run
        filtered = blocks @ within
        filtered[1:] += np.ascontiguousarray(state[:, :-1].T).view(np.float64) @ from_state
        return np.asarray(filtered.ravel()[: len(samples)])

    def response(self, frequency_hz: FloatArray) -> ComplexArray:
        zeros, poles, gain = _design(self)
        z = np.exp(2j * np.pi * frequency_hz / self.rate_hz)[:, None]
        return np.asarray(gain * ((z - zeros) / (z - poles)).prod(axis=1))


def _design(band: Butterworth) -> tuple[FloatArray, ComplexArray, float]:
    """Zeros, poles and gain, from the analogue prototype by the bilinear transform."""
    n = band.poles
    prototype = -np.exp(1j * np.pi * np.arange(1 - n, n, 2) / (2 * n))
    low, high = (np.tan(np.pi * (hz or 0) / band.rate_hz) for hz in (band.low_hz, band.high_hz))
    if band.low_hz and band.high_hz:
        half = prototype * (high - low) / 2
        root = np.sqrt(half**2 - low * high)
        poles, zeros, scale = np.concatenate([half + root, half - root]), np.repeat([1.0, -1.0], n), high - low
    elif band.low_hz:
        poles, zeros, scale = low / prototype, np.ones(n), 1.0
    else:
        poles, zeros, scale = high * prototype, -np.ones(n), high
    return zeros, (1 + poles) / (1 - poles), float((scale**n / np.prod(1 - poles)).real)


@lru_cache(maxsize=64)
def _block_form(band: Butterworth) -> tuple[FloatArray, FloatArray, FloatArray, ComplexArray]:
    zeros, poles, gain = _design(band)
    apart = poles[:, None] - poles + np.eye(len(poles))
    residues = gain * (poles[:, None] - zeros).prod(axis=1) / apart.prod(axis=1)
    # Poles come in conjugate pairs, and one of each carries both.
    residues = residues * np.where(poles.imag > 1e-14, 2, 1)
    poles, residues = poles[poles.imag > -1e-14], residues[poles.imag > -1e-14]
    powers = poles ** np.arange(_BLOCK)[:, None]
    impulse = np.append(gain, (powers[:-1] @ residues).real)
    lag = np.arange(_BLOCK) - np.arange(_BLOCK)[:, None]
    return (
        np.where(lag >= 0, impulse[lag], 0.0),
        np.ascontiguousarray(powers[::-1]).view(np.float64),
        np.ascontiguousarray(np.conj(powers * residues).view(np.float64).T),
        poles**_BLOCK,
    )
