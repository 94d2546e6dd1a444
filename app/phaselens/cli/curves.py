"""phaselens curves"""

import argparse
import sys
from dataclasses import replace

import numpy as np

from phaselens.cli.figures import add_figure, write_charts
from phaselens.cli.printing import add_format, add_model, names, numbers, print_columns
from phaselens.data.errors import InputError
from phaselens_engine import load_model
from phaselens_engine._distance_curves import CLASSIC_PHASES, model_curves
from phaselens_engine.amplitudes.distance_curves import DistanceCurve
from phaselens_engine.amplitudes.sendai import sendai_curves

_VALUES = {
    "amplitude_horizontal": "horizontal",
    "amplitude_vertical": "vertical",
    "incidence_deg": "incidence_deg",
    "apparent_incidence_deg": "apparent_incidence_deg",
    "incidence_rate_deg_per_deg": "incidence_rate",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--depth", metavar="KM", type=float, default=0.0, help="of the source (0)")
    parser.add_argument("--distance", metavar="DEG", nargs="+", help="(every degree, or half a degree in a figure)")
    parser.add_argument("--phases", metavar="A,B", type=names, help=f"({','.join(CLASSIC_PHASES)})")
    parser.add_argument("--frequency", metavar="HZ", type=float, help="attenuate the amplitudes")
    parser.add_argument("--sendai", action="store_true", help="the curves of the Sendai paper (1942), in its own model")
    add_model(parser)
    add_format(parser)
    add_figure(parser, "1500x1100")


def run(arguments: argparse.Namespace) -> None:
    from phaselens.review import amplitude_charts

    asked = None if arguments.distance is None else np.array(numbers(arguments.distance))
    if arguments.sendai or arguments.model == "sendai":
        if arguments.depth or arguments.frequency:
            raise InputError("the Sendai curves are for a surface focus with no attenuation")
        curves = [c for c in sendai_curves() if c.phase in (arguments.phases or CLASSIC_PHASES)]
        axis, curves = amplitude_charts.Axis(), curves if asked is None else [_at(c, asked) for c in curves]
    else:
        model = load_model(arguments.model)
        axis, distances = amplitude_charts.axis_for(model, 4 if model._flat else 180)
        if asked is not None:
            axis, distances = replace(axis, limit_deg=None), asked
        elif not arguments.output:
            distances = distances[1::2]
        curves = model_curves(
            model,
            arguments.depth,
            distances,
            arguments.frequency,
            arguments.phases or amplitude_charts.phases_for(model, axis),
        )
        for note in model.notes if arguments.format == "table" else ():
            print(f"phaselens: {model.name}: {note}", file=sys.stderr)
    if not curves:
        raise InputError("none of these phases has a ray amplitude at these distances")
    if arguments.output:
        families = [f for f in ("P", "SV", "PS and SP", "SH") if f in map(amplitude_charts.family_of, curves)]
        charts = [c for family in (*families, "Incidence") for c in amplitude_charts.charts(family, curves, axis)]
        write_charts(arguments, charts, columns=2)
        return
    by_phase = {curve.phase: curve for curve in curves}
    ratios = amplitude_charts.ratios(by_phase["PS"], by_phase["SP"]) if {"PS", "SP"} <= by_phase.keys() else {}
    rows = [(curve, at) for curve in curves for at in np.flatnonzero(np.isfinite(curve.incidence_deg))]
    columns = {"phase": [c.phase for c, _ in rows], "wave": [c.wave for c, _ in rows]}
    numeric = {
        name: [float(getattr(c, f)[at]) for c, at in rows]
        for name, f in ({"distance_deg": "distance_deg"} | _VALUES).items()
    }
    shares = {
        f"ps_over_sp_{name}": [float(ratio[at]) if c.phase in ("PS", "SP") else None for c, at in rows]
        for name, ratio in ratios.items()
    }
    print_columns({**columns, **numeric, **shares}, arguments.format)


def _at(curve: DistanceCurve, distances_deg: np.ndarray) -> DistanceCurve:
    known = curve.distance_deg
    values = (np.interp(distances_deg, known, getattr(curve, f), left=np.nan, right=np.nan) for f in _VALUES.values())
    return DistanceCurve(curve.phase, curve.wave, distances_deg, *values)
