"""The coefficients at a boundary against the angle of incidence, as charts."""

from dataclasses import astuple

import numpy as np

from phaselens.plots.chart import Chart, Line
from phaselens_engine import Boundary, Coefficients


def coefficient_charts(boundary: Boundary, arriving: str, found: Coefficients, *, energy: bool) -> list[Chart]:
    """Modulus and phase. `arriving` names the wave and its side, for the title."""
    media = (boundary.above, boundary.below)
    values = " over ".join("/".join(f"{value:.3g}" for value in astuple(m)) if m else "vacuum" for m in media)
    kind = "energy-normalised" if energy else "displacement"
    title = f"{arriving}; vp/vs/density {values}"
    size = Chart("angle of incidence, degrees", f"modulus, {kind}", title=title, x_range=(0, 90))
    phase = Chart("angle of incidence, degrees", "phase, degrees", x_range=(0, 90), y_range=(-190, 190))
    for name, coefficient in found.waves().items():
        way, _, wave = name.partition("_")
        if way == "ground":
            label, ink, style = f"{way} {wave}", "ink", 2 + (wave == "up")
        else:
            label, ink, style = f"{way} {wave.upper()}", wave.upper(), int(way == "transmitted")
        size.marks.append(Line(found.angle_deg, np.abs(coefficient), ink, label, style))
        phase.marks.append(Line(found.angle_deg, np.degrees(np.angle(coefficient + 1e-12j)), ink, style=style))
    return [size, phase]
