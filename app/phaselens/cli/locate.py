"""phaselens locate"""

import argparse

from phaselens.analysis import locating
from phaselens.cli import export
from phaselens.data.exports.subject import Subject
from phaselens.review.exporting import subject_of
from phaselens.review.review import Review


def configure(parser: argparse.ArgumentParser) -> None:
    export.configure(parser, required=False)
    parser.add_argument("--fix-depth", metavar="KM", type=float, help="hold the depth there")
    parser.add_argument("--from-picks", action="store_true", help="start from the picks alone, not from the origin")


def run(arguments: argparse.Namespace) -> None:
    def locate(review: Review) -> Subject:
        posed = locating.problem(review, arguments.fix_depth, afresh=arguments.from_picks)
        locating.adopt(review, posed, posed.solve())
        assert review.solution is not None
        print(f"{review.title}: {' '.join(locating.describe(review.solution))}")
        return subject_of(review)

    export.each_event(arguments, locate)
