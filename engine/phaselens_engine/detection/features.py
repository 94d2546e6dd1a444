"""The features that tell P from S and both from noise: polarisation, frequency, and the neighbouring onsets."""

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.detection.octaves import OctavePower, running_maximum

_QUIET_S = 20.0
_NEIGHBOURS_S = ((-0.6, 0), (-3, 0), (-25, 0), (0, 0.6), (0, 3), (0, 15))
_MAX_NEIGHBOURS = 40


def onset_features(octaves: OctavePower, time_s: FloatArray, evidence: FloatArray) -> FloatArray:
    """Return the features, shape (onset, feature). All are logarithms of ratios, so no unit or gain matters."""
    blocks = np.rint(time_s / octaves.block_s).astype(np.intp)
    noise = _noise_power(octaves, blocks)
    before, after, later = (octaves.mean(blocks, *span) + 1e-30 for span in ((-1, -0.05), (0, 0.4), (0.4, 2)))
    level_before, level_after, level_later = (np.log((p / noise).mean(axis=(0, 1))) for p in (before, after, later))
    features = [np.log(evidence), level_before, level_after - level_before, level_later - level_after]
    features += [
        _centroid(octaves, after / noise) - _centroid(octaves, before / noise),
        _centroid(octaves, after) - _centroid(octaves, before),
    ]
    features += _peak_ratios(octaves, blocks)
    features += [np.log(_strongest_neighbour(time_s, evidence, span) / evidence) for span in _NEIGHBOURS_S]
    if len(octaves.channels) == 2:
        horizontal_ratios = [
            np.log(power[:, 1].sum(axis=0) / power[:, 0].sum(axis=0)) for power in (before, after, later)
        ]
        rises = np.log((after / before).mean(axis=0))
        features += [
            horizontal_ratios[1],
            horizontal_ratios[1] - horizontal_ratios[0],
            horizontal_ratios[2] - horizontal_ratios[1],
            rises[1] - rises[0],
        ]
    return np.asarray(np.clip(np.transpose(features), -12, 12))


def _noise_power(octaves: OctavePower, blocks: IntArray) -> FloatArray:
    """Return the power in the quietest two seconds before each onset."""
    spans = [octaves.mean(blocks, start_s, start_s + 2) for start_s in np.arange(-_QUIET_S, -1, 2).tolist()]
    settled = np.array([blocks * octaves.block_s + start_s > 0.5 for start_s in np.arange(-_QUIET_S, -1, 2)])
    settled[-1] = True
    return np.asarray(np.where(settled[:, None, None], spans, np.inf).min(axis=0) + 1e-30)


def _centroid(octaves: OctavePower, power: FloatArray) -> FloatArray:
    """Return the spectral centroid, in octaves."""
    by_octave = power.sum(axis=1)
    return np.asarray(np.log2(octaves.edges_hz[1:]) @ by_octave / by_octave.sum(axis=0))


def _peak_ratios(octaves: OctavePower, blocks: IntArray) -> list[FloatArray]:
    """Return the largest peaks before and after each onset against its own. S is usually its earthquake's largest."""
    half_s, sums = octaves.blocks(0.5), octaves.sums[:, -1].sum(axis=0)
    margin = octaves.blocks(16)
    power = np.pad(np.maximum(sums[half_s:] - sums[:-half_s], 0), (margin, margin + half_s + 1)) + 1e-30

    def peak(from_s: float, to_s: float) -> FloatArray:
        maxima = running_maximum(power, octaves.blocks(to_s - from_s))
        return np.asarray(
            np.log(maxima[np.clip(blocks + margin + round(from_s / octaves.block_s), 0, len(maxima) - 1)])
        )

    own_peak = peak(0, 0.5)
    return [peak(*span) - own_peak for span in ((-15, -0.5), (-2.5, -0.5), (0.5, 2.5), (0.5, 15))]


def _strongest_neighbour(time_s: FloatArray, evidence: FloatArray, span_s: tuple[float, float]) -> FloatArray:
    """Return the greatest evidence of any other onset within this time of each; 4 if there is none."""
    strongest, side = np.full(len(time_s), 4.0), 1 if span_s[1] else -1
    for step in range(1, min(_MAX_NEIGHBOURS, len(time_s))):
        is_near = time_s[step:] - time_s[:-step] < abs(sum(span_s))
        if not is_near.any():
            break
        rows, neighbours = (np.s_[:-step], np.s_[step:])[::side]
        strongest[rows] = np.maximum(strongest[rows], evidence[neighbours] * is_near)
    return strongest
