"""The least and the greatest sample in ever longer blocks, so that a long record is drawn as quickly as a short one."""

import numpy as np

from phaselens.records.channels import Samples

FIRST_LEVEL = 3


class Extremes:
    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        self._levels: list[tuple[Samples, Samples]] = []

    def at(self, level: int) -> tuple[Samples, Samples]:
        """In blocks of 2 ** level samples. A level is 0, or else at least the first."""
        if not level:
            return self._samples, self._samples
        if not self._levels:
            blocks = _blocks(self._samples, 2**FIRST_LEVEL)
            self._levels.append((blocks.min(axis=0), blocks.max(axis=0)))
        while len(self._levels) <= level - FIRST_LEVEL:
            low, high = self._levels[-1]
            self._levels.append((_halved(low, np.minimum), _halved(high, np.maximum)))
        return self._levels[level - FIRST_LEVEL]


def _halved(values: Samples, extreme: np.ufunc) -> Samples:
    halved, odd = values[::2].copy(), values[1::2]
    extreme(halved[: len(odd)], odd, out=halved[: len(odd)])
    return halved


def _blocks(values: Samples, size: int) -> Samples:
    """One block a column, as numpy compares whole rows far faster than short runs. The last is padded."""
    whole, rest = divmod(len(values), size)
    blocks = np.empty((size, whole + bool(rest)), values.dtype)
    blocks[:, :whole] = values[: whole * size].reshape(-1, size).T
    if rest:
        blocks[:rest, -1], blocks[rest:, -1] = values[-rest:], values[-1]
    return blocks
