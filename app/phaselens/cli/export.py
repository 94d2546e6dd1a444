"""The command `phaselens export`, which writes events in another format."""

import argparse

from phaselens.cli import events
from phaselens.cli.printing import warn


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    events.add_arguments(parser, "events", needs_output=True)


def run(arguments: argparse.Namespace) -> None:
    """Write the events, with their saved reviews applied."""
    command = events.EventCommand(arguments, writes="events")
    for event in command.data.catalog:
        command.keep(event)
    command.write()
    warn(f"wrote {arguments.output}")
