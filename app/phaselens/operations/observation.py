"""The motion at the cursor: its size against the noise, and its polarisation."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.times import NS, from_seconds
from phaselens.processing.band import Band
from phaselens.processing.ground_motion import resampled
from phaselens.processing.processing import Trace
from phaselens.session.review import Review
from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal import covariance


@dataclass(frozen=True, slots=True, eq=False)
class Observation:
    looks: list[FloatArray]
    """Covariances over ever longer windows from the cursor. The shortest is the least mixed with a later phase."""
    before: FloatArray
    snr: float
    oriented: bool


def observe(review: Review, traces: list[Trace], band: Band) -> Observation:
    station_id, cursor_ns = review.view.station, review.view.cursor_ns
    length_s = max(band.pulse.main_lobe_s[1], 1 / band.frequency_hz)
    step_s = max(1 / review.sensor(station_id).rate_hz, 1 / (16 * band.frequency_hz))
    count = max(4, round(length_s / step_s))
    around = resampled(traces, cursor_ns - from_seconds(2 * count * step_s), step_s, 4 * count)
    if np.isnan(around[:, 2 * count : 2 * count + count // 2]).any(axis=1).all():
        raise PreconditionError("There are no samples after the cursor.")
    whole = not np.isnan(around[:, 2 * count : 2 * count + count // 2]).any()
    motion = np.nan_to_num(around)
    looks = [covariance(motion[:, 2 * count : 2 * count + max(2, count // part)]) for part in (4, 2, 1)]
    before = covariance(motion[:, count + count // 4 : 2 * count - count // 8])

    noise = _noise_power(review, traces, length_s, step_s, count)
    noise = float(np.trace(before)) if noise is None else noise
    level = float(np.nanmean(np.nansum(around[:, 2 * count : 3 * count] ** 2, axis=0)))
    snr = math.sqrt(level / max(noise, 1e-12 * level)) if level else 0.0
    oriented = whole and level > 0 and [trace.lane.label for trace in traces] == ["Z", "R", "T"]
    return Observation(looks, before, snr, oriented)


def _noise_power(review: Review, traces: list[Trace], length_s: float, step_s: float, count: int) -> float | None:
    """Before the first arrival, or failing that in the quietest part of the record; in windows of `count` steps."""
    station_id, cursor_ns = review.view.station, review.view.cursor_ns
    start_ns, end_ns = review.sensor(station_id).span_ns
    first_ns = min(review.first_ns(station_id) or cursor_ns, end_ns)
    quiet = (first_ns - start_ns) / NS > 3 * length_s
    windows = min(40, int(((first_ns if quiet else end_ns) - start_ns) / NS / (count * step_s)))
    from_ns = first_ns - from_seconds(windows * count * step_s) if quiet else start_ns
    power = (resampled(traces, from_ns, step_s, windows * count) ** 2).sum(axis=0).reshape(windows, count).mean(axis=1)
    power = power[np.isfinite(power)]
    return float(np.percentile(power, 50 if quiet else 25)) if len(power) else None
