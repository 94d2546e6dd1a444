"""Checks of whether a candidate response turns a record's samples into ground motion that can exist."""

import math
from collections.abc import Sequence

import numpy as np

from phaselens.core.channels import Segment
from phaselens.io.responses.candidates import USUAL_GAINS, ResponseCandidate
from phaselens.io.responses.noise import SpectralLevels, measure_levels
from phaselens.io.responses.poles_zeros import ACCELERATION, DISPLACEMENT, VELOCITY
from phaselens.io.responses.samples import are_counts
from phaselens.io.responses.sensor_type import order_from_channel_code
from phaselens_engine.caching import cached_property

LARGEST_PEAKS = {DISPLACEMENT: 15.0, VELOCITY: 5.0, ACCELERATION: 45.0}
"""Peak ground motions in SI units, a little above the largest on record."""
_MIN_GAINS = {DISPLACEMENT: 1e2, VELOCITY: 1e4, ACCELERATION: 20.0}
"""The least gains, in counts per SI unit. A coarser digitiser would record only the strongest shaking."""
_MIN_PEAK_COUNTS = 3.0
_FASTEST_DIGITISER_HZ = 200.0

# These limits are relative to the low noise model. They leave room for filtering, and for gains that are a little off.
_QUIETEST_NOISE_DB = -25.0
_QUIETEST_PROCESSED_NOISE_DB = -12.0
"""The limit for supposed counts that are not whole. They have been processed, so may well have been corrected."""
_QUIETEST_SIGNAL_DB = -10.0

# These limits are relative to the high noise model.
_USUAL_NOISE_DB = {DISPLACEMENT: 10.0, VELOCITY: 10.0, ACCELERATION: 40.0}
_NOISIEST_DB = 75.0
"""A strong-motion record may be shaking from end to end."""
_NOISIEST_SEISMOMETER_DB = 45.0
_NOISIEST_AT_LOW_GAIN_DB = 20.0
"""The limit for a high-gain seismometer whose stated gain is suspiciously low."""

_DECISIVE_DB = 30.0
"""A candidate wins on the samples alone if the next best lies this much farther outside the usual range."""
_MAX_IMPLAUSIBILITY_DB = 15.0

NOT_COUNTS = "the samples are too small for counts: already corrected to an unknown unit, or dead"
_TOO_QUIET = "the response gives less ground noise than any site has"
_TOO_LARGE = "the response gives more ground motion than is possible"
_PLACEHOLDER = "the response's gain is a placeholder, or lacks the sensor or the digitiser"


class RecordStatistics:
    """The properties of a channel's longest segment by which a response is judged."""

    def __init__(self, segments: Sequence[Segment], channel_code: str) -> None:
        self.segment = max(segments, key=lambda segment: len(segment.samples))
        self.holds_counts = are_counts(self.segment.samples)
        self.is_high_gain = order_from_channel_code(channel_code) == VELOCITY
        # SEED's instrument code X marks a generated channel.
        self._is_synthetic = len(channel_code) == 3 and channel_code[1] == "X"

    @cached_property
    def levels(self) -> SpectralLevels | None:
        """Return the spectral levels, which cost a millisecond and so are measured only if they are needed."""
        return measure_levels(self.segment)

    @property
    def is_noise_free(self) -> bool:
        """Tell whether the record is a synthetic seismogram, by its channel code or its dynamic range."""
        return self._is_synthetic or (self.levels is not None and self.levels.is_noise_free)


def most_plausible(
    candidates: Sequence[ResponseCandidate], record: RecordStatistics, *, are_raw: bool
) -> ResponseCandidate | None:
    """Return the candidate response that best suits a record, or None if that cannot be decided.

    That is the only candidate, the preferred one unless the samples overrule it, or the one that they single out.
    `are_raw` says that the samples should be a digitiser's counts, so that an unusual gain counts against a candidate.
    """
    if len(candidates) < 2:
        return next(iter(candidates), None)
    excess_db = {candidate: _implausibility_db(candidate, record, are_raw=are_raw) for candidate in candidates}
    best, runner_up = sorted(candidates, key=excess_db.__getitem__)[:2]
    preferred = next((candidate for candidate in candidates if candidate.is_preferred), None)
    is_decisive = excess_db[preferred or runner_up] >= excess_db[best] + _DECISIVE_DB
    return best if is_decisive and excess_db[best] <= _MAX_IMPLAUSIBILITY_DB else preferred


