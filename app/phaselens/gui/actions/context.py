"""The interface through which actions use the main window."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from PySide6.QtWidgets import QFileDialog, QWidget

from phaselens.core.errors import InputError
from phaselens.gui.control.command_queue import Command
from phaselens.gui.control.controller import SessionController
from phaselens.gui.dialogs.prompt import Prompt, Question
from phaselens.gui.panels.docks import Docks
from phaselens.gui.theme import Theme

if TYPE_CHECKING:
    from phaselens.gui.panels.catalog.view import CatalogView

PICTURE_FILE_TYPES = {"PNG (*.png)": ".png", "SVG (*.svg)": ".svg", "PDF (*.pdf)": ".pdf"}


class ActionContext(Protocol):
    """The parts and methods of the main window that actions may use."""

    controller: SessionController
    prompt: Prompt
    docks: Docks

    # `MainWindow` documents these.
    @property
    def catalog(self) -> "CatalogView": ...
    @property
    def is_catalog_open(self) -> bool: ...
    def show_catalog(self, is_shown: bool) -> None: ...
    def window(self) -> QWidget: ...
    def close(self) -> bool: ...
    def show_help(self) -> None: ...
    def show_palette(self) -> None: ...
    def show_messages(self) -> None: ...
    def show_preferences(self) -> None: ...
    def save_layout(self) -> None: ...
    def set_theme(self, theme: Theme) -> None: ...


def start_folder(context: ActionContext) -> str:
    """Return the folder in which a dialog for opening files starts."""
    session = context.controller.session
    return str(session.dataset.root if session else Path.cwd())


def output_folder(context: ActionContext) -> Path:
    """Return the folder to suggest for output: not among the data, where an export would be read back as more picks."""
    data_folder, current = Path(start_folder(context)), Path.cwd()
    return data_folder.parent if current.is_relative_to(data_folder) else current


def ask_for_output(context: ActionContext, title: str, stem: str, file_types: Mapping[str, str]) -> Path | None:
    """Ask for a file to write, which is none of the inputs. `file_types` has the suffix of each kind of file."""
    from phaselens.io.exports.formats import check_not_input

    suggested = str(output_folder(context) / stem)
    chosen, file_type = QFileDialog.getSaveFileName(context.window(), title, suggested, ";;".join(file_types))
    if not chosen:
        return None
    path = Path(chosen)
    if path.suffix.lower() not in file_types.values():
        path = Path(chosen + file_types.get(file_type, next(iter(file_types.values()))))
        if path.exists():
            raise InputError(f"{path} exists; to replace it, choose it by its full name")
    check_not_input(path, context.controller.require_session().dataset.files)
    return path


def offer(context: ActionContext, title: str, commands: Mapping[str, Command], *, at_cursor: bool = False) -> None:
    """Ask which of a few commands to run, each on a number key."""
    choices = [(text, str(number), text) for number, text in enumerate(commands, start=1)]
    headings = ("Key", "Choice (Enter chooses the highlighted one, Esc cancels)")
    context.prompt.ask(Question(title, lambda text: commands[text](), "", choices, True, headings, at_cursor=at_cursor))
