"""Charts of a boundary's reflection and transmission coefficients against the angle of incidence."""

from dataclasses import astuple

import numpy as np

from phaselens.plots.chart import Chart, ChartLine
from phaselens_engine import Boundary, Coefficients


def coefficient_charts(boundary: Boundary, arriving: str, coefficients: Coefficients, *, energy: bool) -> list[Chart]:
    """Return the charts of modulus and of phase. `arriving` names the incident wave and its side, for the title."""
    media = (boundary.above, boundary.below)
    values = " over ".join("/".join(f"{value:.3g}" for value in astuple(m)) if m else "vacuum" for m in media)
    kind = "energy-normalised" if energy else "displacement"
    title = f"{arriving}; vp/vs/density {values}"
    modulus = Chart("angle of incidence, degrees", f"modulus, {kind}", title=title, x_range=(0, 90))
    phase = Chart("angle of incidence, degrees", "phase, degrees", x_range=(0, 90), y_range=(-190, 190))
    for name, coefficient in coefficients.waves().items():
        outgoing, _, wave = name.partition("_")
        if outgoing == "ground":
            label, colour, style = f"{outgoing} {wave}", "text", 2 + (wave == "up")
        else:
            label, colour, style = f"{outgoing} {wave.upper()}", wave.upper(), int(outgoing == "transmitted")
        modulus.elements.append(ChartLine(coefficients.angle_deg, np.abs(coefficient), colour, label, style))
        phase_deg = np.degrees(np.angle(coefficient + 1e-12j))
        phase.elements.append(ChartLine(coefficients.angle_deg, phase_deg, colour, style=style))
    return [modulus, phase]
