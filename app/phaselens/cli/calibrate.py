"""The command `phaselens calibrate`, which fits a velocity model and station corrections to a catalogue's picks."""

import argparse
from pathlib import Path

from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.printing import ProgressBar
from phaselens.core.events.items import STATUSES
from phaselens.io.atomic import write_output
from phaselens.operations.location.calibrating import calibrate


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    options.add_event(parser, "all")
    parser.add_argument("--status", choices=STATUSES, help="only the events that are marked so")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="the model's file, which --model takes")


def run(arguments: argparse.Namespace) -> None:
    """Calibrate a model, and print or write it."""
    command = EventCommand(arguments)
    data = command.data
    with ProgressBar() as progress:
        result = calibrate(data.catalog, data.stations, command.model, settings=command.settings, progress=progress)
    command.print_notes(result.notes)
    text = result.calibrated.to_text()
    if arguments.output:
        write_output(arguments.output, text.encode())
    print(result.summary if arguments.output else f"# {result.summary}\n{text}".rstrip())
