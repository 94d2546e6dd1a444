"""From recorded channels to the samples on screen: gain or response, rotation, filter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from phaselens.core.channels import Channel, Segment
from phaselens.core.errors import InputError
from phaselens.core.filters import Filter
from phaselens.core.notes import Note
from phaselens.core.progress import Progress
from phaselens.core.stations import Sensor
from phaselens.core.units import ORDERS
from phaselens.io.guard import reported
from phaselens.processing.extremes import FIRST_LEVEL, Extremes
from phaselens.processing.lanes import Lane
from phaselens.processing.quality import checked
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.signal import INSTRUMENTS, Spectrum, response_at, sampled, simulate

_SAME_GRID_SAMPLES = 0.05

_spectra: WeakKeyDictionary[Channel, dict[float, Spectrum]] = WeakKeyDictionary()
_doubts: WeakKeyDictionary[Channel, list[Note]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Trace:
    lane: Lane
    segments: tuple[Segment, ...]
    """May be empty, if the channels of a rotated lane have no time in common."""
    unit: str

    @cached_property
    def extremes(self) -> list[Extremes]:
        """Of each segment."""
        return [Extremes(segment.samples) for segment in self.segments]

    def prepare_extremes(self) -> None:
        for extremes in self.extremes:
            extremes.at(FIRST_LEVEL + 2)

    def peak(self, start_ns: int, end_ns: int) -> float | None:
        """The largest size in a span; None if it has no samples."""
        parts = [part for segment in self.segments if len(part := segment.between(start_ns, end_ns).samples)]
        return float(max(np.abs(part).max() for part in parts)) if parts else None

    def segment_near(self, time_ns: int) -> Segment | None:
        return min(self.segments, key=lambda s: max(s.start_ns - time_ns, time_ns - s.end_ns), default=None)


def has_gains(sensor: Sensor) -> bool:
    """Return whether every channel has a gain that can be trusted, and all are in one unit."""
    return all(c.gain and not c.unit_problem for c in sensor.channels) and len({c.unit for c in sensor.channels}) == 1


def lack_of_response(sensor: Sensor) -> str:
    """Return why a sensor's samples cannot be turned into ground motion."""
    if problem := next((channel.unit_problem for channel in sensor.channels if channel.unit_problem), ""):
        return problem
    # A file that states a sensitivity is easily taken to hold a response.
    return "no response" + " (only a gain)" * all(channel.gain for channel in sensor.channels)


def has_responses(sensor: Sensor) -> bool:
    return all(channel.response for channel in sensor.channels)


def response_notes(sensor: Sensor) -> list[Note]:
    """What had to be assumed of those of its responses that have been read."""
    return [note for channel in sensor.channels for note in _doubts.get(channel, ())]


def prepare_responses(sensors: Sequence[Sensor], progress: Progress) -> None:
    for done, sensor in enumerate(sensors):
        for channel in sensor.channels:
            progress(done, len(sensors), f"Reading the response of {channel.id}")
            for rate_hz in {segment.rate_hz for segment in channel.segments}:
                _read_response(channel, rate_hz)


def process(sensor: Sensor, lane: Lane, band: Filter | None, instrument: str | None = None) -> Trace:
    """A sensor with no response is shown as recorded, whatever the instrument."""
    calibrated, instrument = has_gains(sensor), instrument if has_responses(sensor) else None
    total: list[Segment] | None = None
    for channel, weight in lane.parts:
        usable = checked(channel).segments
        if instrument:
            scaled = [_simulated(channel, segment, instrument, weight) for segment in usable]
        else:
            # Gains in unlike units cannot be compared, but their signs still tell up from down.
            factor = np.float32(weight / (channel.gain or 1) if calibrated else weight * np.sign(channel.gain or 1))
            scaled = [replace(s, samples=(s.samples - s.samples.mean()) * factor) for s in usable]
        total = scaled if total is None else _sum(total, scaled)
    segments = tuple(band.apply(segment) if band else segment for segment in total or ())
    unit = (
        INSTRUMENTS[instrument].unit if instrument else (sensor.channels[0].unit or "units") if calibrated else "counts"
    )
    return Trace(lane, segments, unit)


