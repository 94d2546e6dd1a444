"""Charts of the particle motion just after a given time, seen from the side and from above."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phaselens.core.events import ArrivalDirection
from phaselens.core.times import seconds_to_ns
from phaselens.plots.chart import Chart, ChartElement, ChartLabel, ChartLine, ChartPoints
from phaselens.processing.prediction.markers import ArrivalMarker
from phaselens.processing.prediction.travel_times import PredictedRays
from phaselens.processing.traces.resampling import resampled
from phaselens.processing.traces.trace import Trace
from phaselens_engine.arrays import FloatArray

_POINTS = 151
_CURSOR_POINT = 14
_LIMITS = (-1.1, 1.1)


class _MotionAxis(NamedTuple):
    """The ground's motion along one axis of a chart, with that axis's name and label."""

    name: str
    label: str
    motion: FloatArray


class PredictedMotion(NamedTuple):
    """One cycle of a phase's motion in the plane of its ray."""

    phase: str
    colour: str
    up: FloatArray
    radial: FloatArray
    has_sh: bool


def motion_charts(
    traces: Sequence[Trace],
    time_ns: int,
    length_s: float,
    *,
    is_oriented: bool,
    back_azimuth_deg: float | None,
    predicted: PredictedMotion | None,
    measured: ArrivalDirection | None = None,
) -> list[Chart]:
    """Return a side view and a map view of the motion, as far as the station has components for them.

    The traces are Z, N and E if the sensor `is_oriented`, and then the map view has north up and east to the right.
    The `measured` direction of a pick is drawn in both as a dashed line.
    """
    motion = resampled(traces, time_ns - seconds_to_ns(0.1 * length_s), 1.1 * length_s / (_POINTS - 1), _POINTS)
    motion /= np.nanmax(np.linalg.norm(np.nan_to_num(motion), axis=0), initial=1e-300)
    verticals, horizontals = [], []
    for trace, row in zip(traces, motion, strict=True):
        if trace.component.direction and trace.component.direction[0] > 0.9:
            verticals.append(_MotionAxis(trace.component.label, "up", row))
        else:
            horizontals.append(_MotionAxis(trace.component.label, trace.component.label, row))
    if is_oriented and [axis.name for axis in horizontals] == ["N", "E"]:
        charts = _oriented_charts(verticals, horizontals[0].motion, horizontals[1].motion, back_azimuth_deg, predicted)
        if measured and back_azimuth_deg is not None:
            angles_deg = [*(measured.apparent_incidence_deg for _ in verticals), measured.back_azimuth_deg]
            for chart, angle_deg in zip(charts, angles_deg, strict=True):
                chart.elements += [] if angle_deg is None else [_measured_axis(angle_deg, chart is charts[0])]
        return charts
    charts = [_chart(horizontals[0], up) for up in verticals if horizontals]
    if len(horizontals) > 1:
        # By the SEED convention, the second horizontal is 90° clockwise from the first.
        charts.append(_chart(horizontals[1], horizontals[0], ", as recorded"))
    return charts


def _oriented_charts(
    verticals: list[_MotionAxis],
    north: FloatArray,
    east: FloatArray,
    back_azimuth_deg: float | None,
    predicted: PredictedMotion | None,
) -> list[Chart]:
    """Return the side and map views. With no back-azimuth, the side view is along the main horizontal motion."""
    axis_deg = _main_axis_deg(north, east)
    heading = math.radians((axis_deg or 0) if back_azimuth_deg is None else back_azimuth_deg + 180)
    ahead_east, ahead_north = math.sin(heading), math.cos(heading)
    forward = north * ahead_north + east * ahead_east
    title_suffix = "" if axis_deg is None else f", axis {axis_deg}°"
    map_view = _chart(_MotionAxis("E", "east", east), _MotionAxis("N", "north", north), title_suffix)
    if back_azimuth_deg is None:
        horizontal = _MotionAxis("horizontal", f"towards {axis_deg or 0}°", forward)
    else:
        horizontal = _MotionAxis("R", "R, away from the source", forward)
        map_view.elements.append(ChartLabel(-0.9 * ahead_east, -0.9 * ahead_north, "source", below=ahead_north < 0))
    side_views = [_chart(horizontal, up) for up in verticals]
    if predicted:
        phase, colour, up, radial, has_sh = predicted
        name = f"The predicted motion of {phase}"
        for chart in side_views:
            chart.elements.insert(0, ChartLine(radial, up, colour, phase, width=3, tooltip=name))
        map_view.elements.insert(0, ChartLine(radial * ahead_east, radial * ahead_north, colour, width=3, tooltip=name))
        if has_sh:
            transverse = ChartLine([-ahead_north, ahead_north], [ahead_east, -ahead_east], "SH", "SH", width=3)
            map_view.elements.insert(0, transverse)
    return [*side_views, map_view]


def _measured_axis(angle_deg: float, has_legend: bool) -> ChartLine:
    """Return a line through the middle of a chart, at an angle clockwise from its top."""
    right, up = math.sin(math.radians(angle_deg)), math.cos(math.radians(angle_deg))
    label, tooltip = "measured" if has_legend else "", f"The measured direction, {angle_deg:.0f}°"
    return ChartLine([-right, right], [-up, up], "pick", label, style=1, tooltip=tooltip)


def _main_axis_deg(north: FloatArray, east: FloatArray) -> int | None:
    """Return the azimuth, under 180°, of the main axis of the motion; None if there is no motion."""
    doubled = complex(np.nansum((north + 1j * east) ** 2))
    return round(math.degrees(np.angle(doubled)) / 2) % 180 if doubled else None


def _chart(right: _MotionAxis, up: _MotionAxis, title_suffix: str = "") -> Chart:
    elements: list[ChartElement] = [
        ChartLine([0, 0], _LIMITS, "border", width=1),
        ChartLine(right.motion, up.motion, "trace", width=1, tooltip="The recorded motion, filtered"),
        ChartPoints([right.motion[_CURSOR_POINT]], [up.motion[_CURSOR_POINT]], "pick", size=6, tooltip="At the cursor"),
    ]
    title = f"{up.name} against {right.name}{title_suffix}"
    chart = Chart(
        right.label, up.label, elements, title, always_show_title=True, equal_aspect=True, horizontal_line_y=0
    )
    chart.tooltip = "The particle motion for 1.5 cycles after the cursor, relative to its peak"
    chart.x_range = chart.y_range = _LIMITS
    return chart


def predicted_motion(rays: PredictedRays, marker: ArrivalMarker) -> PredictedMotion | None:
    """Return the particle motion of a predicted arrival, or None for a surface wave."""
    motion = np.nan_to_num(rays.surface_motion(marker.row))
    if not motion[:2].any():
        return None
    up, radial = (motion[:2, None] * np.exp(1j * np.linspace(0, 2 * np.pi, 61))).real / np.linalg.norm(motion[:2])
    colour = "P" if rays.source_wave[marker.row] == 0 else "SV"
    return PredictedMotion(marker.label, colour, up, radial, has_sh=bool(motion[2]))
