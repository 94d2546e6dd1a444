"""The placing of labels along a chart's curves, in place of a legend, and of names beside its points."""

from dataclasses import replace

import numpy as np

from phaselens.plots.chart import Chart, ChartLabel, ChartLine
from phaselens_engine.arrays import ComplexArray, FloatArray

_HEIGHT = 0.13
"""A label's height, as a fraction of the smallest chart that a panel draws."""
_LETTER_WIDTH = 0.025
"""A letter's width, as a fraction of that chart's."""
_POINT_RADIUS_PX = 5
_NAME_DISTANCES_PX = (7, 15, 25, 37, 50, 65, 82, 100, 125, 150)
_NAME_DIRECTIONS = np.exp(2j * np.pi * np.arange(24) / 24)


def label_curves(chart: Chart) -> None:
    """Move each curve's label to just above or below it, where it is farthest from the other curves and labels."""
    lines = [element for element in chart.elements if isinstance(element, ChartLine) and element.label]
    curves = _normalised_points(chart, lines)
    obstacles = [curve[:, np.isfinite(curve).all(axis=0)] for curve in curves]
    for index, (line, curve) in enumerate(zip(lines, curves, strict=True)):
        half_width = _LETTER_WIDTH * (len(line.label) / 2 + 1)
        inside = np.flatnonzero((curve[1] > 0) & (curve[1] < 1 - _HEIGHT) & (np.abs(curve[0] - 0.5) < 0.5 - half_width))
        if not len(inside):
            continue
        others = np.hstack([np.array([[-9.0], [-9.0]]), *obstacles[:index], *obstacles[index + 1 :]])
        centres = np.hstack([curve[:, inside] + np.array([[0], [side * _HEIGHT / 2]]) for side in (1, -1)])
        from_others, from_itself = (_clearance(centres, points, half_width) for points in (others, obstacles[index]))
        is_off_chart = centres[1] < _HEIGHT / 2
        best = int((np.minimum(from_others, 2.5) + 4 * np.minimum(from_itself, 1) - 9 * is_off_chart).argmax())
        is_below, point = divmod(best, len(inside))
        x, y = (float(np.asarray(values)[inside[point]]) for values in (line.x, line.y))
        number = next(n for n, element in enumerate(chart.elements) if element is line)
        chart.elements[number] = replace(line, label="", tooltip=line.label)
        chart.elements.append(ChartLabel(x, y, line.label, line.colour, bool(is_below)))
        corners = np.array([[-1, 0, 1, -1, 0, 1], [-1, -1, -1, 1, 1, 1]]) * np.array([[half_width], [_HEIGHT / 2]])
        obstacles.append(centres[:, best, None] + corners)


def _clearance(centres: FloatArray, points: FloatArray, half_width: float) -> FloatArray:
    """Return the distance from each possible centre of a label to the nearest point; under 1 if it would cover it."""
    apart = np.abs(centres[:, :, None] - points[:, None]) / np.array([half_width, _HEIGHT / 2])[:, None, None]
    return np.asarray(apart.max(axis=0).min(axis=1))


def _normalised_points(chart: Chart, lines: list[ChartLine]) -> list[FloatArray]:
    """Return each line's points as fractions of the chart's width and height."""

    def scaled(y: FloatArray) -> FloatArray:
        return np.log10(np.where(y > 0, y, np.nan)) if chart.log_y else y

    points = [np.array([line.x, scaled(np.asarray(line.y, float))]) for line in lines]
    all_points = np.hstack([np.zeros((2, 0)), *points])
    all_points = all_points[:, np.isfinite(all_points).all(axis=0)]
    if not all_points.size:
        return points
    x_range = np.array(chart.x_range or (all_points[0].min(), all_points[0].max()))
    y_range = scaled(np.array(chart.y_range)) if chart.y_range else np.array([all_points[1].min(), all_points[1].max()])
    low, high = np.array([x_range, y_range]).T[:, :, None]
    return [(curve - low) / (high - low + 1e-300) for curve in points]


def place_names(points: ComplexArray, sizes: ComplexArray, area: complex) -> ComplexArray:
    """Return the centre of each point's name, as near to it as there is room; NaN for a name that has none.

    All are in pixels, as x + iy. A name stays within the area, covers no point and no other name, and by preference
    lies on the side away from the other points and from the middle of the area.
    """
    centres = np.full(len(points), complex(np.nan, np.nan))
    taken, taken_halves = points, np.full(len(points), _POINT_RADIUS_PX * (1 + 1j))
    distances, directions = (grid.ravel() for grid in np.meshgrid(_NAME_DISTANCES_PX, _NAME_DIRECTIONS))
    # This carries a name's centre out until its edge, and not its centre, is at the distance.
    to_edge = directions / np.maximum(np.abs(directions.real), np.abs(directions.imag))
    middle = (points.mean() + area / 2) / 2
    for index, (point, half) in enumerate(zip(points, sizes / 2, strict=True)):
        places = point + distances * directions + to_edge.real * half.real + 1j * to_edge.imag * half.imag
        apart, needed = places[:, None] - taken, taken_halves + half
        is_free = ((np.abs(apart.real) >= needed.real) | (np.abs(apart.imag) >= needed.imag)).all(axis=1)
        from_middle, room = places - area / 2, area / 2 - half
        is_free &= (np.abs(from_middle.real) <= room.real) & (np.abs(from_middle.imag) <= room.imag)
        if is_free.any():
            outwards = np.cos(np.angle(directions) - np.angle(point - middle))
            centres[index] = places[np.where(is_free, distances - 6 * outwards, np.inf).argmin()]
            taken, taken_halves = np.append(taken, centres[index]), np.append(taken_halves, half)
    return centres
