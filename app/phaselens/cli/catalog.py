"""The command `phaselens catalog`, which writes the table or the figures of a catalogue, and prints its b-value."""

import argparse
from pathlib import Path

from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.figures import FIGURE_FORMATS, figure_size
from phaselens.cli.printing import names, warn
from phaselens.gui.printed.cataloguing import COLOURS, catalog, check_catalog_suffix
from phaselens.plots.catalog.cross_section import parse_section
from phaselens.plots.catalog.seismicity import RELOCATION_VIEWS

_PASSED_ON = ("all_types", "figures", "section", "relocation", "colour", "theme")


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
        help=f"the file to write: .csv for the event table; {FIGURE_FORMATS} for the figures",
    )
    parser.add_argument("--all-types", action="store_true", help="include blasts and other event types in the b-value")
    parser.add_argument(
        "--figures",
        metavar="A,B",
        type=names,
        help="which of map, section, time and distribution to draw (default: all)",
    )
    parser.add_argument(
        "--section",
        metavar="LAT,LON,LAT,LON[,WIDTH_KM]",
        help="the ends and width of the depth section (default: along the epicentres)",
    )
    parser.add_argument(
        "--relocation",
        choices=RELOCATION_VIEWS,
        default="after",
        help="which positions of relocated events to draw (default: after)",
    )
    parser.add_argument(
        "--colour", choices=COLOURS, default="depth", help="the quantity that colours the symbols (default: depth)"
    )
    parser.add_argument("--size", metavar="WxH", help="the size of the figures in pixels")
    parser.add_argument(
        "--theme", choices=("light", "dark"), default="light", help="the colours of the figures (default: light)"
    )


def run(arguments: argparse.Namespace) -> None:
    """Write the file, if one is asked for, and print the summary. The options are checked before anything is read."""
    if arguments.output:
        check_catalog_suffix(arguments.output)
    if arguments.section:
        parse_section(arguments.section)
    size = figure_size(arguments.size) if arguments.size else None
    command = EventCommand(arguments)
    result = catalog(
        command.data.catalog,
        arguments.output,
        stations=command.data.stations,
        model=command.model,
        size=size,
        layers=command.data.layers,
        settings=command.settings,
        **{
            name: getattr(arguments, name)
            for name in ("all_types", "figures", "section", "relocation", "colour", "theme")
        },
    )
    for sentence in result.warnings:
        warn(sentence)
    if arguments.output:
        warn(f"wrote {arguments.output}")
    print(result.summary)
