"""The widgets that show the figures of a catalogue, and their response to the mouse."""

from collections.abc import Callable, Hashable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent

from phaselens.gui.scenes.canvas import blank_image, pen
from phaselens.gui.scenes.catalog.event_charts import DepthSection, MagnitudeTimeChart
from phaselens.gui.scenes.catalog.frame import CatalogScene
from phaselens.gui.scenes.catalog.seismicity_map import SeismicityMap
from phaselens.gui.scenes.catalog.symbols import paint_cursor
from phaselens.gui.scenes.maps.basemap import point_of
from phaselens.gui.scenes.tooltips.display import TooltipWidget
from phaselens.gui.theme import colour
from phaselens.plots.catalog.cross_section import SectionLine
from phaselens.plots.catalog.seismicity import Mask

SceneMaker = Callable[[tuple[float, float]], CatalogScene]
_Modifier = Qt.KeyboardModifier
_DRAG_PIXELS = 4
_HANDLE_PIXELS = 11
_WHEEL_FACTOR = 0.7


class FigureView(TooltipWidget):
    """One figure. A click chooses an event, a double click opens it, and a drag selects the events in a box."""

    clicked = Signal(object, bool)
    """Emitted with the index of the event that was clicked, or None, and whether Ctrl or Shift was held."""
    double_clicked = Signal(int)
    boxed = Signal(object, bool)
    """Emitted with the mask of the events in a box, and whether Ctrl was held."""
    options_changed = Signal(object)
    """Emitted with the changes, by name, that the mouse has made to the `FigureOptions`."""

    def __init__(self, name: str, describe: Callable[[int], str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(150, 120)
        self._describe = describe
        self._inputs: Hashable = None
        self._make: SceneMaker | None = None
        self._scene: tuple[Hashable, CatalogScene] | None = None
        self._picture: tuple[CatalogScene, Mask | None, QImage] | None = None
        self.selected: Mask | None = None
        self.cursor_index: int | None = None
        self._pressed_at: complex | None = None
        self._dragged_to: complex | None = None

    def show_figure(self, inputs: Hashable, make: SceneMaker, selected: Mask | None, cursor_index: int | None) -> None:
        """Show the scene that `make` returns for a size. It is made again only when the `inputs` change."""
        if inputs != self._inputs or selected is not self.selected or cursor_index != self.cursor_index:
            self.update()
        self._inputs, self._make, self.selected, self.cursor_index = inputs, make, selected, cursor_index

    @property
    def scene(self) -> CatalogScene:
        """Return the scene for the present inputs and size."""
        assert self._make
        size = self.width(), self.height()
        if self._scene is None or self._scene[0] != (self._inputs, size):
            self._scene = (self._inputs, size), self._make(size)
        return self._scene[1]

    def _picture_of(self, scene: CatalogScene) -> QImage:
        cached, ratio = self._picture, self.devicePixelRatioF()
        if not (cached and cached[0] is scene and cached[1] is self.selected and cached[2].devicePixelRatio() == ratio):
            with QPainter(image := blank_image(self.size(), ratio)) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                scene.paint(painter, self.selected)
            cached = self._picture = scene, self.selected, image
        return cached[2]

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._make is None:
            return
        scene = self.scene
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._picture_of(scene))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(scene.plot_box)
            if self.cursor_index is not None and np.isfinite(pixel := scene.pixels[self.cursor_index]):
                paint_cursor(painter, complex(pixel), scene.theme)
            if self._pressed_at is not None and self._dragged_to is not None:
                painter.setPen(pen(scene.theme.text))
                painter.setBrush(colour(scene.theme.selection, 0.2))
                self.paint_drag(painter, self._pressed_at, self._dragged_to)

    def paint_drag(self, painter: QPainter, start: complex, end: complex) -> None:
        """Paint what is being dragged."""
        painter.drawRect(_box(start, end))

    def drag(self, last: complex, pixel: complex) -> None:
        """Follow the mouse from one pixel of a drag to the next."""
        self.update()

    def end_drag(self, start: complex, end: complex, modifiers: Qt.KeyboardModifier) -> None:
        """Act on a drag that has ended."""
        self.boxed.emit(self.scene.within(_box(start, end)), _Modifier.ControlModifier in modifiers)

    def tooltip_at(self, point: QPointF) -> str:
        """Return the event under the mouse; the whole title, which may have been cut short; or what the marks mean."""
        if self._make is None:
            return ""
        if point.y() < self.scene.plot_box.top():
            return self.scene.title
        index = self.scene.row_at(_pixel(point))
        return (index is not None and self._describe(index)) or self.scene.explanation

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at, self._dragged_to = _pixel(event.position()), None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel, start, last = _pixel(event.position()), self._pressed_at, self._dragged_to
        if start is not None and (last is not None or abs(pixel - start) >= _DRAG_PIXELS):
            self._dragged_to = pixel
            self.drag(start if last is None else last, pixel)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        start, end, modifiers = self._pressed_at, self._dragged_to, event.modifiers()
        self._pressed_at = self._dragged_to = None
        self.update()
        if start is not None and end is not None:
            self.end_drag(start, end, modifiers)
        elif start is not None and event.button() == Qt.MouseButton.LeftButton:
            is_held = bool(modifiers & (_Modifier.ControlModifier | _Modifier.ShiftModifier))
            self.clicked.emit(self.scene.row_at(start), is_held)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (index := self.scene.row_at(_pixel(event.position()))) is not None and not event.modifiers():
            self.double_clicked.emit(index)


class TimeChartView(FigureView):
    """The chart of magnitude against time, whose time axis the wheel zooms."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        scene = self.scene
        if isinstance(scene, MagnitudeTimeChart) and scene.frame:
            (first_s, last_s), pivot_s = scene.whole_span_s, scene.frame.x_at(event.position().x())
            start_s, end_s = (pivot_s + (s - pivot_s) * _wheel_factor(event) for s in scene.frame.x_range)
            span_s = max(start_s, first_s), min(end_s, last_s)
            if span_s[1] - span_s[0] >= 10:
                self.options_changed.emit({"time_span_s": None if span_s == scene.whole_span_s else span_s})


class SeismicityMapView(FigureView):
    """The map. A drag pans it, or with Shift or Ctrl selects; one with the right button draws the section's line.

    Attributes:
        is_drawing: Whether the next drag draws the line, whichever button it is with.
    """

    def __init__(self, name: str, describe: Callable[[int], str]) -> None:
        super().__init__(name, describe)
        self.is_drawing = False
        self._mode = "pan"
        self._held_end: int | None = None
        """Which end of the line is being dragged, if one is."""
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    @property
    def map(self) -> SeismicityMap:
        """Return the scene."""
        scene = self.scene
        assert isinstance(scene, SeismicityMap)
        return scene

    def set_drawing(self, is_drawing: bool) -> None:
        """Have the next drag draw the section's line, or not."""
        self.is_drawing = is_drawing
        self.setCursor(Qt.CursorShape.CrossCursor if is_drawing else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        is_near = [abs(end - _pixel(event.position())) <= _HANDLE_PIXELS for end in self.map.section_ends]
        self._held_end = None
        if self.is_drawing or event.button() == Qt.MouseButton.RightButton:
            self._mode = "line"
        elif event.modifiers() & (_Modifier.ControlModifier | _Modifier.ShiftModifier):
            self._mode = "box"
        elif any(is_near):
            self._mode, self._held_end = "line", is_near.index(True)
        else:
            self._mode = "pan"

    def paint_drag(self, painter: QPainter, start: complex, end: complex) -> None:
        if self._mode == "box":
            super().paint_drag(painter, start, end)
        elif self._mode == "line":
            fixed = start if self._held_end is None else self.map.section_ends[1 - self._held_end]
            painter.drawLine(point_of(fixed), point_of(end))

    def drag(self, last: complex, pixel: complex) -> None:
        if self._mode == "pan" and (viewport := self.map.viewport):
            self.options_changed.emit({"viewport": viewport.dragged(pixel - last)})
        self.update()

    def end_drag(self, start: complex, end: complex, modifiers: Qt.KeyboardModifier) -> None:
        scene = self.map
        if self._mode == "box":
            super().end_drag(start, end, modifiers)
        elif scene.viewport and self._mode == "pan":
            self.options_changed.emit({"viewport": scene.viewport.reprojected(scene.viewport.projection.centre)})
        elif scene.viewport and scene.section and self._held_end is not None:
            self.options_changed.emit({"section": scene.section.with_end(self._held_end, scene.vector_at(end))})
        elif scene.viewport and abs(end - start) >= _DRAG_PIXELS:
            self.set_drawing(False)
            self.options_changed.emit({"section": SectionLine.between(scene.vector_at(start), scene.vector_at(end))})

    def wheelEvent(self, event: QWheelEvent) -> None:
        if viewport := self.map.viewport:
            zoomed = viewport.zoomed(_wheel_factor(event), _pixel(event.position()) - self.map.corner)
            self.options_changed.emit(
                {"viewport": zoomed.reprojected(viewport.projection.centre), "depth_span_km": None}
            )


class DepthSectionView(FigureView):
    """The depth section, whose swath the wheel widens and narrows."""

    @property
    def depth_range_km(self) -> tuple[float, float] | None:
        """Return the depths at its bottom and its top, if it has a frame."""
        return scene.frame.y_range if isinstance(scene := self.scene, DepthSection) and scene.frame else None

    def wheelEvent(self, event: QWheelEvent) -> None:
        if isinstance(scene := self.scene, DepthSection) and scene.line:
            self.options_changed.emit({"section": scene.line.resized(width=_wheel_factor(event))})


def _pixel(position: QPointF) -> complex:
    return complex(position.x(), position.y())


def _box(start: complex, end: complex) -> QRectF:
    return QRectF(point_of(start), point_of(end)).normalized()


def _wheel_factor(event: QWheelEvent) -> float:
    return float(_WHEEL_FACTOR ** (event.angleDelta().y() / 120))
