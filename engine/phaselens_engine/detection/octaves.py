"""A sensor's energy in octaves, and how strongly it rises at each moment."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.signal.butterworth import Butterworth

Singles = NDArray[np.float32]

LEAST_RATE_HZ = 8.0
_BLOCK_S = 0.05
_LOWEST_HZ = 1.5
_MOST_OCTAVES = 5
_MOST_FREEDOM = 40.0
"""Real noise is not steady enough for more independent samples than this to mean more."""
_BACKGROUND_WINDOWS = 5


@dataclass(frozen=True, slots=True, eq=False)
class Octaves:
    """The vertical is one part, and the horizontals together another. A sensor may lack either."""

    rate_hz: float
    edges_hz: FloatArray
    power: Singles
    """Of each sample, shape (octave, part, sample)."""
    block: int
    """In samples."""
    sums: FloatArray
    """Of the power, up to the start of each block."""
    channels: IntArray
    """How many each part has."""

    @property
    def block_s(self) -> float:
        return self.block / self.rate_hz

    def blocks(self, seconds: float) -> int:
        return max(1, round(seconds / self.block_s))

    def mean(self, at: IntArray, from_s: float, to_s: float) -> FloatArray:
        """The power between these times from some blocks, as far as the record goes; shape (octave, part, block)."""
        last = self.sums.shape[-1] - 1
        first = np.clip(at + round(from_s / self.block_s), 0, last - 1)
        stop = np.clip(at + round(to_s / self.block_s), first + 1, last)
        return np.asarray((self.sums[..., stop] - self.sums[..., first]) / ((stop - first) * self.block))

    def gains(self, after_s: float) -> Singles:
        """At each block, the log-likelihood ratio of a rise in variance that lasts so long; by octave and part."""
        after, sums = self.blocks(after_s), self.sums
        windows = np.maximum(sums[..., after:] - sums[..., :-after], 1e-30).astype(np.float32)
        count, longest = windows.shape[-1], after * _BACKGROUND_WINDOWS
        before = sums[..., :count].copy()
        before[..., longest:] -= sums[..., : max(count - longest, 0)]
        longer = (np.clip(np.arange(count), 1, longest) / after).astype(np.float32)
        ratio = np.clip(windows * longer / np.maximum(before, 1e-30).astype(np.float32), 1, 1e12)
        gains = (1 + longer) * np.log((longer + ratio) / (1 + longer)) - np.log(ratio)
        # Twice a band's width times a duration is the number of independent samples in it.
        freedom = np.minimum(2 * np.diff(self.edges_hz) * after * self.block_s, _MOST_FREEDOM) / 2
        gains *= (freedom[:, None] * np.sqrt(self.channels))[..., None].astype(np.float32)
        gains[..., : self.blocks(1.0) + after] = 0  # the filters have not settled, and there is no background yet
        return np.asarray(gains)


def octaves_of(samples: Singles, rate_hz: float, is_vertical: BoolArray) -> Octaves:
    """`samples` has the channels on its first axis, and no gaps."""
    top_hz = min(_LOWEST_HZ * 2**_MOST_OCTAVES, 0.45 * rate_hz)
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
    return Octaves(rate_hz, edges_hz, power, block, sums, np.array([len(rows) for rows in parts]))


def is_peak(values: NDArray[np.floating], reach: int) -> BoolArray:
    """Whether each is the largest within `reach` either way."""
    return np.asarray(values >= running_most(np.pad(values, reach), 2 * reach + 1))


def running_most(values: NDArray[np.floating], length: int) -> NDArray[np.floating]:
    """The largest in each run of `length`."""
    done = 1
    while done < length:
        step = min(done, length - done)
        values, done = np.maximum(values[step:], values[:-step]), done + step
    return values
