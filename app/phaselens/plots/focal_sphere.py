"""Charts of first motions and mechanisms on the focal sphere."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from phaselens.core.events.mechanisms import FirstMotion, misfitting_motions
from phaselens.plots.chart import Chart, ChartLine, ChartNames, ChartPoints
from phaselens_engine.amplitudes import fault_vectors, moment_tensor, radiation_pattern
from phaselens_engine.arrays import BoolArray, FloatArray

_MAX_EXTENDED_RADIUS = 12.0
_ALTERNATIVE = "A nodal plane of a double couple that fits the first motions"
_EQUAL_AREA = "The lower half of the focal sphere, in equal area. A ray that leaves straight down is at the centre."
_EXTENDED = "Byerly's projection: the radius is the cotangent of the take-off angle, which spreads out steep rays."


def project(takeoff_deg: FloatArray, azimuth_deg: FloatArray, *, extended: bool) -> tuple[FloatArray, FloatArray]:
    """Return the east and north coordinates of rays, in the equal-area or the extended-distance projection.

    An upgoing ray is plotted as the opposite one, which has the same first motion.
    """
    takeoff = np.radians(np.minimum(takeoff_deg, 180 - takeoff_deg))
    azimuth = np.radians(azimuth_deg + 180 * (takeoff_deg > 90))
    radius = 1 / np.maximum(np.tan(takeoff), 1e-6) if extended else np.sqrt(2) * np.sin(takeoff / 2)
    return radius * np.sin(azimuth), radius * np.cos(azimuth)


def focal_sphere_charts(
    motions: Sequence[FirstMotion], mechanism: tuple[float, ...] | None, alternatives: Sequence[tuple[float, ...]]
) -> list[Chart]:
    """Return the equal-area chart of the lower hemisphere, and Byerly's extended-distance chart.

    In Byerly's, each nodal plane is a circle through the centre. `alternatives` are double couples to draw as lines.
    """
    return [_chart(motions, mechanism, alternatives, extended) for extended in (False, True)]


def _chart(
    motions: Sequence[FirstMotion],
    mechanism: tuple[float, ...] | None,
    alternatives: Sequence[tuple[float, ...]],
    extended: bool,
) -> Chart:
    takeoff_deg, azimuth_deg = np.array([(m.takeoff_deg, m.azimuth_deg) for m in motions]).reshape(-1, 2).T
    x, y = project(takeoff_deg, azimuth_deg, extended=extended)
    rim = float(np.clip(1.15 * np.hypot(x, y).max(initial=0), 1.5, _MAX_EXTENDED_RADIUS)) if extended else 1.0
    # A ray that is too steep for the picture stands on its rim.
    x, y = np.array([x, y]) * np.minimum(1, rim / np.maximum(np.hypot(x, y), 1e-9))
    title = f"Extended distance, {np.degrees(np.arctan2(1, rim)):.0f}° take-off at the rim"
    title = title if extended else "Lower hemisphere"
    chart, angle = Chart(title=title, equal_aspect=True, always_show_title=True), np.linspace(0, 2 * np.pi, 181)
    chart.tooltip = _EXTENDED if extended else _EQUAL_AREA
    if mechanism:
        chart.image = (0.4 * _is_compressional(mechanism, rim, extended), (-rim, -rim, 2 * rim, 2 * rim))
    for plane in alternatives:
        chart.elements.append(
            ChartLine(
                *_nodal_lines(plane, extended, rim), "secondary_text", width=0.5, is_guide=True, tooltip=_ALTERNATIVE
            )
        )
    chart.elements += [
        ChartLine(rim * np.sin(angle), rim * np.cos(angle), "secondary_text", width=1),
        ChartLine([0, 0], [0.95 * rim, 1.05 * rim], "secondary_text", width=1),
    ]
    misfits = misfitting_motions(motions, mechanism) if mechanism else []
    chart.elements += _polarity_points(motions, x, y, misfits, labelled=not extended)
    if mechanism and not extended:
        chart.elements.append(ChartPoints([], [], "P", "compression", "s"))  # the shading's entry in the legend
    if alternatives and not extended:
        chart.elements.append(ChartLine([], [], "secondary_text", "planes that fit"))
    # The misfits come first, as those are the stations that the analyst looks for.
    order = sorted(range(len(motions)), key=lambda index: motions[index] not in misfits)
    names = [motions[index].pick.channel.station for index in order]
    chart.elements.append(ChartNames([0, *x[order]], [rim, *y[order]], ["North", *names]))
    return chart


def _is_compressional(mechanism: tuple[float, ...], rim: float, extended: bool) -> BoolArray:
    """Tell where, on a square grid over the chart, the first motion is compressional."""
    east, north = np.meshgrid(*[np.linspace(-rim, rim, 301)] * 2, indexing="ij")
    radius = np.hypot(east, north)
    takeoff = np.arctan2(1, radius) if extended else 2 * np.arcsin(np.minimum(radius / np.sqrt(2), 1))
    p = radiation_pattern(moment_tensor(mechanism), np.degrees(takeoff), np.degrees(np.arctan2(east, north)))[0]
    return np.asarray((p > 0) & (radius <= rim))


def _polarity_points(
    motions: Sequence[FirstMotion], x: FloatArray, y: FloatArray, misfits: Sequence[FirstMotion], *, labelled: bool
) -> list[ChartPoints]:
    points = []
    for label, colour, size, mask in (
        ("up", "text", 8, [m.sign > 0 for m in motions]),
        ("down", "text", 7, [m.sign < 0 for m in motions]),
        ("misfit", "warning", 15, [m in misfits for m in motions]),
    ):
        if picks := [motion.pick for motion in compress(motions, mask)]:
            legend, is_hollow = label if labelled else "", label != "up"
            meaning = "The mechanism does not predict it" if label == "misfit" else f"First motion {label}"
            points.append(ChartPoints(x[mask], y[mask], colour, legend, "o", size, is_hollow, picks, meaning))
    return points


def _nodal_lines(plane: tuple[float, ...], extended: bool, rim: float) -> tuple[FloatArray, FloatArray]:
    lines = []
    for normal in fault_vectors(*plane):
        strike = np.cross(normal, [1e-9, 0, 1])
        strike /= np.linalg.norm(strike)
        dip = np.cross(normal, strike) * (np.sign(np.cross(normal, strike)[2]) or 1)
        along = np.linspace(1e-3, np.pi - 1e-3, 90)
        north, east, down = np.outer(strike, np.cos(along)) + np.outer(dip, np.sin(along))
        takeoff_deg, azimuth_deg = np.degrees(np.arccos(np.clip(down, 0, 1))), np.degrees(np.arctan2(east, north))
        x, y = project(takeoff_deg, azimuth_deg, extended=extended)
        lines += [np.where(np.hypot(x, y) <= rim * 1.001, [x, y], np.nan), np.full((2, 1), np.nan)]
    x, y = np.concatenate(lines, axis=1)
    return x, y
