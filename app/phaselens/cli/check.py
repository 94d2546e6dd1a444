"""phaselens check"""

import argparse

from phaselens.cli import options
from phaselens.cli.printing import add_format, print_columns
from phaselens.core.times import iso
from phaselens.operations.waveforms import station_checks
from phaselens.session.review import Review


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_event(parser, "all")
    options.add_mechanism(parser)
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    def check(review: Review) -> list[tuple[str, ...]]:
        options.set_mechanism(review, arguments)
        checked = station_checks.check(station_checks.job_for(review))
        options.warn(f"{review.title}: {station_checks.summary(checked)}")
        return [(fault.station_id, fault.kind, fault.text, iso(review.zero_ns)) for fault in checked.faults]

    rows = [row for own in options.for_each_event(options.open_session(arguments), arguments, check) for row in own]
    headings = ("station", "kind", "text", "event")
    print_columns({heading: [row[n] for row in rows] for n, heading in enumerate(headings)}, arguments.format)
