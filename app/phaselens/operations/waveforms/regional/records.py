"""Regional records as long-period displacement.

The response is removed and the band is passed by one causal filter. So a record that starts before P and ends at any
time equals an endless one as far as it goes, and the synthetics need no taper to match.
"""

from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.channels import Channel, Defect, Segment
from phaselens.core.errors import InputError
from phaselens.core.stations import Sensor, Station
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.core.units import DERIVATIVE_ORDERS
from phaselens.io.loading import read_records
from phaselens.operations.waveforms.long_period import (
    DEFECTS_AFFECTING_WAVEFORMS,
    best_long_period_sensor,
    is_uncalibrated_short_period,
)
from phaselens.processing.context import EventContext
from phaselens.processing.traces.components import Component, recorded_components, rotated_components
from phaselens.processing.traces.quality import checked_channel, mask_of
from phaselens.processing.traces.trace import channel_response, derivative_order, has_gains, has_responses
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth import DistanceAzimuth

MAX_DISTANCE_KM = 1100.0
COMPONENTS = ("Z", "R", "T")
RATE_HZ = 2.0
"""The rate at which records are filtered. They are fitted at this rate or at a whole fraction of it."""
START_S, LENGTH_S = -400, 2048
"""The start of every record's samples after the origin time, and their length."""
FREQUENCY_HZ = np.arange(round(LENGTH_S * RATE_HZ) // 2 + 1, dtype=float) / LENGTH_S
CLIPPED, FLAT = "it is clipped", "the record is flat"
_LAST_S = 1100
"""The end of what is read. The rest of the length lets the filters die away."""
_MIN_LEAD_S, _USUAL_LEAD_S = 1.0, 10.0
_MAX_CLOCK_ERROR_S = 300.0
_SLOWEST_KM_S, _READ_AFTER_S = 2.5, 400.0
_LONGEST_TAPER_S = 30.0
_USUAL_CORNER_HZ = 1 / 120
_UNKNOWN_CORNER_FLAT_HZ = 0.2
"""A sensor whose metadata name no corner counts as flat from this frequency."""


@dataclass(frozen=True, slots=True, eq=False)
class ComponentRecord:
    """The ground's displacement along one direction, unfiltered.

    Attributes:
        name: Z, R or T, or else the channel's code.
        direction: Its cosines with the up, radial and transverse directions; NaN if they are unknown.
        spectrum: The spectrum at `FREQUENCY_HZ` of the samples from `START_S`, in metres.
        start_s: The start of the unbroken record, after the origin time.
        end_s: Its end.
        problem: Why it cannot be used; empty if it can.
    """

    name: str
    direction: FloatArray
    spectrum: ComplexArray
    start_s: float = 0.0
    end_s: float = 0.0
    problem: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class RegionalStation:
    """A station within reach of the full wavefield, with the sensor that serves best and the travel time of P."""

    id: str
    sensor: Sensor
    path: DistanceAzimuth
    hypocentral_km: float
    p_time_s: float
    origin_ns: int

    def rotated(self) -> list[ComponentRecord]:
        """Return the records of Z, R and T. One that the sensor cannot give says why."""
        live = replace(self.sensor, channels=tuple(one for one in self.sensor.channels if not one.is_constant))
        components = (
            rotated_components(live, "ZRT", self.path.back_azimuth_deg, None).components if live.channels else ()
        )
        records, nothing = self._records(components, needs_onset=True), np.zeros(0, complex)
        dead_dips_deg = [abs(one.dip_deg or 0) for one in self.sensor.channels if one.is_constant]
        no_vertical = FLAT if max(dead_dips_deg, default=0) > 45 else "no vertical"
        lacking = "a horizontal is flat" if min(dead_dips_deg, default=90) < 45 else "no horizontals of known direction"
        return [
            next(
                (replace(record, name=name) for record in records if record.direction @ axis > 0.99),
                ComponentRecord(name, axis, nothing, problem=no_vertical if name == "Z" else lacking),
            )
            for name, axis in zip(COMPONENTS, np.eye(3), strict=True)
        ]

    def as_recorded(self) -> list[ComponentRecord]:
        """Return the record of each channel, even if it seems to begin after P, as it does with a wrong clock."""
        components = recorded_components(self.sensor, self.path.back_azimuth_deg)
        records = self._records(components, needs_onset=False)
        return [replace(r, name=c.channel.channel or c.label) for r, c in zip(records, components, strict=True)]

    def _records(self, components: tuple[Component, ...], *, needs_onset: bool) -> list[ComponentRecord]:
        by_channel, records = (
            {channel: self._channel_record(channel, needs_onset) for channel in self.sensor.channels},
            [],
        )
        for component in components:
            parts = [
                (by_channel[channel], weight) for channel, weight in component.channel_weights if abs(weight) > 0.02
            ]
            problem = next((part.problem for part, _ in parts if part.problem), "")
            zrt = component.direction_zrt(self.path.back_azimuth_deg) if component.direction else (np.nan,) * 3
            spectrum = np.sum([] if problem else [weight * part.spectrum for part, weight in parts], axis=0)
            span_s = max(part.start_s for part, _ in parts), min(part.end_s for part, _ in parts)
            records.append(ComponentRecord(component.label, np.array(zrt), spectrum, *span_s, problem))
        return records

    def _channel_record(self, channel: Channel, needs_onset: bool) -> ComponentRecord:
        quiet_until_s = self.p_time_s - min(0.03 * self.p_time_s, 3.0)
        onset_ns, unusable = self._time_ns(quiet_until_s), ComponentRecord("", np.zeros(3), np.zeros(0, complex))
        if problem := self._problem(channel):
            return replace(unusable, problem=problem)
        segment = next((one for one in checked_channel(channel).segments if one.end_ns > onset_ns), None)
        latest_ns = onset_ns + seconds_to_ns(-_MIN_LEAD_S if needs_onset else _MAX_CLOCK_ERROR_S)
        if segment is None or segment.start_ns > latest_ns:
            return replace(unusable, problem="the record does not hold the start of P")
        segment = segment.between(self._time_ns(START_S), self._time_ns(_LAST_S))
        start_s, end_s = ((time_ns - self.origin_ns) / NS_PER_S for time_ns in (segment.start_ns, segment.end_ns))
        try:
            response = _response(channel, segment.rate_hz)
        except InputError:
            return replace(unusable, problem="its response cannot be used")
        counts = _spectrum(
            segment, start_s, max(quiet_until_s - start_s, _MIN_LEAD_S if needs_onset else _USUAL_LEAD_S)
        )
        spectrum = np.divide(counts, response, out=np.zeros_like(counts), where=np.abs(response) > 0)
        return replace(unusable, spectrum=spectrum, start_s=start_s, end_s=end_s)

    def _problem(self, channel: Channel) -> str:
        if not checked_channel(channel).segments or channel.is_constant:
            return FLAT
        if is_uncalibrated_short_period(self.sensor):
            return "its sensor is short-period, and has no response"
        if not (channel.response or (has_gains(self.sensor) and channel.unit in DERIVATIVE_ORDERS)):
            return "it has no response or gain"
        span_ns = self._time_ns(self.p_time_s - 10), self._time_ns(self.hypocentral_km / _SLOWEST_KM_S + 30)
        for span in mask_of(self.sensor)[channel.id]:
            if span.defect in DEFECTS_AFFECTING_WAVEFORMS and span.overlaps(*span_ns):
                return CLIPPED if span.defect == Defect.CLIPPED else f"it is masked ({span.defect})"
        return ""

    def _time_ns(self, after_origin_s: float) -> int:
        return self.origin_ns + seconds_to_ns(after_origin_s)

    @property
    def has_assumed_response(self) -> bool:
        """Tell whether this is a seismometer of which only the gain is known."""
        return not has_responses(self.sensor) and derivative_order(self.sensor.channels[0]) == 1


def regional_stations(context: EventContext) -> list[RegionalStation]:
    """Return the stations that have records and are within reach, the nearest first."""
    paths = {
        key: path
        for key in context.stations
        if (path := context.distance_azimuth(key)) and path.distance_km <= MAX_DISTANCE_KM
    }
    if (origin := context.origin) is None or not paths:
        return []
    recorded, stations = context.stations | _longer_records(context, origin.time_ns, paths), []
    for station_id, path in paths.items():
        hypocentral_km, sensors = float(np.hypot(path.distance_km, origin.depth_km or 0)), recorded[station_id].sensors
        p_time_s = min(hypocentral_km / 6.3, 4 + hypocentral_km / 8.2)
        span_ns = origin.time_ns, origin.time_ns + seconds_to_ns(hypocentral_km / _SLOWEST_KM_S + 30)
        chosen = next((one for one in sensors if one.name == context.sensor(station_id).name), sensors[0])
        sensor = best_long_period_sensor(sensors, chosen, span_ns)
        stations.append(RegionalStation(station_id, sensor, path, hypocentral_km, p_time_s, origin.time_ns))
    return sorted(stations, key=lambda station: station.path.distance_km)


def _longer_records(context: EventContext, origin_ns: int, paths: dict[str, DistanceAzimuth]) -> dict[str, Station]:
    """Read more of continuous records, whose part for an event is too short to show the noise at long periods."""
    index = context.record_index.select(paths)
    if not any(span for _, span in index.windows):
        return {}
    end_s = max(path.distance_km for path in paths.values()) / _SLOWEST_KM_S + _READ_AFTER_S
    index = index.widened(context.event, origin_ns + seconds_to_ns(START_S), origin_ns + seconds_to_ns(end_s))
    try:
        return {station.id: station for station in read_records(index, context.metadata, context.event).stations}
    except InputError:  # There are too many samples, so the event's own part has to serve.
        return {}


def _response(channel: Channel, rate_hz: float) -> ComplexArray:
    """Return the counts per metre. A seismometer with only a gain has the corner that it names, or the usual one."""
    if channel.response:
        return channel_response(channel, rate_hz, FREQUENCY_HZ) * (0.45 * rate_hz > FREQUENCY_HZ)
    s, order = 2j * np.pi * FREQUENCY_HZ, derivative_order(channel)
    flat_hz = channel.flat_band.low_hz if channel.flat_band else 0.0
    corner = 2 * np.pi * (flat_hz / 2 if 0 < flat_hz < _UNKNOWN_CORNER_FLAT_HZ else _USUAL_CORNER_HZ)
    shape = s**2 / (s**2 + np.sqrt(2) * corner * s + corner**2) if order == 1 else 1
    return np.asarray((channel.gain or 1) * s**order * shape * (0.45 * rate_hz > FREQUENCY_HZ))


def _spectrum(segment: Segment, start_s: float, lead_s: float) -> ComplexArray:
    """Return the spectrum of a segment, less its level before P, and tapered only there."""
    from scipy.fft import rfft

    samples, lead = segment.samples.astype(float), max(1, round(lead_s * segment.rate_hz))
    lead = min(lead, len(samples))
    samples -= np.average(samples[:lead], weights=np.hanning(lead + 2)[1:-1])
    taper = min(lead // 2, round(_LONGEST_TAPER_S * segment.rate_hz))
    samples[:taper] *= np.hanning(2 * taper)[:taper]
    spectrum = rfft(samples, round(LENGTH_S * segment.rate_hz))[: len(FREQUENCY_HZ)] * (RATE_HZ / segment.rate_hz)
    spectrum = np.pad(spectrum, (0, len(FREQUENCY_HZ) - len(spectrum)))
    return np.asarray(spectrum * np.exp(-2j * np.pi * FREQUENCY_HZ * (start_s - START_S)))
