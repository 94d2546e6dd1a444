"""The command `phaselens relocate`, which relocates neighbouring events by double difference."""

import argparse

from phaselens.cli import events
from phaselens.cli.printing import ProgressBar
from phaselens.core.errors import InputError
from phaselens.operations.relocation.relocating import relocate


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    events.add_arguments(parser, "origin")
    parser.add_argument(
        "--no-waveforms", action="store_true", help="use only the picks and any dt.cc, with no cross-correlation"
    )


def run(arguments: argparse.Namespace) -> None:
    """Relocate the events, print the outcome and those that keep their origins, and write every event."""
    if arguments.event:
        raise InputError("a relocation takes several events, and --event chooses one; use --status, or leave it out")
    command = events.EventCommand(arguments, writes="origin")
    data = command.data
    with ProgressBar() as progress:
        result = relocate(
            data.catalog,
            data.stations,
            command.model,
            waveforms=None if arguments.no_waveforms else data.waveforms,
            differential_times=data.differential_times,
            settings=command.settings,
            progress=progress,
        )
    command.print_notes(result.notes)
    for event in result.catalog:
        command.keep(event)
    command.write()
    print(result.summary)
    if result.not_relocated:
        print("\nNot relocated:")
    for event in result.catalog:
        if reason := result.not_relocated.get(event.id):
            print(f"  {command.title(event)}: {reason}")
