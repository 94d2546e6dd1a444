"""What the report says of one event: all that was skipped, assumed, changed, missing or suspect."""

from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note
from phaselens.core.times import clock
from phaselens.processing.predictions import DEPTH_IF_UNKNOWN_KM
from phaselens.processing.processing import response_notes
from phaselens.processing.quality import mask_notes
from phaselens.session.review import Review
from phaselens_engine.source import notes_on_speeds


def notes_on_results(review: Review, *, of_samples: bool, of_model: bool) -> list[Note]:
    """Return the notes that bear on a result, which may or may not rest on the samples and on the model."""
    event, sensors = review.loaded, [sensor for station in review.stations.values() for sensor in station.sensors]
    notes = [n for n in event.notes if of_samples or n.kind == "skipped" or n not in event.sample_notes]
    notes += [note for note in (*_about_what_is_not_shown(review), *review.models.notes) if note.kind == "changed"]
    if of_samples:
        notes += [*(note for sensor in sensors for note in response_notes(sensor)), *mask_notes(sensors)]
    if of_model:
        # Reading a locator's file has named the settings in it that are not used.
        assumed = (text for text in notes_on_speeds(review.model) if "RESET" not in text)
        notes += [Note("assumed", text, review.model.name) for text in assumed]
        notes += [*review.models.notes, *(note for note in _about_the_origin(review) if note.kind == "assumed")]
    return [*notes, *review.store.notes]


def notes_of(review: Review) -> list[Note]:
    faults = (fault for own in review.waveforms.faults.values() for fault in own)
    return [
        *review.loaded.notes,
        *review.store.notes,
        *(Note("assumed", text, review.model.name) for text in review.model.notes),
        *(note for key in review.stations for note in response_notes(review.sensor(key))),
        *mask_notes(sensor for station in review.stations.values() for sensor in station.sensors),
        *_about_the_origin(review),
        *_about_what_is_not_shown(review),
        *_about_the_fit(review),
        *(Note("suspect", f"{fault.station_id.strip('.')}: {fault.text}") for fault in faults),
        *review.models.notes,
    ]


def _about_the_origin(review: Review) -> list[Note]:
    if review.origin is None and (predictions := review.predictions):
        return [Note("assumed", f"the picks give the epicentre a time of {clock(predictions.origin.time_ns, 2)}")]
    if review.origin is None:
        return [Note("missing", f"no origin{' time' * bool(review.entry.epicentre)}, so no predictions")]
    if review.origin.depth_km is None:
        return [Note("assumed", f"the origin has no depth, so predictions are for {DEPTH_IF_UNKNOWN_KM:g} km")]
    return []


def _about_what_is_not_shown(review: Review) -> list[Note]:
    notes = []
    if (elsewhere := len(review.picks_by_station.get("", []))) == 1:
        notes.append(Note("missing", "1 pick has no waveform here; it is kept in the review"))
    elif elsewhere:
        notes.append(Note("missing", f"{elsewhere} picks have no waveform here; they are kept in the review"))
    if astray := sum(not review.results.fits_the_records(solution.hypocentre) for solution in review.all_of(Origin)):
        notes.append(Note("changed", f"{astray} typed origins are days from the records, and are not used"))
    return notes


def _about_the_fit(review: Review) -> list[Note]:
    fit = review.results.waveform_fit
    if not fit:
        return []
    return [
        *(Note("suspect", f"the fitted source is unsettled: {doubt}") for doubt in fit.warnings),
        *(Note("unused", f"in the waveform fit, as {why}", f"{key} {wave}") for key, wave, why in fit.left_out),
    ]
