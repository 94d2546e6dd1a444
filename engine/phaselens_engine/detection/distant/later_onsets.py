"""The clear onsets that follow a distant P wave in one sensor's record, before any of them has a name."""

from dataclasses import replace

import numpy as np

from phaselens_engine.detection.distant.band_power import LOW_HZ, STEP_S, Record, band_power, peak_steps
from phaselens_engine.detection.distant.sharpest_band import LATER_BACKGROUND_S, time_in_sharpest_band
from phaselens_engine.signal.onsets import Onset

_CLEAR_EVIDENCE = 12.0
_MAX_ONSETS = 12
_IS_HIGH = LOW_HZ > 3
_SAME_ONSET_S = 4.0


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
        if in_bands[_IS_HIGH].sum() > 0.7 * in_bands[~_IS_HIGH].sum() or len(onsets) == _MAX_ONSETS:
            continue  # a near earthquake, or a burst of noise
        onset = time_in_sharpest_band(record[component], step * STEP_S, 0.0, is_first=False)
        if onset and all(abs(onset.time_s - other.time_s) > _SAME_ONSET_S for other in onsets):
            onsets.append(replace(onset, component=component, evidence=float(total[step])))
    return sorted(onsets, key=lambda onset: onset.time_s)
