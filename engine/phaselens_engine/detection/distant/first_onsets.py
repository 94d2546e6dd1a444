"""The first onsets of earthquakes in one sensor's record, and which of them are of distant earthquakes.

A distant P wave has lost its high frequencies in the mantle, moves the ground mostly up and down, has no S wave within
150 s, and is followed by a coda. A near earthquake, a spike or a pulse of the sensor lacks at least one of these.

It has under 1% of its power above 3 Hz, or up to 10% if three components show that no S follows, as for a deep source.
Later onsets within the hour belong to the same earthquake, unless they are five times larger at short periods. An
earthquake is also recognised if its P fell in a gap or before the record.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.detection.distant.band_power import (
    LOW_HZ,
    SIGNAL_WINDOWS_S,
    STEP_S,
    BandPower,
    Record,
    band_power,
    excerpt,
    peak_steps,
)
from phaselens_engine.detection.distant.interruptions import (
    ONSET_BEFORE_GAP_S,
    InterruptedWaves,
    Interruption,
    interruptions_in_waves,
)
from phaselens_engine.detection.distant.sharpest_band import P_BACKGROUND_S, time_in_sharpest_band
from phaselens_engine.signal.onsets import Onset

_WEAK_EVIDENCE, _CLEAR_EVIDENCE = 18.0, 40.0
_CLEAR_POWER_RATIO = 25.0
_SAME_ONSET_S = 12.0
_RINGING_PERIODS = 3.5
_SHARP_POWER_RATIO = 200.0
_BAND_EVIDENCE = 4.0
"""The evidence at which a single band shows a wave."""
_IS_HIGH = LOW_HZ > 3
_IS_SHORT_PERIOD = (LOW_HZ > 0.7) & ~_IS_HIGH
_DISTANT_HIGH_FRACTION, _NEAR_HIGH_FRACTION = 0.01, 0.1
"""The share of an onset's power above 3 Hz: under the first it may be distant, and over the second it is near."""
_S_WITHIN_S = 150.0
"""The delay of S after P at about 14°."""
_S_RATIO, _NO_S_RATIO = 1.6, 0.6
"""The power on a horizontal over that on the vertical: over the first there is an S wave, and under the second none."""
_STEEP_RATIO = 0.25
_MAX_GROWTH = 10.0
"""The most by which the power of a distant P wave is taken to grow after its first 30 s."""
_P_GROUP_WITHIN_S, _BODY_WAVES_WITHIN_S, _SURFACE_WAVES_WITHIN_S = 300.0, 3600.0, 4 * 3600.0
_LONGEST_S_DELAY_S = 700.0
_CUT_ONSET_SNR = 8.0
_GAP_JUDGED_AFTER_S = 7.0


@dataclass(frozen=True, slots=True)
class FirstOnsets:
    """The first onsets in one sensor's record, each list in order of time."""

    distant: list[Onset]
    """The P waves that show a distant earthquake by themselves."""
    possible: list[Onset]
    """Weaker ones that look distant, and count only if other stations agree."""
    near: list[tuple[float, float]]
    """The rough time and the evidence of each clear onset of a local or regional earthquake."""
    missed: list[Interruption]
    """The gaps, or the time before the record, in which a distant earthquake's first wave came."""


