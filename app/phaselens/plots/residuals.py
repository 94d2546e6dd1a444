"""Residuals against distance and azimuth, the Wadati diagram, and the stations around the epicentre."""

import math

import numpy as np

from phaselens.core.events.picks import Pick
from phaselens.plots.chart import Chart, ChartPoints, Line
from phaselens.session.residuals import Residual, residuals, wadati
from phaselens.session.review import Review
from phaselens_engine.earth import Separation
from phaselens_engine.source import Ellipse

_KM_PER_UNIT = {"m": 0.001, "km": 1.0}


def charts(review: Review) -> list[Chart]:
    found, current = residuals(review), review.current_pick
    unit = _unit_for([*(residual.separation for residual in found), *_separations(review).values()])
    by_distance = Chart(f"distance, {unit}", "residual, s", level_at=0.0)
    by_azimuth = Chart("azimuth, degrees", "residual, s", level_at=0.0, x_range=(-8, 368))
    for chart in (by_distance, by_azimuth):
        groups = (
            ("P", "P", "o", 7, [r for r in found if not _arrives_as_s(r.pick)]),
            ("S", "SV", "s", 7, [r for r in found if _arrives_as_s(r.pick)]),
            ("stands out", "warning", "o", 15, [r for r in found if r.is_outlier]),
            ("", "ink", "d", 17, [r for r in found if r.pick is current]),
        )
        for label, ink, symbol, size, group in (group for group in groups if group[-1]):
            x = [_distance(r.separation, unit) if chart is by_distance else r.separation.azimuth_deg for r in group]
            y = [r.seconds for r in group]
            chart.marks.append(ChartPoints(x, y, ink, label, symbol, size, size > 7, [r.pick for r in group]))
    return [by_distance, by_azimuth, _wadati_chart(review), _map(review, found, unit)]


def _unit_for(separations: list[Separation]) -> str:
    farthest_km = max((way.distance_km for way in separations), default=1.0)
    return "m" if farthest_km < 1 else "km" if farthest_km < 1500 else "degrees"


def _distance(way: Separation, unit: str) -> float:
    return way.distance_deg if unit == "degrees" else way.distance_km / _KM_PER_UNIT[unit]


def _arrives_as_s(pick: Pick) -> bool:
    return pick.phase.rstrip("abcdfgin'*0123456789").endswith(("S", "L"))


def _separations(review: Review) -> dict[str, Separation]:
    return review.predictions.separations if review.predictions else {}


def _wadati_chart(review: Review) -> Chart:
    pairs, line = wadati(review)
    chart, x = Chart("P time, s", "S − P, s"), np.array([pair[1] for pair in pairs])
    if line:
        ends = np.array([x.min(), x.max()])
        chart.marks.append(Line(ends, line[0] * ends + line[1], "quiet", f"vp/vs {1 + line[0]:.2f}"))
    chart.marks.append(
        ChartPoints(
            x, [pair[2] for pair in pairs], "SV", "" if line else "Wadati", "s", subjects=[pair[0] for pair in pairs]
        )
    )
    return chart


def _map(review: Review, found: list[Residual], unit: str) -> Chart:
    """At true distance and azimuth from the epicentre."""

    def position(way: Separation) -> tuple[float, float]:
        reach, azimuth = _distance(way, unit), math.radians(way.azimuth_deg)
        return reach * math.sin(azimuth), reach * math.cos(azimuth)

    chart, ways = Chart(f"east, {unit}", f"north, {unit}", equal=True), _separations(review)
    picked, wrong = ({review.place_key(r.pick) for r in found if r.is_outlier or not only} for only in (False, True))
    for ink, label, keys in (
        ("ink", "picked", picked - wrong),
        ("warning", "", wrong),
        ("quiet", "not picked", ways.keys() - picked),
    ):
        if keys:
            x, y = zip(*(position(ways[key]) for key in keys), strict=True)
            subjects = [key if key in review.stations else None for key in keys]
            chart.marks.append(ChartPoints(x, y, ink, label, "t1", 9, ink == "quiet", subjects))
    if way := ways.get(review.view.station):
        east, north = position(way)
        chart.marks.append(ChartPoints([east], [north], "ink", review.view.station.rpartition(".")[2], "d", 19, True))
    chart.marks.append(ChartPoints([0], [0], "pick", symbol="star", size=13))
    if review.solution and (quality := review.solution.quality) and quality.ellipse:
        chart.marks.append(_outline(quality.ellipse, _KM_PER_UNIT.get(unit, review.model.km_per_deg)))
    return chart


def _outline(ellipse: Ellipse, km_per_unit: float) -> Line:
    turn = np.linspace(0, 2 * np.pi, 60)
    upright = ellipse.major_km * np.cos(turn) + 1j * ellipse.minor_km * np.sin(turn)
    north_and_east = upright * np.exp(1j * np.radians(ellipse.azimuth_deg)) / km_per_unit
    return Line(north_and_east.imag, north_and_east.real, "pick", width=1)
