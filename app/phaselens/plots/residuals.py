"""Charts of residuals against distance and azimuth, the Wadati diagram, the stations, and the depth's density."""

import math

import numpy as np

from phaselens.core.events import Origin, Pick
from phaselens.plots.chart import Chart, ChartBand, ChartLine, ChartPoints
from phaselens.processing.context import EventContext
from phaselens.processing.residuals import Residual, are_relative, residuals, wadati_fit
from phaselens_engine.earth import DistanceAzimuth
from phaselens_engine.source import Ellipse

_KM_PER_UNIT = {"m": 0.001, "km": 1.0}
_FAINTEST_DENSITY = 0.01
_MIN_WADATI_PAIRS = 3


def residual_charts(context: EventContext, current: Pick | None, station_id: str) -> list[Chart]:
    """Return those charts of an event's residuals that apply to it, with the selected pick and station marked."""
    pick_residuals = residuals(context)
    unit = _unit_for([*(residual.separation for residual in pick_residuals), *_separations(context).values()])
    y_label = "Relative residual (s)" if are_relative(context) else "Residual (s)"
    by_distance = Chart(f"Distance ({unit})", y_label, horizontal_line_y=0.0)
    by_azimuth = Chart("Azimuth (°)", y_label, horizontal_line_y=0.0, x_range=(-8, 368), shares_y_axis=True)
    by_distance.tooltip = by_azimuth.tooltip = "A residual is a pick's time minus its predicted time."
    series = (
        ("P", "P", "o", 7, [r for r in pick_residuals if not _arrives_as_s(r.pick)]),
        ("S", "SV", "s", 7, [r for r in pick_residuals if _arrives_as_s(r.pick)]),
        ("outlier", "warning", "o", 15, [r for r in pick_residuals if r.is_outlier]),
        ("selected", "text", "d", 17, [r for r in pick_residuals if r.pick is current]),
    )
    for chart in (by_distance, by_azimuth):
        for label, colour, symbol, size, members in (row for row in series if row[-1]):
            x = [_distance(r.separation, unit) if chart is by_distance else r.separation.azimuth_deg for r in members]
            y = [r.seconds for r in members]
            # The two charts stand side by side, and each has half of the legend.
            legend = label if (size > 7) == (chart is by_azimuth) else ""
            picks, meaning = [r.pick for r in members], label if size > 7 else ""
            chart.elements.append(ChartPoints(x, y, colour, legend, symbol, size, size > 7, picks, meaning))
    station_map = _station_map(context, pick_residuals, unit, station_id) if _separations(context) else None
    against_depth = depth_chart(context.own_origin) if context.own_origin else None
    charts = [*([by_distance, by_azimuth] if pick_residuals else []), _wadati_chart(context), station_map]
    for chart in filter(None, charts):
        chart.stretch = 5 if chart is by_distance else 4
    return list(filter(None, [*charts, against_depth]))


def depth_chart(origin: Origin) -> Chart | None:
    """Return the probability density against depth, with the 90% interval and the origin's depth, if there is one."""
    density, interval_km = origin.quality.density if origin.quality else None, origin.depth_interval_km
    if density is None or len(density.slices) < 2 or interval_km is None or origin.depth_km is None:
        return None
    depths_km, per_km = density.against_depth()
    top_km, bottom_km = interval_km
    within_km = np.array([top_km, *depths_km[(depths_km > top_km) & (depths_km < bottom_km)], bottom_km])
    # A long, faint tail would squeeze the part that matters into a few pixels.
    likely_km = np.append(depths_km[per_km >= _FAINTEST_DENSITY * per_km.max()], interval_km)
    margin_km, right = 0.08 * float(np.ptp(likely_km)), 1.1 * float(per_km.max())
    unit = "m" if np.abs(likely_km).max() < 1 else "km"
    scale = 1 / _KM_PER_UNIT[unit]
    chart = Chart("Probability per km", f"Depth ({unit})", stretch=3, invert_y=True, x_range=(0, right))
    chart.y_range = scale * (likely_km.min() - margin_km), scale * (likely_km.max() + margin_km)
    chart.elements += [
        ChartBand(0 * within_km, np.interp(within_km, depths_km, per_km), scale * within_km, "pick", "The 90% range"),
        ChartPoints([], [], "pick", "90%", "s"),  # the band's entry in the legend
        ChartLine(per_km, scale * depths_km, "pick", tooltip="The probability of each depth"),
        ChartLine([0, right], [scale * origin.depth_km] * 2, "text", "origin", style=1, width=1),
    ]
    return chart


