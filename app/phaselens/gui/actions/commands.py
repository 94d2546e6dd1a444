"""Actions that ask the analyst something first, or that concern the window itself."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFileDialog

from phaselens.core.errors import PreconditionError
from phaselens.core.events import mechanisms
from phaselens.core.events.origins import FORM, origin_text, parse_origin
from phaselens.core.events.picks import pick_name
from phaselens.core.filters import Filter
from phaselens.gui.actions.context import ActionContext, ask, start_folder
from phaselens.gui.common.theme import THEMES
from phaselens.gui.dialogs.prompt import Question
from phaselens.gui.panels.origins import origin_summary
from phaselens.gui.scenes.canvas import distance_text
from phaselens.session import navigation, origins, picking
from phaselens.session.review import Review
from phaselens.store.settings import check_phases
from phaselens_engine.earth import BUILT_IN


def edit_notes(desk: ActionContext) -> None:
    ask(
        desk,
        lambda review: ("Notes on this event", review.verdict.notes, ()),
        lambda review, text: picking.set_verdict(review, notes=text.strip()),
        needs_station=False,
    )


def type_origin(desk: ActionContext) -> None:
    ask(
        desk,
        lambda review: (f"The origin, as {FORM}", origin_text(review.origin) if review.origin else "", ()),
        lambda review, text: origins.set_origin(review, parse_origin(text)),
        needs_station=False,
    )


def type_mechanism(desk: ActionContext) -> None:
    ask(
        desk,
        lambda r: (
            f"The mechanism: {mechanisms.FORM}",
            mechanisms.mechanism_text(r.mechanism) if r.mechanism else "",
            (),
        ),
        lambda review, text: origins.set_mechanism(review, mechanisms.parse_mechanism(text)),
        needs_station=False,
    )


def find_station(desk: ActionContext) -> None:
    def hint(review: Review, key: str) -> str:
        way = review.distance_azimuth(key)
        return "hidden " * (key in review.view.hidden) + (
            distance_text(way.distance_deg, way.distance_km) if way else ""
        )

    ask(
        desk,
        lambda review: ("Find a station", "", [(k, s.label, hint(review, k)) for k, s in review.stations.items()]),
        navigation.go_to_station,
        only_choices=True,
    )


def rename_pick(desk: ActionContext) -> None:
    def question(review: Review) -> tuple[str, str, Sequence[tuple[str, str, str]]]:
        pick = picking.current(review)
        return f"Rename {pick_name(pick)}", pick.phase, [(phase, phase, "") for phase in review.phases]

    ask(desk, question, picking.rename)


def comment_on_pick(desk: ActionContext) -> None:
    ask(
        desk,
        lambda review: (f"Comment on {pick_name(picking.current(review))}", picking.current(review).comment, ()),
        picking.set_comment,
    )


def edit_filter(desk: ActionContext) -> None:
    title = "Corners in Hz: 1-10, 1- (high-pass) or -5 (low-pass). You may add “4 poles” and “zero-phase”."
    ask(
        desk,
        lambda review: (title, str(review.view.filter or ""), ()),
        lambda review, text: review.update_view(filter=Filter.parse(text), filter_on=True),
    )


def choose_phases(desk: ActionContext) -> None:
    def question(review: Review) -> tuple[str, str, Sequence[tuple[str, str, str]]]:
        sets = [
            (name, name, " ".join(phases[:7]) + " …")
            for name, phases in review.settings.phases.items()
            if name != "own"
        ]
        return (
            "Choose a list of phases, or type your own",
            " ".join(review.phases),
            [("auto", "auto", "by distance"), *sets],
        )

    def choose(review: Review, text: str) -> None:
        if text.strip() in ("", "auto", *review.settings.phases):
            review.update_view(phase_set=None if text.strip() in ("", "auto") else text.strip())
        else:
            review.update_view(phase_set="own", own_phases=check_phases(text.replace(",", " ").split()))

    ask(desk, question, choose)


def choose_model(desk: ActionContext) -> None:
    def question(review: Review) -> tuple[str, str, list[tuple[str, str, str]]]:
        models = review.models
        own = models.rivals or ((models.of_folder.name,) if models.of_folder else ())
        title = "Choose a model, or type the path of a file. Add +iasp91 to splice a crust onto a global model."
        return (
            "There are several velocity models among the data. Which should be used?" if models.question else title,
            "",
            [*((name, name, "among the data") for name in own), *((name, name, "") for name in BUILT_IN)],
        )

    desk.expect_another_model()
    ask(desk, question, desk.bench.change_model, needs_station=False)


def open_model(desk: ActionContext) -> None:
    if path := QFileDialog.getOpenFileName(desk.window(), "Open a model", start_folder(desk))[0]:
        desk.bench.perform(lambda review: desk.bench.change_model(review, path), needs_station=False)


def switch_theme(desk: ActionContext) -> None:
    name = "light" if desk.bench.theme is THEMES["dark"] else "dark"
    desk.set_theme(THEMES[name])
    desk.bench.layout.theme, desk.bench.layout.theme_in_settings = name, desk.bench.options.settings.theme
    desk.remember_layout()


def toggle_panel(desk: ActionContext, key: str) -> None:
    desk.bench.perform(lambda _: desk.docks.toggle(key), needs_station=False)


def prefer_origin(desk: ActionContext) -> None:
    def open_prompt(review: Review) -> None:
        listed = origins.listed_origins(review)
        if not listed:
            raise PreconditionError("This event has no origin yet; L locates one from the picks.")
        # The newest must be within reach of a number key.
        shown = (
            list(enumerate(listed, start=1))
            if len(listed) <= 9
            else [(1, listed[0]), *list(enumerate(listed, start=1))[-8:]]
        )
        choices = [
            (o.id, str(key), *origin_summary(review, number, o)) for key, (number, o) in enumerate(shown, start=1)
        ]
        headings = ("Key", "Origin", "Depth", "RMS", "Gap", "Shift")
        desk.docks.show("origins")

        def answer(origin_id: str) -> None:
            desk.bench.settle(origins.prefer(review, origin_id))

        desk.prompt.ask(Question("Prefer which origin?", answer, "", choices, True, headings, at_top=True))

    desk.bench.perform(open_prompt, needs_station=False)
