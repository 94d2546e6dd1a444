"""The operation that calibrates a velocity model and station corrections from a catalogue's picks."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Catalog, Event
from phaselens.core.notes import Note, count_noun, join_names
from phaselens.core.stations import Stations
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import as_events, checks_types
from phaselens.operations.location.bulk import locate_all, lost_relocation_notes, solve_all
from phaselens.operations.location.problem import LocationProblem, location_problem
from phaselens.operations.location.validation import CALIBRATED_MODEL_NAME, CalibrationEvent, Validation, validate
from phaselens.processing.context import EventContext
from phaselens.processing.models import ModelChoiceError, ModelOrName, as_model
from phaselens.store.settings import Settings, load_settings
from phaselens_engine import EarthModel
from phaselens_engine.earth import CalibratedModel
from phaselens_engine.source import MAX_DISTANCE_KM, LocatedEvent, fit_model, to_earth_model, uncorrected_name

_MAX_EVENTS = 500
"""More events than this add time, and little else: the errors that they share do not average out."""
_MIN_PICKS_OF_AN_EVENT = 5
_MIN_EVENTS, _MIN_SPARE_PICKS = 4, 16
_MIN_EVENTS_FOR_LAYERS, _MIN_SPARE_PICKS_FOR_LAYERS = 6, 40
_MAX_DEPTH_KM = 250.0


@dataclass(frozen=True)
class CalibrationResult:
    """The result of `calibrate`. It is immutable and can be pickled.

    Attributes:
        calibrated: The layers, corrections and errors, as the model's file holds them.
        starting_model: The model that most of the events were in.
        rms_s: The median RMS residual of the events left out of the fit, before and after calibration.
        residuals: A row for each pick of the events left out, as columns that `pandas.DataFrame` takes: station, phase,
            distance_km, before_s and after_s.
        catalog: The events that were passed in; with `relocate`, each has a new origin if it could be located.
        summary: The result in a few sentences.
        notes: Notes on anything that was assumed, changed or skipped.
        labelled_values: The result as texts by their labels, which `phaselens calibrate` prints.
    """

    calibrated: CalibratedModel
    starting_model: EarthModel
    rms_s: tuple[float, float]
    residuals: dict[str, NDArray[Any]]
    catalog: Catalog
    summary: str
    notes: tuple[Note, ...]
    labelled_values: dict[str, str] = field(default_factory=dict)

    @property
    def model(self) -> EarthModel:
        """Return the calibrated model with its station corrections and errors, for any function's `model`."""
        return to_earth_model(self.calibrated, CALIBRATED_MODEL_NAME)

    def layer_table(self) -> dict[str, NDArray[Any]]:
        """Return a row for each layer: top_km, vp_km_s, vs_km_s, vp_error_km_s, vs_error_km_s, p_rays and s_rays."""
        return _columns(self.calibrated.layers)

    def correction_table(self) -> dict[str, NDArray[Any]]:
        """Return a row for each station that has a correction: station, p_s, s_s, p_picks and s_picks."""
        return _columns(self.calibrated.corrections)


def _columns(records: Sequence[Any]) -> dict[str, NDArray[Any]]:
    rows = [asdict(record) for record in records]
    return {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}


