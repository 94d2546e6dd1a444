"""The notes on one event: all that was skipped, assumed, changed or missing."""

from phaselens.core.notes import Note
from phaselens.core.times import format_time_of_day
from phaselens.processing.context import EventContext
from phaselens.processing.models import model_notes
from phaselens.processing.prediction.travel_times import DEPTH_IF_UNKNOWN_KM
from phaselens.processing.traces.quality import mask_notes
from phaselens.processing.traces.trace import response_notes
from phaselens_engine.source import notes_on_speeds


def notes_on_result(context: EventContext) -> tuple[Note, ...]:
    """Return the notes that bear on an operation's result. Call it afterwards, when the responses have been read."""
    sensors = [sensor for station in context.stations.values() for sensor in station.sensors]
    on_the_model, model = _notes_on_the_model(context), context.model
    notes = [
        *context.event.notes,
        *context.records.notes,
        *_notes_on_distant_origins(context),
        *(note for note in on_the_model if note.kind == "changed"),
        *(note for sensor in sensors for note in response_notes(sensor)),
        *mask_notes(sensors),
        # Reading a locator's file has named the settings in it that are not used.
        *(Note("assumed", text, model.name) for text in notes_on_speeds(model) if "RESET" not in text),
        *on_the_model,
        *(note for note in _notes_on_the_origin(context) if note.kind == "assumed"),
    ]
    return tuple(dict.fromkeys(notes))


def all_notes(context: EventContext) -> list[Note]:
    """Return every note on an event, as the report shows them."""
    return [
        *context.event.notes,
        *context.records.notes,
        *(Note("assumed", text, context.model.name) for text in context.model.notes),
        *(note for key in context.stations for note in response_notes(context.sensor(key))),
        *_notes_on_missing_responses(context),
        *mask_notes(sensor for station in context.stations.values() for sensor in station.sensors),
        *_notes_on_the_origin(context),
        *_notes_on_picks_without_records(context),
        *_notes_on_distant_origins(context),
        *_notes_on_the_fit(context),
        *_notes_on_the_model(context),
    ]


def _notes_on_the_model(context: EventContext) -> list[Note]:
    return model_notes(context.event, context.model, is_chosen=context.chosen_model is not None)


def _notes_on_the_origin(context: EventContext) -> list[Note]:
    if origin := context.event.origin:
        text = f"the origin has no depth, so predictions are for {DEPTH_IF_UNKNOWN_KM:g} km"
        return [Note("assumed", text)] if origin.depth_km is None else []
    if trial := context.trial:
        return [Note("assumed", f"no origin, so predictions are for a trial source at {trial.station}: {trial.label}")]
    if predictions := context.predictions:
        time = format_time_of_day(predictions.origin.time_ns, 2)
        return [Note("assumed", f"the origin time is estimated from the picks as {time}")]
    return [Note("missing", f"no origin{' time' if context.event.provenance.epicentre else ''}, so no predictions")]


def _notes_on_picks_without_records(context: EventContext) -> list[Note]:
    picks = context.picks_by_station.get("", ()) if context.stations else context.event.picks
    text = f"{len(picks)} picks have no waveform here; they are kept in the review"
    text = "1 pick has no waveform here; it is kept in the review" if len(picks) == 1 else text
    # With no records at all, the stations' names would say nothing.
    return [
        Note("missing", text, code) for code in sorted({p.channel.station if context.stations else "" for p in picks})
    ]


def _notes_on_missing_responses(context: EventContext) -> list[Note]:
    return [
        Note("missing", "no instrument response, so no magnitude but Mc", key)
        for key, station in context.stations.items()
        if not any(channel.gain for sensor in station.sensors for channel in sensor.channels)
    ]


def _notes_on_distant_origins(context: EventContext) -> list[Note]:
    event = context.event
    count = sum(not (origin.imported or event.is_near_records(origin)) for origin in event.origins)
    return [Note("changed", f"{count} typed origins are days from the records, and are not used")] if count else []


def _notes_on_the_fit(context: EventContext) -> list[Note]:
    fit = context.event.mechanism and context.event.mechanism.fit
    if not fit:
        return []
    return [
        *(Note("suspect", f"the fitted source is poorly constrained: {warning}") for warning in fit.warnings),
        *(
            Note("assumed", "the waveform fit takes the response to be broadband, as only the gain is known", key)
            for key in fit.assumed_responses
        ),
        *(Note("unused", f"in the waveform fit, as {reason}", f"{key} {wave}") for key, wave, reason in fit.left_out),
    ]
