"""The command `phaselens settings`, which prints the default settings."""

import argparse

from phaselens.cli.printing import warn
from phaselens.core.errors import error_reason
from phaselens.store.settings import default_settings_text, load_settings, settings_path


def configure(parser: argparse.ArgumentParser) -> None:
    """Add no options, as the command has none."""


def run(arguments: argparse.Namespace) -> None:
    """Print the defaults with every action's keys, and warn of any mistakes in the user's file."""
    settings = load_settings()
    print(f"# Your own settings go in {settings_path()}\n{default_settings_text().rstrip()}")
    for problem in settings.problems:
        warn(problem)
    try:
        from phaselens.gui.actions.table import ACTIONS
        from phaselens.gui.window.keymap import Keymap
    except ImportError as error:
        warn(f"Qt cannot start ({error_reason(error)}), so actions with no key are left out, and keys are not checked")
        return
    for action in ACTIONS:
        if action.id not in settings.default_keys:
            print(f'"{action.id}" = []')
    for problem in Keymap(settings, [action.id for action in ACTIONS]).problems:
        warn(problem)
