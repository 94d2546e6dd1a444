"""The tooltips of the record section."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QPointF

from phaselens.gui.scenes.canvas import HEADER_HEIGHT, distance_text
from phaselens.gui.scenes.section_scene import RIBBON_WIDTH, SectionScene
from phaselens.gui.scenes.tooltips import trace_marks
from phaselens.gui.scenes.tooltips.trace_marks import NEAR_PIXELS, paragraphs
from phaselens.session import captions
from phaselens.session.section import TravelTimeCurve

_MAX_CURVES = 4
_MATCHES = "The correlation coefficients of this record with the similar event's, around P and around S."


def section_tooltip(scene: SectionScene, point: QPointF) -> str:
    """Return what the record section shows at a point."""
    if point.y() < HEADER_HEIGHT:
        return scene.labels.tooltip
    if point.y() > scene.plot.bottom():
        align = scene.review.view.align
        return f"Seconds after {align} at each station" if align else captions.axis_tooltip(scene.review)
    row = scene.row_at(point.y())
    if point.x() < scene.plot.left():
        return _station(scene, scene.stations[row])
    if point.x() > scene.plot.right():
        return _MATCHES if scene.review.overlaid else "The mouse wheel scrolls through the stations."
    labelled = [_describe_curve(scene, curve, row) for box, curve in scene.curve_labels if box.contains(point)]
    lines = labelled or [*_picks(scene, row, point.x()), *_curves(scene, row, point)]
    return paragraphs(lines or _shading(scene, row, point.x()))


def _station(scene: SectionScene, station_id: str) -> str:
    review = scene.review
    lines = [review.stations[station_id].label]
    if path := review.distance_azimuth(station_id):
        lines.append(f"Distance: {distance_text(path.distance_deg, path.distance_km)}")
        lines += [f"Azimuth: {path.azimuth_deg:.0f}°"] if review.has_azimuths else []
    if station_id in review.synthetics.faults:
        lines.append(f"! Flagged by the station check: {captions.fault_text(review, station_id) or 'see the Report'}")
    return "\n".join(lines)


def _picks(scene: SectionScene, row: int, x: float) -> Iterator[str]:
    review, station_id = scene.review, scene.stations[row]
    first_ns, last_ns = scene.time_at(row, x - NEAR_PIXELS), scene.time_at(row, x + NEAR_PIXELS)
    for pick in review.picks_by_station.get(station_id, ()):
        if first_ns <= pick.time_ns <= last_ns and not pick.is_amplitude:
            yield trace_marks.describe_pick(review, pick)
    for pick in review.neighbour_picks.get(station_id, ()):
        if first_ns <= pick.time_ns <= last_ns:
            yield trace_marks.describe_other_pick(pick, "another event")
    if review.overlaid and (comparison := review.comparison(station_id)).traces:
        for pick in review.overlaid.picks_at(station_id):
            if first_ns <= comparison.time_of(pick) <= last_ns:
                yield trace_marks.describe_other_pick(pick, "the similar event")


def _curves(scene: SectionScene, row: int, point: QPointF) -> list[str]:
    """Describe the strongest of the curves whose line or ribbon is at a point."""
    near = []
    for curve, x, y in scene.curves_in_view():
        if y[0] - NEAR_PIXELS <= point.y() <= y[-1] + NEAR_PIXELS:
            ribbon = RIBBON_WIDTH * np.interp(point.y(), y, curve.amplitude.max(axis=0)) * scene.has_ribbons
            if -NEAR_PIXELS <= point.x() - np.interp(point.y(), y, x) <= max(ribbon, NEAR_PIXELS):
                near.append(curve)
    near.sort(key=lambda curve: -curve.strength)
    return [_describe_curve(scene, curve, row) for curve in near[:_MAX_CURVES]]


def _describe_curve(scene: SectionScene, curve: TravelTimeCurve, row: int) -> str:
    position, lines = scene.positions[row], [f"Predicted {curve.label}"]
    if curve.position[0] <= position <= curve.position[-1]:
        travel_s = np.interp(position, curve.position, curve.predicted.time_s[curve.rows])
        lines[0] += f" at {scene.review.stations[scene.stations[row]].label}: {travel_s:.2f} s after the origin"
        if scene.has_ribbons and curve.has_amplitude:
            share = np.interp(position, curve.position, curve.amplitude.max(axis=0))
            lines.append(f"Ribbon width: {share:.0%} of {captions.ribbon_reference(scene.review)}")
    return "\n".join(lines if curve.label == curve.phase else [*lines, trace_marks.MAJOR_ARC])


def _shading(scene: SectionScene, row: int, x: float) -> Iterator[str]:
    review, (start_ns, end_ns) = scene.review, scene.review.window_ns
    first_ns, last_ns = scene.time_at(row, x - 2), scene.time_at(row, x + 2)
    yield from trace_marks.describe_defects(scene.masked.get(row, ()), first_ns, last_ns)
    if scene.stations[row] == review.view.station and start_ns <= last_ns and first_ns <= end_ns:
        yield "Grey shading: the time that the station view shows. The line in it is the cursor."