def _unit_for(separations: list[DistanceAzimuth]) -> str:
    farthest_km = max((separation.distance_km for separation in separations), default=1.0)
    return "m" if farthest_km < 1 else "km" if farthest_km < 1500 else "°"


def _distance(separation: DistanceAzimuth, unit: str) -> float:
    return separation.distance_deg if unit == "°" else separation.distance_km / _KM_PER_UNIT[unit]


def _arrives_as_s(pick: Pick) -> bool:
    return pick.phase.rstrip("abcdfgin'*0123456789").endswith(("S", "L"))


def _separations(context: EventContext) -> dict[str, DistanceAzimuth]:
    return context.predictions.separations if context.predictions else {}


def _wadati_chart(context: EventContext) -> Chart | None:
    """Return the Wadati diagram, or None unless enough stations near the source have both P and S."""
    rows, line = wadati_fit(context)
    if line is None or len(rows) < _MIN_WADATI_PAIRS:
        return None
    picks, p_s, s_minus_p = [row[0] for row in rows], np.array([row[1] for row in rows]), [row[2] for row in rows]
    (slope, intercept), ends = line, np.array([p_s.min(), p_s.max()])
    chart = Chart("P time (s)", "S − P (s)", title="Wadati", always_show_title=True)
    chart.tooltip = "The Wadati diagram, with a point for each station. One far from the line may have a wrong pick."
    chart.elements.append(ChartLine(ends, slope * ends + intercept, "secondary_text", f"vp/vs {1 + slope:.2f}"))
    chart.elements.append(ChartPoints(p_s, s_minus_p, "SV", "", "s", targets=picks))
    return chart


def _station_map(context: EventContext, pick_residuals: list[Residual], unit: str, station_id: str) -> Chart:
    """Return the stations at their true distances and azimuths from the epicentre, with its error ellipse."""

    def position(separation: DistanceAzimuth) -> tuple[float, float]:
        distance, azimuth = _distance(separation, unit), math.radians(separation.azimuth_deg)
        return distance * math.sin(azimuth), distance * math.cos(azimuth)

    chart, separations = Chart(f"East ({unit})", f"North ({unit})", equal_aspect=True), _separations(context)
    picked = {context.station_id_of(r.pick) for r in pick_residuals}
    with_outlier = {context.station_id_of(r.pick) for r in pick_residuals if r.is_outlier}
    for colour, label, meaning, keys in (
        ("text", "", "A station with residuals", picked - with_outlier),
        ("warning", "", "A station with an outlier", with_outlier),
        ("secondary_text", "no residual", "A station with no pick of a predicted phase", separations.keys() - picked),
    ):
        if keys:
            x, y = zip(*(position(separations[key]) for key in keys), strict=True)
            targets, is_hollow = [key if key in context.stations else None for key in keys], colour == "secondary_text"
            chart.elements.append(ChartPoints(x, y, colour, label, "t1", 9, is_hollow, targets, meaning))
    if separation := separations.get(station_id):
        east, north = position(separation)
        chart.elements.append(ChartPoints([east], [north], "text", "", "d", 19, True, tooltip="The selected station"))
    chart.elements.append(ChartPoints([0], [0], "pick", "epicentre", "star", 13, tooltip="The epicentre"))
    if context.own_origin and (quality := context.own_origin.quality) and quality.ellipse:
        chart.elements.append(_ellipse_line(quality.ellipse, _KM_PER_UNIT.get(unit, context.model.km_per_deg)))
    return chart


def _ellipse_line(ellipse: Ellipse, km_per_unit: float) -> ChartLine:
    angle = np.linspace(0, 2 * np.pi, 60)
    unrotated = ellipse.major_km * np.cos(angle) + 1j * ellipse.minor_km * np.sin(angle)
    north_and_east = unrotated * np.exp(1j * np.radians(ellipse.azimuth_deg)) / km_per_unit
    return ChartLine(north_and_east.imag, north_and_east.real, "pick", width=1, tooltip="The 90% error ellipse")
