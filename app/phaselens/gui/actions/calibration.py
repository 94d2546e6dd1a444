"""Actions that calibrate a model from the queue, edit its station corrections, and accept, discard or export it."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from phaselens import jobs
from phaselens.core.errors import InputError, PreconditionError
from phaselens.gui.actions.context import ActionContext, offer, output_folder
from phaselens.gui.actions.files import report_export
from phaselens.gui.actions.joint_edits import apply_joint_edit
from phaselens.gui.control.controller import SessionController
from phaselens.gui.dialogs.prompt import Question
from phaselens.session.calibration_draft import CalibrationDraft, parse_corrections
from phaselens.session.queue import calibration
from phaselens.session.queue.session import Session
from phaselens_engine.source import look_up_station


def _session_with_saved_edits(controller: SessionController) -> Session:
    session = controller.require_session()
    controller.require_saved()
    session.update_queue(controller.require_review())
    return session


def _reread_stored_model(controller: SessionController) -> bool:
    """Take in any change that has been made to the file of the folder's model, and tell whether there was one."""
    session = controller.require_session()
    if has_changed := session.reread_stored_model():
        session.update_model(controller.require_review())
    return has_changed


async def calibrate(context: ActionContext) -> str:
    """Fit a model and station corrections to the queue's events, and show them for the analyst to decide on."""
    controller = context.controller
    session = _session_with_saved_edits(controller)
    _reread_stored_model(controller)
    reading = controller.after_saves(partial(calibration.calibrate_call, session))
    call = await controller.wait(reading, "Reading the events…", allows_navigation=True)
    session.calibration_draft = await controller.compute("Calibrating…", call)
    context.docks.show("calibration")
    return "The Calibration panel shows the result. Nothing changes until you accept it."


async def accept(context: ActionContext) -> str:
    """Make the calibration on show the folder's model, and locate every event in it, as one edit."""
    controller = context.controller
    session = _session_with_saved_edits(controller)
    change = calibration.model_change(session, has_changed=_reread_stored_model(controller))
    shown, entries = calibration.require_calibration(session), list(session.dataset.entries)
    reading = controller.after_saves(partial(calibration.relocate_call, session, entries, change))
    call = await controller.wait(reading, "Reading the events…", allows_navigation=True)
    changes = await controller.compute("Locating…", call)
    planner = partial(calibration.accept_plan, entries=entries, changes=changes, change=change)
    relocated = [entry for entry, its_changes in zip(entries, changes, strict=True) if its_changes]
    message = await apply_joint_edit(controller, planner, relocated)
    session.calibration_draft, session.accepted_calibration = None, shown.as_accepted()
    controller.require_review().update_view(depth_km=None)
    return message


def discard(context: ActionContext) -> str:
    """Drop the calibration, or the edits, that the analyst has not accepted."""
    session = context.controller.require_session()
    if session.calibration_draft is None:
        raise PreconditionError("No calibration is waiting to be accepted. To take back an accepted one, use Undo.")
    session.calibration_draft = None
    if session.folder_models.calibrated is None and context.docks.is_in_front("calibration"):
        context.docks.close_wide()
    return "Discarded the calibration. Nothing has changed."


def edit_corrections(context: ActionContext) -> None:
    """Ask for a station, and then for its corrections."""
    try:
        shown = _shown_for_editing(context)
    except PreconditionError as error:
        # The analyst is about to type an answer, whose letters must not act as keys.
        context.prompt.ask(Question(f"{error} Enter or Esc closes this.", lambda _: None))
        return
    listed = {one.station: one for one in shown.calibrated.corrections}
    choices = [(name, name, f"P {one.p_s:+z.3f} s   S {one.s_s:+z.3f} s") for name, one in listed.items()]
    for station_id in context.controller.require_session().dataset.stations:
        if look_up_station(listed, station_id, None) is None:
            choices.append((name := station_id.removeprefix("."), name, "no corrections"))
    title = "Edit the corrections of which station?"
    context.prompt.ask(Question(title, partial(edit_station, context), "", choices, True))


def edit_station(context: ActionContext, station: str) -> None:
    """Ask for a station's P and S corrections. They take effect once the analyst accepts the model."""
    session, current = context.controller.require_session(), _shown_for_editing(context).correction_of(station)
    context.docks.panel("calibration").select(station)

    def answer(text: str) -> str:
        p_s, s_s = parse_corrections(text)
        if (p_s, s_s) == (current.p_s, current.s_s):
            return ""
        session.calibration_draft = calibration.require_calibration(session).with_correction(station, p_s, s_s)
        return f"{station} has P {p_s:+.3f} s and S {s_s:+.3f} s, which take effect once you accept the model."

    title = f"The P and S corrections of {station}, in s. They are positive where waves arrive late."
    context.prompt.ask(Question(title, answer, f"{current.p_s:z.3f} {current.s_s:z.3f}"))


def _shown_for_editing(context: ActionContext) -> CalibrationDraft:
    session = context.controller.require_session()
    if session.calibration_draft is None:
        _reread_stored_model(context.controller)
    shown = calibration.require_calibration(session)
    context.docks.show("calibration")
    return shown


def export(context: ActionContext) -> None:
    """Ask for a format, and save the calibration on show in it."""
    from phaselens.io.exports.models.formats import MODEL_FORMATS

    calibration.require_calibration(context.controller.require_session())
    commands = {
        f"{form.title}: {form.usual_name}": partial(_export, context, name, form.usual_name)
        for name, form in MODEL_FORMATS.items()
    }
    offer(context, "Save the model and its corrections for which program?", commands)


async def _export(context: ActionContext, format_name: str, usual_name: str) -> str | None:
    from phaselens.io.exports.formats import check_not_input
    from phaselens.operations.model_writing import write_model

    controller, session = context.controller, context.controller.require_session()
    calibrated, suggested = calibration.require_calibration(session).calibrated, output_folder(context) / usual_name
    chosen, _ = QFileDialog.getSaveFileName(context.window(), "Save the calibrated model", str(suggested))
    if not chosen:
        return None
    path, dataset = Path(chosen), session.dataset

    def write() -> tuple[str, ...]:
        if path.resolve() == session.stored_model.path.resolve():
            raise InputError(f"{path} is the folder's own model, which only Accept writes; choose another name")
        check_not_input(path, dataset.files)
        terms, settings = session.ml_terms_for(), session.options.settings
        return write_model(calibrated, path, format_name, dataset.stations, ml_terms=terms, settings=settings)

    losses = await controller.wait(jobs.threads.submit(write), f"Writing {path.name}", allows_navigation=True)
    return report_export(context, str(path), losses)