def _simulated(channel: Channel, segment: Segment, instrument: str, weight: float = 1.0) -> Segment:
    samples = simulate(
        segment.samples, segment.rate_hz, _read_response(channel, segment.rate_hz), INSTRUMENTS[instrument]
    )
    return replace(segment, samples=(weight * samples).astype(np.float32))


def _read_response(channel: Channel, rate_hz: float) -> Spectrum:
    """Kept with the channel: reading it takes the readers' lock, for which a frame must not wait."""
    assert channel.response is not None
    known, notes = _spectra.setdefault(channel, {}), list[Note]()
    if rate_hz in known:
        return known[rate_hz]
    with reported(str(channel.id), notes):
        known[rate_hz] = sampled(channel.response, rate_hz)
    if rate_hz not in known:
        raise InputError(f"the response of {channel.id} cannot be used: {notes[0].text}")
    _doubts[channel] = [replace(note, text=f"response: {note.text}") for note in notes]
    return known[rate_hz]


def _sum(first: list[Segment], second: list[Segment]) -> list[Segment]:
    """Over the times that both cover, on the samples of the first: a gap in either is a gap in the sum."""
    sums = []
    for a in first:
        for b in (b for b in second if b.start_ns <= a.end_ns and a.start_ns <= b.end_ns):
            slack_ns = round(_SAME_GRID_SAMPLES * 1e9 / b.rate_hz)
            part = a.between(b.start_ns - slack_ns, b.end_ns + slack_ns)
            count, offset = len(part.samples), b.index_of(part.start_ns)
            if not count:
                continue
            drift = abs(b.rate_hz / a.rate_hz - 1) * count
            if abs(offset - round(offset)) + drift <= _SAME_GRID_SAMPLES:
                other = b.samples[round(offset) : round(offset) + count]
            else:
                at = offset + np.arange(count) * (b.rate_hz / a.rate_hz)
                other = np.interp(at, np.arange(len(b.samples)), b.samples).astype(np.float32)
            sums.append(Segment(part.start_ns, part.rate_hz, part.samples[: len(other)] + other))
    return sums


def transfer(
    sensor: Sensor, lane: Lane, band: Filter | None, instrument: str | None, frequency_hz: FloatArray, *, read: bool
) -> tuple[ComplexArray, bool]:
    """What `process` makes of the ground's displacement along a lane, and whether that is in the trace's true unit.

    Without `read`, which is slow the first time, the sensor is taken to be flat.
    """
    channel = max(lane.parts, key=lambda part: abs(part[1]))[0]
    rate_hz, code = channel.segments[0].rate_hz, channel.id.channel
    if instrument and has_responses(sensor):
        found, is_true = INSTRUMENTS[instrument].response(frequency_hz), True
    elif read and has_responses(sensor):
        gain = (channel.gain or 1) if has_gains(sensor) else np.sign(channel.gain or 1)
        found, is_true = response_at(_read_response(channel, rate_hz), frequency_hz) / gain, True
    else:
        order = derivative_of(channel)
        is_broadband = order != 1 or code[:1] not in tuple("SEDG")
        found, is_true = (
            (2j * np.pi * frequency_hz) ** order,
            has_gains(sensor) and channel.unit in ORDERS and is_broadband,
        )
    if band and (design := band.at_rate(rate_hz)):
        passed = design.response(frequency_hz)
        found = found * (passed if band.causal else np.abs(passed) ** 2)
    return found * (frequency_hz < rate_hz / 2), is_true


def derivative_of(channel: Channel) -> int:
    """0 for displacement, 1 for velocity and 2 for acceleration: by its unit, or else by its code."""
    return ORDERS.get(channel.unit, 2 if channel.id.channel[1:2] in tuple("NGL") else 1)
