"""Processed traces, made from recorded channels by removing gain or response, rotating and filtering."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from phaselens.core.channels import Channel, FlatBand, Segment
from phaselens.core.errors import InputError
from phaselens.core.filters import Filter
from phaselens.core.notes import Note
from phaselens.core.stations import Sensor
from phaselens.core.units import DERIVATIVE_ORDERS
from phaselens.io.reader_errors import problems_as_notes
from phaselens.io.responses.poles_zeros import flat_response
from phaselens.jobs import Progress
from phaselens.processing.traces.components import Component
from phaselens.processing.traces.min_max_pyramid import FIRST_LEVEL, MinMaxPyramid
from phaselens.processing.traces.quality import checked_channel
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.signal import INSTRUMENTS, SampledResponse, response_at, sample_response, simulate_instrument

_SAME_GRID_SAMPLES = 0.05
_REQUIRED_BANDS = {"Wood-Anderson": FlatBand(0.2, 3.0)}
"""The instruments that can be simulated from a sensitivity alone, and the band in which the sensor must be flat."""

_spectra: WeakKeyDictionary[Channel, dict[float, SampledResponse]] = WeakKeyDictionary()
_response_notes: WeakKeyDictionary[Channel, list[Note]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Trace:
    """The processed samples of one component, in segments between the gaps."""

    component: Component
    segments: tuple[Segment, ...]
    """The segments. There are none if the channels of a rotated component have no time in common."""
    unit: str
    from_sensitivity: bool = False
    """Whether an instrument was simulated from the overall sensitivity, for want of a full response."""

    @cached_property
    def pyramids(self) -> list[MinMaxPyramid]:
        """Return the min-max pyramid of each segment."""
        return [MinMaxPyramid(segment.samples) for segment in self.segments]

    def build_pyramids(self) -> None:
        """Build in advance the costly first levels of the min-max pyramids."""
        for extremes in self.pyramids:
            extremes.at(FIRST_LEVEL + 2)

    def peak(self, start_ns: int, end_ns: int) -> float | None:
        """Return the largest absolute amplitude in a time window, or None if the window has no samples."""
        parts = [part for segment in self.segments if len(part := segment.between(start_ns, end_ns).samples)]
        return float(max(np.abs(part).max() for part in parts)) if parts else None

    def segment_near(self, time_ns: int) -> Segment | None:
        """Return the segment that holds a time, or else the nearest one."""
        return min(self.segments, key=lambda s: max(s.start_ns - time_ns, time_ns - s.end_ns), default=None)


def has_gains(sensor: Sensor) -> bool:
    """Tell whether every channel of a sensor has a gain that can be trusted, and all are in one unit."""
    return all(c.gain and not c.unit_problem for c in sensor.channels) and len({c.unit for c in sensor.channels}) == 1


def missing_response_reason(sensor: Sensor) -> str:
    """Return why a sensor's samples cannot be turned into ground motion."""
    if problem := next((channel.unit_problem for channel in sensor.channels if channel.unit_problem), ""):
        return problem
    if not all(channel.gain for channel in sensor.channels):
        return "no response"
    # A file that states a sensitivity is easily taken to hold a response.
    problem = next((channel.flatness_problem for channel in sensor.channels if channel.flatness_problem), "")
    return f"no response (only a gain, and {problem})" if problem else "no response (only a gain)"


def has_responses(sensor: Sensor) -> bool:
    """Tell whether every channel of a sensor has an instrument response."""
    return all(channel.response for channel in sensor.channels)


def calibrated_band(sensor: Sensor) -> FlatBand | None:
    """Return the band in which all channels of a sensor can be turned into ground motion, or None if there is none.

    A full response sets no limit. A channel with only a sensitivity limits it to its `flat_band`.
    """
    bands = [FlatBand(0.0, math.inf) if channel.response else channel.flat_band for channel in sensor.channels]
    known = [band for band in bands if band]
    if len(known) < len(bands):
        return None
    return FlatBand(max(band.low_hz for band in known), min(band.high_hz for band in known))


def can_simulate(sensor: Sensor, instrument: str) -> bool:
    """Tell whether a sensor's records can be shown on an instrument: by their responses, or as it is flat enough."""
    band, required = calibrated_band(sensor), _REQUIRED_BANDS.get(instrument)
    is_flat = band and required and band.low_hz <= required.low_hz and required.high_hz <= band.high_hz
    return bool(is_flat) or has_responses(sensor)


def channel_response(channel: Channel, rate_hz: float, frequency_hz: FloatArray) -> ComplexArray:
    """Return a channel's counts per metre of displacement, from its response or else from its sensitivity.

    The result holds within the `calibrated_band` of the channel's sensor, which must have one.
    """
    return response_at(_sampled_response(channel, rate_hz), frequency_hz)


def response_notes(sensor: Sensor) -> list[Note]:
    """Return notes on what had to be assumed about those of a sensor's responses that have been evaluated."""
    return [note for channel in sensor.channels for note in _response_notes.get(channel, ())]


def prepare_responses(sensors: Sequence[Sensor], progress: Progress) -> None:
    """Evaluate and cache the responses of some sensors."""
    for done, sensor in enumerate(sensors):
        for channel in sensor.channels:
            progress(done, len(sensors), f"Reading the response of {channel.id}")
            for rate_hz in {segment.rate_hz for segment in channel.segments}:
                _sampled_response(channel, rate_hz)


