"""How well the predicted envelopes follow local and regional records. Run this file to print the figures."""

import numpy as np

from phaselens.processing.traces.resampling import resampled
from phaselens.session.tools import navigation
from recordings import RECORDINGS, reviews_in

STEP_S = 0.01


def _smoothed(power):
    return np.sqrt(np.array([np.convolve(row, np.ones(round(1 / STEP_S)) * STEP_S, "same") for row in power]))


def envelope_scores(review, band=None, *, one_scale=False):
    """For each station, the correlation of the drawn envelopes with the record's, over Z, R and T together.

    Both are smoothed over 1 s, and run from P to 1.4 times the S time. The filter is the window's first.
    The envelopes start from the analysts' picks, where the set has any.
    With `one_scale`, nothing is fitted: P, SV and SH leave the source alike.
    """
    navigation.reset_to_first_arrival(review)
    review.update_view(rotation="ZRT", filter=band or review.view.filter)
    found = []
    for key in (key for key in review.stations if review.distance_azimuth(key)):
        navigation.select_station(review, key)
        p_s, s_s = ((review.first_arrival_ns(key, phase) - review.reference_ns) / 1e9 for phase in "PS")
        time_s = np.arange(p_s - 1, 1.4 * s_s + 1, STEP_S)
        motion = resampled(review.traces, review.reference_ns + round(time_s[0] * 1e9), STEP_S, len(time_s))
        power = np.zeros_like(motion)
        for envelope in review.overlay.envelopes:
            height = envelope.height / (review.overlay.scales[envelope.wave_type] if one_scale else 1)
            power[envelope.component] += np.interp(time_s, envelope.time_s, height, left=0, right=0) ** 2
        pair = [_smoothed(values)[:, 100:-100].ravel() for values in (motion**2, power)]
        known = np.isfinite(pair[0])
        if len(motion) == 3 and known.mean() > 0.5 and power.any():
            found.append(np.corrcoef(pair[0][known], pair[1][known])[0, 1])
    return found


if __name__ == "__main__":
    for name in (
        "B_regional_2001-2004_germany_5events",
        "B_regional_2019_california",
        "B_regional_norway_seisan",
        "C_local_2010_corinth",
    ):
        drawn, unfitted = (
            [score for review in reviews_in(RECORDINGS / name) for score in envelope_scores(review, one_scale=one)]
            for one in (False, True)
        )
        print(
            f"{name}: {np.median(drawn):.2f} as drawn, {np.median(unfitted):.2f} with one scale; {len(drawn)} records"
        )