def find_first_onsets(record: Record) -> FirstOnsets:
    """Return the first onsets of the earthquakes in a record, whose first component is the vertical."""
    vertical, found = band_power(record[:1]), FirstOnsets([], [], [], [])
    interruptions = interruptions_in_waves(record[0], vertical)
    floor = _noise_floor(vertical)
    evidence = vertical.rise_evidence(P_BACKGROUND_S, floor)[0]
    clear_steps = peak_steps(evidence.sum(axis=0), _CLEAR_EVIDENCE, _SAME_ONSET_S).tolist()
    if glitches := [step for step in clear_steps if _is_impulse(vertical, evidence[:, step], step)]:
        vertical = _without_ringing(vertical, glitches)
        evidence = vertical.rise_evidence(P_BACKGROUND_S, floor)[0]
    total = evidence.sum(axis=0)
    # A slow record has fewer bands in which to gather evidence.
    scale = 1.0 if vertical.has_band[_IS_SHORT_PERIOD].any() else 0.75
    last_distant: int | None = None
    near_until, last_other_s = 0, -math.inf
    # A gap is judged once the onsets about it have been, as one of them may be the first wave.
    by_step = {round((waves.gap.end_s + _GAP_JUDGED_AFTER_S / scale**2) / STEP_S): waves for waves in interruptions}
    for step in sorted({*peak_steps(total, scale * _WEAK_EVIDENCE, _SAME_ONSET_S).tolist(), *by_step}):
        if step in by_step:
            is_new = last_distant is None or (step - last_distant) * STEP_S > _BODY_WAVES_WITHIN_S
            if is_new and _add_interrupted(found, record, by_step[step]):
                # The waves at a record's start may be old, so a much larger onset soon after it is a new earthquake.
                last_distant = step - (round(_P_GROUP_WITHIN_S / STEP_S) if by_step[step].gap.start_s is None else 0)
            if step >= len(total) or total[step] < scale * _WEAK_EVIDENCE:
                continue
        in_bands, is_clear = evidence[:, step], total[step] >= scale * _CLEAR_EVIDENCE
        if last_distant is not None and _is_later_phase(vertical, in_bands, last_distant, step):
            is_free = step >= max(near_until, last_distant + _BODY_WAVES_WITHIN_S / STEP_S)
            if is_free and is_clear and _high_fraction(vertical, in_bands, step) > _NEAR_HIGH_FRACTION:
                found.near.append((step * STEP_S, float(total[step])))
                near_until = _end_of_near_earthquake(vertical, step)
            continue
        if not _looks_distant(record, vertical, in_bands, step, is_among_near=step < near_until):
            is_first = is_clear and last_distant is None and not found.near
            if is_first and (gap := _interruption_before_distant_s(record, vertical, in_bands, step)):
                found.missed.append(gap)
                last_distant = step
            elif is_clear and step >= near_until:
                found.near.append((step * STEP_S, float(total[step])))
                near_until = _end_of_near_earthquake(vertical, step)
            last_other_s = step * STEP_S
            continue
        is_clear = is_clear and _stands_out(vertical, step) and _has_coda(vertical, in_bands, step)
        last_other_s = max([last_other_s, *(glitch * STEP_S for glitch in glitches if glitch < step)])
        onset = time_in_sharpest_band(record[0], step * STEP_S, in_bands, last_other_s + 5, is_first=True)
        judged_s = min((other * STEP_S for other in by_step if other > step), default=math.inf)
        if onset and onset.time_s < judged_s and not _follows_a_gap(vertical, in_bands, onset.time_s):
            (found.distant if is_clear else found.possible).append(replace(onset, evidence=float(total[step])))
        elif judged_s - step * STEP_S <= 2 * _SAME_ONSET_S:
            continue  # It is left to the judgement of the gap.
        last_distant = step if is_clear else last_distant
    return found


def _add_interrupted(found: FirstOnsets, record: Record, waves: InterruptedWaves) -> bool:
    """Add the onset just before a gap of the waves that follow it, or else the gap. Tell whether they are distant."""
    gap, shown, high_fraction = waves
    s_ratio = _horizontal_over_vertical(record, round(gap.end_s / STEP_S), shown * ~_IS_HIGH)
    has_s = s_ratio is not None and s_ratio > _S_RATIO
    begins_after = bool(found.possible) and found.possible[-1].time_s > gap.end_s
    if begins_after or (high_fraction > _DISTANT_HIGH_FRACTION and (has_s or s_ratio is None)):
        return False
    if gap.start_s is None:
        if not found.near:
            found.missed.append(gap)
        return not found.near
    is_near = any(0 < gap.start_s - time_s < _P_GROUP_WITHIN_S for time_s, _ in found.near)
    if is_near or (has_s and gap.end_s - gap.start_s < _S_WITHIN_S):
        return False
    # The sudden return of the record passes for the sharp onset of a near earthquake.
    found.near[:] = [onset for onset in found.near if onset[0] < gap.start_s]
    from_s = gap.start_s - ONSET_BEFORE_GAP_S
    if found.possible and found.possible[-1].time_s > from_s:
        onset: Onset | None = found.possible.pop()
    else:
        onset = time_in_sharpest_band(record[0], gap.start_s - STEP_S / 2, _BAND_EVIDENCE * shown, is_first=True)
    if onset and onset.snr >= _CUT_ONSET_SNR:
        found.distant.append(replace(onset, evidence=max(onset.evidence, _CLEAR_EVIDENCE)))
    else:
        found.missed.append(gap)
    return True


