"""The shading of an epicentre's probability density on a map, and its key."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter, QTransform

from phaselens.gui.scenes.canvas import LabelLayout, draw_text, text_width
from phaselens.gui.theme import Theme, colour, font
from phaselens.plots.maps.density import DensityGrid
from phaselens.plots.maps.projection import Viewport

DENSITY_TOOLTIP = "The shading is the probability density of the epicentre, and the ellipse holds 90% of it."
_KEY_TEXT = "probability density"
_PEAK_OPACITY = 0.5
_CONTRAST = 0.7
"""The power of the density that sets the opacity. It is less than 1 so that the tails can be seen."""
_FAINTEST = 0.02
_HIDDEN_PIXELS = 30
"""The length of a grid whose density the epicentre's star covers."""


class DensityShading:
    """The density of an epicentre as it lies in one viewport."""

    def __init__(self, grid: DensityGrid, viewport: Viewport, theme: Theme) -> None:
        self._grid, self._theme = grid, theme
        self._box = QRectF(0, 0, viewport.width, viewport.height)
        corner, along, across = grid.frame_in(viewport)
        self._from_unit_square = QTransform(along.real, along.imag, across.real, across.imag, corner.real, corner.imag)
        is_in_view = self._from_unit_square.mapRect(QRectF(0, 0, 1, 1)).intersects(self._box)
        self.is_visible = is_in_view and max(abs(along), abs(across)) > _HIDDEN_PIXELS

    def covers(self, pixel: complex) -> bool:
        """Tell whether a pixel is visibly shaded."""
        to_unit_square, _ = self._from_unit_square.inverted()
        fractions = to_unit_square.mapRect(QRectF(pixel.real, pixel.imag, 0, 0))
        rows, columns = self._grid.relative.shape
        row, column = int(fractions.y() * rows), int(fractions.x() * columns)
        is_inside = 0 <= row < rows and 0 <= column < columns
        return self.is_visible and is_inside and bool(self._grid.relative[row, column] > _FAINTEST)

    def paint(self, painter: QPainter) -> None:
        """Paint the shading."""
        opacity = np.round(255 * _PEAK_OPACITY * self._grid.relative**_CONTRAST).astype(np.uint32)
        pixels = opacity << 24 | colour(self._theme.pick).rgb() & 0xFFFFFF
        image = QImage(pixels.tobytes(), pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32).copy()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setTransform(self._from_unit_square, combine=True)
        painter.drawImage(QRectF(0, 0, 1, 1), image)
        painter.restore()

    def paint_key(self, painter: QPainter, labels: LabelLayout) -> None:
        """Paint the key in a corner of the map that is free of labels."""
        painter.setFont(font(10))
        width, right, bottom = text_width(painter, _KEY_TEXT) + 34, self._box.right(), self._box.bottom()
        corners = [(right - width - 4, y) for y in (bottom - 18, bottom - 34, 4, 20)] + [(4, 4), (4, 20)]
        if box := labels.place(QRectF(x, y, width, 14) for x, y in corners):
            painter.fillRect(box, colour(self._theme.background, 0.8))
            for step in range(4):  # a gradient would lose its transparency in a PDF
                swatch = QRectF(box.left() + 3 + 6 * step, box.top() + 3, 6, 8)
                painter.fillRect(swatch, colour(self._theme.pick, _PEAK_OPACITY * (step + 1) / 4))
            draw_text(painter, box.adjusted(31, 0, 2, 0), _KEY_TEXT, self._theme.secondary_text)
