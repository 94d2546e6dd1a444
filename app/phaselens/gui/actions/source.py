"""Actions that estimate the source: its location, its magnitudes and its focal mechanism."""

from collections.abc import Sequence
from functools import partial

from phaselens.core.errors import InputError
from phaselens.gui.actions import waveforms
from phaselens.gui.actions.context import ActionContext, offer
from phaselens.gui.actions.joint_edits import JOINT_RESULT, apply_joint_edit
from phaselens.gui.dialogs.prompt import Question
from phaselens.operations.location.fixed_coordinates import starting_depth_km
from phaselens.session.queue import joint_edit_plans, ml_terms
from phaselens.session.queue.corrections import relocate_queue
from phaselens.session.results.magnitudes import TYPE_DESCRIPTIONS, calibration_title
from phaselens.session.results.mechanisms import plane_text
from phaselens.session.review import Review
from phaselens.session.tools import calls, magnitudes
from phaselens.session.tools import waveforms as waveform_tools
from phaselens_engine.source import DEFAULT_DEPTH_KM, auxiliary_plane, built_in_calibrations

_FIXED_COORDINATES: dict[str, tuple[str, ...]] = {
    "The epicentre: the depth from pP, sP and sS": ("epicentre",),
    "The epicentre and the depth": ("epicentre", "depth"),
    "The epicentre and the time": ("epicentre", "time"),
    "The time": ("time",),
    "The time and the depth": ("time", "depth"),
    "The depth": ("depth",),
    "Nothing, not even what the input fixes": (),
}


def show_origin_warning(context: ActionContext, review: Review) -> None:
    """Show the preferred origin's warning, in place of any that was shown for the origin before."""
    origin = review.own_origin
    warning = origin.quality.warning if origin and origin.quality else ""
    context.controller.notify("origin", warning, applies=lambda: review.own_origin == origin)


async def locate(context: ActionContext, depth_km: float | None = None, hold: Sequence[str] | None = None) -> str:
    """Locate the event. `hold` names the coordinates to fix; by default, those that the input fixes."""
    controller = context.controller
    review = controller.require_review()
    result = await controller.compute("Locating…", calls.locate_call(review, depth_km, hold))
    calls.apply_location(review, result)
    if not result.is_preferred:
        text = f"{result.summary} To use it anyway: Source ▸ Origin ▸ Choose the preferred origin."
        controller.notify("origin", text, applies=lambda: result.origin.id in review.items.keys() - {review.origin_id})
        return ""
    show_origin_warning(context, review)
    return calls.location_message(result.origin)


def locate_holding(context: ActionContext) -> None:
    """Ask which coordinates of the origin to fix, and locate the event."""
    context.controller.require_review()
    commands = {text: partial(locate, context, None, hold) for text, hold in _FIXED_COORDINATES.items()}
    offer(context, "Which part of the origin is to stay fixed?", commands)


def locate_at_depth(context: ActionContext) -> None:
    """Ask for a depth, and locate the event with its depth fixed there."""
    review = context.controller.require_review()

    async def answer(text: str) -> str:
        try:
            depth_km = float(text.replace(",", "."))
        except ValueError:
            raise InputError("the depth must be a number of km") from None
        review.model.arrivals(depth_km, [], [])  # refuses a depth that the model lacks
        return await locate(context, depth_km)

    imported = review.event.imported_origin
    suggested = {DEFAULT_DEPTH_KM: "the usual depth in the crust"}
    if imported and imported.depth_km is not None:
        suggested = {_rounded_depth_km(imported.depth_km): "the input origin's depth"} | suggested
    current_km = review.view.depth_km
    if current_km is None:
        current_km = starting_depth_km(review.event) if review.origin else DEFAULT_DEPTH_KM
    choices = [(f"{km:g}", f"{km:g} km", reason) for km, reason in suggested.items()]
    title = "Fixed depth, in km"
    context.prompt.ask(Question(title, answer, f"{_rounded_depth_km(current_km):g}", choices))


def _rounded_depth_km(depth_km: float) -> float:
    """Round to 100 m, or to the metre for a source as shallow as those in a mine or a glacier."""
    return round(depth_km, 3 if abs(depth_km) < 2 else 1)


async def correct_stations(context: ActionContext) -> str:
    """Estimate station corrections from the whole queue, and locate its events with them as one edit."""
    controller = context.controller
    session = controller.require_session()
    controller.require_saved()
    session.update_queue(controller.require_review())
    job = controller.after_saves(partial(relocate_queue, session))
    parts, summary = await controller.wait(job, "Estimating the corrections…", allows_navigation=True)
    label = "locate the events with station corrections"
    planner = partial(joint_edit_plans.edit_many, label=label, parts=parts, message=summary)
    return await apply_joint_edit(controller, planner, [entry for entry, _ in parts])


