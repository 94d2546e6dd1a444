"""A sensor's power in octave bands, and the evidence for a rise in it at each moment."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.signal.butterworth import Butterworth

Float32Array = NDArray[np.float32]

MIN_DETECTION_RATE_HZ = 8.0
_BLOCK_S = 0.05
_LOWEST_HZ = 1.5
_MAX_OCTAVES = 5
_MAX_DEGREES_OF_FREEDOM = 40.0
"""The most independent samples that count, since real noise is not steady enough for more to mean more."""
_BACKGROUND_WINDOWS = 5


@dataclass(frozen=True, slots=True, eq=False)
class OctavePower:
    """A sensor's power by octave and part.

    The vertical is one part, and the horizontals together are another. A sensor may lack either.
    """

    rate_hz: float
    edges_hz: FloatArray
    power: Float32Array
    """The power of each sample, shape (octave, part, sample)."""
    block: int
    """The number of samples in a block."""
    sums: FloatArray
    """The cumulative power up to the start of each block."""
    channels: IntArray
    """The number of channels in each part."""

    @property
    def block_s(self) -> float:
        """Return the duration of a block."""
        return self.block / self.rate_hz

    def blocks(self, seconds: float) -> int:
        """Return the number of blocks in a duration, but at least 1."""
        return max(1, round(seconds / self.block_s))

    def mean(self, at: IntArray, from_s: float, to_s: float) -> FloatArray:
        """Return the mean power between two times from each block of `at`; shape (octave, part, block).

        A window ends where the record does.
        """
        last = self.sums.shape[-1] - 1
        first = np.clip(at + round(from_s / self.block_s), 0, last - 1)
        stop = np.clip(at + round(to_s / self.block_s), first + 1, last)
        return np.asarray((self.sums[..., stop] - self.sums[..., first]) / ((stop - first) * self.block))

    def log_ratios(self, after_s: float) -> Float32Array:
        """Return the log-likelihood ratio of a rise in variance that lasts so long; shape (octave, part, block)."""
        after, sums = self.blocks(after_s), self.sums
        windows = np.maximum(sums[..., after:] - sums[..., :-after], 1e-30).astype(np.float32)
        count, longest = windows.shape[-1], after * _BACKGROUND_WINDOWS
        before = sums[..., :count].copy()
        before[..., longest:] -= sums[..., : max(count - longest, 0)]
        length_ratio = (np.clip(np.arange(count), 1, longest) / after).astype(np.float32)
        ratio = np.clip(windows * length_ratio / np.maximum(before, 1e-30).astype(np.float32), 1, 1e12)
        log_ratios = (1 + length_ratio) * np.log((length_ratio + ratio) / (1 + length_ratio)) - np.log(ratio)
        # Twice a band's width times a duration is the number of independent samples in it.
        degrees_of_freedom = np.minimum(2 * np.diff(self.edges_hz) * after * self.block_s, _MAX_DEGREES_OF_FREEDOM) / 2
        log_ratios *= (degrees_of_freedom[:, None] * np.sqrt(self.channels))[..., None].astype(np.float32)
        log_ratios[..., : self.blocks(1.0) + after] = 0  # the filters have not settled, and there is no background yet
        return np.asarray(log_ratios)


def octave_power(samples: Float32Array, rate_hz: float, is_vertical: BoolArray) -> OctavePower:
    """Filter gapless samples of shape (channel, sample) into octaves, and return their power."""
    top_hz = min(_LOWEST_HZ * 2**_MAX_OCTAVES, 0.45 * rate_hz)
    low_hz = min(_LOWEST_HZ, top_hz / 8)
    edges_hz = np.geomspace(low_hz, top_hz, round(np.log2(top_hz / low_hz)) + 1)
    parts = [rows for rows in (np.flatnonzero(is_vertical), np.flatnonzero(~is_vertical)) if len(rows)]
    power = np.zeros((len(edges_hz) - 1, len(parts), samples.shape[1]), np.float32)
    # Counts and metres alike are brought to a size that single precision can square.
    scale = np.float32(1 / (np.abs(np.diff(samples[:, :: 1 + samples.shape[1] // 20_000])).mean() + 1e-30))
    for part, rows in enumerate(parts):
        for row in samples[rows] * scale:
            level = float(row[: max(1, round(rate_hz / low_hz / 4))].mean())
            for octave, band in enumerate(pairwise(edges_hz.tolist())):
                power[octave, part] += np.square(Butterworth(*band, 2, rate_hz).apply(row, level))
    block = max(1, round(_BLOCK_S * rate_hz))
    count = samples.shape[1] // block
    sums = np.zeros((*power.shape[:2], count + 1))
    in_blocks = power[..., : count * block].reshape(*power.shape[:2], count, block) @ np.ones(block, np.float32)
    np.cumsum(in_blocks, axis=-1, dtype=np.float64, out=sums[..., 1:])
    return OctavePower(rate_hz, edges_hz, power, block, sums, np.array([len(rows) for rows in parts]))


def is_peak(values: NDArray[np.floating], half_width: int) -> BoolArray:
    """Return whether each value is the largest within `half_width` samples either way."""
    return np.asarray(values >= running_maximum(np.pad(values, half_width), 2 * half_width + 1))


def running_maximum(values: NDArray[np.floating], length: int) -> NDArray[np.floating]:
    """Return the largest value in each window of `length`."""
    done = 1
    while done < length:
        step = min(done, length - done)
        values, done = np.maximum(values[step:], values[:-step]), done + step
    return values
