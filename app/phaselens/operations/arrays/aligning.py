"""The operation that times one wave at an array's stations against one another, and stacks their records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import ArrivalDirection, Event
from phaselens.core.filters import Filter
from phaselens.core.notes import count_noun
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import Time, checks_types
from phaselens.operations.arrays.beaming import beam, notes_on_stations
from phaselens.operations.arrays.measuring import S_STATIC_FACTOR, describe_faults
from phaselens.operations.arrays.results import BeamResult, local_directions
from phaselens.operations.arrays.selection import choose_array, geometry_of, recorded_positions, station_named
from phaselens.operations.arrays.vespagrams import ArrayPhase, phase_of_wave, predicted_phases
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings
from phaselens_engine.arrays import FloatArray
from phaselens_engine.beamforming import (
    MIN_STATIONS,
    WaveMeasurement,
    WaveRequest,
    find_wave,
    linear_stack,
    multichannel_delays,
    stack_onset,
    unlike_stations,
)

_STACK_BANDWIDTH = 4
"""The stack's band reaches this many times as high as that of the correlation, which keeps its onset sharp."""
_BEFORE_PERIODS, _AFTER_PERIODS = 12, 20


@dataclass(frozen=True, slots=True)
class AlignedStation:
    """One station's time for a wave, relative to the stack.

    Attributes:
        station_id: Its NET.STA.
        channel: The channel on which it was measured.
        delay_s: How long after its time on the stack the wave reaches the station.
        error_s: The standard error of that.
        correlation: The station's mean correlation coefficient with the others.
        residual_s: The delay minus that of the smooth wavefront.
        is_reversed: Whether the record had to be inverted.
        direction: The wave's back-azimuth and slowness at the station; None if the array does not resolve them.
    """

    station_id: str
    channel: ChannelId
    delay_s: float
    error_s: float
    correlation: float
    residual_s: float
    is_reversed: bool
    direction: ArrivalDirection | None


@dataclass(frozen=True, eq=False)
class AlignmentResult(Result):
    """The result of `align`. Its `event` is unchanged. Times refer to the array's centre.

    Attributes:
        stations: Each station's `station_id`, `delay_s`, `error_s`, `correlation`, `residual_s` and `direction`.
        left_out: Why each other station was not used, by NET.STA.
        phase: The predicted phase that the wave matches; empty if there is none, or no origin.
        correlation_filter: The band in which the stations were correlated.
        window_ns: The start and the end of the correlation window.
        filter: The causal filter of `traces` and `stack`, which is wider.
        start_ns: The time of their first sample.
        step_s: Their sampling interval.
        traces: The aligned and normalised records, in the order of `stations`, with NaN where there are no samples.
        stack: Their mean.
        onset_ns: The automatic pick on the stack.
        onset_error_s: Its uncertainty.
    """

    stations: tuple[AlignedStation, ...]
    left_out: dict[str, str]
    phase: str
    correlation_filter: Filter
    window_ns: tuple[int, int]
    filter: Filter
    start_ns: int
    step_s: float
    traces: FloatArray = field(repr=False)
    stack: FloatArray = field(repr=False)
    onset_ns: int
    onset_error_s: float


