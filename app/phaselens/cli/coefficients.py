"""phaselens coefficients"""

import argparse

import numpy as np

from phaselens.cli.figures import add_figure, write_charts
from phaselens.cli.printing import add_format, add_model, numbers, print_columns
from phaselens.data.errors import InputError
from phaselens.review.charts import Chart, Line
from phaselens_engine import load_model
from phaselens_engine._arrays import FloatArray
from phaselens_engine._checks import numbers_within
from phaselens_engine.amplitudes.boundary_table import media_at, outgoing_waves
from phaselens_engine.amplitudes.coefficients import VACUUM


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--boundary", metavar="NAME|KM", help="of the model: surface (the default), moho, cmb, icb or a depth"
    )
    parser.add_argument("--above", metavar="VP,VS,DENSITY", help="a medium of your own (none: a free surface)")
    parser.add_argument("--below", metavar="VP,VS,DENSITY", help="a medium of your own; vs = 0 is a fluid")
    parser.add_argument("--incident", choices=("P", "SV", "SH"), type=str.upper, default="P")
    parser.add_argument("--from", dest="side", choices=("above", "below"), help="(above, except at the surface)")
    parser.add_argument("--angle", metavar="DEG", nargs="+", help="of incidence (0 to 90)")
    parser.add_argument("--energy", action="store_true", help="scaled so that their squares are shares of the energy")
    add_model(parser)
    add_format(parser)
    add_figure(parser, "1000x800")


def run(arguments: argparse.Namespace) -> None:
    if arguments.above or arguments.below:
        if not arguments.below or arguments.boundary:
            raise InputError("give --below, with or without --above; or else a --boundary of the model")
        above, below = _medium(arguments.above) if arguments.above else VACUUM, _medium(arguments.below)
    else:
        tables = load_model(arguments.model)._workspace.tables
        above, below = media_at(arguments.boundary or "surface", tables.shells, tables.landmarks)
    angles = np.linspace(0, 90, 901 if arguments.output else 91)
    if arguments.angle:
        angles = numbers_within(numbers(arguments.angle), "an angle", 0, 90, "°")
    from_above = arguments.side == "above" if arguments.side else bool(above[0])
    waves = outgoing_waves(above, below, arguments.incident, angles, from_above=from_above, energy=arguments.energy)
    if not arguments.output:
        parts = {
            f"{name}_{part}": (getattr(c, part) + 0.0).tolist()
            for name, c in waves.items()
            for part in ("real", "imag")
        }
        print_columns({"angle_deg": angles.tolist()} | parts, arguments.format)
        return
    media = " over ".join("/".join(f"{value:.3g}" for value in m) if m[0] else "vacuum" for m in (above, below))
    title = f"{arguments.incident} from {'above' if from_above else 'below'}; vp/vs/density {media}"
    kind = "energy-normalised" if arguments.energy else "displacement"
    size = Chart("angle of incidence, degrees", f"modulus, {kind}", title=title, x_range=(0, 90))
    phase = Chart("angle of incidence, degrees", "phase, degrees", x_range=(0, 90), y_range=(-190, 190))
    for name, values in waves.items():
        way, _, wave = name.partition("_")
        ink, style = ("ink", 2 + (wave == "up")) if way == "ground" else (wave.upper(), int(way == "transmitted"))
        size.marks.append(
            Line(angles, np.abs(values), ink, f"{way} {wave if way == 'ground' else wave.upper()}", style)
        )
        phase.marks.append(Line(angles, np.degrees(np.angle(values + 1e-12j)), ink, style=style))
    write_charts(arguments, [size, phase], columns=1)


def _medium(text: str) -> FloatArray:
    values = numbers([text])
    if len(values) != 3 or not (0 <= values[1] < values[0] < 1e5 and 0 < values[2] < 1e5):
        raise InputError(f"medium {text[:40]!r}: give vp, vs and density, with vs from 0 to less than vp")
    return np.array(values)
