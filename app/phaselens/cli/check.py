"""The command `phaselens check`, which finds faulty stations by comparing records with synthetics."""

import argparse

from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.printing import add_format, print_columns, warn
from phaselens.core.times import format_iso
from phaselens.operations.waveforms.station_checks import check


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    options.add_event(parser, "all")
    options.add_mechanism(parser)
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    """Check the stations against each event, and print one table of the faults."""
    command, rows = EventCommand(arguments), []
    for result in command.results(command.call(check, **options.mechanism_keywords(arguments)), "Checking"):
        warn(f"{command.title(result.event)}: {result.summary}")
        rows += [
            (fault.station_id, fault.kind, fault.text, format_iso(result.event.time_ns)) for fault in result.faults
        ]
    headings = ("station", "kind", "text", "event")
    print_columns({heading: [row[index] for row in rows] for index, heading in enumerate(headings)}, arguments.format)
