"""The network magnitudes that follow from an event's amplitudes, and the choice of the preferred one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from phaselens.core.events import Amplitude, Event, Magnitude, Origin, Preference, StationMagnitude
from phaselens.core.events.items import MAGNITUDE
from phaselens.core.events.magnitudes import MAGNITUDE_TYPES, magnitude_rank
from phaselens.core.events.out_of_date import magnitude_input_digest, ml_terms_digest
from phaselens.core.events.picks import new_id
from phaselens.core.events.spectra import mw_constants
from phaselens.operations.magnitudes.scales import latest_magnitudes, magnitude_scale
from phaselens.operations.magnitudes.source_parameters import network_corner_hz
from phaselens.operations.magnitudes.values import StationValue, network_value, station_values, summary, unit_problem
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext


@dataclass(frozen=True)
class MagnitudeResult(Result):
    """The result of `magnitude`.

    Attributes:
        magnitudes: The new magnitudes of the types that were asked for, the most trusted first. A type that no station
            gives is missing.
        station_values: Each station's amplitudes and magnitude, or the reason why it has none, by type.
        summaries: A sentence on each type.
        other_types: The types that suit the event, but were not asked for.
    """

    magnitudes: tuple[Magnitude, ...]
    station_values: dict[str, list[StationValue]]
    summaries: dict[str, str]
    other_types: tuple[str, ...] = ()


def updated_magnitudes(
    context: EventContext, measured: Sequence[Amplitude] = (), kinds: Iterable[str] = (), calibration: str | None = None
) -> MagnitudeResult:
    """Add any new amplitudes to an event, and replace the magnitudes of its preferred origin with what follows.

    The types that the event already has are recomputed too. `kinds` are those to report: by default, those of the new
    amplitudes, or else those of the event, or else ML.
    """
    existing = latest_magnitudes(context)
    wanted = set(kinds) or {amplitude.kind for amplitude in measured} or set(existing) or {"ML"}
    reported = [kind for kind in MAGNITUDE_TYPES if kind in wanted]
    edited = with_amplitudes(context, measured)
    origin = context.event.origin
    made = _network_magnitudes(edited, origin, [*reported, *existing], calibration) if origin else []
    superseded = [
        magnitude for magnitude in context.items_of_type(Magnitude) if magnitude.origin_id == context.origin_id
    ]
    values = {kind: station_values(edited, kind, calibration) for kind in reported}
    summaries = {kind: summary(edited, values[kind], kind, calibration) for kind in reported}
    magnitudes = tuple(magnitude for magnitude in reversed(made) if magnitude.type in reported)
    if len(magnitudes) == 2 and magnitudes[1].type == "Mw":
        text = f"{summaries[magnitudes[0].type]} Mw {magnitudes[1].value:.2f}."
    elif len(magnitudes) > 1:
        text = ", ".join(f"{magnitude.type} {magnitude.value:.2f}" for magnitude in magnitudes) + "."
    else:
        text = summaries[magnitudes[0].type] if magnitudes else _joined_refusals(summaries)
    event = edited.event.edited(put=_with_chosen_mw(context, made), remove=superseded)
    return MagnitudeResult(event, text, (), magnitudes, values, summaries)


def _joined_refusals(summaries: dict[str, str]) -> str:
    """Return the summaries of some types that give no magnitude, with one sentence for those that share a reason."""
    reasons = {summary.removeprefix(f"No {kind}") for kind, summary in summaries.items()}
    return f"No {' or '.join(summaries)}{reasons.pop()}" if len(reasons) == 1 else " ".join(summaries.values())


def magnitudes_for_origin(context: EventContext, origin: Origin) -> list[Magnitude | Preference]:
    """Return the magnitudes that an event already has, recomputed for a new origin from its amplitudes alone."""
    kinds = list(latest_magnitudes(context))
    if not kinds:
        return []
    without_records = EventContext(context.event, context.metadata, None, context.chosen_model, context.settings)
    return _with_chosen_mw(context, _network_magnitudes(without_records, origin, kinds, None))


def _with_chosen_mw(context: EventContext, made: Sequence[Magnitude]) -> list[Magnitude | Preference]:
    """Return new magnitudes and, if the Mw that one of them replaces was the analyst's choice, the choice of that."""
    old, new = context.event.magnitude, next((magnitude for magnitude in made if magnitude.type == "Mw"), None)
    is_chosen = old and any(choice.chosen_id == old.id for choice in context.event.preferences)
    if not (new and old and is_chosen and old.type == "Mw" and not old.imported):
        return [*made]
    return [*made, Preference(MAGNITUDE, new.id, new.author, made[-1].created_ns + 1000)]


