"""The command `phaselens export`."""

import argparse

from phaselens.cli import events


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    events.add_arguments(parser, needs_output=True)


def run(arguments: argparse.Namespace) -> None:
    """Write the events as their saved reviews have them."""
    command = events.EventCommand(arguments, writes="events")
    for event in command.data.catalog:
        command.keep(event)
    command.write()
