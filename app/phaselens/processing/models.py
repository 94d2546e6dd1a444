"""The choice of an event's velocity model: the user's, the one that located it, or the one among its data."""

import os
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event
from phaselens.core.notes import Note, join_names
from phaselens.core.stations import StationCorrection, Stations
from phaselens_engine import EarthModel, EngineError, load_model
from phaselens_engine.earth import BUILT_IN_MODELS
from phaselens_engine.source import (
    FITTED_CORRECTIONS_SUFFIX,
    LISTED_CORRECTIONS_SUFFIX,
    StationDelays,
    is_calibrated,
    locator_options,
    pack_model,
    to_station_delays,
    uncorrected_name,
    unpack_model,
    with_station_delays,
)

ModelOrName = EarthModel | str | os.PathLike[str] | None
"""A model, a built-in model's name or a model file; None for the default."""
_NOT_STORED = "that model was not saved with it, and has to be chosen again"


class DefaultModel(EarthModel):
    """The model that `read` returns if none was asked for. It equals `model`, but does not count as chosen."""

    def __init__(self, model: EarthModel) -> None:
        vars(self).update(vars(model))
        self.model = model

    def __reduce__(self) -> tuple[Any, ...]:
        return DefaultModel, (self.model,)

    def __eq__(self, other: object) -> bool:
        return self.model is (other.model if isinstance(other, DefaultModel) else other)

    def __hash__(self) -> int:
        return hash(self.model)


class ModelChoiceError(PreconditionError):
    """The error of an operation that cannot go on until the user has chosen one model."""


def as_model(model: ModelOrName) -> EarthModel | None:
    """Return a model, which is loaded if it is given by its name or file."""
    return load_model(model) if isinstance(model, str | os.PathLike) else model


def chosen_model(event: Event, model: ModelOrName) -> EarthModel | None:
    """Return the model that overrules an event's own, if any. A `DefaultModel` serves only an event that has none."""
    if not isinstance(model, DefaultModel):
        return as_model(model)
    return None if located_model(event) or event.folder.model or model == load_model() else model.model


def model_for(event: Event, stations: Stations | None = None, model: ModelOrName = None) -> EarthModel:
    """Return the model in which to work on an event, with its station corrections.

    That is `model` if it is chosen, or else the model that located the event, the one among its data, or iasp91. The
    corrections are those that were fitted for its location, or else those of the station files, or else those that
    its location had. A calibrated model has its own, which serve no other model.
    """
    model = chosen_model(event, model)
    if model and model.name.endswith(FITTED_CORRECTIONS_SUFFIX):
        return model
    located = located_model(event)
    model = model or located or event.folder.model or load_model()
    if is_calibrated(model):
        return model
    located_delays_s = locator_options(located).delays_s if located and not is_calibrated(located) else ()
    if located_delays_s and located and located.name.endswith(FITTED_CORRECTIONS_SUFFIX):
        return with_station_delays(model, located_delays_s, FITTED_CORRECTIONS_SUFFIX)
    listed_delays_s = _delays(stations.corrections_at(event.listed_time_ns)) if stations is not None else ()
    delays_s = listed_delays_s or located_delays_s
    return with_station_delays(model, delays_s, LISTED_CORRECTIONS_SUFFIX) if delays_s else model


def with_corrections(model: EarthModel, corrections: Mapping[str, StationCorrection]) -> EarthModel:
    """Return the model with the P and S delays of these station corrections, unless it is a calibrated one."""
    if is_calibrated(model):
        return model
    return with_station_delays(model, _delays(corrections), LISTED_CORRECTIONS_SUFFIX)


def located_model(event: Event) -> EarthModel | None:
    """Return the model in which Phaselens located the event's preferred origin, if it did and the model is at hand."""
    name, text = _recorded_model(event)
    if not name:
        return None
    stored = _stored_model(name, text)
    return stored if isinstance(stored, EarthModel) else event.folder.located_model


def _recorded_model(event: Event) -> tuple[str, str]:
    """Return the name and the packed text of the model in which Phaselens located the preferred origin, if it did."""
    origin = event.origin
    return (origin.quality.model, origin.quality.model_text) if origin and origin.quality else ("", "")


def model_choice_message(rivals: Sequence[str]) -> str:
    """Return the message that asks the user to choose one of several model files."""
    return f"There are several velocity models among the data: {join_names(rivals, 6)}. Choose one as the model."


def model_notes(event: Event, in_use: EarthModel, *, is_chosen: bool) -> list[Note]:
    """Return notes on where the model in use is from, and on how it differs from the one that located the event."""
    return [*([] if is_chosen else _notes_on_the_folder(event, in_use)), *_notes_on_the_location(event, in_use)]


def _delays(corrections: Mapping[str, StationCorrection]) -> StationDelays:
    return to_station_delays({key: (one.p_s, one.s_s) for key, one in corrections.items()})


@lru_cache(maxsize=16)
def _stored_model(name: str, text: str) -> EarthModel | str:
    """Return the model that an origin has stored, or else the reason why it is unavailable."""
    try:
        return unpack_model(name, text) if text else load_model(name) if name in BUILT_IN_MODELS else _NOT_STORED
    except EngineError as error:
        return str(error)


def _notes_on_the_folder(event: Event, in_use: EarthModel) -> list[Note]:
    folder = event.folder
    if folder.candidate_model_files and not located_model(event):
        name = uncorrected_name(in_use)
        text = f"there are several velocity models among the data, so {name} is used until you choose one"
        return [Note("assumed", text, file) for file in folder.candidate_model_files]
    if folder.model is None:
        return []
    among_the_data, used = folder.model.name, uncorrected_name(in_use)
    which = "that was calibrated for this folder" if is_calibrated(folder.model) else "among the data"
    if among_the_data.partition("+")[0] == used.partition("+")[0]:
        return [Note("assumed", f"the velocity model is the one {which}, as no other was chosen", used)]
    return [Note("unused", f"the velocity model {which}, as this event is in {used}", among_the_data)]


def _notes_on_the_location(event: Event, in_use: EarthModel) -> list[Note]:
    (name, text), located = _recorded_model(event), located_model(event)
    has_its_name = in_use.name == name
    if not name or located is in_use or (located is None and has_its_name):
        return []
    if located is None:
        problem = _stored_model(name, text)
        return [Note("changed", f"the origin was located in {name}, but {problem}; residuals are in {in_use.name}")]
    if has_its_name and pack_model(in_use) == pack_model(located):
        return []
    if has_its_name and locator_options(located).delays_s != locator_options(in_use).delays_s:
        return [Note("changed", "the station corrections are not those with which the origin was located")]
    return [Note("changed", f"the origin was located in {name}, but residuals are in {in_use.name}")]
