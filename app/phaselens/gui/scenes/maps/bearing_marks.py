"""The drawing of the picks' bearings and of a trial source on a map."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.gui.scenes.canvas import LabelLayout, draw_text, pen, text_width
from phaselens.gui.scenes.maps.basemap import point_of, polygon_of
from phaselens.gui.theme import Theme, colour, font
from phaselens.plots.maps.bearings import MapBearing
from phaselens.plots.maps.polylines import GeoPolylines
from phaselens.plots.maps.projection import ANTIPODE_KM, Viewport
from phaselens_engine.arrays import FloatArray


def paint_bearings(
    painter: QPainter, viewport: Viewport, theme: Theme, bearings: Sequence[MapBearing], *, with_wedges: bool
) -> None:
    """Paint bearings in the colour of P, either faintly or with their wedges of error."""
    for bearing in bearings:
        if with_wedges and bearing.half_width_deg:
            # An outline about the map's antipode would fill the wrong side.
            is_clear = np.abs(viewport.projection.project(bearing.wedge)).max() < 0.995 * ANTIPODE_KM
            painter.setPen(pen(theme.waves[0], 0.4))
            painter.setBrush(colour(theme.waves[0], 0.16) if is_clear else Qt.BrushStyle.NoBrush)
            for ring in _pixels(bearing.wedge, viewport):
                painter.drawPolygon(polygon_of(ring))
        painter.setPen(pen(theme.waves[0], 0.9 if with_wedges else 0.3))
        for line in _pixels(bearing.line, viewport):
            painter.drawPolyline(polygon_of(line))


def paint_trial(painter: QPainter, viewport: Viewport, theme: Theme, vectors: FloatArray, labels: LabelLayout) -> None:
    """Paint a trial epicentre, which is one unit vector, or else the circle on which it lies."""
    pixels = viewport.vectors_to_pixels(vectors)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if len(vectors) == 1:
        painter.setPen(pen(theme.selection, width=2))
        painter.drawEllipse(point_of(pixels[0]), 5, 5)
    else:
        painter.setPen(pen(theme.selection, width=1.4, dashes=(4, 3)))
        for line in _pixels(vectors, viewport):
            painter.drawPolyline(polygon_of(line))
    painter.setFont(font(10, bold=True))
    width, shown = text_width(painter, text := "trial") + 2, pixels[viewport.contains(pixels, 0)].tolist()
    if box := labels.place(QRectF(at.real + x, at.imag - 6, width, 12) for at in shown for x in (8, -8 - width)):
        draw_text(painter, box, text, theme.selection)


def _pixels(vectors: FloatArray, viewport: Viewport) -> list[np.ndarray]:
    return list(GeoPolylines(vectors, np.zeros(len(vectors), np.intp)).pixels_in(viewport).values())
