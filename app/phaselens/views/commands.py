"""Actions that ask the analyst something first, or that concern the window itself."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Protocol

from PySide6.QtWidgets import QFileDialog, QWidget

from phaselens.data.errors import InputError
from phaselens.data.origin_text import FORM, origin_text, parse_origin
from phaselens.review import mechanisms, navigation, origins, picking
from phaselens.review.exporting import subject_of
from phaselens.review.filters import Filter
from phaselens.review.review import CannotError, Review
from phaselens.review.session import Session
from phaselens.review.settings import check_phases, settings_path
from phaselens.views.canvas import distance_text
from phaselens.views.panels.docks import Docks
from phaselens.views.prompt import Prompt, Question
from phaselens.views.theme import THEMES, Theme
from phaselens.views.workbench import Workbench
from phaselens_engine.earth.builtin import BUILT_IN


class Desk(Protocol):
    """What an action may ask of the window."""

    bench: Workbench
    prompt: Prompt
    docks: Docks

    def window(self) -> QWidget: ...
    def close(self) -> bool: ...
    def show_help(self) -> None: ...
    def show_palette(self) -> None: ...
    def set_theme(self, theme: Theme) -> None: ...


def ask(
    desk: Desk,
    question: Callable[[Review], tuple[str, str, Sequence[tuple[str, str, str]]]],
    act: Callable[[Review, str], str | None],
    *,
    only_choices: bool = False,
    needs_station: bool = True,
) -> None:
    """`question` gives the title, the first text and the choices."""

    def open_prompt(review: Review) -> None:
        def answer(text: str) -> None:
            desk.bench.settle(act(review, text) or "")

        try:
            title, text, choices = question(review)
        except CannotError as refusal:
            # The analyst is about to type an answer, whose letters must not act as keys.
            desk.prompt.ask(Question(f"{refusal} Enter or Esc closes this.", lambda _: None))
        else:
            desk.prompt.ask(Question(title, answer, text, choices, only_choices))

    desk.bench.perform(open_prompt, needs_station=needs_station)


def open_paths(desk: Desk, paths: Sequence[str | Path]) -> None:
    """An origin given on the command line was for the files named there."""
    if paths:
        options = replace(desk.bench.options, origin=None)
        desk.bench.open(partial(Session.open, [Path(path) for path in paths], options))


def start_folder(desk: Desk) -> str:
    return str(desk.bench.session.dataset.root if desk.bench.session else Path.cwd())


def output_folder(desk: Desk) -> Path:
    """Not among the data, where an export would be read back as more picks."""
    data, here = Path(start_folder(desk)), Path.cwd()
    return data.parent if here.is_relative_to(data) else here


def open_folder(desk: Desk) -> None:
    folder = QFileDialog.getExistingDirectory(desk.window(), "Open a folder", start_folder(desk))
    open_paths(desk, [folder] if folder else [])


def open_files(desk: Desk) -> None:
    open_paths(desk, QFileDialog.getOpenFileNames(desk.window(), "Open files", start_folder(desk))[0])


def open_demo(desk: Desk) -> None:
    from phaselens.review.demo import open_demo

    desk.bench.open(partial(open_demo, replace(desk.bench.options, origin=None)))


def save(desk: Desk) -> None:
    if desk.bench.perform(lambda review: None, needs_station=False):
        desk.bench.save()


def save_elsewhere(desk: Desk) -> bool:
    if not desk.bench.perform(lambda review: None, needs_station=False):
        return False
    folder = QFileDialog.getExistingDirectory(desk.window(), "Save reviews in", str(Path.home()))
    return bool(folder) and desk.bench.save_in(Path(folder))


def export_picks(desk: Desk) -> None:
    from phaselens.data.exports.formats import EXPORTS, export

    review, session = desk.bench.review, desk.bench.session
    if not desk.bench.perform(lambda review: None, needs_station=False) or review is None or session is None:
        return
    kinds = {f"{form.title} (*{form.suffixes[0]})": name for name, form in EXPORTS.items()}
    start = str(output_folder(desk) / review.event.entry.key[:15])
    chosen, kind = QFileDialog.getSaveFileName(desk.window(), "Export this event", start, ";;".join(kinds))
    if chosen:
        path = Path(chosen)
        name = next((n for n, form in EXPORTS.items() if path.suffix.lower() in form.suffixes), None)
        if name is None:
            name, path = kinds[kind], Path(chosen + EXPORTS[kinds[kind]].suffixes[0])
            if path.exists():
                raise InputError(f"{path} exists; to replace it, choose it by its full name")
        subject = subject_of(review)
        desk.bench.run(
            f"Writing {path.name}",
            lambda _: export([subject], path, name, session.dataset.files),
            lambda losses: (desk.bench.alerted if losses else desk.bench.said).emit(
                " ".join([f"Wrote {path}.", *losses[:5]])
            ),
        )


def fetch_event(desk: Desk) -> None:
    from phaselens.views.fetch_dialog import show_fetch_dialog

    show_fetch_dialog(desk)


def conclude(desk: Desk, status: str) -> None:
    if desk.bench.perform(partial(picking.set_verdict, status=status), needs_station=False):
        bench, review = desk.bench, desk.bench.review
        groups = review.picks_by_station if review and status == "reviewed" else {}
        left = sum(pick.unchecked for key, picks in groups.items() if key for pick in picks)
        unchecked = f", with {left} automatic pick{'s' * (left > 1)} unchecked" if left else ""
        bench.parting_remark = f"Marked {status}{unchecked}."
        bench.step_event(1)


def edit_notes(desk: Desk) -> None:
    ask(
        desk,
        lambda review: ("Notes on this event", review.verdict.notes, ()),
        lambda review, text: picking.set_verdict(review, notes=text.strip()),
        needs_station=False,
    )


def type_origin(desk: Desk) -> None:
    ask(
        desk,
        lambda review: (f"The origin, as {FORM}", origin_text(review.origin) if review.origin else "", ()),
        lambda review, text: origins.set_origin(review, parse_origin(text)),
        needs_station=False,
    )


def type_mechanism(desk: Desk) -> None:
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


def find_station(desk: Desk) -> None:
    def hint(review: Review, key: str) -> str:
        way = review.way(key)
        return "hidden " * (key in review.view.hidden) + (
            distance_text(way.distance_deg, way.distance_km) if way else ""
        )

    ask(
        desk,
        lambda review: ("Find a station", "", [(k, s.label, hint(review, k)) for k, s in review.stations.items()]),
        navigation.select_station,
        only_choices=True,
    )


def rename_pick(desk: Desk) -> None:
    def question(review: Review) -> tuple[str, str, Sequence[tuple[str, str, str]]]:
        pick = picking.current(review)
        return f"Rename {picking.describe(pick)}", pick.phase, [(phase, phase, "") for phase in review.phases]

    ask(desk, question, picking.rename)


def comment_on_pick(desk: Desk) -> None:
    ask(
        desk,
        lambda review: (f"Comment on {picking.describe(picking.current(review))}", picking.current(review).comment, ()),
        picking.set_comment,
    )


def edit_filter(desk: Desk) -> None:
    title = "Corners in Hz: 1-10, 1- (high-pass) or -5 (low-pass). You may add “4 poles” and “zero-phase”."
    ask(
        desk,
        lambda review: (title, str(review.view.filter or ""), ()),
        lambda review, text: review.look(filter=Filter.parse(text), filter_on=True),
    )


def choose_phases(desk: Desk) -> None:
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
            review.look(phase_set=None if text.strip() in ("", "auto") else text.strip())
        else:
            review.look(phase_set="own", own_phases=check_phases(text.replace(",", " ").split()))

    ask(desk, question, choose)


def choose_model(desk: Desk) -> None:
    title = "Choose a model, or type the path of a file. Add +iasp91 to splice a crust onto a global model."
    ask(
        desk,
        lambda review: (title, "", [(name, name, "") for name in BUILT_IN]),
        desk.bench.change_model,
        needs_station=False,
    )


def open_model(desk: Desk) -> None:
    if path := QFileDialog.getOpenFileName(desk.window(), "Open a model", start_folder(desk))[0]:
        desk.bench.perform(lambda review: desk.bench.change_model(review, path), needs_station=False)


def switch_theme(desk: Desk) -> None:
    name = "light" if desk.bench.theme is THEMES["dark"] else "dark"
    desk.set_theme(THEMES[name])
    desk.bench.said.emit(f'To start like this, put theme = "{name}" in {settings_path()}')


def toggle_panel(desk: Desk, key: str) -> None:
    desk.bench.perform(lambda _: desk.docks.toggle(key), needs_station=False)
