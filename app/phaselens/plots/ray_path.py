"""The chart of a ray's path through a cross-section of the Earth."""

from contextlib import suppress

import numpy as np

from phaselens.plots.chart import Chart, ChartLine, ChartPoints
from phaselens_engine import Arrivals, EarthModel, EngineError
from phaselens_engine.arrays import FloatArray

_CURVED_FROM_DEG = 12.0


def path_chart(model: EarthModel, rays: Arrivals, row: int, *, as_sh: bool) -> tuple[Chart, float] | None:
    """Return the chart of a ray's path and its greatest depth in km, or None for a wave along the surface."""
    legs = rays.path(row)
    if not legs:
        return None
    end_deg, deepest_km = legs[-1].distance_deg[-1], max(float(leg.depth_km.max()) for leg in legs)
    curved = not model.is_flat and (abs(end_deg) > _CURVED_FROM_DEG or deepest_km > 800)

    def point(distance_deg: FloatArray, depth_km: FloatArray) -> tuple[FloatArray, FloatArray]:
        if not curved:
            return distance_deg * model.km_per_deg, depth_km
        angle, radius_km = np.radians(distance_deg - rays.distance_deg[row] / 2), model.radius_km - depth_km
        return radius_km * np.sin(angle), radius_km * np.cos(angle)

    chart = Chart(equal_aspect=True) if curved else Chart("Distance (km)", "Depth (km)", invert_y=True)
    chart.tooltip = "A cross-section of the Earth, with the ray from the source to the selected station"
    span_deg = np.linspace(0, 360, 361) if curved else np.array([-0.2, 1.2]) * max(end_deg, 0.01)
    top_km = float(legs[-1].depth_km[-1])  # above sea level in a model whose top is
    for depth_km in (top_km, *model.discontinuities_km):
        if depth_km == top_km or depth_km > 300 or not curved:
            colour = "secondary_text" if depth_km in (top_km, *_main_depths_km(model)) else "border"
            x, y = point(span_deg, np.full(len(span_deg), depth_km))
            name = f"Discontinuity at {depth_km:,.0f} km depth" if depth_km != top_km else "The top of the model"
            chart.elements.append(ChartLine(x, y, colour, width=1, is_guide=True, tooltip=name))
    for number, leg in enumerate(legs):
        colour = "P" if leg.wave == "P" else "SH" if as_sh else "SV"
        label = "" if any(earlier.wave == leg.wave for earlier in legs[:number]) else colour
        x, y = point(leg.distance_deg, leg.depth_km)
        chart.elements.append(ChartLine(x, y, colour, label, width=2, tooltip=f"The ray travels here as {colour}."))
    chart.elements.append(
        ChartPoints(*point(np.zeros(1), legs[0].depth_km[:1]), label="source", symbol="star", size=15)
    )
    chart.elements.append(ChartPoints(*point(np.array([end_deg]), np.array([top_km])), "text", "station", "t", 11))
    return chart, deepest_km


def _main_depths_km(model: EarthModel) -> list[float]:
    depths_km = []
    for name in ("moho", "cmb"):
        with suppress(EngineError):  # a model need not have either
            depths_km.append(model.boundary(name).depth_km)
    return depths_km