@checks_types
def align(
    event: Event,
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    time: Time | None = None,
    phase: str | None = None,
    station: str | None = None,
    filter: Filter | str | None = "auto",
    window_s: float | None = None,
    component: str = "Z",
    use_stations: Sequence[str] | None = None,
    near: tuple[float, float] | None = None,
    sensors: Mapping[str, str] | None = None,
    trial_depth_km: float | None = None,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> AlignmentResult:
    """Measure a wave's relative arrival times across an array by cross-correlation, and stack the records.

    Args:
        event: The event. It needs an origin only with `phase`.
        stations: The stations' coordinates, orientations and responses.
        waveforms: The waveforms. Only this event's records at the array are read.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        time: The approximate time at which the wave crosses the array, as for `beam`. Give this or `phase`.
        phase: The phase to align, such as "PKPbc". The search starts at its predicted times.
        station: The station at which the time was read, or around which to choose the array.
        filter: The band, such as "0.5-2" in Hz. "auto" or None chooses it by the noise and the size of the array.
        window_s: The length of the window, from the onset. By default, about three periods.
        component: Z, R, T, N or E.
        use_stations: The stations to use. By default, the densest group.
        near: A slowness in s/deg and a back azimuth in degrees to start from, with `time` at the array's centre.
        sensors: The sensor to use at each station, as in `{"IU.ANMO": "10.BH"}`. By default, the station's first.
        trial_depth_km: The source depth for the predictions. By default, the origin's depth.
        settings: The settings. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        Each station's delay with its error, the aligned traces and their stack. Pass it to `pick_stack` to make picks.

    Raises:
        InputError: If not exactly one of `time` and `phase` is given, or as for `beam`.
        PreconditionError: If the stations do not form an array, the phase is not predicted there, or no wave is
            coherent.

    Examples:
        >>> data = phaselens.read("demo-array")
        >>> result = phaselens.align(data.catalog[0], data.stations, data.waveforms, phase="P")
        >>> len(result.stations), max(station.error_s for station in result.stations) < 0.05
        (16, True)
    """
    if phase is not None and time is None:
        context = EventContext(event, stations, None, model, settings, trial_depth_km=trial_depth_km)
        predicted = _phase_at_array(context, waveforms, phase, station, use_stations)
        time, near = predicted.time_ns, (predicted.slowness_s_per_deg, predicted.back_azimuth_deg)
    elif phase is not None or time is None:
        raise InputError("give either the time of the wave to align, or its phase")
    result = beam(
        event,
        stations,
        waveforms,
        model,
        time=time,
        station=station,
        filter=filter,
        window_s=window_s,
        component=component,
        use_stations=use_stations,
        near=near,
        sensors=sensors,
        trial_depth_km=trial_depth_km,
        settings=settings,
        progress=progress,
    )
    return align_beam(result)


def _phase_at_array(
    context: EventContext, waveforms: Waveforms, phase: str, station: str | None, use_stations: Sequence[str] | None
) -> ArrayPhase:
    """Return the first ray of a phase at the centre of the array."""
    if context.predictions is None:
        raise PreconditionError("Aligning on a phase needs an origin; without one, give the time of the wave.")
    positions = recorded_positions(waveforms.for_event(context.event), context.metadata, context.reference_ns)
    choice = choose_array(positions, use_stations, station_named(station, positions) if station else None)
    rays = predicted_phases(context, Coordinates(*geometry_of(choice.members.values()).reference), (phase,))
    if not rays:
        raise PreconditionError(f"The model has no {phase} at the centre of the array.")
    return rays[0]


def align_beam(
    result: BeamResult, *, time_ns: int | None = None, slowness_s_per_deg: float | None = None
) -> AlignmentResult:
    """Align the stations on a beam's wave, or on that near another time and slowness of its vespagram.

    Raises PreconditionError if that wave is not coherent.
    """
    records, band = result.records, result.filter
    low_hz, high_hz = band.low_hz or 0, band.high_hz or 0
    found: WaveMeasurement | None = result.measurement
    if time_ns is not None or slowness_s_per_deg is not None:
        request = WaveRequest(
            records.seconds(result.time_ns if time_ns is None else time_ns),
            near=result.wavefront.steered(slowness_s_per_deg),
            band_hz=(low_hz, high_hz),
            static_factor=1.0 if result.component == "Z" else S_STATIC_FACTOR,
        )
        found = find_wave(records.spectra(), records.geometry, request)
    if found is None or not found.is_coherent:
        raise PreconditionError("The stations cannot be aligned, as no coherent wave crosses them at this time.")
    wave, period_s, signals = found.wave, found.signals.period_s, found.signals.with_signs(found.faults.signs)
    starts_s = wave.window_s[0] + records.geometry.delays_s(wave.wavefront) + found.statics_s
    faults, is_hidden = found.faults, found.is_hidden & found.faults.is_usable
    is_hidden &= (faults.is_usable & ~is_hidden).sum() >= MIN_STATIONS
    is_unlike, usable = faults.is_unlike | is_hidden, faults.is_usable & ~is_hidden
    if usable.sum() > MIN_STATIONS + 1:
        is_unlike[usable] = unlike_stations(signals.subset(usable), starts_s[usable], wave.length_s)
    faults = replace(faults, is_unlike=is_unlike)
    rows, signs = np.flatnonzero(faults.is_usable), faults.signs[faults.is_usable]
    geometry = records.geometry.subset(rows)
    relative = multichannel_delays(signals.subset(rows), starts_s[rows], wave.length_s)
    residuals_s = relative.delay_s + found.statics_s[rows] - found.statics_s[rows].mean()
    delays_s = geometry.delays_s(wave.wavefront) + residuals_s
    directions = local_directions(geometry, wave.wavefront, found.covariance)
    aligned = tuple(
        AlignedStation(
            records.station_ids[row],
            records.channels[row],
            float(delays_s[index]),
            float(relative.error_s[index]),
            float(relative.correlation[index]),
            float(residuals_s[index]),
            bool(signs[index] < 0),
            None if found.problem else directions[index],
        )
        for index, row in enumerate(rows.tolist())
    )

    wide = Filter(low_hz, max(high_hz, min(_STACK_BANDWIDTH * high_hz, float(np.median(records.highest_hz)))))
    span_s = wave.onset_s - max(_BEFORE_PERIODS * period_s, 5), wave.window_s[1] + max(_AFTER_PERIODS * period_s, 10)
    traces = records.aligned(rows.tolist(), delays_s, wide, span_s, wave.window_s) * signs[:, None]
    stack = linear_stack(traces)
    onset_s, onset_error_s = stack_onset(traces, records.rate_hz, wave.onset_s - span_s[0], period_s)
    left_out = describe_faults(records, faults, band)
    left_out |= {records.station_ids[row]: "a larger wave overlaps this one" for row in np.flatnonzero(is_hidden)}
    summary = (
        f"{count_noun(len(aligned), 'station')} aligned, with a median correlation of "
        f"{np.median(relative.correlation):.2f} and a median error of {np.median(relative.error_s):.3f} s."
    )
    of_beam = notes_on_stations(result.left_out, result.reversed_ids)
    of_stations = notes_on_stations(left_out, [one.station_id for one in aligned if one.is_reversed])
    return AlignmentResult(
        result.event,
        summary,
        (*(note for note in result.notes if note not in of_beam), *of_stations),
        stations=aligned,
        left_out=left_out,
        phase=phase_of_wave(result.phases, records, found),
        correlation_filter=band,
        window_ns=(records.time_ns(wave.window_s[0]), records.time_ns(wave.window_s[1])),
        filter=wide,
        start_ns=records.time_ns(span_s[0]),
        step_s=1 / records.rate_hz,
        traces=traces,
        stack=stack,
        onset_ns=records.time_ns(span_s[0] + onset_s),
        onset_error_s=onset_error_s,
    )
