"""The command `phaselens correlate`, which times similar events against one another and lists their families."""

import argparse
from pathlib import Path

from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.printing import ProgressBar, warn
from phaselens.core.errors import InputError
from phaselens.io.atomic import check_writable
from phaselens.operations.similarity.correlating import correlate
from phaselens.operations.writing import write_differential_times


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    options.add_event(parser, "all")
    options.add_status(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, help="write the differential times as hypoDD's dt.cc"
    )


def run(arguments: argparse.Namespace) -> None:
    """Correlate the events, print the summary and the families, and write the differential times."""
    if arguments.output:
        check_writable(arguments.output)
    command = EventCommand(arguments)
    data = command.data
    if not data.waveforms:
        raise InputError("there are no records to correlate; name the waveform files together with the events")
    with ProgressBar() as progress:
        result = correlate(
            data.catalog, data.stations, data.waveforms, command.model, settings=command.settings, progress=progress
        )
    command.print_notes(result.notes)
    print(result.summary)
    titles: dict[int, list[str]] = {}
    for event in data.catalog:
        if event.id in result.families:
            titles.setdefault(result.families[event.id], []).append(command.title(event))
    for number, own in sorted(titles.items()):
        print(f"\nFamily {number}, {len(own):,} events", *own, sep="\n  ")
    if arguments.output:
        times, path = result.differential_times, arguments.output
        for sentence in write_differential_times(times, data.catalog, path, stations=data.stations, inputs=data.files):
            warn(sentence)
