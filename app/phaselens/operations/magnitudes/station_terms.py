"""The operation that estimates the station terms of ML from a catalogue, and recomputes its magnitudes with them."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from phaselens.core.errors import InputError, PreconditionError, error_reason
from phaselens.core.events import Catalog, Event
from phaselens.core.events.magnitudes import StationTerm, StationTerms
from phaselens.core.notes import Note, count_noun
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress, parallel_map
from phaselens.operations.arguments import as_events, checks_types
from phaselens.operations.magnitudes.amplitudes import measure_amplitudes
from phaselens.operations.magnitudes.network import with_amplitudes, with_recomputed_ml
from phaselens.operations.magnitudes.scales import latest_magnitudes, magnitude_scale
from phaselens.operations.magnitudes.values import sensitivity_notes, station_values
from phaselens.processing.context import EventContext, event_title
from phaselens.processing.models import ModelOrName, as_model
from phaselens.store.settings import Settings, load_settings
from phaselens.store.stored_model import replace_stored_file
from phaselens.store.stored_terms import MAX_TERM, StoredTerms
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.source import (
    MIN_EVENTS_FOR_TERMS,
    MIN_READINGS_FOR_TERM,
    MIN_STATIONS_FOR_TERMS,
    fit_station_terms,
    look_up_station,
    parse_calibration,
    readings_for_terms,
)

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")
_SUSPECT_TERM = 1.0
_NONE_RECOMPUTED = "The events keep their magnitudes until they are measured."


@dataclass(frozen=True)
class StationTermsResult:
    """The result of `ml_terms`. It is immutable and can be pickled.

    Attributes:
        terms: The terms, with their errors and the scatter before and after.
        catalog: The events, with ML recomputed using the terms. A magnitude from an agency, or of another type or
            calibration, is not changed.
        summary: The result in a few sentences.
        notes: The stations that have no term or a suspect one, and any other notes.
    """

    terms: StationTerms
    catalog: Catalog
    summary: str
    notes: tuple[Note, ...]

    @property
    def table(self) -> dict[str, NDArray[Any]]:
        """Return a row for each station, as columns that `pandas.DataFrame` takes: station, term, error and events."""
        names = ("station", "term", "error", "events")
        return {name: np.array([getattr(one, name) for one in self.terms.stations]) for name in names}

    def save(self, review_folder: str | os.PathLike[str]) -> Path:
        """Save the terms in a review folder, so that its events use them, and return the file's path.

        Any earlier terms are kept in a backup file. PreconditionError is raised if the file cannot be replaced.
        """
        old = StoredTerms.read(Path(review_folder))
        replace_stored_file(old, old.with_terms(self.terms), keep_copy=True)
        return old.path


@dataclass(frozen=True, slots=True)
class _Reading:
    """A station magnitude without any term, and the term that the settings or a station file give it."""

    station_id: str
    magnitude: float
    listed_term: float


@checks_types
def ml_terms(
    events: Iterable[Event],
    stations: Stations,
    waveforms: Waveforms | None = None,
    model: ModelOrName = None,
    *,
    calibration: str | None = None,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> StationTermsResult:
    """Estimate the station terms of ML, by a robust joint fit of event magnitudes and terms.

    A term is added to the station's ML. The mean term trades off with the magnitudes, so it is fixed at the mean of any
    terms in the settings and station files, or else at 0. The terms are tested on events left out of the fit.

    Args:
        events: The events, with their origins. Rejected ones are not used.
        stations: The station metadata.
        waveforms: The waveforms, for measuring events that have no ML amplitudes yet. Without them, only existing
            amplitudes are used.
        model: The velocity model that places the measurement windows, or its name or file. By default, each event's
            model (see `Dataset`).
        calibration: The name or the constants of the calibration of ML. By default, the one that most events use.
        settings: The settings, such as the author's name. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The terms with their standard errors, and the events with their ML recomputed. Nothing is stored until `save`.

    Raises:
        PreconditionError: If fewer than 3 stations have 5 events each, there are fewer than 10 such events, or the
            terms do not reduce the scatter of the events that are left out.
        EngineError: If there is no such calibration.

    Examples:
        >>> data = phaselens.read("demo-catalogue")
        >>> result = phaselens.ml_terms(data.catalog[:15], data.stations, data.waveforms)
        >>> terms = dict(zip(result.table["station"], result.table["term"].round(1).tolist()))
        >>> terms["XX.LOC4"]
        -0.3
        >>> result.save("phaselens-review").name
        'ml-terms.toml'
    """
    catalog, settings, chosen_model = as_events(events), settings or load_settings(), as_model(model)
    context_of = partial(_context, stations, chosen_model, settings)
    used = {number: event for number, event in enumerate(catalog) if event.origin and not event.is_rejected}
    if len(used) < MIN_EVENTS_FOR_TERMS:
        raise PreconditionError(_too_few(f"{count_noun(len(used), 'event')} with an origin"))
    names = Counter(magnitude_scale(context_of(event), "ML", calibration).constants for event in used.values())
    name = parse_calibration(names.most_common(1)[0][0]).name

    inputs = [(event, waveforms.for_event(event) if waveforms else None) for event in used.values()]
    outcomes = _for_each(partial(_station_readings, context_of, name), inputs, progress, "Reading the amplitudes…")
    terms, notes = _fit([readings for _, readings, _ in outcomes], name, progress)
    notes += [note for _, _, its_notes in outcomes for note in its_notes]
    overruled = (one.station for one in terms.stations if _is_in_settings(one.station, settings))
    notes += [Note("unused", "the estimated correction, as the settings give one", station) for station in overruled]

    def with_terms(event: Event) -> Event:
        return replace(event, folder=replace(event.folder, ml_terms=terms))

    measured = [with_terms(event) for event, _, _ in outcomes]
    recompute = partial(_recomputed, context_of, name, calibration is not None)
    recomputed = dict(zip(used, _for_each(recompute, measured, progress, "Computing the magnitudes…"), strict=True))
    count = sum(event is not None for event in recomputed.values())
    summary = (
        f"ML corrections for {count_noun(len(terms.stations), 'station')}, from {count_noun(terms.events, 'event')}. "
        "The scatter of events left out of the fit goes from {:.2f} to {:.2f}. ".format(*terms.scatter)
        + (f"Computed the ML of {count_noun(count, 'event')} with them." if count else _NONE_RECOMPUTED)
    )
    edited = Catalog(recomputed.get(number) or with_terms(event) for number, event in enumerate(catalog))
    return StationTermsResult(terms, edited, summary, tuple(dict.fromkeys(notes)))


def _context(
    stations: Stations, model: EarthModel | None, settings: Settings, event: Event, waveforms: Waveforms | None = None
) -> EventContext:
    return EventContext(event, stations, waveforms, model, settings)


def _for_each(call: Callable[[_Item], _Outcome], items: list[_Item], progress: Progress, doing: str) -> list[_Outcome]:
    outcomes = []
    for outcome in parallel_map(call, items, progress, doing):
        if isinstance(outcome, Exception):
            raise outcome
        outcomes.append(outcome)
    return outcomes


def _is_in_settings(station: str, settings: Settings) -> bool:
    return look_up_station(settings.ml_terms, station if "." in station else f".{station}", None) is not None


def _too_few(found: str) -> str:
    return (
        f"Too few data for station corrections: {found}. They take {MIN_EVENTS_FOR_TERMS} events, and "
        f"{MIN_STATIONS_FOR_TERMS} stations with an ML in {MIN_READINGS_FOR_TERM} events each."
    )


def _station_readings(
    context_of: Callable[..., EventContext], calibration: str, event_and_records: tuple[Event, Waveforms | None]
) -> tuple[Event, list[_Reading], list[Note]]:
    """Return an event, measured if it had no amplitudes, with its station magnitudes and any notes."""
    event, waveforms = event_and_records
    event, notes = replace(event, folder=replace(event.folder, ml_terms=None)), []
    if waveforms and event.origin and not any(amplitude.kind == "ML" for amplitude in event.amplitudes):
        try:
            context = context_of(event, waveforms)
            amplitudes = measure_amplitudes(context, event.origin.hypocentre, ["ML"], calibration, no_progress)
            event = with_amplitudes(context, amplitudes).event
        except (InputError, PreconditionError, EngineError) as error:
            notes.append(
                Note("skipped", f"an event that cannot be measured: {error_reason(error)}", event_title(event))
            )
    context = context_of(event)
    scale, values = magnitude_scale(context, "ML", calibration), station_values(context, "ML", calibration)
    terms = [(one, one.value, scale.correction(one.amplitudes[0].channel)) for one in values if one.value is not None]
    readings = [_Reading(one.station_id, value - term, term) for one, value, term in terms]
    return event, readings, [*notes, *sensitivity_notes(values)]


def _fit(events: Sequence[list[_Reading]], calibration: str, progress: Progress) -> tuple[StationTerms, list[Note]]:
    """Return the terms, and notes on the stations that have none or a suspect one."""
    readings = [reading for own in events for reading in own]
    event = np.repeat(np.arange(len(events)), [len(own) for own in events])
    all_ids, station = np.unique([one.station_id.removeprefix(".") for one in readings], return_inverse=True)
    is_used = readings_for_terms(event, station)
    event_numbers, event = np.unique(event[is_used], return_inverse=True)
    ids, station = np.unique(all_ids[station[is_used]], return_inverse=True)
    if len(event_numbers) < MIN_EVENTS_FOR_TERMS or len(ids) < MIN_STATIONS_FOR_TERMS:
        found = f"{count_noun(len(readings), 'station magnitude')} at {count_noun(len(all_ids), 'station')}"
        raise PreconditionError(_too_few(f"{found}, in {count_noun(sum(map(bool, events)), 'event')}"))
    magnitude, listed = np.array([(one.magnitude, one.listed_term) for one in readings])[is_used].T
    counts = np.bincount(station)
    listed = np.bincount(station, listed) / counts
    fit = fit_station_terms(
        event,
        station,
        magnitude + listed[station],
        lambda done, total: progress(done, total, "Fitting the corrections…"),
    )
    before, after = fit.scatter
    if after >= before:
        raise PreconditionError(
            "No station corrections: they would not reduce the scatter of events that are left out of the fit, "
            f"which is {before:.2f} without them and {after:.2f} with them."
        )
    totals = np.clip(listed + fit.terms, -MAX_TERM, MAX_TERM)
    columns = (column.tolist() for column in (ids, totals.round(3), fit.errors.round(3), counts))
    terms = tuple(map(StationTerm, *columns))
    too_few = f"no ML correction, which takes {MIN_READINGS_FOR_TERM} events"
    too_large = f"an ML correction of over {_SUSPECT_TERM:g}, which suggests a wrong gain"
    notes = [Note("missing", too_few, key) for key in np.setdiff1d(all_ids, ids).tolist()]
    notes += [Note("suspect", too_large, one.station) for one in terms if abs(one.term) > _SUSPECT_TERM]
    return StationTerms(calibration, terms, len(event_numbers), (round(before, 3), round(after, 3))), notes


def _recomputed(
    context_of: Callable[..., EventContext], calibration: str, is_chosen: bool, event: Event
) -> Event | None:
    """Return an event with a new ML, or None if its magnitudes are to stay as they are."""
    context, preferred = context_of(event), event.magnitude
    if last := latest_magnitudes(context).get("ML"):
        is_wanted = is_chosen or last.calibration == calibration
    else:
        is_wanted = preferred is None or (preferred.imported is not None and event.provenance.score is not None)
    return with_recomputed_ml(context, calibration) if is_wanted else None
