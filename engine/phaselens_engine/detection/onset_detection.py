"""The detection of every onset in a gapless record of one sensor, with no origin to go by."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.detection.classification import phase_probabilities
from phaselens_engine.detection.features import onset_features
from phaselens_engine.detection.octaves import Float32Array, OctavePower, is_peak, octave_power
from phaselens_engine.detection.timing import aic_onset_times_s
from phaselens_engine.signal.polarity import first_motion_polarities, times_after_precursors

_MIN_DURATION_S = 5.0
_SCALES = ((0.3, 7.0), (1.2, 11.0))
"""The window in seconds and the least evidence, for a sharp and for an emergent onset."""
_SAME_ONSET_S = 0.15
_MAX_RATE_HZ = 200.0
_S_OCTAVES = 3
_LOW_FREQUENCY_HZ = 3.4


@dataclass(frozen=True, slots=True, eq=False)
class SensorOnsets:
    """The onsets of one sensor, in order of time. Many are only noise or coda, as their probabilities show."""

    time_s: FloatArray
    error_s: FloatArray
    evidence: FloatArray
    """The log-likelihood ratio of a rise in variance."""
    snr: FloatArray
    level: FloatArray
    """The root mean square amplitude of the seconds after it, in a unit of the sensor's own."""
    p_probability: FloatArray
    """The probability that an analyst would pick it as P."""
    s_probability: FloatArray
    """The probability that an analyst would pick it as S."""
    polarity: FloatArray
    """The first motion: 1 for up, -1 for down, and 0 unless it is clear."""
    low_frequency_fraction: FloatArray
    """The fraction of its rise in power that lies below 3 Hz; 0 if the sampling shows too little above that."""

    def __len__(self) -> int:
        return len(self.time_s)

    def select(self, rows: IntArray | BoolArray) -> Self:
        """Return the onsets in these rows."""
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def concatenate(cls, parts: "list[Self]") -> Self:
        """Return the onsets of several parts of a record, end to end."""
        return cls(*(np.concatenate([np.zeros(0), *(getattr(part, f.name) for part in parts)]) for f in fields(cls)))


@dataclass(frozen=True, slots=True, eq=False)
class OnsetTriggers:
    """The triggers of one sensor with their features, before they are classified as P, S or noise."""

    octaves: OctavePower
    time_s: FloatArray
    error_s: FloatArray
    evidence: FloatArray
    features: FloatArray


def detect_onsets(samples: Float32Array, rate_hz: float, is_vertical: BoolArray) -> SensorOnsets:
    """Detect, time and classify the onsets in samples of shape (channel, sample).

    A vertical channel is positive up. Times count from the first sample.
    """
    if samples.shape[1] < _MIN_DURATION_S * rate_hz:
        return SensorOnsets.concatenate([])
    triggers = find_triggers(samples, rate_hz, is_vertical)
    octaves, onset_blocks = triggers.octaves, np.rint(triggers.time_s / triggers.octaves.block_s).astype(np.intp)
    before, after = octaves.mean(onset_blocks, -1.5, -0.1), octaves.mean(onset_blocks, 0, 0.5)
    p_probability, s_probability = phase_probabilities(
        triggers.features, has_three_components=len(octaves.channels) == 2
    )
    time_s = retime_s_onsets(triggers, p_probability, s_probability)
    polarity, likely = np.zeros(len(onset_blocks)), p_probability > 0.2
    if is_vertical.any():
        vertical = samples[is_vertical.argmax()]
        time_s[likely] = times_after_precursors(vertical, rate_hz, time_s[likely])
        polarity[likely] = first_motion_polarities(vertical, rate_hz, time_s[likely])
    snr = np.sqrt((after / (before + 1e-30)).max(axis=(0, 1), initial=1))
    level = np.sqrt(octaves.mean(onset_blocks, 0, 2).sum(axis=(0, 1)))
    rise = np.maximum(octaves.mean(onset_blocks, 0, 1.5) - before, 1e-30).sum(axis=1)
    dullness = (
        rise[octaves.edges_hz[1:] < _LOW_FREQUENCY_HZ].sum(axis=0) / rise.sum(axis=0) * (octaves.edges_hz[-1] > 8)
    )
    onsets = SensorOnsets(
        time_s, triggers.error_s, triggers.evidence, snr, level, p_probability, s_probability, polarity, dullness
    )
    return onsets.select(time_s.argsort())


