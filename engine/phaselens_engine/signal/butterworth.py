"""Causal Butterworth filters.

They give the same samples as scipy.signal's `butter` and `sosfilt`. Importing that module takes longer than
opening an event, and the first picture already needs a filter, so the recursion is done here, a block of
samples at a time, as matrix products.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import ComplexArray, FloatArray

_BLOCK = 64
_CHUNK = 512 * _BLOCK

_Float = TypeVar("_Float", bound=np.floating)


@dataclass(frozen=True, slots=True)
class Butterworth:
    """A causal Butterworth filter for one sampling rate.

    A missing corner makes a high-pass or a low-pass. Corners must lie below the Nyquist frequency.
    """

    low_hz: float | None
    high_hz: float | None
    poles: int
    rate_hz: float

    def apply(self, samples: NDArray[_Float], level: float = 0.0) -> NDArray[_Float]:
        """Return the filtered samples, after subtracting `level`, with the filter starting from rest.

        The work is in double precision. It goes a chunk at a time, because fresh memory for a whole record costs more
        than the arithmetic.
        """
        to_output, to_state, decays = _block_matrices(self)
        filtered = np.empty(len(samples), samples.dtype)
        # Each row is a block of samples, the level, and then the state of each mode that the block starts from.
        buffer = np.zeros((min(len(samples), _CHUNK) // _BLOCK + 1, len(to_output)))
        buffer[:, _BLOCK] = level
        for start in range(0, len(samples), _CHUNK):
            chunk = samples[start : start + _CHUNK]
            full_blocks, rest = divmod(len(chunk), _BLOCK)
            rows, states = buffer[: full_blocks + 1], buffer[: full_blocks + 1, _BLOCK + 1 :].view(np.complex128)
            rows[:full_blocks, :_BLOCK] = chunk[: full_blocks * _BLOCK].reshape(-1, _BLOCK)
            rows[full_blocks, :rest] = chunk[full_blocks * _BLOCK :]
            state = np.vstack([states[:1], (rows[:-1, : _BLOCK + 1] @ to_state).view(np.complex128)]).T.copy()
            # Summed over ever longer runs of earlier blocks.
            for run, decay in decays:
                state[:, run:] += decay * state[:, :-run]
            states[:] = state.T
            filtered[start : start + _CHUNK] = (rows @ to_output).ravel()[: len(chunk)]
            states[0] = states[-1]
        return filtered

    def response(self, frequency_hz: FloatArray) -> ComplexArray:
        """Return the complex frequency response."""
        zeros, poles, gain = _zeros_poles_gain(self)
        z = np.exp(2j * np.pi * frequency_hz / self.rate_hz)[:, None]
        return np.asarray(gain * ((z - zeros) / (z - poles)).prod(axis=1))


def _zeros_poles_gain(design: Butterworth) -> tuple[FloatArray, ComplexArray, float]:
    """Return the zeros, poles and gain, from the analogue prototype by the bilinear transform."""
    n = design.poles
    prototype = -np.exp(1j * np.pi * np.arange(1 - n, n, 2) / (2 * n))
    low, high = (np.tan(np.pi * (hz or 0) / design.rate_hz) for hz in (design.low_hz, design.high_hz))
    if design.low_hz and design.high_hz:
        half = prototype * (high - low) / 2
        root = np.sqrt(half**2 - low * high)
        poles, zeros, scale = np.concatenate([half + root, half - root]), np.repeat([1.0, -1.0], n), high - low
    elif design.low_hz:
        poles, zeros, scale = low / prototype, np.ones(n), 1.0
    else:
        poles, zeros, scale = high * prototype, -np.ones(n), high
    return zeros, (1 + poles) / (1 - poles), float((scale**n / np.prod(1 - poles)).real)


@lru_cache(maxsize=64)
def _block_matrices(design: Butterworth) -> tuple[FloatArray, FloatArray, list[tuple[int, ComplexArray]]]:
    """Return the matrices from a row to its output and to the state that it adds, and the states' decay over blocks."""
    zeros, poles, gain = _zeros_poles_gain(design)
    differences = poles[:, None] - poles + np.eye(len(poles))
    residues = gain * (poles[:, None] - zeros).prod(axis=1) / differences.prod(axis=1)
    # Poles come in conjugate pairs, and one of each carries both.
    residues = residues * np.where(poles.imag > 1e-14, 2, 1)
    poles, residues = poles[poles.imag > -1e-14], residues[poles.imag > -1e-14]
    powers = poles ** np.arange(_BLOCK)[:, None]
    impulse = np.append(gain, (powers[:-1] @ residues).real)
    lag = np.arange(_BLOCK) - np.arange(_BLOCK)[:, None]
    to_output, to_state = (
        np.vstack([weights, -weights.sum(axis=0)])
        for weights in (np.where(lag >= 0, impulse[lag], 0.0), np.ascontiguousarray(powers[::-1]).view(np.float64))
    )
    decays, run, decay = [], 1, poles[:, None] ** _BLOCK
    while run <= _CHUNK // _BLOCK and np.abs(decay).max() > 1e-17:
        decays.append((run, decay))
        run, decay = 2 * run, decay * decay
    return np.vstack([to_output, np.conj(powers * residues).view(np.float64).T]), to_state, decays
