"""How well predictions and automatic picks agree with real records. Run this file to print the figures."""

import numpy as np
from scipy import signal, stats

from phaselens.core.filters import Filter
from phaselens.processing.traces.resampling import resampled
from phaselens.session.tools import navigation
from recordings import RECORDINGS, reviews_in


def envelope_correlations(review, *, mechanism):
    """For each station, the rank correlation between predicted and observed envelopes at 0.02-0.08 Hz.

    Both are taken on Z, R and T at the peak of every predicted arrival that has a ray amplitude. P, SV and SH
    share one scale, so nothing is fitted.
    """
    review.update_view(rotation="ZRT", filter=Filter(0.02, 0.08), use_mechanism=mechanism)
    found = []
    for station_id in review.stations:
        navigation.select_station(review, station_id)
        overlay, pulse = review.overlay, review.band.pulse
        start_ns, end_ns = review.sensor(station_id).span_ns
        time_s = np.arange(np.ceil((start_ns - review.reference_ns) / 1e9), (end_ns - review.reference_ns) / 1e9 - 1)
        motion = resampled(review.traces, review.reference_ns + int(time_s[0] * 1e9), 1.0, len(time_s))
        envelopes = np.abs(signal.hilbert(np.nan_to_num(motion)))
        rows = [mark.row for mark in overlay.markers if overlay.amplitudes[..., mark.row].any()]
        peaks_s = overlay.predicted.time_s[rows] + pulse.peak_s
        peaks_s = peaks_s[(peaks_s > time_s[0]) & (peaks_s < time_s[-1])]
        predicted = np.sqrt(
            (overlay.amplitudes**2).sum(axis=1) @ pulse.at(peaks_s - overlay.predicted.time_s[:, None]) ** 2
        )
        observed = [np.interp(peaks_s, time_s, envelope) for envelope in envelopes]
        found.append(stats.spearmanr(predicted.ravel(), np.ravel(observed)).statistic)
    return found


if __name__ == "__main__":
    for name in ("deep_2012_izu", "deep_2013_okhotsk", "shallow_2015_illapel_BH", "shallow_2015_illapel_LH"):
        [review] = reviews_in(RECORDINGS / f"A_tele_{name}")
        for mechanism in (False, True)[: 1 + (review.mechanism is not None)]:
            values = envelope_correlations(review, mechanism=mechanism)
            print(
                f"{name}, mechanism {mechanism}: median {np.median(values):.2f}, {min(values):.2f} to {max(values):.2f}"
            )
