"""Every onset in an unbroken stretch of one sensor's record, with no origin to go by."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.detection.features import features_of
from phaselens_engine.detection.naming import chances
from phaselens_engine.detection.octaves import Octaves, Singles, is_peak, octaves_of
from phaselens_engine.detection.timing import exact_times_s
from phaselens_engine.signal.polarity import first_motions, past_precursors

SHORTEST_S = 5.0
_SCALES = ((0.3, 7.0), (1.2, 11.0))
"""How long a sharp and an emergent onset are judged over, and the least evidence for each."""
_ONE_ONSET_S = 0.15
_FASTEST_HZ = 200.0
_S_OCTAVES = 3
_DULL_HZ = 3.4


@dataclass(frozen=True, slots=True, eq=False)
class Onsets:
    """In order of time. Many are only noise or coda: the chances say which."""

    time_s: FloatArray
    error_s: FloatArray
    evidence: FloatArray
    """The log-likelihood ratio of a rise in variance."""
    snr: FloatArray
    level: FloatArray
    """The root mean square of the seconds after it, in a unit of the sensor's own."""
    p_chance: FloatArray
    s_chance: FloatArray
    """That an analyst would pick it as such."""
    polarity: FloatArray
    """1 for up, -1 for down, and 0 unless it is clear."""
    dullness: FloatArray
    """The share of its rise that lies below 3 Hz; 0 if the sampling shows too little above that."""

    def __len__(self) -> int:
        return len(self.time_s)

    def chosen(self, rows: IntArray | BoolArray) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def joined(cls, parts: "list[Self]") -> Self:
        return cls(*(np.concatenate([np.zeros(0), *(getattr(part, f.name) for part in parts)]) for f in fields(cls)))


@dataclass(frozen=True, slots=True, eq=False)
class Candidates:
    octaves: Octaves
    time_s: FloatArray
    error_s: FloatArray
    evidence: FloatArray
    features: FloatArray


def listen(samples: Singles, rate_hz: float, is_vertical: BoolArray) -> Onsets:
    """`samples` has the channels on its first axis; a vertical's are positive up. Times count from the first."""
    if samples.shape[1] < SHORTEST_S * rate_hz:
        return Onsets.joined([])
    found = candidates(samples, rate_hz, is_vertical)
    octaves, at = found.octaves, np.rint(found.time_s / found.octaves.block_s).astype(np.intp)
    before, after = octaves.mean(at, -1.5, -0.1), octaves.mean(at, 0, 0.5)
    p_chance, s_chance = chances(found.features, has_both_parts=len(octaves.channels) == 2)
    time_s = with_s_retimed(found, p_chance, s_chance)
    polarity, likely = np.zeros(len(at)), p_chance > 0.2
    if is_vertical.any():
        vertical = samples[is_vertical.argmax()]
        time_s[likely] = past_precursors(vertical, rate_hz, time_s[likely])
        polarity[likely] = first_motions(vertical, rate_hz, time_s[likely])
    snr = np.sqrt((after / (before + 1e-30)).max(axis=(0, 1), initial=1))
    level = np.sqrt(octaves.mean(at, 0, 2).sum(axis=(0, 1)))
    rise = np.maximum(octaves.mean(at, 0, 1.5) - before, 1e-30).sum(axis=1)
    dullness = rise[octaves.edges_hz[1:] < _DULL_HZ].sum(axis=0) / rise.sum(axis=0) * (octaves.edges_hz[-1] > 8)
    onsets = Onsets(time_s, found.error_s, found.evidence, snr, level, p_chance, s_chance, polarity, dullness)
    return onsets.chosen(time_s.argsort())


def with_s_retimed(found: Candidates, p_chance: FloatArray, s_chance: FloatArray) -> FloatArray:
    """S is read on the horizontals and in the lower octaves, where the coda of P is weakest; if P leaves room."""
    octaves, time_s = found.octaves, found.time_s.copy()
    last_p_s = np.maximum.accumulate(np.where(p_chance > np.maximum(s_chance, 0.3), time_s, -np.inf))
    is_s = s_chance > np.maximum(p_chance, 0.1)
    for before_s, least_s, most_s in ((0.8, 1.15, np.inf), (0.4, 0.55, 1.15)):
        rows = np.flatnonzero(is_s & (time_s - last_p_s >= least_s) & (time_s - last_p_s < most_s))
        at = np.rint(time_s[rows] / octaves.block_s).astype(np.intp)
        rises = 10 * np.log(np.maximum(octaves.mean(at, 0, 0.4) / (octaves.mean(at, -before_s, 0) + 1e-30), 1.001))
        rises[_S_OCTAVES:] = 0
        rises[:, :-1] *= 0.1
        time_s[rows] = exact_times_s(octaves, at, rises, before_s, 0.4)[0]
    return time_s


def candidates(samples: Singles, rate_hz: float, is_vertical: BoolArray) -> Candidates:
    step = int(np.ceil(rate_hz / _FASTEST_HZ - 1e-6))
    if step > 1:
        samples = samples[:, : samples.shape[1] // step * step].reshape(len(samples), -1, step).mean(axis=2)
    octaves = octaves_of(samples, rate_hz / step, is_vertical)
    found = np.concatenate([_at_scale(octaves, *scale) for scale in _SCALES], axis=1)
    time_s, error_s, evidence = _once_each(found[:, ~_is_spike(octaves, found[0])])
    return Candidates(
        octaves, time_s + (step - 1) / (2 * rate_hz), error_s, evidence, features_of(octaves, time_s, evidence)
    )


def _at_scale(octaves: Octaves, after_s: float, least: float) -> FloatArray:
    """The time, its uncertainty and the evidence of each."""
    gains = octaves.gains(after_s)
    total = gains.sum(axis=(0, 1))
    blocks = np.flatnonzero((total > least) & is_peak(total, octaves.blocks(0.6 * after_s)))
    time_s, error_s = exact_times_s(
        octaves, blocks, gains[..., blocks].astype(float), 0.3 + 1.3 * after_s, 0.1 + 0.6 * after_s
    )
    return np.array([time_s, error_s, total[blocks]])


def _is_spike(octaves: Octaves, time_s: FloatArray) -> BoolArray:
    """Most of its rise is in a block or two of the highest octave, which has no time to ring."""
    at = np.rint(time_s / octaves.block_s).astype(np.intp)
    spans = ((-1.5, -0.2), (-0.15, 0.2), (0.35, 1.0))
    before, during, after = (octaves.mean(at, *span)[-1].sum(axis=0) for span in spans)
    return np.asarray((during > 8 * before) & (after - before < 0.004 * during) & (after < 2 * before))


def _once_each(found: FloatArray) -> FloatArray:
    """Both scales find most onsets. The time is the sharper one's, and the evidence the stronger one's."""
    time_s, error_s, evidence = found[:, found[0].argsort()]
    group = np.cumsum(np.diff(time_s, prepend=-np.inf) > _ONE_ONSET_S)
    firsts = np.flatnonzero(np.diff(group, prepend=0))
    sharpest = np.lexsort((error_s, group))[firsts]
    return np.array(
        [time_s[sharpest], error_s[sharpest], np.maximum.reduceat(evidence, firsts) if len(firsts) else evidence]
    )
