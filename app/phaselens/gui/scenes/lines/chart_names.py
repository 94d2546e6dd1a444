"""The names of a chart's points, each joined to its point by a line if it had to be moved away."""

import numpy as np
import pyqtgraph as pg
import PySide6.QtWidgets  # noqa: F401 - before pyqtgraph, so that it takes this Qt and no other
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from phaselens.gui.scenes.canvas import CENTRE, draw_text, pen, text_width_in
from phaselens.gui.theme import Theme, font
from phaselens.plots.chart import ChartNames
from phaselens.plots.labels import place_names

_NAME_HEIGHT_PX = 11
_LINE_BEYOND_PX = 9


class ChartNamesItem(pg.GraphicsObject):  # type: ignore[misc]
    """The item that draws `ChartNames`. They are placed in pixels, and so again whenever the chart is resized."""

    def __init__(self, names: ChartNames, colour_name: str, theme: Theme) -> None:
        super().__init__()
        self._names, self._colour, self._theme = names, colour_name, theme
        self._placed: tuple[object, list[tuple[str, QPointF, QRectF]]] = None, []

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def placed(self) -> list[tuple[str, QPointF, QRectF]]:
        """Return each name for which there is room, with its point and its rectangle in the pixels of the plot."""
        view, names = self.getViewBox(), self._names
        transform, area = view.childTransform(), complex(view.width(), view.height())
        if self._placed[0] != (transform, area):
            points = [transform.map(QPointF(x, y)) for x, y in np.transpose([names.x, names.y]).tolist()]
            sizes = np.array([complex(text_width_in(font(10), name) + 4, _NAME_HEIGHT_PX) for name in names.names])
            corners = place_names(np.array([complex(p.x(), p.y()) for p in points]), sizes, area) - sizes / 2
            rows = zip(names.names, points, corners.tolist(), sizes.tolist(), strict=True)
            placed = [
                (name, point, QRectF(corner.real, corner.imag, size.real, size.imag))
                for name, point, corner, size in rows
                if name and np.isfinite(corner)
            ]
            self._placed = (transform, area), placed
        return self._placed[1]

    def paint(self, painter: QPainter, *_: object) -> None:
        """Paint the lines, and the names over them."""
        placed = self.placed()
        painter.setTransform(self.getViewBox().childTransform().inverted()[0], True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(self._theme.secondary_text, 0.6, 0.7))
        for _name, point, box in placed:
            end = QPointF(min(max(point.x(), box.left()), box.right()), min(max(point.y(), box.top()), box.bottom()))
            if (length := np.hypot(*(end - point).toTuple())) > _LINE_BEYOND_PX:
                painter.drawLine(point + (end - point) * (4 / length), end)
        painter.setFont(font(10))
        for name, _point, box in placed:
            draw_text(painter, box, name, self._colour, CENTRE)
