"""The clear onsets that follow a distant P wave in one sensor's record, before any of them has a name."""

from dataclasses import replace

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.detection.distant.band_power import (
    LOW_HZ,
    STEP_S,
    BandPower,
    Record,
    band_power,
    peak_steps,
)
from phaselens_engine.detection.distant.sharpest_band import LATER_BACKGROUND_S, time_in_sharpest_band
from phaselens_engine.signal.onsets import Onset

_CLEAR_EVIDENCE = 12.0
_MAX_ONSETS = 12
_IS_HIGH = LOW_HZ > 3
_SAME_ONSET_S, _SAME_LONG_PERIOD_ONSET_S = 4.0, 12.0
_LONGEST_RUPTURE_S = 100.0
_SEPARATE_BRANCH_EVIDENCE = 40.0


def find_onsets_after_p(record: Record) -> list[Onset]:
    """Return the clearest onsets in a record that begins at a P wave, in order of time.

    Each has the index of the component that shows it best.
    """
    power = band_power(record)
    evidence = power.rise_evidence(LATER_BACKGROUND_S)
    by_component = evidence[:, ~_IS_HIGH].sum(axis=1)
    # Waves on one component leak onto the others, so those add less than their own evidence.
    total = 0.7 * by_component.max(axis=0) + 0.3 * by_component.sum(axis=0)
    steps = peak_steps(total, _CLEAR_EVIDENCE, 8)
    onsets: list[Onset] = []
    for step in steps[np.argsort(-total[steps])].tolist():
        component = int(by_component[:, step].argmax())
        in_bands = evidence[component, :, step]
        if len(onsets) == _MAX_ONSETS or _is_near(in_bands, component) or _is_part_of_p(power, in_bands, step):
            continue
        onset = time_in_sharpest_band(record[component], step * STEP_S, in_bands * ~_IS_HIGH, 0.0, is_first=False)
        if onset is None:
            continue
        onset = replace(onset, component=component, evidence=float(total[step]))
        same = next((index for index, other in enumerate(onsets) if _is_same(onset, other)), None)
        if same is None:
            onsets.append(onset)
        elif onset.upper_uncertainty_s < onsets[same].upper_uncertainty_s and onset.time_s < onsets[same].time_s:
            onsets[same] = replace(onset, evidence=onsets[same].evidence)
    return sorted(onsets, key=lambda onset: onset.time_s)


def _is_same(onset: Onset, other: Onset) -> bool:
    is_long_period = min(onset.band_hz[0], other.band_hz[0]) < 0.1
    return abs(onset.time_s - other.time_s) < (_SAME_LONG_PERIOD_ONSET_S if is_long_period else _SAME_ONSET_S)


def _is_near(in_bands: FloatArray, component: int) -> bool:
    """Tell whether an onset's frequencies are too high for a distant earthquake: above 3 Hz, or 1 Hz for an S wave."""
    is_high = (0.7 if component else 3) < LOW_HZ
    return bool(in_bands[is_high].sum() > (2 if component else 0.5) * in_bands[~is_high].sum())


def _is_part_of_p(power: BandPower, in_bands: FloatArray, step: int) -> bool:
    """Tell whether an onset is only the growth of a long rupture's P wave, which has not yet begun to fade."""
    if step * STEP_S > _LONGEST_RUPTURE_S or in_bands[LOW_HZ > 0.7].sum() > _SEPARATE_BRANCH_EVIDENCE:
        return False
    just_before, so_far = power.at(step, -7, -1)[0], power.peak(0, step * STEP_S - 7, 6)[0]
    return not (just_before < so_far / 2)[in_bands.argmax()]
