"""The command `phaselens times`, which prints travel times."""

import argparse
from typing import Any

from phaselens.cli.printing import add_format, add_model, names, numbers, print_columns, warn
from phaselens.core.errors import InputError
from phaselens.operations.tables import times
from phaselens.processing.prediction.markers import arrival_label
from phaselens_engine import load_model


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    parser.add_argument("--depth", metavar="KM", type=float, required=True, help="the source depth")
    distance = parser.add_mutually_exclusive_group(required=True)
    distance.add_argument("--distance", metavar="DEG", nargs="+", help="the distances in degrees")
    distance.add_argument("--distance-km", metavar="KM", nargs="+", help="the distances in km")
    parser.add_argument("--phases", metavar="A,B", nargs="+", help="the phases (default: all the main ones)")
    parser.add_argument(
        "--amplitudes", action="store_true", help="also print spreading, coefficients, t* and amplitudes"
    )
    parser.add_argument(
        "--frequency", metavar="HZ", type=float, help="apply attenuation at this frequency; implies --amplitudes"
    )
    parser.add_argument(
        "--mechanism",
        metavar="STRIKE,DIP,RAKE",
        help="the focal mechanism, or Mrr,Mtt,Mpp,Mrt,Mrp,Mtp; implies --amplitudes",
    )
    parser.add_argument("--azimuth", metavar="DEG", nargs="+", help="the azimuth of each station, for --mechanism")
    add_model(parser)
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    """Print the table, and then the missing phases and the model's notes."""
    if arguments.mechanism and not arguments.azimuth:
        raise InputError("--mechanism needs --azimuth, for each station or one for all")
    model = load_model(arguments.model)
    phases = arguments.phases and names(",".join(word.strip(",") for word in arguments.phases))
    distances: dict[str, Any] = {
        "distances_deg": arguments.distance and numbers(arguments.distance),
        "distances_km": arguments.distance_km and numbers(arguments.distance_km),
    }
    table = times(
        arguments.depth,
        phases=phases,
        model=model,
        amplitudes=arguments.amplitudes,
        frequency_hz=arguments.frequency,
        mechanism=arguments.mechanism and numbers([arguments.mechanism]),
        azimuths_deg=arguments.azimuth and numbers(arguments.azimuth),
        **distances,
    )
    columns = {name: values.tolist() for name, values in table.items()}
    if arguments.format == "table":
        columns["phase"] = list(map(arrival_label, columns["phase"], table["slowness_s_per_deg"] < 0))
    print_columns(columns, arguments.format)
    # On standard error, so that the table stays a table.
    for phase in phases or ():
        if not len(times(arguments.depth, phases=[phase], model=model, **distances)["phase"]):
            warn(f"no {phase} ray arrives at that distance from this depth")
    for note in model.notes if arguments.format == "table" else ():
        if "amplitude_z" in table or "is taken from" not in note:
            warn(f"{model.name}: {note}")
