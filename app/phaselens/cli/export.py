"""phaselens export"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from phaselens.cli import options
from phaselens.data.exports.formats import EXPORTS, check_not_input, export, format_for
from phaselens.data.exports.subject import Subject
from phaselens.review.exporting import subject_of
from phaselens.review.session import Session


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_event(parser, "all")
    suffixes = ", ".join(f"{form.suffixes[0]} {form.title}" for form in EXPORTS.values())
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help=f"{suffixes} (a folder)")
    parser.add_argument("--to", choices=EXPORTS, type=str.lower, help="the format, whatever the file is called")


def open_for_output(arguments: argparse.Namespace) -> Session:
    """A bad name for the output is refused before any work is done."""
    arguments.to = format_for(arguments.output, arguments.to)
    session = options.open_session(arguments)
    check_not_input(arguments.output, session.dataset.files)
    return session


def write(arguments: argparse.Namespace, session: Session, subjects: Sequence[Subject]) -> None:
    for loss in export(subjects, arguments.output, arguments.to, session.dataset.files):
        options.warn(loss)


def run(arguments: argparse.Namespace) -> None:
    session = open_for_output(arguments)
    entries = options.chosen_entries(session, arguments.event)
    write(arguments, session, [subject_of(options.load(session, e, waveforms=arguments.to == "sac")) for e in entries])