def retime_s_onsets(triggers: OnsetTriggers, p_probability: FloatArray, s_probability: FloatArray) -> FloatArray:
    """Return the onset times, with each S picked again if it is long enough after P.

    S is read on the horizontals and in the lower octaves, where the coda of P is weakest.
    """
    octaves, time_s = triggers.octaves, triggers.time_s.copy()
    last_p_s = np.maximum.accumulate(np.where(p_probability > np.maximum(s_probability, 0.3), time_s, -np.inf))
    is_s = s_probability > np.maximum(p_probability, 0.1)
    for before_s, min_delay_s, max_delay_s in ((0.8, 1.15, np.inf), (0.4, 0.55, 1.15)):
        rows = np.flatnonzero(is_s & (time_s - last_p_s >= min_delay_s) & (time_s - last_p_s < max_delay_s))
        onset_blocks = np.rint(time_s[rows] / octaves.block_s).astype(np.intp)
        rises = 10 * np.log(
            np.maximum(octaves.mean(onset_blocks, 0, 0.4) / (octaves.mean(onset_blocks, -before_s, 0) + 1e-30), 1.001)
        )
        rises[_S_OCTAVES:] = 0
        rises[:, :-1] *= 0.1
        time_s[rows] = aic_onset_times_s(octaves, onset_blocks, rises, before_s, 0.4)[0]
    return time_s


def find_triggers(samples: Float32Array, rate_hz: float, is_vertical: BoolArray) -> OnsetTriggers:
    """Return every rise in power that is not a spike, with its features. The arguments are as for `detect_onsets`."""
    step = int(np.ceil(rate_hz / _MAX_RATE_HZ - 1e-6))
    if step > 1:
        samples = samples[:, : samples.shape[1] // step * step].reshape(len(samples), -1, step).mean(axis=2)
    octaves = octave_power(samples, rate_hz / step, is_vertical)
    triggers = np.concatenate([_triggers_at_scale(octaves, *scale) for scale in _SCALES], axis=1)
    time_s, error_s, evidence = _merge_duplicates(triggers[:, ~_is_spike(octaves, triggers[0])])
    return OnsetTriggers(
        octaves, time_s + (step - 1) / (2 * rate_hz), error_s, evidence, onset_features(octaves, time_s, evidence)
    )


def _triggers_at_scale(octaves: OctavePower, after_s: float, min_evidence: float) -> FloatArray:
    """Return the time, its uncertainty and the evidence of each trigger for one length of window."""
    log_ratios = octaves.log_ratios(after_s)
    total = log_ratios.sum(axis=(0, 1))
    blocks = np.flatnonzero((total > min_evidence) & is_peak(total, octaves.blocks(0.6 * after_s)))
    time_s, error_s = aic_onset_times_s(
        octaves, blocks, log_ratios[..., blocks].astype(float), 0.3 + 1.3 * after_s, 0.1 + 0.6 * after_s
    )
    return np.array([time_s, error_s, total[blocks]])


def _is_spike(octaves: OctavePower, time_s: FloatArray) -> BoolArray:
    """Return which triggers rise mostly in a block or two of the highest octave, which has no time to ring."""
    onset_blocks = np.rint(time_s / octaves.block_s).astype(np.intp)
    spans = ((-1.5, -0.2), (-0.15, 0.2), (0.35, 1.0))
    before, during, after = (octaves.mean(onset_blocks, *span)[-1].sum(axis=0) for span in spans)
    return np.asarray((during > 8 * before) & (after - before < 0.004 * during) & (after < 2 * before))


def _merge_duplicates(triggers: FloatArray) -> FloatArray:
    """Merge the triggers that both scales found, with the sharper one's time and the stronger one's evidence."""
    time_s, error_s, evidence = triggers[:, triggers[0].argsort()]
    group = np.cumsum(np.diff(time_s, prepend=-np.inf) > _SAME_ONSET_S)
    firsts = np.flatnonzero(np.diff(group, prepend=0))
    sharpest = np.lexsort((error_s, group))[firsts]
    return np.array(
        [time_s[sharpest], error_s[sharpest], np.maximum.reduceat(evidence, firsts) if len(firsts) else evidence]
    )
