"""phaselens export, and what it shares with the other commands that write events."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from phaselens.cli import events, options
from phaselens.core.events.items import STATUSES
from phaselens.io.exports.formats import EXPORTS, check_holds, check_not_input, export, format_for
from phaselens.io.exports.subject import Subject
from phaselens.session.review import Review


def configure(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    options.add_inputs(parser)
    options.add_event(parser, "all")
    suffixes = ", ".join(f"{form.suffixes[0]} {form.title}" for form in EXPORTS.values())
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=required, help=f"{suffixes} (a folder)")
    parser.add_argument("--to", choices=EXPORTS, type=str.lower, help="the format, whatever the file is called")
    parser.add_argument("--status", choices=STATUSES, help="only the events that are marked so")


def run(arguments: argparse.Namespace) -> None:
    """Write the events as their saved reviews have them."""
    command = events.EventCommand(arguments, writes="events")
    command.write(command.data.catalog)


def each_event(
    arguments: argparse.Namespace, work: Callable[[Review], Subject], *, waveforms: bool = True, result: str = ""
) -> None:
    """Do the work on each event that is asked for, and write them all to the output, if there is one.

    `result` is what the work yields: "picks", "origin", "magnitude" or "mechanism". A format that cannot hold it
    is refused.
    """
    form = arguments.output and format_for(arguments.output, arguments.to)
    if form and result not in ("", "picks"):
        check_holds(form, result)
    session = options.open_session(arguments)
    if form:
        check_not_input(arguments.output, session.dataset.files)

    def kept(review: Review) -> Subject:
        # Only SAC copies need the samples, and a long queue of them would fill the memory.
        return work(review) if form == "sac" else replace(work(review), stations=())

    subjects = options.for_each_event(session, arguments, kept, waveforms=waveforms)
    if form:
        said = export(
            subjects,
            arguments.output,
            form,
            session.dataset.files,
            session.standings.withdrawn(),
            with_rejected=arguments.status == "rejected",
            needs_picks=result == "picks",
        )
    else:
        said = [f"{subject.entry.title} is a rejected event." for subject in subjects if subject.is_rejected]
    for sentence in said:
        options.warn(sentence)
