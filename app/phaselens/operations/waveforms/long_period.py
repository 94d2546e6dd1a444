"""Teleseismic records as long-period displacement, at one sample a second."""

from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.channels import Channel, Defect, Segment
from phaselens.core.errors import InputError
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import TimeSpan
from phaselens.processing.traces.components import recorded_components, rotated_components
from phaselens.processing.traces.quality import DEFECTS_AFFECTING_AMPLITUDES, checked_channel, defect_in
from phaselens.processing.traces.resampling import resampled
from phaselens.processing.traces.trace import derivative_order, has_responses, process_trace
from phaselens_engine.arrays import ComplexArray, FloatArray

START_S, END_S = -600, 3600
"""The start and the end of every long-period record, in seconds after the origin time."""
DEFECTS_AFFECTING_WAVEFORMS = (*DEFECTS_AFFECTING_AMPLITUDES, Defect.TIMING)
"""The defects that rule out a comparison with synthetics."""
DEFAULT_MAGNITUDE = 6.5
"""The magnitude that is assumed for an event that has none."""
_DECIMATED_RATE_HZ = 2.0
_BANDS = (
    (5.8, Filter(0.02, 0.08)),
    (7.3, Filter(0.01, 0.06)),
    (8.0, Filter(0.005, 0.025)),
    (np.inf, Filter(0.003, 0.012)),
)
"""The band for events below each magnitude: periods that are longer than the source, and yet above the noise."""
_SHORT_PERIOD_BAND_CODES = tuple("SEDG")


@dataclass(frozen=True, slots=True, eq=False)
class LongPeriodRecord:
    """One station's band-passed displacement, from `START_S` to `END_S` after the origin time.

    Attributes:
        station_id: The station, as NET.STA.
        components: The name of each trace: Z, R or T, or else its channel code.
        samples: The displacement, of shape (trace, second); NaN where there is no record.
        directions: Each trace's cosines with the up, radial and transverse directions; NaN if they are unknown.
        is_calibrated: Whether the samples are in metres. If not, the sensor's response is taken to be flat.
    """

    station_id: str
    components: tuple[str, ...]
    samples: FloatArray
    directions: FloatArray
    is_calibrated: bool

    def between(self, start_s: float, end_s: float) -> FloatArray:
        """Return the samples between two times after the origin."""
        first = round(start_s) - START_S
        return self.samples[:, max(first, 0) : max(first + round(min(end_s, END_S) - start_s), 0)]

    def with_origin_shift(self, shift_ns: int) -> "LongPeriodRecord":
        """Return the record resampled for an origin time that is this much later."""
        if not shift_ns:
            return self
        seconds = np.arange(self.samples.shape[1])
        rows = [
            np.interp(seconds + shift_ns / NS_PER_S, seconds, row, left=np.nan, right=np.nan) for row in self.samples
        ]
        return replace(self, samples=np.reshape(rows, self.samples.shape))

    def noise_rms(self, before_s: float) -> FloatArray:
        """Return each trace's RMS in the five minutes before a time; NaN if under 30 s of those were recorded."""
        noise = self.between(before_s - 300, before_s)
        count = np.isfinite(noise).sum(axis=1)
        return np.where(count >= 30, np.sqrt(np.nansum(noise**2, axis=1) / np.maximum(count, 1)), np.nan)


def fit_band(magnitude: float | None) -> Filter:
    """Return the band in which the source of an event of this magnitude is fitted."""
    magnitude = DEFAULT_MAGNITUDE if magnitude is None else magnitude
    return next(band for limit, band in _BANDS if magnitude < limit)


def station_check_band(magnitude: float | None) -> Filter:
    """Return the band for station checks, which omits the longest periods, where tilt makes horizontals noisy."""
    band = fit_band(magnitude)
    return replace(band, low_hz=max(band.low_hz or 0, (band.high_hz or 0) / 4))


def central_period_s(band: Filter) -> float:
    """Return the period at the geometric mean of a band's corners."""
    return float(((band.low_hz or 1) * (band.high_hz or 1)) ** -0.5)


def band_response(band: Filter, frequency_hz: FloatArray) -> ComplexArray:
    """Return the response of the filter that the records have been through, for applying to synthetics."""
    design = band.at_rate(_DECIMATED_RATE_HZ)
    assert design is not None
    return design.response(frequency_hz)