def _interruption_before_distant_s(
    record: Record, vertical: BandPower, in_bands: FloatArray, step: int
) -> Interruption | None:
    """Return where the P wave was lost, if an onset is a distant S: horizontal from its start, and of long period."""
    time_s, is_long = step * STEP_S, LOW_HZ < 0.15
    resumed = [index for index, run in enumerate(record[0]) if 0 < time_s - run.start_s < _LONGEST_S_DELAY_S]
    is_dull = _high_fraction(vertical, in_bands, step) < _DISTANT_HIGH_FRACTION / 10
    if not (resumed and is_dull and vertical.has_band[_IS_HIGH].any()) or len(record) < 2:
        return None
    power = band_power(excerpt(record, time_s - 160, time_s + 20))
    after, before = (np.nan_to_num(power.at(round(160 / STEP_S), *window_s)) for window_s in ((-10, 15), (-120, -45)))
    rivals = _S_RATIO * after[0, is_long].sum(), 10 * before[1:, is_long].sum(), after[1:, ~is_long].sum()
    is_s = after[1:, is_long].sum() > max(rivals)
    index = resumed[0]
    return Interruption(record[0][index - 1].end_s if index else None, record[0][index].start_s) if is_s else None


def _noise_floor(vertical: BandPower) -> FloatArray:
    """Return a power under which no background counts, so that the end of a taper or of a dead stretch is no onset."""
    power = vertical.mean(vertical.steps[::10], 0, 30)[0][0]
    known = (row[np.isfinite(row)] for row in power)
    return np.array([[0.5 * np.quantile(row, 0.12) if len(row) else 0.0] for row in known])


def _high_fraction(vertical: BandPower, in_bands: FloatArray, step: int) -> float:
    """Return an onset's power above 3 Hz over its power below."""
    rise = np.nan_to_num(vertical.at(step, -1, 15) - 1.5 * vertical.at(step, -60, -1))[0].clip(min=0)
    high = rise[_IS_HIGH & (in_bands > _BAND_EVIDENCE / 2)].sum()
    # A record whose sampling ends in the lower of the high bands shows only some of their power.
    return float(high * (1 if vertical.has_band[-1] else 3) / max(rise[~_IS_HIGH].sum(), 1e-300))


