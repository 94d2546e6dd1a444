"""phaselens autopick"""

import argparse
from dataclasses import replace

from phaselens.cli import export
from phaselens.io.exports.subject import Subject
from phaselens.operations import proposing
from phaselens.session.exporting import subject_of
from phaselens.session.review import Review

configure = export.configure


def run(arguments: argparse.Namespace) -> None:
    def pick(review: Review) -> Subject:
        picks = [pick for picks in proposing.propose(proposing.job_for(review)).values() for pick in picks]
        print(
            f"{review.title}: {len(picks)} picks at {len({pick.channel.station_id for pick in picks})} "
            f"of {len(review.stations)} stations"
        )
        return subject_of(review, only=[replace(pick, created_ns=review.signature()["created_ns"]) for pick in picks])

    export.each_event(arguments, pick, result="picks")
