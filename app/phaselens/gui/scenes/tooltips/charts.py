"""The tooltips of a chart's points, curves and bands."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from phaselens.core.events import Pick
from phaselens.plots.chart import Chart, ChartBand, ChartLine, ChartPoints
from phaselens_engine.arrays import ComplexArray

_NEAR_PIXELS = 7.0
ToPixels = Callable[[ArrayLike, ArrayLike], ComplexArray]
"""A function from a chart's x and y values to pixels, as complex numbers."""


def chart_tooltip(chart: Chart, to_pixels: ToPixels, pixel: complex) -> str:
    """Return the description of the point nearest to a pixel; else of the nearest curve, a band, or the chart."""
    points = [_nearest_point(one, to_pixels, pixel) for one in chart.elements if isinstance(one, ChartPoints)]
    lines = [_nearest_on_curve(one, to_pixels, pixel) for one in chart.elements if isinstance(one, ChartLine)]
    for found in (points, lines):
        near = [one for one in found if one and one[0] <= _NEAR_PIXELS]
        if near:
            _, name, x, y = min(near, key=lambda one: (round(one[0]), not one[1]))
            return "\n".join(filter(None, (name, *_values(chart, x, y))))
    if (x_line := chart.vertical_line_x) is not None and abs(to_pixels(x_line, 1).real - pixel.real) <= _NEAR_PIXELS:
        return "\n".join(filter(None, (chart.vertical_line_name, *_values(chart, x_line, np.nan))))
    bands = (one for one in chart.elements if isinstance(one, ChartBand) and _covers(one, to_pixels, pixel))
    return next((band.tooltip for band in bands if band.tooltip), chart.tooltip)


def _values(chart: Chart, x: float, y: float) -> list[str]:
    """Return the labelled coordinates of a point, on a chart that has axes."""
    pairs = ((chart.x_label, x), (chart.y_label, y)) if chart.y_label else ()
    return [f"{label}: {value:z.{5 if abs(value) >= 1000 else 3}g}" for label, value in pairs if np.isfinite(value)]


def _nearest_point(points: ChartPoints, to_pixels: ToPixels, pixel: complex) -> tuple[float, str, float, float] | None:
    """Return the distance in pixels to the nearest of some points, with its name, x and y."""
    x, y = np.asarray(points.x, float), np.asarray(points.y, float)
    if not len(x):
        return None
    distances = np.nan_to_num(np.abs(to_pixels(x, y) - pixel), nan=np.inf)
    index = int(distances.argmin())
    target, name = points.targets[index] if points.targets else None, points.tooltip or points.label
    if isinstance(target, Pick):
        target = f"{target.phase or 'Unnamed'} pick at {target.channel.station}"
    name = "\n".join(filter(None, (target.strip(".") if isinstance(target, str) else "", name)))
    return float(distances[index]), name, x[index], y[index]


def _nearest_on_curve(line: ChartLine, to_pixels: ToPixels, pixel: complex) -> tuple[float, str, float, float] | None:
    """Return the distance in pixels to a curve, with its name and the x and y of its nearest place."""
    x, y = np.asarray(line.x, float), np.asarray(line.y, float)
    if len(x) < 2 or (line.colour == "border" and not line.tooltip):
        return None
    distance, place = nearest_on_line(to_pixels(x, y), pixel)
    at_x, at_y = (float(np.interp(place, np.arange(len(x)), values)) for values in (x, y))
    return distance, line.tooltip or line.label, at_x, at_y


def nearest_on_line(line: ComplexArray, pixel: complex) -> tuple[float, float]:
    """Return the distance from a pixel to a line of pixels, and the fractional index of its nearest place."""
    starts, steps = line[:-1], np.diff(line)
    along = np.clip(((pixel - starts) * steps.conj()).real / np.maximum(np.abs(steps) ** 2, 1e-12), 0, 1)
    distances = np.nan_to_num(np.abs(starts + along * steps - pixel), nan=np.inf)
    index = int(distances.argmin())
    return float(distances[index]), index + float(along[index])


def _covers(band: ChartBand, to_pixels: ToPixels, pixel: complex) -> bool:
    left, right = to_pixels(band.left, band.y), to_pixels(band.right, band.y)
    order = np.argsort(left.imag, kind="stable")
    edges = [np.interp(pixel.imag, left.imag[order], edge.real[order], np.nan, np.nan) for edge in (left, right)]
    return bool(edges[0] <= pixel.real <= edges[1])
