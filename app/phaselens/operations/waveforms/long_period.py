"""A distant earthquake's records as long-period displacement, one sample a second."""

from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.channels import Channel, Defect, Segment
from phaselens.core.errors import InputError
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS
from phaselens.processing.ground_motion import resampled
from phaselens.processing.lanes import Lane, lanes_for, recorded_lanes
from phaselens.processing.processing import derivative_of, has_responses, process
from phaselens.processing.quality import SPOILS_AMPLITUDES, checked, defect_in
from phaselens_engine.arrays import ComplexArray, FloatArray

START_S, END_S = -600, 3600
"""After the origin time."""
SPOILS_WAVEFORMS = (*SPOILS_AMPLITUDES, Defect.TIMING)
_RATE_HZ = 2.0
_BANDS = (
    (5.8, Filter(0.02, 0.08)),
    (7.3, Filter(0.01, 0.06)),
    (8.0, Filter(0.005, 0.025)),
    (np.inf, Filter(0.003, 0.012)),
)
"""Up to each magnitude: longer than the source, and yet above the noise."""


@dataclass(frozen=True, slots=True, eq=False)
class LongPeriod:
    station_id: str
    names: tuple[str, ...]
    samples: FloatArray
    """Shape (trace, second from START_S); NaN where there are none."""
    along: FloatArray
    """Each trace's share of upward, radial and transverse motion; NaN if its direction is unknown."""
    is_calibrated: bool
    """Whether it is in metres. If not, the sensor is taken to be flat."""

    def between(self, start_s: float, end_s: float) -> FloatArray:
        first = round(start_s) - START_S
        return self.samples[:, max(first, 0) : max(first + round(min(end_s, END_S) - start_s), 0)]

    def counted_from(self, later_ns: int) -> "LongPeriod":
        """For an origin time that is so much later."""
        at = np.arange(self.samples.shape[1])
        moved = [np.interp(at + later_ns / NS, at, row, left=np.nan, right=np.nan) for row in self.samples]
        return replace(self, samples=np.reshape(moved, self.samples.shape)) if later_ns else self

    def noise(self, before_s: float) -> FloatArray:
        """Each trace's root mean square in the minutes before; NaN if there is under half a minute of them."""
        quiet = self.between(before_s - 300, before_s)
        count = np.isfinite(quiet).sum(axis=1)
        return np.where(count >= 30, np.sqrt(np.nansum(quiet**2, axis=1) / np.maximum(count, 1)), np.nan)


def band_for(magnitude: float | None) -> Filter:
    return next(band for up_to, band in _BANDS if (6.5 if magnitude is None else magnitude) < up_to)


def period_of(band: Filter) -> float:
    return float(((band.low_hz or 1) * (band.high_hz or 1)) ** -0.5)


def band_for_checks(magnitude: float | None) -> Filter:
    """Narrower, as tilt makes horizontals noisy at the longest periods."""
    band = band_for(magnitude)
    return replace(band, low_hz=max(band.low_hz or 0, (band.high_hz or 0) / 4))


def response_of(band: Filter, frequency_hz: FloatArray) -> ComplexArray:
    """For predictions, the filter that the records have been through."""
    design = band.at_rate(_RATE_HZ)
    assert design is not None
    return design.response(frequency_hz)


def is_unknown_at_long_periods(sensor: Sensor) -> bool:
    """Return whether this is a short-period seismometer with no response.

    Below its corner it reverses the motion and weakens it by an unknown factor, so it cannot be taken to be flat.
    """
    first = sensor.channels[0]
    is_short_period = len(first.id.channel) == 3 and first.id.channel[0] in "SEDG" and derivative_of(first) == 1
    return is_short_period and not has_responses(sensor)


