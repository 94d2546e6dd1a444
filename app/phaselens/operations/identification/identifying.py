"""The operation that identifies the phase which arrives at one station at a given time."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Event
from phaselens.core.filters import Filter
from phaselens.core.phases import arrives_as_p
from phaselens.core.stations import Stations
from phaselens.core.times import format_iso
from phaselens.core.waveforms import Waveforms
from phaselens.operations.arguments import Time, as_time_ns, checks_types, with_mechanism
from phaselens.operations.arrays.selection import station_named
from phaselens.operations.identification.conclusion import MIN_SIGNAL_SNR, Identification
from phaselens.operations.identification.ranking import rank_phases
from phaselens.operations.identification.slowness import direction_by_beam, direction_of_pick
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.processing.polarisation import p_direction_at
from phaselens.processing.prediction.trial_source import ONLY_WITH_NO_ORIGIN, TrialSource, check_trial
from phaselens.store.settings import Settings


@dataclass(frozen=True)
class IdentificationResult(Result):
    """The result of `identify`. Its `event` is unchanged.

    Attributes:
        identification: The `candidates`, the likeliest first, each with its `phase`, `probability` and `residual_s`;
            the `outcome`, which is "clear", "ambiguous", "noise" or "unexplained"; the arrival's `snr`; and
            its `direction`, if an array has measured it.
        filter: The filter through which the record was judged.
    """

    identification: Identification
    filter: Filter | None


@checks_types
def identify(
    event: Event,
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    station: str,
    time: Time,
    filter: Filter | str | None = "auto",
    phases: Sequence[str] | None = None,
    sensors: Mapping[str, str] | None = None,
    instrument: str | None = None,
    mechanism: Sequence[float] | None = None,
    use_mechanism: bool = True,
    trial_depth_km: float | None = None,
    trial: TrialSource | None = None,
    use_slowness: bool = True,
    settings: Settings | None = None,
) -> IdentificationResult:
    """Rank the phases that an arrival could be, by its time, size, polarisation, shape and slowness.

    Args:
        event: The event, which must have an origin unless `trial` is given.
        stations: The stations' coordinates, orientations and responses.
        waveforms: The waveforms. Only this event's records at this station and its array are read.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        station: The station, as NET.STA or its code alone.
        time: The time of the onset, as ISO 8601 text in UTC, a datetime, a datetime64, a UTCDateTime or
            nanoseconds since 1970.
        filter: The filter, such as "0.02-0.08" in Hz; None for none. "auto" takes the one that suits the distance, or
            a preset if that shows the arrival much better.
        phases: The phases to consider besides the main ones; by default the list for the station's distance.
        sensors: The sensor to use at each station, as in `{"IU.ANMO": "10.BH"}`. By default, the station's first.
        instrument: The instrument to simulate, such as "displacement"; None for the record as it is.
        mechanism: Strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m. By default, the event's
            mechanism.
        use_mechanism: Whether predicted sizes and shapes follow the mechanism, if there is one.
        trial_depth_km: The source depth for the predictions. By default, the origin's depth.
        trial: The distance and depth at one station to predict from, for an event with no origin.
        use_slowness: Whether to use the slowness. It is taken from a pick at this time or, for a distant earthquake,
            from a beam of the nearby stations.
        settings: The settings, which give the filters and phases. By default, your settings file is read.

    Returns:
        The candidate phases, the most likely first. The summary states the conclusion.

    Raises:
        InputError: If the station has no record of the event, or none at that time.
        PreconditionError: If the event has no origin, or the station no coordinates.

    Examples:
        >>> data = phaselens.read("demo-array")
        >>> result = phaselens.identify(
        ...     data.catalog[0], data.stations, data.waveforms, station="AR01", time="2000-03-01T12:09:51"
        ... )
        >>> result.identification.candidates[0].phase
        'P'
    """
    time_ns, records = as_time_ns(time, "time"), waveforms.for_event(event)
    key = find_station_id(station, records)
    trial = trial and replace(trial, station=find_station_id(trial.station, records))
    context = EventContext(
        with_mechanism(event, mechanism),
        stations,
        records.select([name.partition(".")[2] for name in (key, trial.station if trial else key)]),
        model,
        settings,
        trial_depth_km=trial_depth_km,
        use_mechanism=use_mechanism,
        sensors=sensors,
    )
    context = context.with_trial(resolve_trial(context, trial)) if trial else context
    if key not in context.stations:
        raise InputError(f"the record of {key} cannot be read")
    start_ns, end_ns = context.sensor(key).span_ns
    if not start_ns <= time_ns <= end_ns:
        raise InputError(
            f"{format_iso(time_ns)}: this station's record runs from {format_iso(start_ns)} to {format_iso(end_ns)}"
        )
    phases = [phases] if isinstance(phases, str) else phases
    listed = context.settings.phases[context.distance_range(key).name] if phases is None else phases
    ranking = cache(lambda band_pass: rank_phases(context, key, time_ns, band_pass, listed, instrument))
    if isinstance(filter, str):
        filter = _clearest_filter(context, key, ranking) if filter == "auto" else Filter.parse(filter)
    result = ranking(filter)
    if use_slowness and result.candidates:
        shares = result.observed_shares or (1.0,)
        component = "ZRT"[shares.index(max(shares))]
        direction = direction_of_pick(context, key, time_ns) or direction_by_beam(
            context, records, key, time_ns, component, sensors
        )
        result = rank_phases(context, key, time_ns, filter, listed, instrument, direction) if direction else result
    return IdentificationResult(event, result.verdict, notes_on_result(context), result, filter)


def resolve_trial(context: EventContext, trial: TrialSource) -> TrialSource:
    """Return a user's trial source with its station's NET.STA, and if need be a back-azimuth that is measured on P.

    Raises:
        InputError: If its station has no record, or one of its values is impossible.
        PreconditionError: If the event has an origin, or there is no onset to anchor the trial on.
    """
    station_id = find_station_id(trial.station, context.record_index)
    if station_id not in context.stations:
        raise InputError(f"the record of {station_id} cannot be read")
    if context.has_epicentre:
        raise PreconditionError(ONLY_WITH_NO_ORIGIN)
    check_trial(trial := replace(trial, station=station_id), context.model)
    if (anchor := context.with_trial(trial).trial_anchor) is None:
        raise PreconditionError(f"A trial distance needs a P or PKP pick at {station_id}, or the time of P there.")
    start_ns, end_ns = context.sensor(station_id).span_ns
    if trial.anchor_ns is not None and not start_ns <= trial.anchor_ns <= end_ns:
        span = f"{format_iso(start_ns)} to {format_iso(end_ns)}"
        raise InputError(f"time of P {format_iso(anchor.time_ns)}: the record at {station_id} runs from {span}")
    if anchor.back_azimuth_deg is not None or not arrives_as_p(anchor.phase):
        return trial
    direction = p_direction_at(context, station_id, anchor.time_ns)
    return replace(trial, back_azimuth_deg=direction.back_azimuth_deg if direction else None)


def find_station_id(name: str, waveforms: Waveforms) -> str:
    """Return the NET.STA of the one station in the records that has this NET.STA or station code."""
    return station_named(name, {trace.metadata.id.station_id for trace in waveforms.traces})


def _clearest_filter(context: EventContext, station_id: str, ranking: Callable[[Filter], Identification]) -> Filter:
    """Return the default filter, or a preset if the arrival hardly shows through the default."""
    default = context.default_filter_at(station_id)
    if not ranking(default).candidates or ranking(default).snr >= 2 * MIN_SIGNAL_SNR:
        return default
    highest_hz = 2.5 * (context.distance_range(station_id).filter.high_hz or math.inf)
    rate_hz = context.sensor(station_id).rate_hz
    presets = [f for f in context.settings.filters if (f.high_hz or math.inf) <= highest_hz and f.at_rate(rate_hz)]
    clearest = max([default, *presets], key=lambda band_pass: ranking(band_pass).snr)
    # Trying many bands gives noise many chances, so another has to be clearly better.
    return clearest if ranking(clearest).snr > 1.5 * max(MIN_SIGNAL_SNR, ranking(default).snr) else default
