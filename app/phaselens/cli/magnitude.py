"""phaselens magnitude"""

import argparse

from phaselens.analysis import magnitudes
from phaselens.cli import export
from phaselens.cli.printing import print_columns
from phaselens.data.exports.subject import Subject
from phaselens.records.errors import CannotError
from phaselens.review.exporting import subject_of
from phaselens.review.review import Review
from phaselens_engine.source import calibration, calibrations


def configure(parser: argparse.ArgumentParser) -> None:
    export.configure(parser, required=False)
    parser.add_argument("--calibration", metavar="NAME|A,R_REF,B,R_OFFSET,C", help=", ".join(calibrations()))


def run(arguments: argparse.Namespace) -> None:
    name = arguments.calibration and calibration(arguments.calibration).name

    def measure(review: Review) -> Subject:
        review.look(calibration=name)
        said, values = (
            magnitudes.adopt(review, magnitudes.measure(magnitudes.jobs(review))),
            magnitudes.station_values(review),
        )
        if magnitudes.network_value(values) is None:
            raise CannotError(said)
        print(f"{review.title}: {said}")
        fields = {"station": "key", "distance_km": "distance_km", "ml": "value", "note": "reason"}
        print_columns(
            {heading: [getattr(value, field) for value in values] for heading, field in fields.items()}, "table"
        )
        return subject_of(review)

    export.each_event(arguments, measure)
