"""phaselens bulletin"""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

from phaselens.cli import options
from phaselens.core.errors import InputError
from phaselens.gui.printed.bulletin_pdf import write_bulletin
from phaselens.io.exports.formats import check_not_input
from phaselens.session.exporting import is_rejected
from phaselens.session.review import Review


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_event(parser, "all")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help="*.pdf or *.txt")


def run(arguments: argparse.Namespace) -> None:
    session = options.open_session(arguments)
    check_not_input(arguments.output, session.dataset.files)
    entries = options.chosen_entries(session, arguments.event)
    reviews = (options.load(session, entry) for entry in entries)
    write_bulletin(arguments.output, reviews if len(entries) == 1 else _without_rejected(reviews))


def _without_rejected(reviews: Iterable[Review]) -> Iterator[Review]:
    """Leave out the rejected events, and say so. One that is asked for alone gets a page, which is marked."""
    count = 0
    for review in reviews:
        if is_rejected(review):
            options.warn(f"{review.title} is left out, as it is rejected.")
        else:
            count += 1
            yield review
    if not count:
        raise InputError("nothing is written, as every event is rejected")
