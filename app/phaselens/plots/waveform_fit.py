"""Charts of a source that was fitted to waveforms."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from phaselens.core.events import WaveformFit
from phaselens.core.events.mechanisms import FirstMotion
from phaselens.plots import focal_sphere
from phaselens.plots.chart import Chart, ChartElement, ChartLine, ChartNames, ChartPoints

_MAX_NAMES = 12
"""Of more stations, some are named all round the sphere and the rest by their tooltips, so that the shading shows."""


def misfit_chart(fit: WaveformFit) -> Chart:
    """Return the chart of misfit against trial depth, with the best depth and its 90% range."""
    best = fit.depths_km.index(fit.centroid.depth_km or 0)
    depths_km = np.array(fit.depths_km)
    in_range = (fit.depth_range_km[0] <= depths_km) & (depths_km <= fit.depth_range_km[1])
    elements: list[ChartElement] = [
        ChartLine(depths_km[in_range], np.array(fit.misfits)[in_range], "P", "90% range", width=5),
        ChartLine(fit.depths_km, fit.misfits, "text", tooltip="The misfit of the best tensor at each depth"),
        ChartPoints([fit.depths_km[best]], [fit.misfits[best]], "text", "best"),
    ]
    return Chart("Depth (km)", "Unexplained variance", elements, stretch=2)


def sphere_chart(
    mechanism: tuple[float, ...], rays: dict[str, tuple[float, float, bool]], motions: Sequence[FirstMotion] = ()
) -> Chart:
    """Return the focal sphere of a mechanism, with its stations and any first motions.

    `rays` has each station's take-off angle and azimuth, and whether the fit used it.
    """
    chart = focal_sphere.focal_sphere_charts(motions, mechanism, [])[0]
    chart.title, chart.always_show_title, chart.stretch = "", False, 3
    # All names must be placed together, and a station that has a first motion has its mark and its name already.
    [named] = [element for element in chart.elements if isinstance(element, ChartNames)]
    chart.elements = [element for element in chart.elements if element is not named]
    keys = sorted((key for key in rays if key.rpartition(".")[2] not in named.names), key=lambda key: not rays[key][2])
    takeoff_deg, azimuth_deg, used = np.array([rays[key] for key in keys]).reshape(-1, 3).T
    x, y = focal_sphere.project(takeoff_deg, azimuth_deg, extended=False)
    for label, is_used in (("used", True), ("left out", False)):
        if targets := list(compress(keys, mask := used == is_used)):
            # Beside that of first motions, the legend has room for only one kind of station.
            legend, meaning = "station" if is_used else "" if motions else label, f"A station that the fit {label}"
            chart.elements.append(ChartPoints(x[mask], y[mask], "text", legend, "d", 7, not is_used, targets, meaning))
    spread = np.argsort(azimuth_deg)[:: max(math.ceil(len(keys) / _MAX_NAMES), 1)]
    rest = np.setdiff1d(np.arange(len(keys)), spread)  # these have empty names, which keep the others off them
    names = [*named.names, *(keys[index].rpartition(".")[2] for index in spread), *[""] * len(rest)]
    order = np.append(spread, rest)
    chart.elements.append(ChartNames(np.append(named.x, x[order]), np.append(named.y, y[order]), names))
    return chart
