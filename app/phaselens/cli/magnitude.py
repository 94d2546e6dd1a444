"""phaselens magnitude"""

import argparse

from phaselens.cli import export
from phaselens.cli.printing import print_columns
from phaselens.core.errors import PreconditionError
from phaselens.core.events.items import MAGNITUDE, Preference
from phaselens.core.events.magnitudes import MAGNITUDE_TYPES
from phaselens.io.exports.subject import Subject
from phaselens.operations import magnitude_edits
from phaselens.operations.magnitudes import measuring, scales, values
from phaselens.session.exporting import subject_of
from phaselens.session.review import Review
from phaselens_engine.source import calibration, calibrations


def configure(parser: argparse.ArgumentParser) -> None:
    export.configure(parser, required=False)
    parser.add_argument(
        "--type", choices=(*MAGNITUDE_TYPES, "all"), default="ML", help="all means those that suit the event"
    )
    parser.add_argument("--calibration", metavar="NAME|A,R_REF,B,R_OFFSET,C", help=", ".join(calibrations()))


def run(arguments: argparse.Namespace) -> None:
    name = arguments.calibration and calibration(arguments.calibration).name

    def measure(review: Review) -> Subject:
        review.update_view(calibration=name)
        kinds = scales.suited(review, review.origin) if arguments.type == "all" else [arguments.type]
        said = magnitude_edits.adopt(review, measuring.measure(measuring.jobs(review, kinds)), kinds=kinds)
        by_kind = {kind: values.station_values(review, kind=kind) for kind in kinds}
        if not any(map(values.network_value, by_kind.values())):
            others = [kind for kind in scales.suited(review, review.origin) if kind not in ("ML", *kinds)]
            raise PreconditionError(said + f" --type all tries {', '.join(others)}." * bool(others))
        if len(kinds) == 1:
            review.edit("prefer it", [Preference(MAGNITUDE, scales.latest(review)[kinds[0]].id, **review.signature())])
        for kind, stations in by_kind.items():
            print(f"{review.title}: {values.summary(review, stations, kind)}")
            fields = {"station": "key", "distance_km": "distance_km", kind.lower(): "value", "note": "reason"}
            print_columns(
                {heading: [getattr(one, field) for one in stations] for heading, field in fields.items()}, "table"
            )
        return subject_of(review)

    export.each_event(arguments, measure, result="magnitude")
