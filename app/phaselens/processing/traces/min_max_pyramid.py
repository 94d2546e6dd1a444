"""Minima and maxima of ever longer blocks of samples, so that a long record is drawn as quickly as a short one."""

import numpy as np

from phaselens.core.channels import Samples

FIRST_LEVEL = 3


class MinMaxPyramid:
    """The minimum and maximum of each block of samples, for block lengths that are powers of two."""

    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        self._levels: dict[int, Samples] = {}
        """The levels by number, so that two threads which build the same one do no harm."""

    def at(self, level: int) -> Samples:
        """Return the minima and the maxima, as two rows, of blocks of 2 ** level samples.

        Level 0 is a single row of the samples themselves. There are no levels between 0 and `FIRST_LEVEL`.
        """
        if not level:
            return self._samples[None]
        if level not in self._levels:
            if level > FIRST_LEVEL:
                self._levels[level] = _halved(self.at(level - 1))
            else:
                blocks = _blocks(self._samples, 2**FIRST_LEVEL)
                self._levels[level] = np.array([blocks.min(axis=0), blocks.max(axis=0)])
        return self._levels[level]


def _halved(min_max: Samples) -> Samples:
    halved, pairs = min_max[:, ::2].copy(), min_max.shape[1] // 2
    for side, extreme in enumerate((np.minimum, np.maximum)):
        extreme(halved[side, :pairs], min_max[side, 1::2], out=halved[side, :pairs])
    return halved


def _blocks(values: Samples, size: int) -> Samples:
    """Return the values with a block in each column, the last padded. Numpy reduces across rows far faster."""
    whole, rest = divmod(len(values), size)
    blocks = np.empty((size, whole + bool(rest)), values.dtype)
    blocks[:, :whole] = values[: whole * size].reshape(-1, size).T
    if rest:
        blocks[:rest, -1], blocks[rest:, -1] = values[-rest:], values[-1]
    return blocks
