"""The command `phaselens autopick`, which picks P and S automatically."""

import argparse

from phaselens.cli import events
from phaselens.core.notes import count_noun
from phaselens.operations.picking.autopicking import autopick


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    events.add_arguments(parser, "picks", needs_output=True)


def run(arguments: argparse.Namespace) -> None:
    """Pick each event, and write the automatic picks alone."""
    command = events.EventCommand(arguments, writes="picks")
    for result in command.results(command.call(autopick), "Picking"):
        stations = f"{len({pick.channel.station_id for pick in result.picks})} of {result.stations_searched} stations"
        print(f"{command.title(result.event)}: {count_noun(len(result.picks), 'pick')} at {stations}")
        command.keep(result.event_of_picks)
    command.write()
