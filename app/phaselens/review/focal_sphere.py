"""First motions on the focal sphere, the mechanisms that fit them, and both projections of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.data.picks import Pick, new_id
from phaselens.data.times import NS
from phaselens.review.charts import Chart, Line, Points, Words
from phaselens.review.items import Mechanism
from phaselens.review.review import CannotError, Review
from phaselens_engine._arrays import FloatArray
from phaselens_engine.amplitudes.radiation import fault_vectors, moment_tensor, radiation
from phaselens_engine.rays.aliases import stand_ins
from phaselens_engine.source.first_motions import Fit, fit_polarities

_FARTHEST_EXTENDED = 12.0


@dataclass(frozen=True, slots=True)
class Motion:
    pick: Pick
    takeoff_deg: float
    azimuth_deg: float
    sign: float
    """At the source: 1 for a push."""


def first_motions(review: Review) -> list[Motion]:
    """Of waves that are P all the way and were read on the vertical. A reflection may turn one over."""
    predictions, found = review.predictions, []
    for pick in review.all_of(Pick) if predictions else ():
        way, key = review.way(review.place_key(pick)), review.place_key(pick)
        readable = pick.enabled and pick.weight > 0 and pick.polarity in ("positive", "negative")
        if not (predictions and way and readable and review.model._is_body_wave(pick.phase)):
            continue
        if set(pick.phase) & set("SsJ") or pick.channel.component in tuple("NE12RTQ"):
            continue
        expected = next(
            filter(lambda e: len(e.rays), (predictions.at_station(key, (n,)) for n in stand_ins(pick.phase))), None
        )
        if expected and expected.rays._sizes:
            observed_s = (pick.time_ns - review.zero_ns) / NS
            row = 0 if pick.phase == "P" else int(np.abs(expected.time_s - observed_s).argmin())
            flipped = pick.phase[1:] not in ("", "g", "b", "n") and expected.rays._sizes.sign[row] < 0
            azimuth_deg = way.azimuth_deg + 180 * (expected.rays.slowness_s_per_deg[row] < 0)
            sign = 1.0 if (pick.polarity == "positive") != flipped else -1.0
            found.append(Motion(pick, float(expected.rays.takeoff_deg[row]), float(azimuth_deg), sign))
    return found


def search(review: Review) -> list[Fit]:
    if review.predictions is None:
        raise CannotError("A mechanism needs an origin and station coordinates.")
    motions = first_motions(review)
    columns = np.array([(m.takeoff_deg, m.azimuth_deg, m.sign, m.pick.weight) for m in motions]).reshape(-1, 4).T
    return review.memo("fits", tuple(motions), lambda: fit_polarities(*columns))


def adopt(review: Review, fit: Fit) -> str:
    mechanism = Mechanism(
        new_id("mechanism"),
        fit.plane,
        polarities=len(first_motions(review)),
        misfits=len(fit.misfits),
        spread_deg=round(fit.spread_deg, 1),
        **review.signature(),
    )
    review.edit("choose a mechanism", put=[mechanism])
    review.look(use_mechanism=True)
    return "The predicted amplitudes now follow this mechanism."


def misfitting(motions: Sequence[Motion], mechanism: tuple[float, ...]) -> list[Motion]:
    takeoff_deg, azimuth_deg = np.array([(m.takeoff_deg, m.azimuth_deg) for m in motions]).reshape(-1, 2).T
    return [
        m
        for m, p in zip(motions, radiation(moment_tensor(mechanism), takeoff_deg, azimuth_deg)[0], strict=True)
        if m.sign * p < 0
    ]


def project(takeoff_deg: FloatArray, azimuth_deg: FloatArray, *, extended: bool) -> tuple[FloatArray, FloatArray]:
    """East and north. A ray that goes up stands for the opposite one, which has the same first motion."""
    takeoff, azimuth = (
        np.radians(np.minimum(takeoff_deg, 180 - takeoff_deg)),
        np.radians(azimuth_deg + 180 * (takeoff_deg > 90)),
    )
    radius = 1 / np.maximum(np.tan(takeoff), 1e-6) if extended else np.sqrt(2) * np.sin(takeoff / 2)
    return radius * np.sin(azimuth), radius * np.cos(azimuth)


def charts(
    motions: Sequence[Motion], mechanism: tuple[float, ...] | None, others: Sequence[tuple[float, ...]]
) -> list[Chart]:
    """Equal-area on the lower hemisphere, and Byerly's, in which each nodal plane is a circle through the centre."""
    takeoff_deg, azimuth_deg = np.array([(m.takeoff_deg, m.azimuth_deg) for m in motions]).reshape(-1, 2).T
    wrong, turn, made = misfitting(motions, mechanism) if mechanism else [], np.linspace(0, 2 * np.pi, 181), []
    for extended in (False, True):
        x, y = project(takeoff_deg, azimuth_deg, extended=extended)
        rim = float(np.clip(1.15 * np.hypot(x, y).max(initial=0), 1.5, _FARTHEST_EXTENDED)) if extended else 1.0
        # A ray that is too steep for the picture stands on its rim.
        x, y = np.array([x, y]) * np.minimum(1, rim / np.maximum(np.hypot(x, y), 1e-9))
        title = f"Extended distance: cot(take-off), {rim:.1f} at the rim" if extended else "Equal area"
        chart = Chart(title=title, equal=True, titled=True)
        if mechanism:
            east, north = np.meshgrid(*[np.linspace(-rim, rim, 301)] * 2, indexing="ij")
            radius = np.hypot(east, north)
            angle = np.arctan2(1, radius) if extended else 2 * np.arcsin(np.minimum(radius / np.sqrt(2), 1))
            pushed = radiation(moment_tensor(mechanism), np.degrees(angle), np.degrees(np.arctan2(east, north)))[0] > 0
            chart.shading = (0.4 * (pushed & (radius <= rim)), (-rim, -rim, 2 * rim, 2 * rim))
        chart.marks += [Line(*_nodal_lines(plane, extended, rim), "quiet", width=0.5, guide=True) for plane in others]
        chart.marks += [Line(rim * np.sin(turn), rim * np.cos(turn), "quiet", width=1), Words(0, rim, "N")]
        for label, ink, size, chosen in (
            ("up", "ink", 8, [m.sign > 0 for m in motions]),
            ("down", "ink", 7, [m.sign < 0 for m in motions]),
            ("misfit", "warning", 15, [m in wrong for m in motions]),
        ):
            if any(chosen):
                picks = [m.pick for m, is_it in zip(motions, chosen, strict=True) if is_it]
                chart.marks.append(
                    Points(x[chosen], y[chosen], ink, "" if extended else label, "o", size, label != "up", picks)
                )
        made.append(chart)
    return made


def _nodal_lines(plane: tuple[float, ...], extended: bool, rim: float) -> tuple[FloatArray, FloatArray]:
    lines = []
    for normal in fault_vectors(*plane):
        level = np.cross(normal, [1e-9, 0, 1])
        level /= np.linalg.norm(level)
        dip = np.cross(normal, level) * (np.sign(np.cross(normal, level)[2]) or 1)
        along = np.linspace(1e-3, np.pi - 1e-3, 90)
        north, east, down = np.outer(level, np.cos(along)) + np.outer(dip, np.sin(along))
        x, y = project(
            np.degrees(np.arccos(np.clip(down, 0, 1))), np.degrees(np.arctan2(east, north)), extended=extended
        )
        lines += [np.where(np.hypot(x, y) <= rim * 1.001, [x, y], np.nan), np.full((2, 1), np.nan)]
    x, y = np.concatenate(lines, axis=1)
    return x, y
