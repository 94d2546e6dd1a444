"""The ground's motion after a given time: its size against the noise, and its polarisation."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.passband import Passband
from phaselens.processing.traces.resampling import resampled
from phaselens.processing.traces.trace import Trace
from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal import covariance


@dataclass(frozen=True, slots=True, eq=False)
class ObservedMotion:
    """The motion around a possible onset.

    Attributes:
        after: Covariances over ever longer windows from the onset. The shortest is the least mixed with a later phase.
        before: The covariance just before the onset.
        snr: The signal-to-noise ratio, as amplitudes.
        is_oriented: Whether the components are Z, R and T, and all have samples.
    """

    after: list[FloatArray]
    before: FloatArray
    snr: float
    is_oriented: bool


def observe(
    context: EventContext, station_id: str, time_ns: int, traces: list[Trace], band: Passband
) -> ObservedMotion:
    """Measure the motion of a station's traces around a time."""
    length_s = max(band.pulse.main_lobe_s[1], 1 / band.frequency_hz)
    step_s = max(1 / context.sensor(station_id).rate_hz, 1 / (16 * band.frequency_hz))
    count = max(4, round(length_s / step_s))
    around = resampled(traces, time_ns - seconds_to_ns(2 * count * step_s), step_s, 4 * count)
    is_missing = np.isnan(around[:, 2 * count : 2 * count + count // 2]).any(axis=1)
    if is_missing.all():
        raise PreconditionError("There are no samples after that time.")
    motion = np.nan_to_num(around)
    after = [covariance(motion[:, 2 * count : 2 * count + max(2, count // part)]) for part in (4, 2, 1)]
    before = covariance(motion[:, count + count // 4 : 2 * count - count // 8])

    first_ns, span_ns = context.first_arrival_ns(station_id) or time_ns, context.sensor(station_id).span_ns
    noise = _noise_power(traces, span_ns, first_ns, length_s, step_s, count)
    noise = float(np.trace(before)) if noise is None else noise
    power = float(np.nanmean(np.nansum(around[:, 2 * count : 3 * count] ** 2, axis=0)))
    snr = math.sqrt(power / max(noise, 1e-12 * power)) if power else 0.0
    is_oriented = not is_missing.any() and power > 0 and [trace.component.label for trace in traces] == ["Z", "R", "T"]
    return ObservedMotion(after, before, snr, is_oriented)


def _noise_power(
    traces: list[Trace], span_ns: tuple[int, int], first_ns: int, length_s: float, step_s: float, count: int
) -> float | None:
    """Return the power in windows of `count` steps: before the first arrival, or else in the record's quietest part."""
    start_ns, end_ns = span_ns
    first_ns = min(first_ns, end_ns)
    has_lead_in = (first_ns - start_ns) / NS_PER_S > 3 * length_s
    windows = min(40, int(((first_ns if has_lead_in else end_ns) - start_ns) / NS_PER_S / (count * step_s)))
    from_ns = first_ns - seconds_to_ns(windows * count * step_s) if has_lead_in else start_ns
    power = (resampled(traces, from_ns, step_s, windows * count) ** 2).sum(axis=0).reshape(windows, count).mean(axis=1)
    power = power[np.isfinite(power)]
    return float(np.percentile(power, 50 if has_lead_in else 25)) if len(power) else None
