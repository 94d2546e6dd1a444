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
_STRETCH = 512 * _BLOCK

_Float = TypeVar("_Float", bound=np.floating)


@dataclass(frozen=True, slots=True)
class Butterworth:
    """A missing corner makes a high-pass or a low-pass. Corners must lie below the Nyquist frequency."""

    low_hz: float | None
    high_hz: float | None
    poles: int
    rate_hz: float

    def apply(self, samples: NDArray[_Float], level: float = 0.0) -> NDArray[_Float]:
        """The filtered samples, less `level`, starting from rest. The work is in double precision.

        It goes a stretch at a time, because fresh memory for a whole record costs more than the arithmetic.
        """
        into_samples, into_state, decays = _block_form(self)
        filtered = np.empty(len(samples), samples.dtype)
        # Each row is a block of samples, the level, and then the state of each mode that the block starts from.
        room = np.zeros((min(len(samples), _STRETCH) // _BLOCK + 1, len(into_samples)))
        room[:, _BLOCK] = level
        for start in range(0, len(samples), _STRETCH):
            part = samples[start : start + _STRETCH]
            whole, rest = divmod(len(part), _BLOCK)
            rows, states = room[: whole + 1], room[: whole + 1, _BLOCK + 1 :].view(np.complex128)
            rows[:whole, :_BLOCK] = part[: whole * _BLOCK].reshape(-1, _BLOCK)
            rows[whole, :rest] = part[whole * _BLOCK :]
            state = np.vstack([states[:1], (rows[:-1, : _BLOCK + 1] @ into_state).view(np.complex128)]).T.copy()
            # Summed over ever longer runs of earlier blocks.
            for run, decay in decays:
                state[:, run:] += decay * state[:, :-run]
            states[:] = state.T
            filtered[start : start + _STRETCH] = (rows @ into_samples).ravel()[: len(part)]
            states[0] = states[-1]
        return filtered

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
def _block_form(band: Butterworth) -> tuple[FloatArray, FloatArray, list[tuple[int, ComplexArray]]]:
    """From a row to its filtered samples and to the state it adds; and what is left of a state some blocks on."""
    zeros, poles, gain = _design(band)
    apart = poles[:, None] - poles + np.eye(len(poles))
    residues = gain * (poles[:, None] - zeros).prod(axis=1) / apart.prod(axis=1)
    # Poles come in conjugate pairs, and one of each carries both.
    residues = residues * np.where(poles.imag > 1e-14, 2, 1)
    poles, residues = poles[poles.imag > -1e-14], residues[poles.imag > -1e-14]
    powers = poles ** np.arange(_BLOCK)[:, None]
    impulse = np.append(gain, (powers[:-1] @ residues).real)
    lag = np.arange(_BLOCK) - np.arange(_BLOCK)[:, None]
    into_samples, into_state = (
        np.vstack([weights, -weights.sum(axis=0)])
        for weights in (np.where(lag >= 0, impulse[lag], 0.0), np.ascontiguousarray(powers[::-1]).view(np.float64))
    )
    decays, run, decay = [], 1, poles[:, None] ** _BLOCK
    while run <= _STRETCH // _BLOCK and np.abs(decay).max() > 1e-17:
        decays.append((run, decay))
        run, decay = 2 * run, decay * decay
    return np.vstack([into_samples, np.conj(powers * residues).view(np.float64).T]), into_state, decays
