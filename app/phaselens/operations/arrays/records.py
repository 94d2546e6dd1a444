"""The records of an array on one grid of times, as if all its sensors were alike."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens.core.channels import Channel, ChannelId, Segment
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.filters import Filter
from phaselens.core.notes import Note, join_names
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.jobs import Progress
from phaselens.operations.arrays.selection import ArrayChoice, geometry_of, station_label
from phaselens.processing.context import EventContext
from phaselens.processing.traces.components import Component, rotated_components
from phaselens.processing.traces.continuous_blocks import cut_to, is_vertical
from phaselens.processing.traces.trace import channel_response, derivative_order, process_trace
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.beamforming import MIN_STATIONS, ArrayGeometry, ArraySpectra, shifted_rows
from phaselens_engine.signal import spectrum_on_grid

_P_SPEED_KM_S, _S_SPEED_KM_S = 5.8, 3.4
"""The speeds with which the stations' elevations become delays."""
_RATES_HZ = (2, 4, 10, 20, 40, 100, 200, 500)
_WATER_LEVEL = 0.03
"""The fraction of its greatest gain below which a short-period sensor's response is no longer undone."""


@dataclass(frozen=True, slots=True, eq=False)
class ArrayRecords:
    """One component at each station of an array, unfiltered.

    Attributes:
        station_ids: The NET.STA of each row.
        channels: The channel that a pick on each row gets.
        geometry: Where the stations are.
        start_ns: The time of the first sample.
        rate_hz: The sampling rate.
        samples: The samples, of shape (station, sample), with NaN where there are none. Their scales are arbitrary.
        highest_hz: The highest frequency that each station has recorded.
        left_out: Why each other station has no row.
        notes: What was assumed.
    """

    station_ids: tuple[str, ...]
    channels: tuple[ChannelId, ...]
    geometry: ArrayGeometry
    start_ns: int
    rate_hz: float
    samples: NDArray[np.float32]
    highest_hz: FloatArray
    left_out: dict[str, str]
    notes: tuple[Note, ...]

    def seconds(self, time_ns: int) -> float:
        """Return a time in seconds after the first sample."""
        return (time_ns - self.start_ns) / NS_PER_S

    def time_ns(self, seconds: float) -> int:
        """Return the time that is so many seconds after the first sample, to the microsecond."""
        return self.start_ns + 1000 * round(seconds * 1e6)

    def spectra(self) -> ArraySpectra:
        """Return the records' Fourier transforms."""
        return ArraySpectra(self.samples, self.rate_hz, self.highest_hz)

    def aligned(
        self,
        rows: Sequence[int],
        delays_s: FloatArray,
        band: Filter | None,
        span_s: tuple[float, float],
        scale_s: tuple[float, float],
    ) -> FloatArray:
        """Return some rows, filtered and moved back by their delays, each with a peak of 1 within `scale_s`."""
        filtered = np.full((len(rows), self.samples.shape[1]), np.nan, np.float32)
        for target, record in zip(filtered, self.samples[list(rows)], strict=True):
            edges = np.flatnonzero(np.diff(np.isfinite(record), prepend=False, append=False))
            for first, stop in edges.reshape(-1, 2).tolist():
                part = Segment(0, self.rate_hz, record[first:stop])
                target[first:stop] = (band.apply(part) if band else part).samples
        count = max(1, round((span_s[1] - span_s[0]) * self.rate_hz))
        traces = shifted_rows(filtered, (span_s[0] + delays_s) * self.rate_hz, count)
        first, stop = (max(0, round((time_s - span_s[0]) * self.rate_hz)) for time_s in scale_s)
        if band is None or band.low_hz is None:
            traces -= np.nan_to_num(traces[:, first : first + 1])
        peaks = np.nan_to_num(np.abs(traces[:, first:stop])).max(axis=1, initial=0)
        return np.asarray(traces / np.where(peaks > 0, peaks, np.nan)[:, None])


def record_span_ns(choice: ArrayChoice, time_ns: int, band: Filter | None) -> tuple[int, int]:
    """Return the span of the records that a beam needs: more for a larger array, and for longer periods."""
    half_s = float(np.clip(4000 * geometry_of(choice.members.values()).static_s ** 2 + 60, 60, 420))
    half_ns = NS_PER_S * math.ceil(max(half_s, min(12 / band.low_hz, 3600) if band and band.low_hz else 0))
    middle_ns = time_ns // NS_PER_S * NS_PER_S
    return middle_ns - half_ns, middle_ns + half_ns