def with_recomputed_ml(context: EventContext, calibration: str) -> Event | None:
    """Return the event with its ML computed again from its amplitudes, or None if they give none.

    The new ML takes the rank of the one that it replaces, so whichever type was preferred stays so.
    """
    event, old = context.event, latest_magnitudes(context).get("ML")
    made = _network_magnitudes(context, event.origin, ["ML"], calibration) if event.origin else []
    if not made:
        return None
    if old is None or old.origin_id != context.origin_id:
        return event.edited(put=made)
    new = replace(made[0], created_ns=old.created_ns)
    choices = [replace(choice, chosen_id=new.id) for choice in event.preferences if choice.chosen_id == old.id]
    return event.edited(put=[new, *choices], remove=[old])


def with_amplitudes(context: EventContext, measured: Sequence[Amplitude]) -> EventContext:
    """Add amplitudes, replacing those of their type on the same channels, and automatic ones from other sensors."""
    channels = {(amplitude.kind, amplitude.channel) for amplitude in measured}
    sensors = {(new.kind, new.channel.station_id): new.channel.sensor_codes for new in measured}
    signature, replaced, kept = context.creation_info(), list[Amplitude](), list[Amplitude]()
    for old in context.items_of_type(Amplitude):
        new_sensor = sensors.get((old.kind, old.channel.station_id), old.channel.sensor_codes)
        is_replaced = (old.kind, old.channel) in channels or (old.automatic and new_sensor != old.channel.sensor_codes)
        (replaced if is_replaced else kept).append(old)
    amplitudes = [*kept, *(replace(amplitude, **signature) for amplitude in measured)]
    for index, amplitude in enumerate(amplitudes):
        # Only the records show this, so it is stored for a later location, which reads none.
        if not amplitude.rejected and (problem := unit_problem(context, amplitude)):
            amplitudes[index] = replace(amplitude, rejected=True, rejection_reason=problem)
    return context.with_event(context.event.edited(amplitudes, replaced))


def _network_magnitudes(
    context: EventContext, origin: Origin, kinds: Sequence[str], calibration: str | None
) -> list[Magnitude]:
    """Return the magnitudes in rising order of preference and of creation time, as the newest is preferred."""
    magnitudes = []
    for kind in dict.fromkeys(kinds):
        values = station_values(context, kind, calibration, origin.hypocentre)
        if network := network_value(values):
            readings = (reading for station in values for reading in station.readings)
            magnitude = Magnitude(
                new_id("magnitude"),
                value=round(network[0], 3),
                uncertainty=round(network[1], 3),
                calibration=magnitude_scale(context, kind, calibration).constants,
                origin_id=origin.id,
                station_magnitudes=tuple(StationMagnitude(a.channel, round(value, 3), a.id) for a, value in readings),
                origin=origin.hypocentre,
                input_digest=magnitude_input_digest(context.event.picks, context.event.amplitudes, kind),
                type=kind,
            )
            if kind == "Mw":
                corner_hz, error_hz = network_corner_hz(a for station in values for a, _ in station.readings)
                constants = mw_constants(context.model, origin.depth_km)
                magnitude = replace(magnitude, calibration=constants, corner_hz=corner_hz, corner_error_hz=error_hz)
            magnitudes.append(replace(magnitude, terms_digest=ml_terms_digest(magnitude, context.event)))
    most_stations = max((magnitude.station_count for magnitude in magnitudes), default=0)

    def preference(magnitude: Magnitude) -> tuple[int, ...]:
        # One from a stray station or two comes after any that the network measured.
        return 4 * magnitude.station_count >= most_stations, *magnitude_rank(magnitude)

    signature = context.creation_info()
    return [
        replace(magnitude, author=signature["author"], created_ns=signature["created_ns"] + 1000 * rank)
        for rank, magnitude in enumerate(sorted(magnitudes, key=preference))
    ]
