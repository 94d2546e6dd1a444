"""phaselens settings"""

import argparse

from phaselens.cli.options import warn
from phaselens.storage.settings import default_text, load_settings, settings_path
from phaselens.views.actions.table import ACTIONS
from phaselens.views.window.keymap import Keymap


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