def gather_records(
    context: EventContext,
    choice: ArrayChoice,
    time_ns: int,
    band: Filter | None,
    component: str,
    back_azimuths_deg: dict[str, float],
    progress: Progress,
) -> ArrayRecords:
    """Return a component, Z, N, E, R or T, of the array's stations around a time. R and T need the back-azimuths."""
    span_ns, left_out = record_span_ns(choice, time_ns, band), dict(choice.left_out)
    found: dict[str, tuple[Sensor, Component]] = {}
    for done, key in enumerate(choice.members):
        progress(done, len(choice.members), "Preparing the array's records")
        if pair := _sensor_and_component(context, key, span_ns, component, back_azimuths_deg.get(key)):
            found[key] = pair
        else:
            left_out[key] = f"it has no usable {component} component at this time"
    if len(found) < MIN_STATIONS:
        having = f"only {join_names(map(station_label, found))}" if found else "none"
        raise PreconditionError(
            f"A beam needs a usable {component} component at {MIN_STATIONS} stations, and around "
            f"{format_time_of_day(time_ns, 0)} it is at {having}."
        )
    positions = [sensor.coordinates or choice.members[key] for key, (sensor, _) in found.items()]
    geometry = geometry_of(positions, _P_SPEED_KM_S if component == "Z" else _S_SPEED_KM_S)
    channels = [max(part.channel_weights, key=lambda pair: abs(pair[1]))[0] for _, part in found.values()]
    own_rates_hz = np.array([channel.segments[0].rate_hz for channel in channels])
    wanted_hz = max(5 / geometry.static_s, 8 * (band.high_hz or band.low_hz or 0) if band else 0)
    rate_hz = next((r for r in _RATES_HZ if r >= min(wanted_hz, 2 * np.median(own_rates_hz))), _RATES_HZ[-1])

    duration_s = (span_ns[1] - span_ns[0]) // NS_PER_S + 20
    frequencies_hz = np.arange(duration_s * rate_hz // 2 + 1) / duration_s
    corrections, notes = _sensor_corrections(channels, frequencies_hz)
    anti_alias = np.sin(np.pi / 2 * np.clip((0.5 - frequencies_hz / rate_hz) / 0.15, 0, 1)) ** 2
    samples = np.full((len(found), (duration_s - 20) * rate_hz), np.nan, np.float32)
    for row, (sensor, part), correction in zip(samples, found.values(), corrections, strict=True):
        for segment in (s for s in process_trace(sensor, part, None).segments if len(s.samples) > 8):
            start_s, end_s = ((ns - span_ns[0]) / NS_PER_S for ns in (segment.start_ns, segment.end_ns))
            spectrum = spectrum_on_grid(segment.samples, segment.rate_hz, start_s, duration_s, rate_hz / 2)
            inside = slice(max(0, math.ceil(start_s * rate_hz)), min(len(row), math.floor(end_s * rate_hz) + 1))
            row[inside] = np.fft.irfft(spectrum * correction * anti_alias)[inside]
        row /= np.nan_to_num(np.abs(row)).max() or 1
    pick_channels = tuple(part.channel for _, part in found.values())
    highest_hz = 0.4 * np.minimum(own_rates_hz, rate_hz)
    return ArrayRecords(
        tuple(found), pick_channels, geometry, span_ns[0], rate_hz, samples, highest_hz, left_out, notes
    )


def _sensor_and_component(
    context: EventContext, station_id: str, span_ns: tuple[int, int], label: str, back_azimuth_deg: float | None
) -> tuple[Sensor, Component] | None:
    """Return the first of a station's sensors, the chosen one first, that has samples of a component in a span."""
    if station_id not in context.stations:
        return None
    for whole in dict.fromkeys([context.sensor(station_id), *context.stations[station_id].sensors]):
        channels = tuple(channel for channel in whole.channels if is_vertical(channel) == (label == "Z"))
        sensor = cut_to(Sensor(whole.name, channels, whole.coordinates), span_ns)
        if sensor.channels:
            parts = rotated_components(sensor, "ZRT" if label in "RT" else "ZNE", back_azimuth_deg, None).components
            if part := next((part for part in parts if label in ("Z", part.label)), None):
                return sensor, part
    return None


def _sensor_kind(channel: Channel) -> tuple[int, bool]:
    """Return which derivative of displacement a channel records, and whether its sensor is short-period."""
    order = derivative_order(channel)
    return order, order == 1 and channel.id.channel[:1] in tuple("SEDG")


def _nominal_response(kind: tuple[int, bool], frequencies_hz: FloatArray) -> ComplexArray:
    """Return the response to velocity of a typical sensor. A short-period one has 1 Hz and a damping of 0.7."""
    s = 1j * np.maximum(frequencies_hz, 0.005)
    return np.asarray(s**2 / (s**2 + 1.4 * s + 1) if kind[1] else s ** (kind[0] - 1))


def _sensor_corrections(
    channels: Sequence[Channel], frequencies_hz: FloatArray
) -> tuple[list[ComplexArray | float], tuple[Note, ...]]:
    """Return the factors on the spectra that make all sensors like the commonest kind, with notes on what is assumed.

    Sensors of unlike kinds shift a wave's phase by up to half a cycle, which would pass for a delay.
    """
    kinds = [_sensor_kind(channel) for channel in channels]
    commonest = Counter(kinds).most_common(1)[0][0]
    is_uniform = len(set(kinds)) == 1
    if is_uniform and not (commonest[1] and all(channel.response for channel in channels)):
        return [1.0] * len(channels), ()
    target, corrections, notes = _nominal_response(commonest, frequencies_hz), list[ComplexArray | float](), []
    for channel, kind in zip(channels, kinds, strict=True):
        own = _nominal_response(kind, frequencies_hz)
        if kind[1] and (known := _known_response(channel, frequencies_hz)) is not None:
            # Which way is up is already settled, so only the shape of the response counts.
            own = known * np.sign((known * own.conj())[frequencies_hz < 2].real.sum())
        elif kind[1]:
            notes.append(Note("assumed", "a short-period sensor with no response has a period of 1 s", str(channel.id)))
        ratio = own / target
        floor = _WATER_LEVEL * np.abs(ratio[np.abs(frequencies_hz - 1).argmin()]) * kind[1]
        corrections.append(ratio.conj() / (np.abs(ratio) ** 2 + floor**2 + 1e-300))
    return corrections, tuple(notes)


def _known_response(channel: Channel, frequencies_hz: FloatArray) -> ComplexArray | None:
    """Return a channel's response to velocity, if it has one that can be evaluated."""
    rate_hz = channel.segments[0].rate_hz
    within_hz = np.clip(frequencies_hz, 0.005, 0.35 * rate_hz)
    try:
        return channel_response(channel, rate_hz, within_hz) / (1j * within_hz) if channel.response else None
    except InputError:
        return None
