"""The command `phaselens curves`, which prints or draws amplitude against distance."""

import argparse
from dataclasses import replace

import numpy as np

from phaselens.cli.figures import add_figure, write_charts
from phaselens.cli.printing import add_format, add_model, names, numbers, print_columns, warn
from phaselens.operations.tables import curves, distance_curves
from phaselens_engine import EarthModel, load_model
from phaselens_engine.amplitudes import CLASSIC_PHASES


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    parser.add_argument("--depth", metavar="KM", type=float, default=0.0, help="the source depth (default: 0)")
    parser.add_argument(
        "--distance", metavar="DEG", nargs="+", help="the distances (default: every degree, or half degree in a figure)"
    )
    parser.add_argument("--phases", metavar="A,B", type=names, help=f"the phases (default: {','.join(CLASSIC_PHASES)})")
    parser.add_argument("--frequency", metavar="HZ", type=float, help="apply attenuation at this frequency")
    parser.add_argument(
        "--sendai", action="store_true", help="reproduce the curves of the Sendai paper of 1942, in its own model"
    )
    add_model(parser)
    add_format(parser)
    add_figure(parser, "1500x1100")


def run(arguments: argparse.Namespace) -> None:
    """Print the table or write the figure, and then print the model's notes."""
    distances_deg = arguments.distance and np.array(numbers(arguments.distance))
    model = None if arguments.sendai or arguments.model == "sendai" else load_model(arguments.model)
    (_write_figure if arguments.output else _print_table)(arguments, distances_deg, model)
    if model and arguments.format == "table":
        for note in model.notes:
            warn(f"{model.name}: {note}")


def _print_table(arguments: argparse.Namespace, distances_deg: np.ndarray | None, model: EarthModel | None) -> None:
    table = curves(
        arguments.depth, distances_deg, arguments.phases, model, frequency_hz=arguments.frequency, sendai=model is None
    )
    has_ratio = np.isin(table["phase"], ("PS", "SP"))
    for name in table:
        if name.startswith("ps_over_sp"):
            table[name] = np.where(has_ratio, table[name], np.array(None))  # an empty cell, and not "nan"
    print_columns({name: values.tolist() for name, values in table.items()}, arguments.format)


def _write_figure(arguments: argparse.Namespace, distances_deg: np.ndarray | None, model: EarthModel | None) -> None:
    from phaselens.plots import amplitudes

    axis = amplitudes.DistanceAxis()
    if model:
        axis, axis_distances_deg = amplitudes.distance_axis(model, 4 if model.is_flat else 180)
        if distances_deg is None:
            distances_deg = axis_distances_deg
        else:
            axis = replace(axis, limit_deg=None)
    phase_curves = distance_curves(
        arguments.depth, distances_deg, arguments.phases, model, frequency_hz=arguments.frequency, sendai=model is None
    )
    smoothed = amplitudes.smooth_converted_phases(phase_curves, arguments.frequency)
    families = [f for f in ("P", "SV", "PS and SP", "SH") if f in map(amplitudes.family_of, smoothed)]
    charts = [
        chart for family in (*families, "Incidence") for chart in amplitudes.distance_charts(family, smoothed, axis)
    ]
    write_charts(arguments, charts, columns=2)
