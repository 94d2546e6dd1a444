"""The command `phaselens corrections`, which estimates station corrections from travel-time residuals."""

import argparse
from pathlib import Path

from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.printing import ProgressBar
from phaselens.core.errors import InputError
from phaselens.io.atomic import write_output
from phaselens.operations.location.station_corrections import corrections


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    parser.add_argument(
        "--all", action="store_true", help="use every event that is not rejected (default: only the reviewed ones)"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        help="write the table to this CSV file, which you can open with the data",
    )


def run(arguments: argparse.Namespace) -> None:
    """Estimate the station corrections, and print or write them as CSV."""
    command = EventCommand(arguments)
    data = command.data
    if not arguments.all and all(event.status != "reviewed" for event in data.catalog):
        raise InputError("no event is marked reviewed; --all takes the others too")
    with ProgressBar() as progress:
        result = corrections(
            data.catalog,
            data.stations,
            command.model,
            reviewed_only=not arguments.all,
            settings=command.settings,
            progress=progress,
        )
    command.print_notes(result.notes)
    rows = zip(*(column.tolist() for column in result.table.values()), strict=True)
    lines = [",".join(f"{cell:z.3f}" if isinstance(cell, float) else str(cell) for cell in row) for row in rows]
    text = "\n".join([",".join(result.table), *lines])
    if arguments.output:
        write_output(arguments.output, f"{text}\n".encode())
    print(result.summary if arguments.output else text)