def _implausibility_db(candidate: ResponseCandidate, record: RecordStatistics, *, are_raw: bool) -> float:
    """Return how far a candidate puts the gain or the ground noise outside the usual range, or 0 if both are inside."""
    excesses_db = [0.0]
    if are_raw:
        lowest, highest = USUAL_GAINS[candidate.order]
        gain = abs(candidate.gain)
        excesses_db += [20 * math.log10(lowest / gain), 20 * math.log10(gain / highest)]
    if levels := record.levels:
        excesses_db.append(-levels.above_low_noise_db(candidate.analogue, loud=record.is_noise_free))
        if not levels.has_flat_part:
            excesses_db.append(levels.above_high_noise_db(candidate.analogue) - _USUAL_NOISE_DB[candidate.order])
    return max(excesses_db)


def problem_as_counts(candidate: ResponseCandidate, record: RecordStatistics) -> str:
    """Return why the samples cannot be the output of this response, or an empty string if they can."""
    gain, lowest_usual = abs(candidate.gain), USUAL_GAINS[candidate.order][0]
    if record.holds_counts and gain < (lowest_usual if candidate.is_incomplete else _MIN_GAINS[candidate.order]):
        return _PLACEHOLDER
    if not record.holds_counts and gain >= lowest_usual and _is_too_small_for_counts(candidate, record):
        return NOT_COUNTS
    return problem_as_ground_motion(candidate, record)


def problem_as_ground_motion(candidate: ResponseCandidate, record: RecordStatistics) -> str:
    """Return why the ground cannot have moved as this candidate says, or an empty string if it can."""
    levels = record.levels
    if levels is None:
        return ""
    if _is_too_quiet(candidate, record, levels):
        return _TOO_QUIET
    noisiest_db = _NOISIEST_DB
    if record.is_high_gain and candidate.order != ACCELERATION:
        is_low_gain = record.holds_counts and abs(candidate.gain) < USUAL_GAINS[candidate.order][0]
        noisiest_db = _NOISIEST_AT_LOW_GAIN_DB if is_low_gain else _NOISIEST_SEISMOMETER_DB
    is_too_noisy = not levels.has_flat_part and levels.above_high_noise_db(candidate.analogue) > noisiest_db
    is_too_strong = levels.peak / abs(candidate.gain) > LARGEST_PEAKS[candidate.order]
    return _TOO_LARGE if is_too_noisy or is_too_strong else ""


def _is_too_quiet(candidate: ResponseCandidate, record: RecordStatistics, levels: SpectralLevels) -> bool:
    lacks_signal = levels.above_low_noise_db(candidate.analogue, loud=True) < _QUIETEST_SIGNAL_DB
    # Samples that are too quiet in SI units cannot be in a larger unit, so they are a synthetic or hold nothing.
    if abs(candidate.gain) == 1:
        return lacks_signal and not record.is_noise_free
    lacks_noise = levels.above_low_noise_db(candidate.analogue) < _QUIETEST_NOISE_DB
    return lacks_signal or (lacks_noise and not record.is_noise_free)


def _is_too_small_for_counts(candidate: ResponseCandidate, record: RecordStatistics) -> bool:
    """Tell whether samples are too small to be filtered counts, which keep the noise of rounding in some band."""
    levels = record.levels
    if levels is None:
        return bool(0 < np.ptp(record.segment.samples) < 1)
    if levels.peak < _MIN_PEAK_COUNTS:
        return True
    rounding_density = 1 / 12 / (max(levels.rate_hz, _FASTEST_DIGITISER_HZ) / 2)
    is_below_rounding = levels.quiet.max() < rounding_density / 2
    is_below_ground = levels.above_low_noise_db(candidate.analogue) < _QUIETEST_PROCESSED_NOISE_DB
    return bool(is_below_rounding or is_below_ground) and not record.is_noise_free