@checks_types
def calibrate(
    events: Iterable[Event],
    stations: Stations,
    model: ModelOrName = None,
    *,
    relocate: bool = False,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> CalibrationResult:
    """Fit layered P and S speeds, station corrections and hypocentres to the picks of many local events.

    The model is tested on events that were left out of the fit, and is returned only if it lowers their residuals. If
    there are few picks, or the full fit fails this test, only a scale factor for the speeds and Vp/Vs are fitted.

    Args:
        events: The events, with their picks. They need no origins, and rejected ones are not used.
        stations: The stations' coordinates.
        model: The model to start from, or its name or file. By default, the events' model (see `Dataset`). For a global
            model, the fit starts from an average crust.
        relocate: Whether to locate the events again in the new model. Rejected events are skipped, review statuses do
            not change, and automatic origins stay automatic.
        settings: The settings, such as the author's name. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The calibrated model, the RMS residual before and after, and the events.

    Raises:
        PreconditionError: If there are too few local events or picks, or no fit is better than the present model.

    Examples:
        >>> data = phaselens.read("demo-catalogue")
        >>> result = phaselens.calibrate(data.catalog[:12], data.stations)
        >>> result.rms_s[1] < result.rms_s[0], result.model
        (True, <EarthModel calibrated-model.toml>)
    """
    events, settings, model = as_events(events), settings or load_settings(), as_model(model)
    candidates = _best_recorded([event for event in events if not event.is_rejected])
    problems = [problem for event in candidates if (problem := _problem(event, stations, model, settings))]
    locations = solve_all(problems, progress, "Locating in the present model…")
    located = (
        CalibrationEvent(problem, LocatedEvent(problem.pick_arrays, problem.station_ids, location))
        for problem, location in zip(problems, locations, strict=True)
        if location and not location.warning and location.hypocentre.depth_km < _MAX_DEPTH_KM
    )
    usable = [event for event in located if event.located.is_usable.sum() >= _MIN_PICKS_OF_AN_EVENT]
    kinds = _kinds_of_fit(usable, len(candidates))
    start = Counter(event.problem.model for event in usable).most_common(1)[0][0]
    is_detailed, validation = _first_that_is_better(start, usable, kinds, progress)
    progress(0, 0, "Fitting the model to all the events…")
    calibrated = fit_model(start, [event.located for event in usable], is_detailed=is_detailed)
    summary = _summary(calibrated, validation, is_detailed=is_detailed, was_tried=kinds[0])
    before = events
    if relocate:
        events = locate_all(events, stations, to_earth_model(calibrated, CALIBRATED_MODEL_NAME), settings, progress)
        count = sum(new is not old for new, old in zip(events, before, strict=True))
        summary += f" Located {count} of {count_noun(len(events), 'event')}."
    notes = _notes(usable, len(candidates), sum(not event.is_rejected for event in events))
    notes += tuple(lost_relocation_notes(before, events))
    values = _labelled_values(calibrated, validation, is_detailed=is_detailed, was_tried=kinds[0])
    return CalibrationResult(
        calibrated, start, validation.rms_s, validation.residuals, Catalog(events), summary, notes, values
    )


def _best_recorded(events: Sequence[Event]) -> Sequence[Event]:
    """Return all of a short catalogue, and of a long one an even sample of the half that has the most picks."""
    if len(events) <= _MAX_EVENTS:
        return events
    counts = np.array([sum(pick.is_usable for pick in event.picks) for event in events])
    better = np.sort(np.argsort(-counts, kind="stable")[: max(len(events) // 2, _MAX_EVENTS)])
    return [events[int(better[index * len(better) // _MAX_EVENTS])] for index in range(_MAX_EVENTS)]


def _problem(event: Event, stations: Stations, model: EarthModel | None, settings: Settings) -> LocationProblem | None:
    """Return an event's location problem with nothing held, since a depth that was fixed is seldom known."""
    try:
        return location_problem(EventContext(event, stations, None, model, settings), hold=())
    except ModelChoiceError:
        raise
    except PreconditionError:
        return None


def _kinds_of_fit(events: Sequence[CalibrationEvent], offered: int) -> list[bool]:
    """Return, for each kind of fit that the picks allow, whether it is the detailed one; or say what is lacking."""
    spare = sum(int(event.located.is_usable.sum()) - 4 for event in events)
    if len(events) < _MIN_EVENTS:
        raise PreconditionError(
            f"A calibration needs at least {_MIN_EVENTS} events that can be located, each with "
            f"{_MIN_PICKS_OF_AN_EVENT} P or S picks at stations with coordinates within {MAX_DISTANCE_KM:g} km. "
            f"Of {count_noun(offered, 'event')}, {len(events)} {'is' if len(events) == 1 else 'are'} such."
        )
    if spare < _MIN_SPARE_PICKS:
        raise PreconditionError(
            f"A calibration needs at least {_MIN_SPARE_PICKS} picks beyond the four that locate each event, and these "
            f"{len(events)} events have {spare}. Pick more stations, and S as well as P."
        )
    return [True, False] if len(events) >= _MIN_EVENTS_FOR_LAYERS and spare >= _MIN_SPARE_PICKS_FOR_LAYERS else [False]


def _first_that_is_better(
    start: EarthModel, events: Sequence[CalibrationEvent], kinds: Sequence[bool], progress: Progress
) -> tuple[bool, Validation]:
    """Return the first kind of fit that does better on events left out of it, and how well; or raise if none does."""
    validations = []
    for is_detailed in kinds:
        validations.append(validation := validate(start, events, progress, is_detailed=is_detailed))
        if validation.is_better:
            return is_detailed, validation
    before_s, after_s = min((validation.rms_s for validation in validations), key=lambda rms_s: rms_s[1])
    raise PreconditionError(
        f"The model {uncorrected_name(start)} is kept, as no calibration was clearly better on events left out of the "
        f"fit: their median RMS is {before_s:.3f} s in it, and {after_s:.3f} s calibrated."
    )


def _summary(calibrated: CalibratedModel, validation: Validation, *, is_detailed: bool, was_tried: bool) -> str:
    source = f"from {calibrated.pick_count:,} picks of {count_noun(calibrated.event_count, 'event')}"
    if is_detailed:
        stations = count_noun(len(calibrated.corrections), "station")
        fitted = f"Fitted {count_noun(len(calibrated.layers), 'layer')} and corrections for {stations}, {source}."
    else:
        fitted = f"Fitted only a factor on the speeds and Vp/Vs, {source}. "
        fitted += _why_not_detailed(was_tried=was_tried)
    return (
        f"{fitted} Cross-validated on {count_noun(validation.event_count, 'event')}, the median RMS goes from "
        f"{validation.rms_s[0]:.3f} s in {calibrated.starting_model} to {validation.rms_s[1]:.3f} s."
    )


def _why_not_detailed(*, was_tried: bool) -> str:
    lack = f"take {_MIN_EVENTS_FOR_LAYERS} events, and {_MIN_SPARE_PICKS_FOR_LAYERS} picks beyond four an event"
    return f"Separate layers and station corrections {'were no better' if was_tried else lack}."


def _labelled_values(
    calibrated: CalibratedModel, validation: Validation, *, is_detailed: bool, was_tried: bool
) -> dict[str, str]:
    stations = count_noun(len(calibrated.corrections), "station")
    detailed = f"{count_noun(len(calibrated.layers), 'layer')}, and corrections for {stations}"
    values = {
        "Fitted": detailed if is_detailed else "only a factor on the speeds and Vp/Vs",
        "Data": f"{calibrated.pick_count:,} picks of {count_noun(calibrated.event_count, 'event')}",
        "Starting model": calibrated.starting_model,
        "Tested on": f"{count_noun(validation.event_count, 'event')}, by cross-validation",
        "Median RMS before": f"{validation.rms_s[0]:.3f} s",
        "Median RMS after": f"{validation.rms_s[1]:.3f} s",
    }
    return values if is_detailed else values | {"Note": _why_not_detailed(was_tried=was_tried)}


def _notes(usable: Sequence[CalibrationEvent], sampled: int, offered: int) -> tuple[Note, ...]:
    notes = []
    if sampled < offered:
        notes.append(Note("assumed", f"the model is fitted to {sampled} well-recorded events of the {offered:,}"))
    if unused := sampled - len(usable):
        reason = "too few picks nearby, or no reliable location"
        notes.append(Note("unused", f"{count_noun(unused, 'event')} in the calibration, for {reason}"))
    sites = {
        (station_id, round(latitude, 3), round(longitude, 3))
        for picks, station_ids in ((event.located.picks, event.located.station_ids) for event in usable)
        for station_id, latitude, longitude in zip(station_ids, picks.latitude, picks.longitude, strict=True)
    }
    if moved := sorted(key.strip(".") for key, count in Counter(site[0] for site in sites).items() if count > 1):
        notes.append(Note("skipped", f"the corrections of {join_names(moved)}, which moved between the events"))
    return tuple(notes)
