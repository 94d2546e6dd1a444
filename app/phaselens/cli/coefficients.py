"""The command `phaselens coefficients`, which prints or draws reflection and transmission coefficients."""

import argparse

import numpy as np

from phaselens.cli.figures import add_figure, write_charts
from phaselens.cli.printing import add_format, add_model, numbers, print_columns
from phaselens.core.errors import InputError
from phaselens.operations.tables import coefficients
from phaselens.plots.coefficients import coefficient_charts
from phaselens_engine import Boundary, Medium, load_model


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    parser.add_argument(
        "--boundary",
        metavar="NAME|KM",
        help="the model's boundary: surface, moho, cmb, icb or a depth (default: surface)",
    )
    parser.add_argument(
        "--above", metavar="VP,VS,DENSITY", help="your own medium above, in km/s and g/cm³ (default: a free surface)"
    )
    parser.add_argument("--below", metavar="VP,VS,DENSITY", help="your own medium below; a VS of 0 is a fluid")
    parser.add_argument(
        "--incident", choices=("P", "SV", "SH"), type=str.upper, default="P", help="the incident wave (default: P)"
    )
    parser.add_argument(
        "--from",
        dest="side",
        choices=("above", "below"),
        help="the side that the wave comes from (default: above, or below at the surface)",
    )
    parser.add_argument("--angle", metavar="DEG", nargs="+", help="the angles of incidence (default: 0 to 90)")
    parser.add_argument(
        "--energy", action="store_true", help="scale the coefficients so that their squares are fractions of the energy"
    )
    add_model(parser)
    add_format(parser)
    add_figure(parser, "1000x800")


def run(arguments: argparse.Namespace) -> None:
    """Print the table, or write the figure."""
    boundary, incident, energy = _boundary(arguments), arguments.incident, arguments.energy
    angles_deg = numbers(arguments.angle) if arguments.angle else None
    from_above = arguments.side == "above" if arguments.side else boundary.above is not None
    if arguments.output:
        result = boundary.coefficients(
            incident, angles_deg or np.linspace(0, 90, 901), from_above=from_above, energy=energy
        )
        title = f"{incident} from {'above' if from_above else 'below'}"
        write_charts(arguments, coefficient_charts(boundary, title, result, energy=energy), columns=1)
    else:
        table = coefficients(incident, angles_deg, boundary=boundary, from_above=from_above, energy=energy)
        print_columns({name: values.tolist() for name, values in table.items()}, arguments.format)


def _boundary(arguments: argparse.Namespace) -> Boundary:
    if not (arguments.above or arguments.below):
        return load_model(arguments.model).boundary(arguments.boundary or "surface")
    if not arguments.below or arguments.boundary:
        raise InputError("give --below, with or without --above; or else a --boundary of the model")
    return Boundary(_medium(arguments.above) if arguments.above else None, _medium(arguments.below))


def _medium(text: str) -> Medium:
    values = numbers([text])
    if len(values) != 3 or not (0 <= values[1] < values[0] < 1e5 and 0 < values[2] < 1e5):
        raise InputError(f"medium {text[:40]!r}: give vp, vs and density, with vs from 0 to less than vp")
    return Medium(*values)