def process_trace(sensor: Sensor, component: Component, band: Filter | None, instrument: str | None = None) -> Trace:
    """Return the trace of a component, simulated on an instrument and filtered.

    A sensor on which the instrument cannot be simulated stays as recorded.
    """
    calibrated, instrument = has_gains(sensor), instrument if instrument and can_simulate(sensor, instrument) else None
    total: list[Segment] | None = None
    for channel, weight in component.channel_weights:
        usable = checked_channel(channel).segments
        if instrument:
            scaled = [_simulate_segment(channel, segment, instrument, weight) for segment in usable]
        else:
            # Gains in unlike units cannot be compared, but their signs still tell up from down.
            factor = np.float32(weight / (channel.gain or 1) if calibrated else weight * np.sign(channel.gain or 1))
            scaled = [replace(s, samples=(s.samples - s.samples.mean()) * factor) for s in usable]
        total = scaled if total is None else _sum(total, scaled)
    segments = tuple(band.apply(segment) if band else segment for segment in total or ())
    recorded_unit = (sensor.channels[0].unit or "units") if calibrated else "counts"
    if not instrument:
        return Trace(component, segments, recorded_unit)
    from_sensitivity = not all(channel.response for channel, _ in component.channel_weights)
    return Trace(component, segments, INSTRUMENTS[instrument].unit, from_sensitivity)


def _simulate_segment(channel: Channel, segment: Segment, instrument: str, weight: float = 1.0) -> Segment:
    response = _sampled_response(channel, segment.rate_hz)
    samples = simulate_instrument(segment.samples, segment.rate_hz, response, INSTRUMENTS[instrument])
    return replace(segment, samples=(weight * samples).astype(np.float32))


def _sampled_response(channel: Channel, rate_hz: float) -> SampledResponse:
    """Return a channel's sampled response, cached because evaluating it takes a lock that would stall drawing."""
    assert channel.response or channel.flat_band
    response = channel.response or flat_response(channel.gain or 1, derivative_order(channel))
    by_rate, notes = _spectra.setdefault(channel, {}), list[Note]()
    if rate_hz in by_rate:
        return by_rate[rate_hz]
    with problems_as_notes(str(channel.id), notes):
        by_rate[rate_hz] = sample_response(response, rate_hz)
    if rate_hz not in by_rate:
        raise InputError(f"the response of {channel.id} cannot be used: {notes[0].text}")
    _response_notes[channel] = [replace(note, text=f"response: {note.text}") for note in notes]
    return by_rate[rate_hz]


def _sum(first: list[Segment], second: list[Segment]) -> list[Segment]:
    """Add two lists of segments on the samples of the first. A gap in either is a gap in the sum."""
    sums = []
    for a in first:
        for b in (b for b in second if b.start_ns <= a.end_ns and a.start_ns <= b.end_ns):
            tolerance_ns = round(_SAME_GRID_SAMPLES * 1e9 / b.rate_hz)
            part = a.between(b.start_ns - tolerance_ns, b.end_ns + tolerance_ns)
            count, offset = len(part.samples), b.index_of(part.start_ns)
            if not count:
                continue
            drift = abs(b.rate_hz / a.rate_hz - 1) * count
            if abs(offset - round(offset)) + drift <= _SAME_GRID_SAMPLES:
                other = b.samples[round(offset) : round(offset) + count]
            else:
                indices = offset + np.arange(count) * (b.rate_hz / a.rate_hz)
                other = np.interp(indices, np.arange(len(b.samples)), b.samples).astype(np.float32)
            sums.append(Segment(part.start_ns, part.rate_hz, part.samples[: len(other)] + other))
    return sums


def transfer_function(
    sensor: Sensor,
    component: Component,
    band: Filter | None,
    instrument: str | None,
    frequency_hz: FloatArray,
    *,
    use_response: bool,
) -> tuple[ComplexArray, bool]:
    """Return the transfer function from ground displacement to a processed trace, and whether its gain is calibrated.

    Without `use_response`, which is slow the first time, the sensor is taken to be flat.
    """
    channel = max(component.channel_weights, key=lambda part: abs(part[1]))[0]
    rate_hz, code = channel.segments[0].rate_hz, channel.id.channel
    if instrument and can_simulate(sensor, instrument):
        response, is_calibrated = INSTRUMENTS[instrument].response(frequency_hz), True
    elif use_response and has_responses(sensor):
        gain = (channel.gain or 1) if has_gains(sensor) else np.sign(channel.gain or 1)
        response, is_calibrated = response_at(_sampled_response(channel, rate_hz), frequency_hz) / gain, True
    else:
        order = derivative_order(channel)
        is_broadband = order != 1 or code[:1] not in tuple("SEDG")
        response = (2j * np.pi * frequency_hz) ** order
        is_calibrated = has_gains(sensor) and channel.unit in DERIVATIVE_ORDERS and is_broadband
    if band and (design := band.at_rate(rate_hz)):
        one_pass = design.response(frequency_hz)
        response = response * (one_pass if band.causal else np.abs(one_pass) ** 2)
    return response * (frequency_hz < rate_hz / 2), is_calibrated


def derivative_order(channel: Channel) -> int:
    """Return 0 if a channel records displacement, 1 if velocity and 2 if acceleration, by its unit or its code."""
    return DERIVATIVE_ORDERS.get(channel.unit, 2 if channel.id.channel[1:2] in tuple("NGL") else 1)
