"""The ground's motion just after the cursor, seen from the side and from above."""

import math
from typing import NamedTuple

import numpy as np

from phaselens.core.times import from_seconds
from phaselens.plots.chart import Chart, Line, Points, Words
from phaselens.processing.ground_motion import resampled
from phaselens.processing.lanes import Lane
from phaselens.session import navigation
from phaselens.session.review import Review
from phaselens_engine.arrays import FloatArray

_POINTS = 151
_CURSOR_POINT = 14
_LIMITS = (-1.1, 1.1)


class _Axis(NamedTuple):
    """The motion along one axis of a chart."""

    name: str
    label: str
    motion: FloatArray


class _Prediction(NamedTuple):
    """One cycle of a phase's motion in the plane of its ray."""

    phase: str
    ink: str
    up: FloatArray
    radial: FloatArray
    has_sh: bool


def motion_charts(review: Review) -> list[Chart]:
    """Return a side view and a map view of a cycle and a half, as far as the station has components for them.

    The map view has north up and east to the right, whichever rotation the traces are shown in.
    """
    traces = review.traces_in("ZNE")
    length_s = max(1.5 / review.band.frequency_hz, 8 / review.sensor(review.view.station).rate_hz)
    start_ns = review.view.cursor_ns - from_seconds(0.1 * length_s)
    motion = resampled(traces, start_ns, 1.1 * length_s / (_POINTS - 1), _POINTS)
    motion /= np.nanmax(np.linalg.norm(np.nan_to_num(motion), axis=0), initial=1e-300)
    axes = [_Axis(trace.lane.label, trace.lane.label, row) for trace, row in zip(traces, motion, strict=True)]
    upright = [axis._replace(label="up") for axis, trace in zip(axes, traces, strict=True) if _points_up(trace.lane)]
    others = [axis for axis, trace in zip(axes, traces, strict=True) if not _points_up(trace.lane)]
    if [axis.name for axis in others] == ["N", "E"] and not review.lanes(review.view.station, "ZNE").refusal:
        return _oriented_charts(review, upright, others[0].motion, others[1].motion)
    charts = [_chart(others[0], up) for up in upright if others]
    if len(others) > 1:
        # By the SEED convention, the second horizontal is 90° clockwise from the first.
        charts.append(_chart(others[1], others[0], ", as recorded"))
    return charts


def _points_up(lane: Lane) -> bool:
    return lane.direction is not None and lane.direction[0] > 0.9


def _oriented_charts(review: Review, upright: list[_Axis], north: FloatArray, east: FloatArray) -> list[Chart]:
    """With no origin, the side view is along the main axis of the horizontal motion."""
    way, due, axis_deg = review.distance_azimuth(review.view.station), _prediction(review), _axis_deg(north, east)
    heading = math.radians(way.back_azimuth_deg + 180 if way else axis_deg or 0)
    ahead_east, ahead_north = math.sin(heading), math.cos(heading)
    forward = north * ahead_north + east * ahead_east
    if way:
        across = _Axis("R", "R, away from the source", forward)
    else:
        across = _Axis("horizontal", f"towards {axis_deg or 0}°", forward)
    side_views = [_chart(across, up) for up in upright]
    along = "" if axis_deg is None else f": {axis_deg}°–{axis_deg + 180}°"
    map_view = _chart(_Axis("E", "east", east), _Axis("N", "north", north), along)
    if way:
        map_view.marks.append(Words(-0.9 * ahead_east, -0.9 * ahead_north, "source", below=ahead_north > 0))
    if due:
        for chart in side_views:
            chart.marks.insert(0, Line(due.radial, due.up, due.ink, due.phase, width=3))
        map_view.marks.insert(0, Line(due.radial * ahead_east, due.radial * ahead_north, due.ink, width=3))
        if due.has_sh:
            map_view.marks.insert(0, Line([-ahead_north, ahead_north], [ahead_east, -ahead_east], "SH", "SH", width=3))
    return [*side_views, map_view]


def _axis_deg(north: FloatArray, east: FloatArray) -> int | None:
    """Return the azimuth, under 180°, of the main axis of the motion; None if there is no motion."""
    doubled = complex(np.nansum((north + 1j * east) ** 2))
    return round(math.degrees(np.angle(doubled)) / 2) % 180 if doubled else None


def _chart(right: _Axis, up: _Axis, remark: str = "") -> Chart:
    marks: list[Line | Points | Words] = [
        Line([0, 0], _LIMITS, "rule", width=1),
        Line(right.motion, up.motion, "trace", width=1),
        Points([right.motion[_CURSOR_POINT]], [up.motion[_CURSOR_POINT]], "pick", size=6),
    ]
    title = f"{up.name} against {right.name}{remark}"
    return Chart(
        right.label, up.label, marks, title, titled=True, equal=True, x_range=_LIMITS, y_range=_LIMITS, level_at=0
    )


def _prediction(review: Review) -> _Prediction | None:
    """Return the motion of the armed phase, or else of the nearest; None for a surface wave or with no origin."""
    mark, overlay = navigation.current_mark(review), review.overlay
    if mark is None or overlay is None:
        return None
    due = np.nan_to_num(overlay.expected.surface_motion(mark.row))
    if not due[:2].any():
        return None
    up, radial = (due[:2, None] * np.exp(1j * np.linspace(0, 2 * np.pi, 61))).real / np.linalg.norm(due[:2])
    return _Prediction(mark.phase, "P" if overlay.expected.group[mark.row] == 0 else "SV", up, radial, bool(due[2]))
