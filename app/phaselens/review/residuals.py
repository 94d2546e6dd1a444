"""The picks against the origin: which stand out, and charts of them all."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.data.picks import Pick
from phaselens.data.times import NS
from phaselens.review import navigation
from phaselens.review.charts import Chart, Line, Points
from phaselens.review.predictions import same_family
from phaselens.review.review import CannotError, Review
from phaselens_engine.earth.geodesy import Separation

_OUTLIER_SPREADS = 4.0


@dataclass(frozen=True, slots=True)
class Residual:
    pick: Pick
    way: Separation
    seconds: float
    is_outlier: bool


def residuals(review: Review) -> list[Residual]:
    """Of the enabled picks. An outlier lies far from the others, or else the last location set it aside."""
    found = [
        (pick, way, seconds)
        for pick in review.all_of(Pick)
        if pick.enabled
        and (way := review.way(review.place_key(pick)))
        and (seconds := review.residual_s(pick)) is not None
    ]
    values = np.array([seconds for _, _, seconds in found] or [0.0])
    middle, quality = float(np.median(values)), review.solution.quality if review.solution else None
    spread = 1.48 * float(np.median(np.abs(values - middle)))
    aside = {use.pick_id: use.residual_s for use in quality.uses if not use.weight} if quality else {}
    return [
        Residual(
            pick,
            way,
            seconds,
            (
                len(found) > 4
                and abs(seconds - middle) > _OUTLIER_SPREADS * max(spread, min(0.1 + 0.2 * way.distance_deg, 0.7))
            )
            or abs(seconds - (aside.get(pick.id) or math.inf)) < 0.02,
        )
        for pick, way, seconds in found
    ]


def go_to_worst(review: Review) -> str:
    """From there, the same key goes on to the next worst."""
    ranked = sorted((r for r in residuals(review) if review.station_of(r.pick)), key=lambda r: -abs(r.seconds))
    if not ranked:
        raise CannotError("There are no residuals yet: they need picks, an origin and station coordinates.")
    # Where the last press left off, if nothing has been done since.
    visited: list[int] = review.memo("worst residuals", (review.revision, review.view), list)
    rank = (visited[0] + 1) % len(ranked) if visited else 0
    navigation.go_to_pick(review, ranked[rank].pick)
    navigation.close_in(review)
    left_off: list[int] = review.memo("worst residuals", (review.revision, review.view), list)
    left_off[:] = [rank]
    return f"Residual {ranked[rank].seconds:+.2f} s: number {rank + 1} of {len(ranked)}."


def wadati(review: Review) -> tuple[list[tuple[Pick, float, float]], tuple[float, float] | None]:
    """Each S pick with its P time and S-P; and the slope and intercept of their line, robustly, if there is one."""
    firsts: dict[tuple[str, str], Pick] = {}
    for pick in sorted(review.all_of(Pick), key=lambda pick: pick.time_ns):
        for wave in "PS":
            if pick.enabled and same_family(pick.phase, wave):
                firsts.setdefault((review.place_key(pick), wave), pick)
    pairs = [
        (s, (p.time_ns - review.zero_ns) / NS, (s.time_ns - p.time_ns) / NS)
        for (key, wave), s in firsts.items()
        if wave == "S" and (p := firsts.get((key, "P")))
    ]
    x, y = np.array([pair[1:] for pair in pairs]).reshape(-1, 2).T
    run, rise = x[:, None] - x, y[:, None] - y
    apart = run > max(0.15 * np.ptp(x), 0.05) if len(x) > 1 else run > 0
    if not apart.any():
        return pairs, None
    slope = float(np.median(rise[apart] / run[apart]))
    return pairs, (slope, float(np.median(y - slope * x)))


def charts(review: Review) -> list[Chart]:
    found, current = residuals(review), review.current_pick
    in_km = all(r.way.distance_km < 1500 for r in found) and all(w.distance_km < 1500 for w in _ways(review).values())
    by_distance = Chart(f"distance, {'km' if in_km else 'degrees'}", "residual, s", level_at=0.0)
    by_azimuth = Chart("azimuth, degrees", "residual, s", level_at=0.0, x_range=(-8, 368))
    for chart, place in ((by_distance, "distance_km" if in_km else "distance_deg"), (by_azimuth, "azimuth_deg")):
        groups = (
            ("P", "P", "o", 7, [r for r in found if not _arrives_as_s(r.pick)]),
            ("S", "SV", "s", 7, [r for r in found if _arrives_as_s(r.pick)]),
            ("outlier", "warning", "o", 15, [r for r in found if r.is_outlier]),
            ("", "ink", "d", 17, [r for r in found if r.pick is current]),
        )
        for label, ink, symbol, size, group in (group for group in groups if group[-1]):
            x, y = [getattr(r.way, place) for r in group], [r.seconds for r in group]
            chart.marks.append(Points(x, y, ink, label, symbol, size, size > 7, [r.pick for r in group]))
    return [by_distance, by_azimuth, _wadati_chart(review), _map(review, found, in_km)]


def _arrives_as_s(pick: Pick) -> bool:
    return pick.phase.rstrip("abcdfgin'*0123456789").endswith(("S", "L"))


def _ways(review: Review) -> dict[str, Separation]:
    return review.predictions.ways if review.predictions else {}


def _wadati_chart(review: Review) -> Chart:
    pairs, line = wadati(review)
    chart, x = Chart("P time, s", "S − P, s"), np.array([pair[1] for pair in pairs])
    if line:
        ends = np.array([x.min(), x.max()])
        chart.marks.append(Line(ends, line[0] * ends + line[1], "quiet", f"vp/vs {1 + line[0]:.2f}"))
    chart.marks.append(
        Points(
            x, [pair[2] for pair in pairs], "SV", "" if line else "Wadati", "s", subjects=[pair[0] for pair in pairs]
        )
    )
    return chart


def _map(review: Review, found: list[Residual], in_km: bool) -> Chart:
    """At true distance and azimuth from the epicentre."""

    def position(way: Separation) -> tuple[float, float]:
        reach, azimuth = way.distance_km if in_km else way.distance_deg, math.radians(way.azimuth_deg)
        return reach * math.sin(azimuth), reach * math.cos(azimuth)

    unit = "km" if in_km else "degrees"
    chart, ways, turn = (
        Chart(f"east, {unit}", f"north, {unit}", equal=True),
        _ways(review),
        np.linspace(0, 2 * np.pi, 60),
    )
    picked, wrong = ({review.place_key(r.pick) for r in found if r.is_outlier or not only} for only in (False, True))
    for ink, label, keys in (
        ("ink", "picked", picked - wrong),
        ("warning", "", wrong),
        ("quiet", "not picked", ways.keys() - picked),
    ):
        if keys:
            x, y = zip(*(position(ways[key]) for key in keys), strict=True)
            subjects = [key if key in review.stations else None for key in keys]
            chart.marks.append(Points(x, y, ink, label, "t1", 9, ink == "quiet", subjects))
    if way := ways.get(review.view.station):
        east, north = position(way)
        chart.marks.append(Points([east], [north], "ink", review.view.station.rpartition(".")[2], "d", 19, True))
    chart.marks.append(Points([0], [0], "pick", symbol="star", size=13))
    if review.solution and (quality := review.solution.quality):
        ellipse = quality.ellipse
        outline = (ellipse.major_km * np.cos(turn) + 1j * ellipse.minor_km * np.sin(turn)) * np.exp(
            1j * np.radians(ellipse.azimuth_deg)
        )
        outline /= 1 if in_km else review.model._km_per_deg
        chart.marks.append(Line(outline.imag, outline.real, "pick", width=1))
    return chart
