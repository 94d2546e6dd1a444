"""The command `phaselens magnitude`, which measures amplitudes and computes magnitudes."""

import argparse
from collections.abc import Callable
from functools import partial

from phaselens.cli import events
from phaselens.cli.printing import ProgressBar, print_columns
from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event
from phaselens.core.events.magnitudes import MAGNITUDE_TYPES
from phaselens.operations.magnitudes.measurement import magnitude
from phaselens.operations.magnitudes.network import MagnitudeResult
from phaselens.operations.magnitudes.station_terms import ml_terms
from phaselens_engine.source import built_in_calibrations, parse_calibration

_DISTANT_TYPES = {"mb", "mB_BB", "Ms_20", "Ms_BB"}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    events.add_arguments(parser, "magnitude")
    parser.add_argument(
        "--type",
        choices=(*MAGNITUDE_TYPES, "all"),
        help="all measures every type that suits the event (default: ML, or all if the stations are too far for ML)",
    )
    parser.add_argument(
        "--calibration",
        metavar="NAME|A,R_REF,B,R_OFFSET,C",
        help=f"the calibration of ML: its five constants, or one of {', '.join(built_in_calibrations())}",
    )
    parser.add_argument("--fit-terms", action="store_true", help="estimate and print the station corrections of ML")
    parser.add_argument(
        "--save-terms", action="store_true", help="as --fit-terms, and save the corrections in the review folder"
    )
    parser.set_defaults(usage_error=parser.error)


def run(arguments: argparse.Namespace) -> None:
    """Measure each event's magnitudes, print them station by station, and write the events."""
    name = parse_calibration(arguments.calibration).name if arguments.calibration else None
    fits_terms = arguments.fit_terms or arguments.save_terms
    if fits_terms and arguments.type not in (None, "ML"):
        arguments.usage_error("station corrections are estimated for ML alone; leave out --type")
    command = events.EventCommand(arguments, writes="magnitude")
    if fits_terms:
        _fit_terms(command, name, saves=arguments.save_terms)
        return
    call = command.call(magnitude, calibration=name)
    for result in command.results(partial(_measure, call, arguments.type), "Measuring"):
        command.keep(result.event)
        for kind, stations in result.station_values.items():
            print(f"{command.title(result.event)}: {result.summaries[kind]}")
            fields = {"station": "station_id", "distance_km": "distance_km", kind.lower(): "value", "note": "note"}
            columns = {key: [getattr(one, field) for one in stations] for key, field in fields.items()}
            print_columns(columns, "table", {kind.lower(): 2})
    command.write()


def _fit_terms(command: events.EventCommand, calibration: str | None, *, saves: bool) -> None:
    with ProgressBar() as progress:
        result = command.call(ml_terms, calibration=calibration)(command.data.catalog, progress=progress)
    command.print_notes(result.notes)
    print(result.summary)
    print_columns({name: column.tolist() for name, column in result.table.items()}, "table")
    if saves:
        print(f"Saved the corrections as {result.save(command.review_folder)}.")
    for event in result.catalog:
        command.keep(event)
    command.write()


def _measure(call: Callable[..., MagnitudeResult], kind: str | None, event: Event) -> MagnitudeResult:
    result = call(event, type=kind or "ML")
    if kind is None and not result.magnitudes and _DISTANT_TYPES.intersection(result.other_types):
        result = call(event, type="all")
    if not result.magnitudes:
        others = ", ".join(kind for kind in result.other_types if kind != "ML")
        raise PreconditionError(f"{result.summary} --type all tries {others}." if others else result.summary)
    return result
