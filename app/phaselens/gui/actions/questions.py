"""Actions that ask the analyst to type or choose something, and need no job of their own."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QFileDialog

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick, mechanisms
from phaselens.core.events.origins import ORIGIN_FORMAT, format_origin, parse_origin
from phaselens.core.events.picks import pick_name
from phaselens.core.filters import Filter
from phaselens.gui.actions.context import ActionContext, start_folder
from phaselens.gui.dialogs.prompt import Question
from phaselens.gui.panels.source.origins import origin_summary
from phaselens.gui.scenes.canvas import distance_text
from phaselens.session.review import Review
from phaselens.session.tools import navigation, origins, picking, ruler
from phaselens.store.settings import check_phases
from phaselens_engine.earth import BUILT_IN_MODELS
from phaselens_engine.source import is_calibrated


def edit_notes(context: ActionContext) -> None:
    """Ask for the notes on the event."""
    review = context.controller.require_review()

    def answer(text: str) -> None:
        picking.set_status(review, notes=text.strip())

    context.prompt.ask(Question("Notes on this event", answer, review.review_status.notes))


def type_origin(context: ActionContext) -> None:
    """Ask for an origin, and make it the preferred one."""
    review = context.controller.require_review()
    current = format_origin(review.origin) if review.origin else ""
    title = f"The origin, as {ORIGIN_FORMAT}"
    context.prompt.ask(Question(title, lambda text: origins.set_origin(review, parse_origin(text)), current))


def type_mechanism(context: ActionContext) -> None:
    """Ask for a focal mechanism, and make it the preferred one."""
    review = context.controller.require_review()
    current = mechanisms.format_mechanism(review.mechanism) if review.mechanism else ""

    def answer(text: str) -> str | None:
        return origins.set_mechanism(review, mechanisms.parse_mechanism(text))

    context.prompt.ask(Question(f"The mechanism: {mechanisms.MECHANISM_FORMAT}", answer, current))


def prefer_origin(context: ActionContext) -> None:
    """Ask which of the event's origins is to be the preferred one."""
    review = context.controller.require_review()
    numbered = list(enumerate(review.event.origins, start=1))
    if not numbered:
        raise PreconditionError("This event has no origin yet; L locates one from the picks.")
    # The newest must be within reach of a number key.
    shown = numbered if len(numbered) <= 9 else [numbered[0], *numbered[-8:]]
    choices = [
        (origin.id, str(key), *origin_summary(review, number)) for key, (number, origin) in enumerate(shown, start=1)
    ]
    headings = ("Key", "Origin", "Depth", "RMS", "Gap", "Shift")
    context.docks.show("origins")
    context.prompt.ask(
        Question("Prefer which origin?", partial(origins.prefer, review), "", choices, True, headings, at_top=True)
    )


def find_station(context: ActionContext) -> None:
    """Ask which station to go to."""
    review = context.controller.require_review(needs_station=True)

    def describe(station_id: str) -> str:
        separation = review.distance_azimuth(station_id)
        distance = distance_text(separation.distance_deg, separation.distance_km) if separation else ""
        return f"hidden {distance}" if station_id in review.view.hidden else distance

    def answer(station_id: str) -> None:
        context.controller.navigate(partial(navigation.go_to_station, station_id=station_id))

    choices = [(station_id, station.label, describe(station_id)) for station_id, station in review.stations.items()]
    context.prompt.ask(Question("Find a station", answer, "", choices, True, is_navigation=True))


def rename_pick(context: ActionContext) -> None:
    """Ask for another phase name for the current pick."""

    def question(review: Review, pick: Pick) -> Question:
        choices = [(phase, phase, "") for phase in review.phases]
        return Question(
            f"Rename {pick_name(pick)}", partial(picking.rename, review), pick.phase, choices, at_cursor=True
        )

    _ask_about_pick(context, question)


def comment_on_pick(context: ActionContext) -> None:
    """Ask for the comment on the current pick."""

    def question(review: Review, pick: Pick) -> Question:
        answer = partial(picking.set_comment, review)
        return Question(f"Comment on {pick_name(pick)}", answer, pick.comment, at_cursor=True)

    _ask_about_pick(context, question)


def _ask_about_pick(context: ActionContext, question: Callable[[Review, Pick], Question]) -> None:
    review = context.controller.require_review(needs_station=True)
    try:
        context.prompt.ask(question(review, picking.require_current_pick(review)))
    except PreconditionError as error:
        _refuse(context, error)


def _refuse(context: ActionContext, error: PreconditionError) -> None:
    """Show an error in the prompt, as the analyst is about to type an answer whose letters must not act as keys."""
    context.prompt.ask(Question(f"{error} Enter or Esc closes this.", lambda _: None))


def type_trial(context: ActionContext) -> None:
    """Ask for a trial distance, depth and back-azimuth."""
    review = context.controller.require_review(needs_station=True)
    title = "Trial source: distance (degrees, or like 80 km), depth (km), and optionally back azimuth (degrees)"
    try:
        context.prompt.ask(Question(title, partial(ruler.type_trial, review), ruler.typed_text(review)))
    except PreconditionError as error:
        _refuse(context, error)


def edit_filter(context: ActionContext) -> None:
    """Ask for the corners of a filter, and turn it on."""
    review = context.controller.require_review(needs_station=True)
    title = "Corners in Hz: 1-10, 1- (high-pass) or -5 (low-pass). You may add “4 poles” and “zero-phase”."

    def answer(text: str) -> None:
        context.controller.navigate(partial(Review.update_view, filter=Filter.parse(text), filter_on=True))

    context.prompt.ask(Question(title, answer, str(review.view.filter or ""), is_navigation=True))


def choose_phases(context: ActionContext) -> None:
    """Ask which phases to predict: a list from the settings, or the analyst's own."""
    review = context.controller.require_review(needs_station=True)
    phase_lists = review.settings.phases

    def answer(text: str) -> None:
        if text.strip() in ("", "auto"):
            review.update_view(phase_set=None)
        elif text.strip() in phase_lists:
            review.update_view(phase_set=text.strip())
        else:
            review.update_view(phase_set="own", own_phases=check_phases(text.replace(",", " ").split()))

    choices = [("auto", "auto", "by distance")]
    choices += [(name, name, " ".join(phases[:7]) + " …") for name, phases in phase_lists.items() if name != "own"]
    context.prompt.ask(Question("Choose a list of phases, or type your own", answer, " ".join(review.phases), choices))


def choose_model(context: ActionContext) -> None:
    """Ask which velocity model to use."""
    review = context.controller.require_review()
    folder = review.event.folder
    in_folder = folder.candidate_model_files or ((folder.model.name,) if folder.model else ())
    remarks = dict.fromkeys(in_folder, "among the data")
    if folder.model and is_calibrated(folder.model):
        others = (path.name for path in context.controller.require_session().dataset.models)
        remarks = {folder.model.name: "calibrated for this folder"} | {
            name: "among the data" for name in others if name != folder.model.name
        }
    choices = [(name, name, remark) for name, remark in remarks.items()] + [
        (name, name, "") for name in BUILT_IN_MODELS
    ]
    title = "Choose a model, or type the path of a file. Add +iasp91 to put a crustal model on top of iasp91."
    if review.model_choice_prompt:
        title = "There are several velocity models among the data. Which should be used?"
    context.prompt.ask(Question(title, context.controller.change_model, "", choices))


def open_model(context: ActionContext) -> str | None:
    """Ask for the file of a velocity model, and use it."""
    path, _ = QFileDialog.getOpenFileName(context.window(), "Open a model", start_folder(context))
    return context.controller.change_model(path) if path else None
