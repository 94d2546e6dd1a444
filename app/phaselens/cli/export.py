"""phaselens export, and what it shares with the other commands that write events."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from phaselens.cli import options
from phaselens.data.exports.formats import EXPORTS, check_not_input, export, format_for
from phaselens.data.exports.subject import Subject
from phaselens.records.errors import CannotError, InputError
from phaselens.review.exporting import subject_of
from phaselens.review.review import Review
from phaselens_engine import EngineError


def configure(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    options.add_inputs(parser)
    options.add_event(parser, "all")
    suffixes = ", ".join(f"{form.suffixes[0]} {form.title}" for form in EXPORTS.values())
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=required, help=f"{suffixes} (a folder)")
    parser.add_argument("--to", choices=EXPORTS, type=str.lower, help="the format, whatever the file is called")


def run(arguments: argparse.Namespace) -> None:
    each_event(arguments, subject_of, waveforms=format_for(arguments.output, arguments.to) == "sac")


def each_event(arguments: argparse.Namespace, work: Callable[[Review], Subject], *, waveforms: bool = True) -> None:
    """An event for which the work cannot be done is named and left out. If that is all of them, it is an error."""
    form = arguments.output and format_for(arguments.output, arguments.to)
    session = options.open_session(arguments)
    if form:
        check_not_input(arguments.output, session.dataset.files)
    entries, subjects = options.chosen_entries(session, arguments.event), []
    for entry in entries:
        review = options.load(session, entry, waveforms=waveforms)
        try:
            subject = work(review)
        except (CannotError, EngineError) as refusal:
            if len(entries) == 1:
                raise
            options.warn(f"{entry.title} is left out: {refusal}")
        else:
            # Only SAC copies need the samples, and a long queue of them would fill the memory.
            subjects.append(subject if form == "sac" else replace(subject, stations=()))
    if not subjects:
        raise InputError("that could not be done for any of the events")
    for loss in export(subjects, arguments.output, form, session.dataset.files) if form else ():
        options.warn(loss)