def broadest(sensors: tuple[Sensor, ...], chosen: Sensor, span_ns: tuple[int, int] | None = None) -> Sensor:
    """Return the chosen sensor, unless another is better for long periods, or is sound in a span where it is not."""

    def merit(sensor: Sensor) -> tuple[bool, ...]:
        first = sensor.channels[0]
        defects = (*SPOILS_WAVEFORMS, Defect.FLAT, Defect.DEAD)
        return (
            not is_unknown_at_long_periods(sensor),
            not (span_ns and len(sensors) > 1 and defect_in(sensor, span_ns, defects)),
            first.id.channel[:1] not in tuple("SEDG") and derivative_of(first) < 2,
            has_responses(sensor),
            sensor is chosen,
        )

    return max(sensors, key=merit)


def long_period(
    station_id: str, sensor: Sensor, back_azimuth_deg: float, origin_ns: int, band: Filter, *, rotated: bool
) -> LongPeriod:
    """Z, R and T as far as they can be had, or else each channel as it is. A response that is no use is left out."""
    span_ns = origin_ns + 2 * START_S * NS, origin_ns + (END_S - START_S) * NS
    channels = [replace(checked(c), segments=tuple(map(_thinned, _usable_parts(c, span_ns)))) for c in sensor.channels]
    channels = [replace(c, segments=tuple(s for s in c.segments if len(s.samples) > 30)) for c in channels]
    slow = replace(sensor, channels=tuple(channel for channel in channels if channel.segments))
    if not slow.channels:
        return LongPeriod(station_id, (), np.zeros((0, END_S - START_S)), np.zeros((0, 3)), is_calibrated=False)
    try:
        return _processed(station_id, slow, back_azimuth_deg, origin_ns, band, rotated)
    except InputError:
        bare = replace(slow, channels=tuple(replace(channel, response=None) for channel in slow.channels))
        return _processed(station_id, bare, back_azimuth_deg, origin_ns, band, rotated)


def _processed(
    station_id: str, sensor: Sensor, back_azimuth_deg: float, origin_ns: int, band: Filter, rotated: bool
) -> LongPeriod:
    lanes = (
        lanes_for(sensor, "ZRT", back_azimuth_deg, None).lanes if rotated else recorded_lanes(sensor, back_azimuth_deg)
    )
    traces = [process(sensor, lane, band, "displacement") for lane in lanes]
    for _ in range(0 if has_responses(sensor) else derivative_of(sensor.channels[0])):
        traces = [replace(trace, segments=tuple(map(_integrated, trace.segments))) for trace in traces]
    return LongPeriod(
        station_id,
        tuple(lane.label if rotated else lane.channel.channel for lane in lanes),
        resampled(traces, origin_ns + START_S * NS, 1.0, END_S - START_S),
        np.array([_along(lane, back_azimuth_deg) for lane in lanes]),
        has_responses(sensor),
    )


def _along(lane: Lane, back_azimuth_deg: float) -> tuple[float, float, float]:
    return lane.along(back_azimuth_deg) if lane.direction else (np.nan,) * 3


def _usable_parts(channel: Channel, span_ns: tuple[int, int]) -> list[Segment]:
    """Return the samples that are not masked. A channel that is dead throughout stays flat, so that it can be named."""
    return [segment.between(*span_ns) for segment in checked(channel).segments or channel.segments]


def _thinned(segment: Segment) -> Segment:
    """By the means of blocks, whose nulls lie at just the frequencies that would fold into the band."""
    step = max(1, int(segment.rate_hz / _RATE_HZ))
    blocks = segment.samples[: len(segment.samples) // step * step].reshape(-1, step)
    middle_ns = round((step - 1) / 2 * NS / segment.rate_hz)
    return Segment(
        segment.start_ns + middle_ns, segment.rate_hz / step, blocks.mean(axis=1, dtype=np.float64).astype(np.float32)
    )


def _integrated(segment: Segment) -> Segment:
    samples = (np.cumsum(segment.samples, dtype=np.float64) - segment.samples / 2) / segment.rate_hz
    return replace(segment, samples=samples.astype(np.float32))
