"""phaselens settings"""

import argparse

from phaselens.cli.options import warn
from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.window.keymap import Keymap
from phaselens.store.settings import default_text, load_settings, settings_path


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def run(arguments: argparse.Namespace) -> None:
    settings = load_settings()
    print(f"# Your own settings go in {settings_path()}\n{default_text().rstrip()}")
    for action in ACTIONS:
        if action.id not in settings.default_keys:
            print(f'"{action.id}" = []')
    for problem in (*settings.problems, *Keymap(settings, [action.id for action in ACTIONS]).problems):
        warn(problem)