async def measure_magnitude(context: ActionContext) -> str:
    """Measure the magnitude types that suit the event, and the type selected in the Magnitude panel."""
    review = context.controller.require_review()
    call = magnitudes.magnitude_call(review)
    # The panel and the report name the doubtful responses, which a worker's reading of them does not tell this process.
    await waveforms.read_responses(context, review)
    result = await context.controller.compute("Measuring…", call)
    context.docks.show("magnitude")
    return magnitudes.apply_measurement(review, result)


async def estimate_ml_terms(context: ActionContext) -> str:
    """Estimate the station terms of ML from the whole queue, and recompute its magnitudes with them as one edit."""
    controller = context.controller
    session, review = controller.require_session(), controller.require_review()
    controller.require_saved()
    session.update_queue(review)
    job = controller.after_saves(partial(ml_terms.estimate, session, review.view.calibration))
    parts, change, summary, warnings = await controller.wait(job, "Reading the events…", allows_navigation=True)
    planner = partial(ml_terms.plan, parts=parts, change=change, summary=summary)
    message = await apply_joint_edit(controller, planner, [entry for entry, _ in parts])
    controller.require_review().update_view(scale="ML")
    context.docks.show("magnitude")
    controller.notify(JOINT_RESULT, "\n".join(warnings))
    return message


def choose_magnitude_type(context: ActionContext) -> None:
    """Ask which of the magnitude types that apply to the event the Magnitude panel is to show."""
    review = context.controller.require_review()
    kinds = magnitudes.require_types(review)
    choices = [(kind, str(key), f"{kind}: {TYPE_DESCRIPTIONS[kind]}") for key, kind in enumerate(kinds, start=1)]

    def answer(kind: str) -> None:
        review.update_view(scale=kind)
        context.docks.show("magnitude")

    context.prompt.ask(Question("Show which magnitude?", answer, "", choices, True, ("Key", "Type")))


def choose_calibration(context: ActionContext) -> None:
    """Ask which calibration of ML to use."""
    review = context.controller.require_review()
    choices = [
        (name, name, f"{calibration.source}; {calibration.component}, to {calibration.range_km[1]:g} km")
        for name, calibration in built_in_calibrations().items()
    ]
    title = "Choose a calibration for ML. Edit ▸ Preferences has a form for your own."
    in_use = magnitudes.calibration_name(review)

    def answer(text: str) -> str:
        return magnitudes.choose_calibration(review, text.strip() or in_use)

    if in_use not in built_in_calibrations():
        choices.insert(0, (in_use, "in use", calibration_title(review, in_use)))
    context.prompt.ask(Question(title, answer, in_use if in_use in built_in_calibrations() else "", choices))


async def search_mechanisms(context: ActionContext) -> None:
    """Search for the double couples that fit the first motions, and ask which to adopt."""
    review = context.controller.require_review()
    call = waveform_tools.focal_mechanisms_call(review)
    result = await context.controller.compute("Fitting the first motions…", call, allows_navigation=False)
    motions = result.first_motions
    choices = [
        (
            str(index),
            str(index + 1),
            plane_text(fit.plane),
            plane_text(auxiliary_plane(fit.plane)),
            f"{fit.probability:.0%}",
            f"{fit.spread_deg:.0f}°",
            " ".join(motions[n].pick.channel.station for n in fit.misfits)[:40] or "none",
        )
        for index, fit in enumerate(result.solutions)
    ]
    title = f"Double couples that fit {len(motions)} first motions. Choose one."
    if not result.is_constrained:
        title += " The mechanism is poorly constrained."
    headings = ("Key", "Strike/dip/rake", "Other plane", "Probability", "Spread", "Stations that misfit")
    context.docks.show("motions")

    def answer(index: str) -> str:
        return waveform_tools.choose_mechanism(review, result.mechanisms[int(index)])

    context.prompt.ask(Question(title, answer, "", choices, True, headings, at_top=True))


async def update_results(context: ActionContext, *, allows_navigation: bool = True) -> str:
    """Recompute whichever of the origin, magnitude and mechanism are out of date."""
    controller = context.controller
    review = controller.require_review()
    origin_id = review.origin_id
    result = await controller.compute("Updating…", calls.update_call(review), allows_navigation=allows_navigation)
    summary = calls.apply_update(review, result)
    if review.origin_id != origin_id:
        show_origin_warning(context, review)
    return await waveforms.fit(context, allows_navigation=allows_navigation) if result.needs_fit else summary
