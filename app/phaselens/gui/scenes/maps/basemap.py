"""The base map beneath the symbols: sea and land, borders, the graticule, and the user's layers."""

from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPolygonF

from phaselens.gui.scenes.canvas import LabelLayout, draw_text, is_raster, nice_step, pen, polygon, text_width
from phaselens.gui.theme import Theme, colour, font
from phaselens.io.read_result import MapLayer
from phaselens.plots.maps.graticule import GridLine, graticule
from phaselens.plots.maps.polylines import is_antipode_on_land, natural_earth, polylines_of
from phaselens.plots.maps.projection import ANTIPODE_KM, Viewport, unit_vectors

RINGS_FROM_KM = 5000.0
"""A map that reaches farther than this has circles of distance in place of a scale bar."""
_RINGS_DEG = range(30, 180, 30)
_CLEAR_OF_STATIONS = 60.0
"""The distance in pixels from every station at which a ring's label is out of the way of theirs."""


def polygon_of(pixels: np.ndarray) -> QPolygonF:
    """Return the polygon through some complex pixel coordinates."""
    return polygon(pixels.real, pixels.imag)


def point_of(pixel: complex) -> QPointF:
    """Return the point at a complex pixel coordinate."""
    return QPointF(pixel.real, pixel.imag)


def paint_basemap(
    painter: QPainter,
    viewport: Viewport,
    theme: Theme,
    layers: Sequence[MapLayer],
    labels: LabelLayout,
    *,
    rings: bool = True,
) -> None:
    """Paint the base map and the user's layers, with the graticule's labels, and a scale bar or any distance rings."""
    grid = graticule(viewport)
    centre, rim = point_of(complex(viewport.plane_to_pixels(np.zeros(())))), ANTIPODE_KM / viewport.km_per_pixel
    has_rim = abs(viewport.middle) + viewport.half_diagonal_km > ANTIPODE_KM
    _paint_land_and_sea(painter, viewport, theme, grid, (centre, rim) if has_rim else None)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for layer in layers:
        _stroke(painter, map(polygon_of, polylines_of(layer).pixels_in(viewport).values()), theme.waves[2], 1.0)
        painter.setPen(pen(theme.waves[2], width=4, rounded=True))
        longitude, latitude = layer.points.T
        pixels = viewport.vectors_to_pixels(unit_vectors(latitude, longitude))
        painter.drawPoints(polygon_of(pixels[viewport.contains(pixels)]))
    painter.setFont(font(10))
    if viewport.half_diagonal_km <= RINGS_FROM_KM:
        labels.reserve(QRectF(0, viewport.height - 26, 110, 26))
        _paint_scale_bar(painter, viewport, theme)
    elif rings:
        _paint_distance_rings(painter, theme, centre, rim)
    if not has_rim:
        _label_graticule(painter, viewport, theme, grid, labels)


def _paint_land_and_sea(
    painter: QPainter, viewport: Viewport, theme: Theme, grid: list[GridLine], globe: tuple[QPointF, float] | None
) -> None:
    """Paint land, sea and their lines. `globe` is the centre and radius of the globe, if its edge is in view."""
    coasts, borders = (lines.pixels_in(viewport).values() for lines in natural_earth())
    rings = list(map(polygon_of, coasts))
    outside, inside = (theme.land, theme.sea) if is_antipode_on_land(viewport) else (theme.sea, theme.land)
    painter.fillRect(QRectF(0, 0, viewport.width, viewport.height), colour(theme.background if globe else outside))
    if globe:
        painter.setPen(pen(theme.coast))
        painter.setBrush(colour(outside))
        painter.drawEllipse(globe[0], globe[1], globe[1])
    enclosed = QPainterPath()
    for ring in rings:
        enclosed.addPolygon(ring)
    painter.fillPath(enclosed, colour(inside))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    _stroke(painter, (polygon_of(line.pixels) for line in grid), theme.coast, 0.35)
    _stroke(painter, map(polygon_of, borders), theme.coast, 0.65)
    _stroke(painter, rings, theme.coast, 1.0)


def _stroke(painter: QPainter, lines: Iterable[QPolygonF], colour_name: str, opacity: float) -> None:
    # Qt strokes a line of one device pixel many times faster than a wider one.
    is_unscaled = is_raster(painter) and not painter.transform().isScaling()
    painter.setPen(pen(colour_name, opacity, width=0 if is_unscaled else 0.7))
    for line in lines:
        painter.drawPolyline(line)


def _paint_scale_bar(painter: QPainter, viewport: Viewport, theme: Theme) -> None:
    km = nice_step(100 * viewport.km_per_pixel, 2.5)
    right, y = 8 + km / viewport.km_per_pixel, viewport.height - 7.5
    painter.setPen(pen(theme.text))
    painter.drawLines([QLineF(8, y, right, y), QLineF(8, y, 8, y - 4), QLineF(right, y, right, y - 4)])
    text = f"{km:,g} km" if km >= 1 else f"{1000 * km:g} m"
    draw_text(painter, QRectF(12, y - 14, 80, 12), text, theme.text)


def _paint_distance_rings(painter: QPainter, theme: Theme, centre: QPointF, rim: float) -> None:
    painter.setPen(pen(theme.pick, 0.4, width=0, dashes=(4, 4)))
    for degrees in _RINGS_DEG:
        painter.drawEllipse(centre, rim * degrees / 180, rim * degrees / 180)


def label_distance_rings(
    painter: QPainter, viewport: Viewport, theme: Theme, labels: LabelLayout, stations: np.ndarray
) -> None:
    """Label the distance rings, if the map has them, on the side that is farthest from the stations' pixels."""
    if viewport.half_diagonal_km <= RINGS_FROM_KM:
        return
    centre, rim = complex(viewport.plane_to_pixels(np.zeros(()))), ANTIPODE_KM / viewport.km_per_pixel
    painter.setFont(font(10))
    for degrees in _RINGS_DEG:
        ends = [centre + side * rim * degrees / 180 for side in (1j, -1j, 1, -1)]
        ends.sort(key=lambda end: -np.abs(stations - end).min(initial=_CLEAR_OF_STATIONS))
        if label_box := labels.place(QRectF(end.real + 2, end.imag - 12, 28, 12) for end in ends):
            draw_text(painter, label_box, f"{degrees}°", theme.pick)


def _label_graticule(
    painter: QPainter, viewport: Viewport, theme: Theme, grid: list[GridLine], labels: LabelLayout
) -> None:
    """Label the parallels where they cross the left edge, and the meridians where they cross the top."""
    for line in grid:
        x, y = line.pixels.real, line.pixels.imag
        across, along = (x, y) if line.is_parallel else (y, x)
        width = text_width(painter, line.text) + 2
        for index in np.flatnonzero(np.diff(across > 0))[:1].tolist():
            fraction = across[index] / (across[index] - across[index + 1])
            crossing = along[index] + fraction * (along[index + 1] - along[index])
            box = QRectF(3, crossing - 12, width, 12) if line.is_parallel else QRectF(crossing + 2, 1, width, 12)
            if label_box := labels.place([box]):
                draw_text(painter, label_box, line.text, theme.secondary_text)
