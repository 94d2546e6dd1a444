"""The command `phaselens magnitude`, which measures amplitudes and computes magnitudes."""

import argparse
from collections.abc import Callable
from functools import partial

from phaselens.cli import events
from phaselens.cli.printing import print_columns
from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event
from phaselens.core.events.magnitudes import MAGNITUDE_TYPES
from phaselens.operations.magnitudes.measurement import magnitude
from phaselens.operations.magnitudes.network import MagnitudeResult
from phaselens_engine.source import built_in_calibrations, parse_calibration


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    events.add_arguments(parser, needs_output=False)
    parser.add_argument(
        "--type", choices=(*MAGNITUDE_TYPES, "all"), default="ML", help="all means those that suit the event"
    )
    parser.add_argument("--calibration", metavar="NAME|A,R_REF,B,R_OFFSET,C", help=", ".join(built_in_calibrations()))


def run(arguments: argparse.Namespace) -> None:
    """Measure each event's magnitudes, print them station by station, and write the events."""
    name = parse_calibration(arguments.calibration).name if arguments.calibration else None
    command = events.EventCommand(arguments, writes="magnitude")
    call = command.call(magnitude, type=arguments.type, calibration=name)
    for result in command.results(partial(_require_magnitude, call), "Measuring"):
        command.keep(result.event)
        for kind, stations in result.station_values.items():
            print(f"{command.title(result.event)}: {result.summaries[kind]}")
            fields = {"station": "station_id", "distance_km": "distance_km", kind.lower(): "value", "note": "note"}
            print_columns({key: [getattr(one, field) for one in stations] for key, field in fields.items()}, "table")
    command.write()


def _require_magnitude(call: Callable[[Event], MagnitudeResult], event: Event) -> MagnitudeResult:
    result = call(event)
    if not result.magnitudes:
        others = ", ".join(kind for kind in result.other_types if kind != "ML")
        raise PreconditionError(f"{result.summary} --type all tries {others}." if others else result.summary)
    return result