def _looks_distant(
    record: Record, vertical: BandPower, in_bands: FloatArray, step: int, *, is_among_near: bool
) -> bool:
    """Tell whether an onset looks like a distant P. Among a near earthquake's waves, that takes more."""
    high_fraction = _high_fraction(vertical, in_bands, step)
    weights = in_bands * (in_bands >= min(_BAND_EVIDENCE, in_bands.max())) * ~_IS_HIGH
    if high_fraction > _NEAR_HIGH_FRACTION or not weights.any() or _is_impulse(vertical, in_bands, step):
        return False
    s_ratio = _horizontal_over_vertical(record, step, weights)
    has_no_s = s_ratio is not None and s_ratio < _NO_S_RATIO
    # Only a sharp, deep source keeps the highest octave, so that calls for proof that no S wave follows.
    is_dull = high_fraction < _DISTANT_HIGH_FRACTION / 10
    is_sharp = (
        not is_dull and vertical.at(step, -1, 15)[0, -1] > _SHARP_POWER_RATIO * vertical.at(step, -60, -15)[0, -1]
    )
    # A near earthquake's surface waves have no short periods, and its other waves have high frequencies.
    is_unlike_them = is_dull and vertical.has_band[-1] and in_bands[_IS_SHORT_PERIOD].sum() > _CLEAR_EVIDENCE
    if is_among_near and not is_unlike_them and (s_ratio is None or s_ratio > _STEEP_RATIO):
        return False
    if high_fraction > _DISTANT_HIGH_FRACTION or is_sharp:
        is_recorded = vertical.at(step, _S_WITHIN_S - 30, _S_WITHIN_S)[0, weights.argmax()] > 0
        may_be_deep = s_ratio is None and high_fraction <= _DISTANT_HIGH_FRACTION
        return bool(is_recorded) and (has_no_s or (may_be_deep and _growth(vertical, step, weights) < _MAX_GROWTH))
    if s_ratio is not None and s_ratio > _S_RATIO:
        return False
    if has_no_s or vertical.has_band[_IS_HIGH].any():
        return True
    return s_ratio is None and _growth(vertical, step, weights) < _MAX_GROWTH


def _is_impulse(vertical: BandPower, in_bands: FloatArray, step: int) -> bool:
    """Tell whether an onset's short periods are over as soon as the filters stop ringing, as those of a glitch are."""
    shown = np.flatnonzero((in_bands > _BAND_EVIDENCE) & (LOW_HZ > 0.7))
    if not len(shown):
        return False
    power = np.nan_to_num(vertical.power[0, shown[-1], max(step - 3, 0) : step + round(16 / STEP_S)])
    peak = int(power[:8].argmax())
    return len(after := power[peak + 4 : peak + 9]) > 0 and bool(after.max() < 0.005 * power[peak])


def _without_ringing(vertical: BandPower, glitches: Sequence[int]) -> BandPower:
    """Return the power with a gap wherever a glitch makes a band ring, which would hide an onset soon after it."""
    power = vertical.power.copy()
    for step in glitches:
        is_rung = vertical.peak(step - 3, 20, 3)[0] > 10 * vertical.at(step, -60, -4)[0]
        for band in np.flatnonzero(is_rung):
            power[0, band, max(step - 3, 0) : step + round((6 + 2 * _RINGING_PERIODS / LOW_HZ[band]) / STEP_S)] = np.nan
    return BandPower(power)


def _growth(vertical: BandPower, step: int, weights: FloatArray) -> float:
    """Return how far the power grows after its first 30 s: the S and surface waves of a near earthquake dwarf its P."""
    growth = vertical.peak(step, _S_WITHIN_S, 15)[0] / np.maximum(vertical.peak(step, 15, 15)[0], 1e-300)
    return _geometric_mean(growth, weights)


def _horizontal_over_vertical(record: Record, step: int, weights: FloatArray) -> float | None:
    """Return the highest power on the horizontals soon after a step over that on the vertical, if they have records."""
    lead_s = 160.0
    power = band_power(excerpt(record, step * STEP_S - lead_s, step * STEP_S + _S_WITHIN_S + 15))
    at = round(lead_s / STEP_S)
    peaks = power.peak(at, _S_WITHIN_S, 15)
    if not (has_record := peaks[1:].any(axis=1)).any():
        return None
    # The horizontals are often far noisier than the vertical at long periods.
    horizontal = (peaks - 4 * np.nan_to_num(power.at(at, -lead_s, -5)))[1:][has_record].mean(axis=0)
    return _geometric_mean(np.maximum(horizontal / np.maximum(peaks[0], 1e-300), 0.1), weights)


def _geometric_mean(values: FloatArray, weights: FloatArray) -> float:
    return float(np.exp(np.average(np.log(np.maximum(values, 1e-300)), weights=weights)))


