"""phaselens curves"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from phaselens.cli.figures import add_figure, write_charts
from phaselens.cli.printing import add_format, add_model, names, numbers, print_columns
from phaselens.core.errors import InputError
from phaselens.plots import amplitudes
from phaselens_engine import DistanceCurve, amplitude_curves, load_model
from phaselens_engine.amplitudes import CLASSIC_PHASES, sendai_curves
from phaselens_engine.arrays import FloatArray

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
    asked = None if arguments.distance is None else np.array(numbers(arguments.distance))
    is_sendai = arguments.sendai or arguments.model == "sendai"
    axis, curves = (_sendai if is_sendai else _of_model)(arguments, asked)
    if not curves:
        raise InputError("none of these phases has a ray amplitude at these distances")
    if arguments.output:
        curves = amplitudes.as_resolved(curves, arguments.frequency)
        families = [f for f in ("P", "SV", "PS and SP", "SH") if f in map(amplitudes.family_of, curves)]
        charts = [c for family in (*families, "Incidence") for c in amplitudes.charts(family, curves, axis)]
        write_charts(arguments, charts, columns=2)
    else:
        print_columns(_columns(curves), arguments.format)


def _sendai(arguments: argparse.Namespace, asked: FloatArray | None) -> tuple[amplitudes.Axis, list[DistanceCurve]]:
    if arguments.depth or arguments.frequency:
        raise InputError("the Sendai curves are for a surface focus with no attenuation")
    curves = [c for c in sendai_curves() if c.phase in (arguments.phases or CLASSIC_PHASES)]
    return amplitudes.Axis(), curves if asked is None else [_at(c, asked) for c in curves]


def _of_model(arguments: argparse.Namespace, asked: FloatArray | None) -> tuple[amplitudes.Axis, list[DistanceCurve]]:
    model = load_model(arguments.model)
    axis, distances = amplitudes.axis_for(model, 4 if model.is_flat else 180)
    if asked is not None:
        axis, distances = replace(axis, limit_deg=None), asked
    elif not arguments.output:
        distances = distances[1::2]
    curves = amplitude_curves(
        model,
        arguments.depth,
        distances,
        arguments.frequency,
        arguments.phases or amplitudes.phases_for(model, axis),
    )
    for note in model.notes if arguments.format == "table" else ():
        print(f"phaselens: {model.name}: {note}", file=sys.stderr)
    return axis, curves


def _columns(curves: list[DistanceCurve]) -> dict[str, Sequence[Any]]:
    by_phase = {curve.phase: curve for curve in curves}
    ratios = amplitudes.ratios(by_phase["PS"], by_phase["SP"]) if {"PS", "SP"} <= by_phase.keys() else {}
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
    return {**columns, **numeric, **shares}


def _at(curve: DistanceCurve, distances_deg: np.ndarray) -> DistanceCurve:
    known = curve.distance_deg
    values = (np.interp(distances_deg, known, getattr(curve, f), left=np.nan, right=np.nan) for f in _VALUES.values())
    return DistanceCurve(curve.phase, curve.wave, distances_deg, *values)
