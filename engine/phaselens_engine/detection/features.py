"""What tells P from S and both from noise: polarisation, frequency, and an onset's place among its neighbours."""

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.detection.octaves import Octaves, running_most

_QUIET_S = 20.0
_NEIGHBOURS_S = ((-0.6, 0), (-3, 0), (-25, 0), (0, 0.6), (0, 3), (0, 15))
_MOST_NEIGHBOURS = 40


def features_of(octaves: Octaves, time_s: FloatArray, evidence: FloatArray) -> FloatArray:
    """Shape (onset, feature). All are logarithms of ratios, so no unit or gain matters."""
    at = np.rint(time_s / octaves.block_s).astype(np.intp)
    quiet = _quiet_power(octaves, at)
    before, after, later = (octaves.mean(at, *span) + 1e-30 for span in ((-1, -0.05), (0, 0.4), (0.4, 2)))
    level_before, level_after, level_later = (np.log((p / quiet).mean(axis=(0, 1))) for p in (before, after, later))
    found = [np.log(evidence), level_before, level_after - level_before, level_later - level_after]
    found += [
        _centroid(octaves, after / quiet) - _centroid(octaves, before / quiet),
        _centroid(octaves, after) - _centroid(octaves, before),
    ]
    found += _against_the_peaks(octaves, at)
    found += [np.log(_strongest(time_s, evidence, span) / evidence) for span in _NEIGHBOURS_S]
    if len(octaves.channels) == 2:
        across = [np.log(power[:, 1].sum(axis=0) / power[:, 0].sum(axis=0)) for power in (before, after, later)]
        rises = np.log((after / before).mean(axis=0))
        found += [across[1], across[1] - across[0], across[2] - across[1], rises[1] - rises[0]]
    return np.asarray(np.clip(np.transpose(found), -12, 12))


def _quiet_power(octaves: Octaves, at: IntArray) -> FloatArray:
    """In the quietest two seconds of those before."""
    spans = [octaves.mean(at, start_s, start_s + 2) for start_s in np.arange(-_QUIET_S, -1, 2).tolist()]
    settled = np.array([at * octaves.block_s + start_s > 0.5 for start_s in np.arange(-_QUIET_S, -1, 2)])
    settled[-1] = True
    return np.asarray(np.where(settled[:, None, None], spans, np.inf).min(axis=0) + 1e-30)


def _centroid(octaves: Octaves, power: FloatArray) -> FloatArray:
    """In octaves."""
    by_octave = power.sum(axis=1)
    return np.asarray(np.log2(octaves.edges_hz[1:]) @ by_octave / by_octave.sum(axis=0))


def _against_the_peaks(octaves: Octaves, at: IntArray) -> list[FloatArray]:
    """Its own peak against the largest before it and after it. S is usually the largest of its earthquake."""
    half_s, sums = octaves.blocks(0.5), octaves.sums[:, -1].sum(axis=0)
    margin = octaves.blocks(16)
    power = np.pad(np.maximum(sums[half_s:] - sums[:-half_s], 0), (margin, margin + half_s + 1)) + 1e-30

    def peak(from_s: float, to_s: float) -> FloatArray:
        most = running_most(power, octaves.blocks(to_s - from_s))
        return np.asarray(np.log(most[np.clip(at + margin + round(from_s / octaves.block_s), 0, len(most) - 1)]))

    own = peak(0, 0.5)
    return [peak(*span) - own for span in ((-15, -0.5), (-2.5, -0.5), (0.5, 2.5), (0.5, 15))]


def _strongest(time_s: FloatArray, evidence: FloatArray, span_s: tuple[float, float]) -> FloatArray:
    """The most evidence of any other onset within this time of each; 4 if there is none."""
    found, side = np.full(len(time_s), 4.0), 1 if span_s[1] else -1
    for step in range(1, min(_MOST_NEIGHBOURS, len(time_s))):
        is_near = time_s[step:] - time_s[:-step] < abs(sum(span_s))
        if not is_near.any():
            break
        ours, theirs = (np.s_[:-step], np.s_[step:])[::side]
        found[ours] = np.maximum(found[ours], evidence[theirs] * is_near)
    return found
