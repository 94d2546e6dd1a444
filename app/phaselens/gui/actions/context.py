"""What an action may ask of the window, and asking the analyst through it."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Protocol

from PySide6.QtWidgets import QWidget

from phaselens.core.errors import PreconditionError
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.theme import Theme
from phaselens.gui.dialogs.prompt import Prompt, Question
from phaselens.gui.panels.docks import Docks
from phaselens.session.review import Review


class ActionContext(Protocol):
    """What an action may ask of the window."""

    bench: SessionController
    prompt: Prompt
    docks: Docks

    def window(self) -> QWidget: ...
    def close(self) -> bool: ...
    def show_help(self) -> None: ...
    def show_palette(self) -> None: ...
    def expect_another_model(self) -> None: ...
    def remember_layout(self) -> None: ...
    def set_theme(self, theme: Theme) -> None: ...


def ask(
    desk: ActionContext,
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
        except PreconditionError as refusal:
            # The analyst is about to type an answer, whose letters must not act as keys.
            desk.prompt.ask(Question(f"{refusal} Enter or Esc closes this.", lambda _: None))
        else:
            desk.prompt.ask(Question(title, answer, text, choices, only_choices))

    desk.bench.perform(open_prompt, needs_station=needs_station)


def start_folder(desk: ActionContext) -> str:
    return str(desk.bench.session.dataset.root if desk.bench.session else Path.cwd())


def output_folder(desk: ActionContext) -> Path:
    """Not among the data, where an export would be read back as more picks."""
    data, here = Path(start_folder(desk)), Path.cwd()
    return data.parent if here.is_relative_to(data) else here


def offer(desk: ActionContext, title: str, options: Mapping[str, Callable[[], object]]) -> None:
    """A few things to do, each on a number key."""
    choices = [(text, str(number), text) for number, text in enumerate(options, start=1)]
    desk.prompt.ask(
        Question(title, lambda text: options[text](), "", choices, True, ("Key", "Enter takes the first, and Esc none"))
    )
