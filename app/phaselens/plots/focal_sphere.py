"""First motions and mechanisms on the focal sphere, in both its projections."""

from collections.abc import Sequence

import numpy as np

from phaselens.core.events.mechanisms import FirstMotion, misfitting
from phaselens.plots.chart import Chart, Line, Points, Words
from phaselens_engine.amplitudes import fault_vectors, moment_tensor, radiation_pattern
from phaselens_engine.arrays import BoolArray, FloatArray

_FARTHEST_EXTENDED = 12.0


def project(takeoff_deg: FloatArray, azimuth_deg: FloatArray, *, extended: bool) -> tuple[FloatArray, FloatArray]:
    """East and north. A ray that goes up stands for the opposite one, which has the same first motion."""
    takeoff, azimuth = (
        np.radians(np.minimum(takeoff_deg, 180 - takeoff_deg)),
        np.radians(azimuth_deg + 180 * (takeoff_deg > 90)),
    )
    radius = 1 / np.maximum(np.tan(takeoff), 1e-6) if extended else np.sqrt(2) * np.sin(takeoff / 2)
    return radius * np.sin(azimuth), radius * np.cos(azimuth)


def charts(
    motions: Sequence[FirstMotion], mechanism: tuple[float, ...] | None, others: Sequence[tuple[float, ...]]
) -> list[Chart]:
    """Equal-area on the lower hemisphere, and Byerly's, in which each nodal plane is a circle through the centre."""
    return [_chart(motions, mechanism, others, extended) for extended in (False, True)]


def _chart(
    motions: Sequence[FirstMotion],
    mechanism: tuple[float, ...] | None,
    others: Sequence[tuple[float, ...]],
    extended: bool,
) -> Chart:
    takeoff_deg, azimuth_deg = np.array([(m.takeoff_deg, m.azimuth_deg) for m in motions]).reshape(-1, 2).T
    x, y = project(takeoff_deg, azimuth_deg, extended=extended)
    rim = float(np.clip(1.15 * np.hypot(x, y).max(initial=0), 1.5, _FARTHEST_EXTENDED)) if extended else 1.0
    # A ray that is too steep for the picture stands on its rim.
    x, y = np.array([x, y]) * np.minimum(1, rim / np.maximum(np.hypot(x, y), 1e-9))
    title = f"Extended distance: cot(take-off), {rim:.1f} at the rim" if extended else "Equal area"
    chart, turn = Chart(title=title, equal=True, titled=True), np.linspace(0, 2 * np.pi, 181)
    if mechanism:
        chart.shading = (0.4 * _pushed(mechanism, rim, extended), (-rim, -rim, 2 * rim, 2 * rim))
    chart.marks += [Line(*_nodal_lines(plane, extended, rim), "quiet", width=0.5, guide=True) for plane in others]
    chart.marks += [Line(rim * np.sin(turn), rim * np.cos(turn), "quiet", width=1), Words(0, rim, "N")]
    chart.marks += _readings(motions, x, y, misfitting(motions, mechanism) if mechanism else [], labelled=not extended)
    return chart


def _pushed(mechanism: tuple[float, ...], rim: float, extended: bool) -> BoolArray:
    """On a square grid over the picture, where the first motion is away from the source."""
    east, north = np.meshgrid(*[np.linspace(-rim, rim, 301)] * 2, indexing="ij")
    radius = np.hypot(east, north)
    takeoff = np.arctan2(1, radius) if extended else 2 * np.arcsin(np.minimum(radius / np.sqrt(2), 1))
    p = radiation_pattern(moment_tensor(mechanism), np.degrees(takeoff), np.degrees(np.arctan2(east, north)))[0]
    return np.asarray((p > 0) & (radius <= rim))


def _readings(
    motions: Sequence[FirstMotion], x: FloatArray, y: FloatArray, wrong: Sequence[FirstMotion], *, labelled: bool
) -> list[Points]:
    points = []
    for label, ink, size, chosen in (
        ("up", "ink", 8, [m.sign > 0 for m in motions]),
        ("down", "ink", 7, [m.sign < 0 for m in motions]),
        ("misfit", "warning", 15, [m in wrong for m in motions]),
    ):
        if any(chosen):
            picks = [m.pick for m, is_it in zip(motions, chosen, strict=True) if is_it]
            points.append(Points(x[chosen], y[chosen], ink, label * labelled, "o", size, label != "up", picks))
    return points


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
