"""Calibrating from the queue's events: the model that awaits the analyst's decision, and the edit that accepts it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Change, Event
from phaselens.core.events.edits import changes_to
from phaselens.core.notes import count_noun
from phaselens.core.stations import Stations
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress, no_progress
from phaselens.session.calibration_draft import CalibrationDraft
from phaselens.session.queue import joint_edit_plans
from phaselens.session.queue.joint_edits import JointEditPlan, ModelChange
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.store.settings import Settings
from phaselens.store.stored_model import STORED_MODEL_NAME, StoredModel
from phaselens_engine import EarthModel

_Changes = list[tuple[Change, ...]]
"""For each event, the changes that give it a new origin; none if it is rejected or cannot be located."""


def shown_calibration(session: Session) -> CalibrationDraft | None:
    """Return the calibration that awaits a decision, or else the folder's, if there is either."""
    if session.calibration_draft:
        return session.calibration_draft
    calibrated, accepted = session.folder_models.calibrated, session.accepted_calibration
    if calibrated is None:
        return None
    if accepted and accepted.calibrated == calibrated:
        return accepted
    return CalibrationDraft(calibrated, calibrated, session.folder_models.named(calibrated.starting_model))


def require_calibration(session: Session) -> CalibrationDraft:
    """Return the calibration that the panel shows, or raise PreconditionError."""
    if shown := shown_calibration(session):
        return shown
    _check_usable(session.stored_model)
    raise PreconditionError("There is no calibrated model yet. Catalogue ▸ Calibrate the velocity model fits one.")


def calibrate_call(session: Session, progress: Progress = no_progress) -> partial[CalibrationDraft]:
    """Read the queue's events, and return the call that calibrates from them, for a worker. Run it on a thread."""
    events = session.list_events(list(session.dataset.entries), progress)
    return partial(_calibrate, events, _stations_of(session, events), session.chosen_model, session.options.settings)


def _calibrate(
    events: list[Event], stations: Stations, model: EarthModel | None, settings: Settings, progress: Progress
) -> CalibrationDraft:
    from phaselens.operations.location.calibrating import calibrate

    result = calibrate(events, stations, model, settings=settings, progress=progress)
    return CalibrationDraft(
        result.calibrated,
        result.calibrated,
        result.starting_model,
        result.rms_s,
        result.residuals,
        result.summary,
        result.notes,
    )


def model_change(session: Session, *, has_changed: bool) -> ModelChange:
    """Return the change that makes the calibration on show the folder's model, or raise PreconditionError.

    `has_changed` says that the folder's model has just been found to differ from the one that the analyst knew.
    """
    old = session.stored_model
    _check_usable(old)
    if has_changed and old.exists and session.calibration_draft:
        raise PreconditionError(
            f"Nothing was accepted, since {old.path} has been written elsewhere meanwhile, "
            "and is now the folder's model. Accept again to replace it; a copy of it is then kept."
        )
    calibrated = require_calibration(session).calibrated
    new = old if calibrated == old.calibrated else StoredModel.parse(old.path, calibrated.to_text().encode())
    _check_usable(new)
    return ModelChange(old, new, session.chosen_model, None)


def _check_usable(stored: StoredModel) -> None:
    if stored.problem:
        raise PreconditionError(
            f"The calibrated model in {stored.path.parent} cannot be used, and is left as it is ({stored.problem}). "
            "Correct that file, or move it away."
        )


def relocate_call(
    session: Session, entries: Sequence[EventEntry], change: ModelChange, progress: Progress = no_progress
) -> partial[_Changes]:
    """Read these events, and return the call that locates them in the new model, for a worker. Run it on a thread."""
    events = session.list_events(entries, progress)
    assert change.new.model is not None
    return partial(_relocate, events, _stations_of(session, events), change.new.model, session.options.settings)


def _relocate(
    events: list[Event], stations: Stations, model: EarthModel, settings: Settings, progress: Progress
) -> _Changes:
    from phaselens.operations.location.bulk import locate_all

    versions = zip(events, locate_all(events, stations, model, settings, progress), strict=True)
    return [() if new is old else changes_to(old.items, new.items.values()) for old, new in versions]


def _stations_of(session: Session, events: Sequence[Event]) -> Stations:
    codes = {pick.channel.station for event in events for pick in event.picks}
    codes |= {amplitude.channel.station for event in events for amplitude in event.amplitudes}
    return session.dataset.stations.select(codes)


def accept_plan(
    session: Session, review: Review, entries: Sequence[EventEntry], changes: _Changes, change: ModelChange
) -> JointEditPlan:
    """Plan relocating the events and replacing the folder's model, as one step."""
    parts = [(entry, its_changes) for entry, its_changes in zip(entries, changes, strict=True) if its_changes]
    calibrated = change.new.calibrated
    has_shared_error = calibrated and (calibrated.accuracy.epicentre_error_km or calibrated.accuracy.depth_error_km)
    errors = " Errors may grow, as they now include its systematic error." if has_shared_error else ""
    message = (
        f"Located {len(parts):,} of {count_noun(len(entries), 'event')} in {STORED_MODEL_NAME}, which is now the "
        f"folder's model.{errors} Ctrl+Z on this event undoes it all."
    )
    plan = joint_edit_plans.edit_many(session, review, "accept the calibrated model", parts, message)
    return replace(plan, edit=replace(plan.edit, model_change=change))