def _stands_out(vertical: BandPower, step: int) -> bool:
    """Tell whether an onset is large in some band, as a burst of noise that is slight in all of them is not."""
    ratio = vertical.peak(step, 10, 5)[0] / vertical.at(step, -P_BACKGROUND_S, 0)[0]
    return bool((ratio[~_IS_HIGH] > _CLEAR_POWER_RATIO).any())


def _has_coda(vertical: BandPower, in_bands: FloatArray, step: int) -> bool:
    """Tell whether the power stays up after a filter would have stopped ringing, in a band that shows the onset."""
    delay_s = np.maximum(12, _RINGING_PERIODS / LOW_HZ)
    coda, before = vertical.at(step, delay_s, delay_s + 20)[0], vertical.at(step, -P_BACKGROUND_S, 0)[0]
    lasts = (coda > 3 * before) & (coda > 0.002 * vertical.peak(step, 20, 10)[0])
    return bool((lasts & (in_bands >= _BAND_EVIDENCE) & ~_IS_HIGH).any())


def _follows_a_gap(vertical: BandPower, in_bands: FloatArray, time_s: float) -> bool:
    """Tell whether the wave may have begun in a gap: there is too little quiet record between one and the onset."""
    step, band = round(time_s / STEP_S), int(np.flatnonzero(in_bands >= min(_BAND_EVIDENCE, in_bands.max()))[-1])
    lead_s = min(SIGNAL_WINDOWS_S[band], 8.0)
    just_before, seconds = (values[0, band, 0] for values in vertical.mean(np.array([step]), -lead_s, 0))
    if seconds < 2:
        return True
    has_gap = np.isnan(vertical.power[0, band, max(step - round(40 / STEP_S), 0) : step]).any()
    return bool(has_gap and just_before > 10 * vertical.at(step, -P_BACKGROUND_S - 40, -40)[0, band])


def _end_of_near_earthquake(vertical: BandPower, step: int) -> int:
    """Return the step by which a near earthquake's surface waves have passed, from the length of its coda."""
    is_large = vertical.peak(step, _S_WITHIN_S, 10)[0] > 10 * vertical.at(step, -60, -1)[0]
    if vertical.has_band[_IS_HIGH].any() and not is_large[LOW_HZ < 0.7].any():
        return step + round(20 / STEP_S)  # It is too small to have any.
    band = int(np.flatnonzero(vertical.has_band & (LOW_HZ < 2))[-1])
    coda = vertical.mean(np.arange(step, step + round(600 / STEP_S)), 0, 10)[0][0, band]
    is_quiet = ~(coda > 3 * vertical.at(step, -60, -1)[0, band])
    return step + round(1.3 * (is_quiet.argmax() if is_quiet.any() else len(coda)) + 10 / STEP_S)


def _is_later_phase(vertical: BandPower, in_bands: FloatArray, p_step: int, step: int) -> bool:
    """Tell whether an onset belongs to the distant earthquake whose P came at `p_step`.

    Among its body waves, a new earthquake must be larger at short periods than all of them so far. After them, only its
    surface waves are left, which have no short periods.
    """
    delay_s = (step - p_step) * STEP_S
    if delay_s < _P_GROUP_WITHIN_S or delay_s > _SURFACE_WAVES_WITHIN_S:
        return delay_s <= _SURFACE_WAVES_WITHIN_S
    has_short_periods = in_bands[LOW_HZ > 0.7].sum() > _WEAK_EVIDENCE
    if has_short_periods and delay_s > _BODY_WAVES_WITHIN_S:
        return False
    if not has_short_periods and delay_s < _BODY_WAVES_WITHIN_S:
        return True
    bands = (in_bands >= _BAND_EVIDENCE) & (_IS_SHORT_PERIOD if has_short_periods else ~_IS_HIGH)
    least = (_CLEAR_POWER_RATIO if delay_s < _BODY_WAVES_WITHIN_S else 4) * vertical.peak(p_step, delay_s - 30, 10)[0]
    return not (vertical.peak(step, 15, 10)[0] > least)[bands].any()
