"""Which predicted arrivals are marked, and on which lanes each is named."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.processing.predictions import Expected
from phaselens_engine.arrays import FloatArray

_LARGE_ON_ITS_LANE = 0.6
_UNSIZED_STRENGTH = 0.3
READABLE_SHARE = 0.3
"""The share of a wave's direction that a lane must have for the wave to be picked on it."""


@dataclass(frozen=True, slots=True)
class Mark:
    """The earliest ray of one branch."""

    phase: str
    time_ns: int
    row: int
    strength: float
    """From 0 to 1, against the station's largest arrival."""
    labels: tuple[tuple[int, int], ...]
    """The lanes on which it is named, each with the group that it mostly has there."""


def marks(
    expected: Expected, times_ns: list[int], sizes: FloatArray, directions: Sequence[FloatArray]
) -> tuple[Mark, ...]:
    """`sizes` has shape (lane, group, ray), and a lane's direction is up, radial and transverse."""
    by_branch = np.zeros_like(sizes)
    np.maximum.at(by_branch.T, expected.leader, sizes.T)
    largest, found = max(float(by_branch.max(initial=0)), 1e-300), []
    has_transverse = any(abs(transverse) > READABLE_SHARE for _, _, transverse in directions)
    is_recorded = expected.is_possible & ((expected.rays.phase != "LQ") | has_transverse)
    for row in np.unique(expected.leader[is_recorded]).tolist():
        size = by_branch[:, :, row]
        labels = _labels(expected, row, size, np.abs(directions))
        # An S wave that is among the largest on the vertical is named there too.
        if size[0].max() > _LARGE_ON_ITS_LANE * by_branch[0].max():
            labels.setdefault(0, int(size[0].argmax()))
        strength = float(size.max() / largest) if expected.has_size[row] else _UNSIZED_STRENGTH
        found.append(Mark(expected.name(row), times_ns[row], row, strength, tuple(sorted(labels.items()))))
    return tuple(sorted(found, key=lambda mark: mark.time_ns))


def _labels(expected: Expected, row: int, size: FloatArray, directions: FloatArray) -> dict[int, int]:
    """By lane, the group. It goes by how the wave moves, not by its size: an analyst reads S on T even near a node."""
    phase = expected.name(row)
    group = 2 if phase == "LQ" else int(expected.group[row])
    if len(directions) == 1 or expected.arrives_as_p[row]:
        return {0: group}
    in_plane = phase != "LQ"
    across = phase not in ("LR", "Rg") and expected.has_sh(row)
    labels = {0: group} if phase in ("LR", "Rg", "Lg") else {}
    for lane, (up, radial, transverse) in enumerate(directions.tolist()):
        has_sv, has_sh = in_plane and radial > READABLE_SHARE and up < 0.7, across and transverse > READABLE_SHARE
        if has_sh and not (has_sv and size[lane, 1] > size[lane, 2]):
            labels[lane] = 2
        elif has_sv:
            labels[lane] = group
    return labels or {len(directions) - 1: group}


def by_precedence(times: Sequence[float], strengths: Sequence[float], near: float) -> list[int]:
    """The order in which to give out labels: the strongest group first, and each group from its first arrival on.

    A group is those that follow within `near` of its first. One that is next to nothing does not head it.
    """
    groups: list[list[int]] = []
    for index in sorted(range(len(times)), key=lambda index: times[index]):
        if groups and times[index] - times[groups[-1][0]] < near:
            groups[-1].append(index)
        else:
            groups.append([index])
    ranks = dict(enumerate(strengths))
    for group in groups:
        most = max(strengths[index] for index in group)
        ranks[next(index for index in group if strengths[index] >= 0.02 * most)] = most + 1e-9
    return sorted(ranks, key=lambda index: -ranks[index])
