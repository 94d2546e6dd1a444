"""The samples around an event's windows, as ground velocity in a few bands, whatever the sensor and its rate."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaselens.core.channels import Channel, Defect, sensor_rank
from phaselens.core.coordinates import Coordinates
from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.core.notes import Note
from phaselens.core.stations import Sensor, Stations
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.core.waveforms import Waveforms
from phaselens.io.loading import read_records
from phaselens.operations.similarity.signatures import content_digest
from phaselens.operations.similarity.windows import (
    AFTER_S,
    BANDS,
    BEFORE_S,
    NO_SAMPLES,
    PREDICTED_SEARCH_S,
    SCALES,
    PhaseWindow,
    skipped_windows_text,
)
from phaselens.processing.traces.components import Component, rotated_components
from phaselens.processing.traces.quality import checked_channel, mask_of
from phaselens.processing.traces.trace import channel_response, derivative_order, has_gains, has_responses
from phaselens_engine.arrays import ComplexArray
from phaselens_engine.signal import INTERPOLATION_SAMPLES, spectrum_on_grid

SHORTEST_S = 0.3
"""The least time after its arrival for which a window must be usable."""
GROUND_MOTION = "ground motion"
"""The `sensor` of a `RecordKind` whose response has been removed."""

_MAX_LAG_S = 1.5 * PREDICTED_SEARCH_S
_NOISE_S = 3.0
_SETTLING_S = 1.0
_EDGE_S = 0.15
_WATER_LEVEL = 0.1
_UNUSABLE = (Defect.CLIPPED, Defect.GLITCH, Defect.CALIBRATION, Defect.TIMING)
_MAX_RESPONSES = 2000

_inverse_responses: dict[tuple[str, float, int, float], ComplexArray] = {}


class RecordKind(NamedTuple):
    """What two excerpts must have in common to be correlated."""

    station_id: str
    phase: str
    sensor: str
    """`GROUND_MOTION`, or else the location code and the type of a sensor whose response is not known."""
    components: str
    """The components, such as "Z" or "NE"; or the channels' codes if their orientation is not known."""


@dataclass(frozen=True, slots=True)
class Excerpt:
    """The samples around one window. Times in seconds count from the window's `time_ns`.

    Attributes:
        window: The window.
        position: The position of the sensor, if it is known.
        usable_s: The first and the last time between which there is no gap or defect.
        samples: By the index of a band, the samples of shape (component, sample). The arrival is at `arrival_index`.
        offsets_s: By band, the time of the sample at that index.
        snr: By band, the RMS in the window over that of the noise before P.
        has_onset: Whether a pick or a rise in amplitude shows that the window holds its wave, and not just a coda.
    """

    window: PhaseWindow
    position: Coordinates | None
    usable_s: tuple[float, float]
    samples: dict[int, NDArray[np.float32]]
    offsets_s: dict[int, float]
    snr: dict[int, float]
    has_onset: bool


def arrival_index(band: int, scale: int) -> int:
    """Return the index of the arrival in an excerpt."""
    return math.ceil((BEFORE_S + _MAX_LAG_S) * SCALES[scale].factor * BANDS[band].rate_hz) + INTERPOLATION_SAMPLES + 2


class EventExcerpts(NamedTuple):
    """The excerpts of one event, notes on the windows that have none, and whether all of its files could be read."""

    by_kind: dict[RecordKind, Excerpt]
    notes: list[Note]
    is_complete: bool


def read_excerpts(
    event: Event, waveforms: Waveforms, stations: Stations, windows: Sequence[PhaseWindow]
) -> EventExcerpts:
    """Read an event's records, and return the excerpts of its windows."""
    by_station: dict[str, list[PhaseWindow]] = defaultdict(list)
    for window in windows:
        by_station[window.station_id].append(window)
    spans = [_span_ns(group) for group in by_station.values()]
    # The checks for clipping and spikes need some record beyond the windows.
    start_ns, end_ns = min(span[0] for span in spans) - 10 * NS_PER_S, max(span[1] for span in spans) + 20 * NS_PER_S
    records = read_records(waveforms.between(start_ns, end_ns), stations, event)
    excerpts: dict[RecordKind, Excerpt] = {}
    notes = [note for note in records.notes if note.kind == "skipped"]
    is_complete = not notes
    for station in records.stations:
        own, problems = by_station.get(station.id, []), dict[str, str]()
        ranked = sorted(station.sensors, key=lambda sensor: sensor_rank(sensor.channels[0].id, len(sensor.channels)))
        for sensor in ranked if own else ():
            for kind, outcome in _sensor_excerpts(sensor, own, sensor.coordinates or station.coordinates):
                if isinstance(outcome, str):
                    problems.setdefault(kind.phase, outcome)
                else:
                    excerpts.setdefault(kind, outcome)
        cut = {kind.phase for kind in excerpts if kind.station_id == station.id}
        notes += [
            Note("skipped", skipped_windows_text(problem), station.label)
            for phase, problem in problems.items()
            if phase not in cut
        ]
    return EventExcerpts(excerpts, notes, is_complete)


