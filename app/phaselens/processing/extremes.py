"""The least and the greatest sample in ever longer blocks, so that a long record is drawn as quickly as a short one."""

import numpy as np

from phaselens.core.channels import Samples

FIRST_LEVEL = 3


class Extremes:
    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        self._levels: list[Samples] = []

    def at(self, level: int) -> Samples:
        """In blocks of 2 ** level samples, a line of the least and one of the greatest; at level 0, one for both.

        There are no levels between 0 and the first.
        """
        if not level:
            return self._samples[None]
        if not self._levels:
            blocks = _blocks(self._samples, 2**FIRST_LEVEL)
            self._levels.append(np.array([blocks.min(axis=0), blocks.max(axis=0)]))
        while len(self._levels) <= level - FIRST_LEVEL:
            self._levels.append(_halved(self._levels[-1]))
        return self._levels[level - FIRST_LEVEL]


def _halved(ends: Samples) -> Samples:
    halved, pairs = ends[:, ::2].copy(), ends.shape[1] // 2
    for side, extreme in enumerate((np.minimum, np.maximum)):
        extreme(halved[side, :pairs], ends[side, 1::2], out=halved[side, :pairs])
    return halved


def _blocks(values: Samples, size: int) -> Samples:
    """One block a column, as numpy compares whole rows far faster than short runs. The last is padded."""
    whole, rest = divmod(len(values), size)
    blocks = np.empty((size, whole + bool(rest)), values.dtype)
    blocks[:, :whole] = values[: whole * size].reshape(-1, size).T
    if rest:
        blocks[:rest, -1], blocks[rest:, -1] = values[-rest:], values[-1]
    return blocks