def is_uncalibrated_short_period(sensor: Sensor) -> bool:
    """Tell whether this is a short-period seismometer with no response.

    Below its corner it reverses the motion and weakens it by an unknown factor, so it cannot be taken to be flat.
    """
    first, code = sensor.channels[0], sensor.channels[0].id.channel
    is_short_period = len(code) == 3 and code[0] in _SHORT_PERIOD_BAND_CODES and derivative_order(first) == 1
    return is_short_period and not has_responses(sensor)


def best_long_period_sensor(sensors: tuple[Sensor, ...], chosen: Sensor, span_ns: TimeSpan | None = None) -> Sensor:
    """Return the best sensor for long periods, preferring one with no defect in `span_ns`; `chosen` wins ties."""

    def rank(sensor: Sensor) -> tuple[bool, ...]:
        first, defects = sensor.channels[0], (*DEFECTS_AFFECTING_WAVEFORMS, Defect.FLAT, Defect.DEAD)
        has_defect = span_ns and len(sensors) > 1 and defect_in(sensor, span_ns, defects)
        is_broadband = first.id.channel[:1] not in _SHORT_PERIOD_BAND_CODES and derivative_order(first) < 2
        is_usable = not is_uncalibrated_short_period(sensor)
        return is_usable, not has_defect, is_broadband, has_responses(sensor), sensor is chosen

    return max(sensors, key=rank)


def long_period_record(
    station_id: str, sensor: Sensor, back_azimuth_deg: float, origin_ns: int, band: Filter, *, rotated: bool
) -> LongPeriodRecord:
    """Return a sensor's long-period record: as Z, R and T if `rotated` and that is possible, or else as recorded.

    If the response cannot be used, the record is uncalibrated.
    """
    span_ns = origin_ns + 2 * START_S * NS_PER_S, origin_ns + (END_S - START_S) * NS_PER_S
    channels = (_decimated_channel(channel, span_ns) for channel in sensor.channels)
    decimated = replace(sensor, channels=tuple(channel for channel in channels if channel.segments))
    if not decimated.channels:
        return LongPeriodRecord(station_id, (), np.zeros((0, END_S - START_S)), np.zeros((0, 3)), is_calibrated=False)
    try:
        return _displacement(station_id, decimated, back_azimuth_deg, origin_ns, band, rotated)
    except InputError:
        uncalibrated = replace(decimated, channels=tuple(replace(c, response=None) for c in decimated.channels))
        return _displacement(station_id, uncalibrated, back_azimuth_deg, origin_ns, band, rotated)


def _displacement(
    station_id: str, sensor: Sensor, back_azimuth_deg: float, origin_ns: int, band: Filter, rotated: bool
) -> LongPeriodRecord:
    components = (
        rotated_components(sensor, "ZRT", back_azimuth_deg, None).components
        if rotated
        else recorded_components(sensor, back_azimuth_deg)
    )
    traces = [process_trace(sensor, component, band, "displacement") for component in components]
    for _ in range(0 if has_responses(sensor) else derivative_order(sensor.channels[0])):
        traces = [replace(trace, segments=tuple(map(_integrated, trace.segments))) for trace in traces]
    return LongPeriodRecord(
        station_id,
        tuple(component.label if rotated else component.channel.channel for component in components),
        resampled(traces, origin_ns + START_S * NS_PER_S, 1.0, END_S - START_S),
        np.array([c.direction_zrt(back_azimuth_deg) if c.direction else (np.nan,) * 3 for c in components]),
        has_responses(sensor),
    )


def _decimated_channel(channel: Channel, span_ns: TimeSpan) -> Channel:
    """Decimate the unmasked samples. A channel that is dead throughout stays flat, so that it can be reported."""
    masked = checked_channel(channel)
    segments = (_decimated(segment.between(*span_ns)) for segment in masked.segments or channel.segments)
    return replace(masked, segments=tuple(segment for segment in segments if len(segment.samples) > 30))


def _decimated(segment: Segment) -> Segment:
    """Decimate by block means, whose nulls lie at just the frequencies that would alias into the band."""
    step = max(1, int(segment.rate_hz / _DECIMATED_RATE_HZ))
    blocks = segment.samples[: len(segment.samples) // step * step].reshape(-1, step)
    means = blocks.mean(axis=1, dtype=np.float64).astype(np.float32)
    middle_ns = round((step - 1) / 2 * NS_PER_S / segment.rate_hz)
    return Segment(segment.start_ns + middle_ns, segment.rate_hz / step, means)


def _integrated(segment: Segment) -> Segment:
    samples = (np.cumsum(segment.samples, dtype=np.float64) - segment.samples / 2) / segment.rate_hz
    return replace(segment, samples=samples.astype(np.float32))