def _span_ns(windows: Sequence[PhaseWindow]) -> tuple[int, int]:
    """Return the time that a station's excerpts and the noise before them need."""
    factor, times_ns = SCALES[windows[0].scale].factor, [window.time_ns for window in windows]
    before_s, after_s = _SETTLING_S + _NOISE_S + 0.5, AFTER_S["S"] + BEFORE_S + _MAX_LAG_S + _SETTLING_S
    return min(times_ns) - seconds_to_ns(factor * before_s), max(times_ns) + seconds_to_ns(factor * after_s)


def _sensor_excerpts(
    sensor: Sensor, windows: Sequence[PhaseWindow], position: Coordinates | None
) -> Iterator[tuple[RecordKind, Excerpt | str]]:
    """Yield each excerpt of a sensor, or the reason why it cannot be cut."""
    if sensor_rank(sensor.channels[0].id, 1)[0]:
        return  # it records something other than ground motion
    rate_hz = min(segment.rate_hz for channel in sensor.channels for segment in channel.segments)
    bands = _bands_for(windows[0].scale, rate_hz)
    start_ns, end_ns = _span_ns(windows)
    # A multiple of four seconds holds whole samples of every band, and the rest keeps the filter from wrapping round.
    duration_s = 4 * math.ceil((end_ns - start_ns) / NS_PER_S / 4 + SCALES[windows[0].scale].factor / 2)
    high_hz = BANDS[min(bands, default=-1)].high_hz
    name, spectra = _velocity_spectra(sensor, (start_ns, end_ns), duration_s, high_hz)
    for label, components in _component_groups(sensor).items():
        stack = np.array([sum(spectra[channel] * weight for channel, weight in c.channel_weights) for c in components])
        filtered = {band: BANDS[band].samples(stack, duration_s) for band in bands}
        channels = {channel for component in components for channel, _ in component.channel_weights}
        first_ns = min(window.time_ns for window in windows)
        recorded_from_s = _usable_s(sensor, channels, first_ns - NS_PER_S // 2)[0]
        for window in windows:
            if window.phase == "P" and label != "Z" and any(c.id.component == "Z" for c in sensor.channels):
                continue
            kind, factor = RecordKind(window.station_id, window.phase, name, label), SCALES[window.scale].factor
            first_s, last_s, problem = _usable_s(sensor, channels, window.time_ns)
            if not bands:
                yield kind, "too low a sampling rate"
            elif first_s > -BEFORE_S * factor or last_s < SHORTEST_S * factor:
                yield kind, problem
            elif window.end_s < SHORTEST_S * factor:
                yield kind, "another arrival right after theirs"
            else:
                noise_end_s = (first_ns - start_ns) / NS_PER_S - 0.5 * factor
                noise_s = max(noise_end_s - _NOISE_S * factor, noise_end_s + recorded_from_s), noise_end_s
                yield kind, _cut(window, position, (first_s, last_s), filtered, start_ns, noise_s)


def _bands_for(scale: int, rate_hz: float) -> list[int]:
    """Return those of a scale's bands that a rate can hold."""
    return [band for band in sorted(SCALES[scale].bands) if BANDS[band].high_hz <= 0.501 * rate_hz]


def _component_groups(sensor: Sensor) -> dict[str, list[Component]]:
    """Return a sensor's vertical, and its live horizontals, which are turned to north and east if they can be."""
    groups: dict[bool, list[Component]] = defaultdict(list)
    for component in rotated_components(sensor, "ZNE", None, None).components:
        is_dead = any(not checked_channel(channel).segments for channel, _ in component.channel_weights)
        if component.label == "Z" or not is_dead:
            groups[component.label == "Z"].append(component)
    return {"".join(component.label for component in group): group for group in groups.values()}


def _velocity_spectra(
    sensor: Sensor, span_ns: tuple[int, int], duration_s: int, high_hz: float
) -> tuple[str, dict[Channel, ComplexArray]]:
    """Return the `sensor` of a `RecordKind`, and the spectrum of each channel as near to velocity as it can be made."""
    spectra = {}
    frequency_hz = np.arange(round(high_hz * duration_s) + 1) / duration_s
    for channel in sensor.channels:
        spectra[channel] = np.zeros(len(frequency_hz), complex)
        for segment in checked_channel(channel).segments:
            if len((part := segment.between(*span_ns)).samples) > 4:
                delay_s = (part.start_ns - span_ns[0]) / NS_PER_S
                spectra[channel] += spectrum_on_grid(part.samples, part.rate_hz, delay_s, duration_s, high_hz)
    if has_responses(sensor):
        try:
            return GROUND_MOTION, {c: spectra[c] * _inverse_response(c, duration_s, high_hz) for c in spectra}
        except InputError:
            pass  # It can still be compared with itself.
    for channel, spectrum in spectra.items():
        spectrum /= (channel.gain or 1) if has_gains(sensor) else np.sign(channel.gain or 1)
        spectrum[1:] *= (2j * np.pi * frequency_hz[1:]) ** (1 - derivative_order(channel))
    code = sensor.channels[0].id
    # The band code changes with the rate, but only within broadband or short-period sensors.
    band_code = "H" if code.instrument[:1] in tuple("FCHB") else "E"
    return f"{code.location}.{band_code + code.instrument[1] if len(code.channel) == 3 else code.instrument}", spectra


def _inverse_response(channel: Channel, duration_s: int, high_hz: float) -> ComplexArray:
    """Return the factors that turn a spectrum of counts into velocity. A water level limits their size, not phase."""
    rate_hz = channel.segments[0].rate_hz
    # Every event has new channels, and evaluating a response costs more than all the rest.
    key = content_digest(channel.response), rate_hz, duration_s, high_hz
    if key not in _inverse_responses:
        if len(_inverse_responses) > _MAX_RESPONSES:
            _inverse_responses.clear()
        frequency_hz = np.arange(1, round(high_hz * duration_s) + 1) / duration_s
        response = channel_response(channel, rate_hz, frequency_hz) / (2j * np.pi * frequency_hz)
        size = np.maximum(np.abs(response), _WATER_LEVEL * np.median(np.abs(response)))
        _inverse_responses[key] = np.append(0, np.exp(-1j * np.angle(response)) / size)
    return _inverse_responses[key]


def _usable_s(sensor: Sensor, channels: set[Channel], time_ns: int) -> tuple[float, float, str]:
    """Return how long before and after a time some channels are free of gaps and defects, and what is nearest."""
    limits: list[tuple[float, float, str]] = []  # the start and the end of each unusable stretch
    for channel in channels:
        segment = next((s for s in checked_channel(channel).segments if s.start_ns <= time_ns <= s.end_ns), None)
        reason = NO_SAMPLES if checked_channel(channel).segments else "a dead channel"
        if segment is None:
            return 0.0, 0.0, reason
        limits.append((-math.inf, (segment.start_ns - time_ns) / NS_PER_S + _EDGE_S, reason))
        limits.append(((segment.end_ns - time_ns) / NS_PER_S - _EDGE_S, math.inf, reason))
        for span in (span for span in mask_of(sensor)[channel.id] if span.defect in _UNUSABLE):
            start_s, end_s = (span.start_ns - time_ns) / NS_PER_S, (span.end_ns - time_ns) / NS_PER_S
            limits.append((start_s, end_s, f"masked samples: {span.defect}"))
    first_s = max(end_s for start_s, end_s, _ in limits if start_s <= 0)
    last_s = min(start_s for start_s, end_s, _ in limits if end_s >= 0)
    return first_s, last_s, min((max(start_s, -end_s), reason) for start_s, end_s, reason in limits)[1]


def _cut(
    window: PhaseWindow,
    position: Coordinates | None,
    usable_s: tuple[float, float],
    filtered: dict[int, NDArray[np.float32]],
    start_ns: int,
    noise_s: tuple[float, float],
) -> Excerpt:
    """Return an excerpt of the samples in each band, which begin at `start_ns`. `noise_s` counts from then."""
    factor, at_s = SCALES[window.scale].factor, (window.time_ns - start_ns) / NS_PER_S
    after_s = AFTER_S[window.phase] * factor
    signal_s = at_s, at_s + min(after_s, window.end_s, usable_s[1])
    samples, offsets_s, snr, rises = {}, {}, {}, []
    for band, trace in filtered.items():
        rate_hz, before = BANDS[band].rate_hz, arrival_index(band, window.scale)
        at = round(at_s * rate_hz)
        samples[band] = trace[:, at - before : at + before + math.ceil(after_s * rate_hz)].copy()
        offsets_s[band] = at / rate_hz - at_s
        signal = _rms(trace, signal_s, rate_hz)
        # Where the record starts too late to show the noise, the correlation alone decides.
        snr[band] = signal / _rms(trace, noise_s, rate_hz) if noise_s[1] - noise_s[0] > 0.3 * factor else 10.0
        if not window.is_picked and window.phase == "S":
            rises.append(signal / _rms(trace, (at_s + max(window.earliest_s, -after_s), at_s), rate_hz))
    has_onset = not rises or max(rises) > 1.2
    return Excerpt(window, position, usable_s, samples, offsets_s, snr, has_onset)


def _rms(trace: NDArray[np.float32], span_s: tuple[float, float], rate_hz: float) -> float:
    first = round(span_s[0] * rate_hz)
    part = trace[:, first : max(round(span_s[1] * rate_hz), first + 1)].ravel().astype(float)
    return math.sqrt(part @ part / len(part)) + 1e-100
