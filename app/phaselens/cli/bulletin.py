"""phaselens bulletin"""

import argparse
from pathlib import Path

from phaselens.cli import options
from phaselens.data.exports.formats import check_not_input
from phaselens.views.printed.bulletin_pdf import write_bulletin


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_event(parser, "all")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help="*.pdf or *.txt")


def run(arguments: argparse.Namespace) -> None:
    session = options.open_session(arguments)
    check_not_input(arguments.output, session.dataset.files)
    write_bulletin(
        arguments.output, (options.load(session, e) for e in options.chosen_entries(session, arguments.event))
    )
