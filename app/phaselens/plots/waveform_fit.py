"""Charts of a source that was fitted to waveforms."""

from collections.abc import Sequence

import numpy as np

from phaselens.core.events import WaveformFit
from phaselens.core.events.mechanisms import FirstMotion
from phaselens.plots import focal_sphere
from phaselens.plots.chart import Chart, ChartBand, ChartLabel, ChartLine, ChartPoints


def misfit_chart(fit: WaveformFit) -> Chart:
    """Return the chart of misfit against trial depth, with the best depth and its 90% range."""
    best = fit.depths_km.index(fit.centroid.depth_km or 0)
    depths_km = np.array(fit.depths_km)
    in_range = (fit.depth_range_km[0] <= depths_km) & (depths_km <= fit.depth_range_km[1])
    elements: list[ChartLine | ChartBand | ChartPoints | ChartLabel] = [
        ChartLine(depths_km[in_range], np.array(fit.misfits)[in_range], "P", "90% range", width=5),
        ChartLine(fit.depths_km, fit.misfits, "text"),
        ChartPoints([fit.depths_km[best]], [fit.misfits[best]], "text", "taken"),
    ]
    return Chart("depth, km", "misfit", elements, stretch=3)


def sphere_chart(
    mechanism: tuple[float, ...], rays: dict[str, tuple[float, float, bool]], motions: Sequence[FirstMotion] = ()
) -> Chart:
    """Return the focal sphere of a mechanism, with its stations and any first motions.

    `rays` has each station's take-off angle and azimuth, and whether the fit used it.
    """
    chart = focal_sphere.focal_sphere_charts(motions, mechanism, [])[0]
    chart.title, chart.always_show_title, chart.stretch = "", False, 2
    for is_used in (True, False):
        keys = [key for key, ray in rays.items() if ray[2] == is_used]
        takeoff_deg, azimuth_deg = np.array([rays[key][:2] for key in keys]).reshape(-1, 2).T
        x, y = focal_sphere.project(takeoff_deg, azimuth_deg, extended=False)
        chart.elements.append(ChartPoints(x, y, "text", symbol="t1", size=6, hollow=not is_used, targets=keys))
    return chart
