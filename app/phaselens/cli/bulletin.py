"""The command `phaselens bulletin`, which writes a one-page report on each event, or an ISF bulletin of them all."""

import argparse
from pathlib import Path

from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.printing import ProgressBar, warn
from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.io.atomic import write_output
from phaselens.io.exports.formats import format_of
from phaselens.operations.bulletin import bulletin


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    options.add_event(parser, "all")
    options.add_status(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        required=True,
        help="the file to write: .pdf or .txt for pages, .isf or .ims for the ISC",
    )
    parser.set_defaults(to=None)


def run(arguments: argparse.Namespace) -> None:
    """Write a page for each event, as text or as a PDF, or else an ISF bulletin, by the suffix of the file's name."""
    output = arguments.output
    if format_of(output) == "ims":
        _write_isf(EventCommand(arguments, writes="events"))
        return
    if output.suffix.lower() not in (".pdf", ".txt"):
        raise InputError(f"{output.name}: a bulletin's name must end in .pdf or .txt, or in .isf or .ims")
    command = EventCommand(arguments)
    data, events = (
        command.data,
        list(command.data.catalog) if arguments.status == "rejected" else _without_rejected(command),
    )
    if output.suffix.lower() == ".txt":
        pages = [result.text for result in command.results(command.call(bulletin), "Writing", events)]
        write_output(output, "\f".join(pages).encode())
        return
    from phaselens.gui.printed.bulletin_pdf import write_pdf

    with ProgressBar() as progress:
        notes = write_pdf(
            output,
            events,
            data.stations,
            data.waveforms,
            command.model,
            settings=command.settings,
            layers=data.layers,
            progress=progress,
        )
    command.print_notes(notes)


def _write_isf(command: EventCommand) -> None:
    for event in command.data.catalog:
        command.keep(event)
    command.write()
    origins = filter(None, (event.origin for event in command.data.catalog if not event.is_rejected))
    if not command.settings.agency and not all(origin.imported and origin.imported.agency for origin in origins):
        warn("The ISC needs your agency's code as the author of your origins: set `agency` in your settings.")


def _without_rejected(command: EventCommand) -> list[Event]:
    """Return the events to write, skipping rejected ones with a warning, unless there is only one event."""
    catalog, events = command.data.catalog, []
    for event in catalog:
        if event.is_rejected and len(catalog) > 1:
            warn(f"{command.title(event)} is left out, as it is rejected.")
        else:
            events.append(event)
    if not events:
        raise InputError("nothing is written, as every event is rejected")
    return events
