"""The widget that shows the map, and its response to the mouse."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent

from phaselens.gui.scenes.canvas import CENTRE, LabelLayout, blank_image
from phaselens.gui.scenes.maps.map_scene import LEGEND_HEIGHT, MapScene
from phaselens.gui.scenes.maps.map_tooltips import map_tooltip
from phaselens.gui.scenes.tooltips.display import TooltipWidget
from phaselens.gui.theme import THEMES, Theme, colour
from phaselens.plots.maps.contents import MapContents, MapEvent, MapStation
from phaselens.plots.maps.extents import EXTENTS, viewport_for
from phaselens.plots.maps.projection import Viewport

_DRAG_PIXELS = 4


class MapView(TooltipWidget):
    """The interactive map. A click selects a station and a double click an event; a drag pans, and the wheel zooms."""

    def __init__(
        self, on_select: Callable[[MapStation | MapEvent], object], scene_type: type[MapScene] = MapScene
    ) -> None:
        super().__init__()
        self.setAccessibleName("Map")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(160, 120)
        self._on_select, self._scene_type = on_select, scene_type
        self._contents: MapContents | None = None
        self._theme, self._by_polarity, self._extent, self._selected = THEMES["light"], False, EXTENTS[0], ""
        self._custom_viewport: Viewport | None = None
        """The viewport to which the analyst has panned or zoomed."""
        self._scene: tuple[Hashable, MapScene | None] = (None, None)
        self._basemap: tuple[Hashable, QImage, LabelLayout] = (None, QImage(), LabelLayout(QRectF()))
        self._picture: tuple[Hashable, QImage] = (None, QImage())
        """This and the two fields above are caches, each with its inputs first."""
        self._pressed_at: complex | None = None
        self._dragged = False

    def show_map(self, contents: MapContents, theme: Theme, *, by_polarity: bool) -> None:
        """Show new contents, with the stations coloured by polarity or by residual."""
        self._contents, self._theme, self._by_polarity = contents, theme, by_polarity
        self.update()

    def fit(self, extent: str) -> None:
        """Go to one of `EXTENTS`, and forget any pan or zoom."""
        self._extent, self._custom_viewport = extent, None
        self.update()

    def select(self, station_id: str) -> None:
        """Mark a station as the selected one."""
        if station_id != self._selected:
            self._selected = station_id
            self.update()

    def zoom(self, factor: float, pixel: complex | None = None) -> None:
        """Widen the view by a factor: about a pixel, or else about the epicentre if that is in view."""
        if scene := self.scene:
            viewport = scene.viewport
            if pixel is None:
                pixel = complex(viewport.plane_to_pixels(np.zeros(())))
                if not scene.box.contains(pixel.real, pixel.imag):
                    pixel = complex(viewport.width, viewport.height) / 2
            self._move_to(viewport.zoomed(factor, pixel))

    @property
    def scene(self) -> MapScene | None:
        """Return the scene for the present contents and size, or None if nothing has coordinates."""
        contents, size = self._contents, (self.width(), self.height() - LEGEND_HEIGHT)
        key = (contents, self._theme, self._by_polarity, self._extent, self._custom_viewport, size)
        if key != self._scene[0]:
            viewport = viewport_for(contents, self._extent, *size) if contents else None
            if viewport and self._custom_viewport:
                viewport = replace(self._custom_viewport, width=size[0], height=size[1]).clamped()
            self._scene = key, None
            if contents and viewport:
                self._scene = key, self._scene_type(contents, viewport, self._theme, by_polarity=self._by_polarity)
        return self._scene[1]

    def _move_to(self, viewport: Viewport) -> None:
        centre = self._contents and self._contents.centre
        self._custom_viewport = viewport.reprojected(centre) if centre and self._pressed_at is None else viewport
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if scene := self.scene:
                painter.drawImage(0, 0, self._picture_of(scene))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                scene.paint_selection(painter, self._selected)
            else:
                painter.fillRect(self.rect(), colour(self._theme.background))
                painter.setPen(colour(self._theme.secondary_text))
                text = "A map needs an origin or the stations' coordinates." if self._contents else ""
                painter.drawText(self.rect(), CENTRE | Qt.TextFlag.TextWordWrap, text)

    def paint_picture(self, painter: QPainter) -> None:
        """Paint the map with another painter, and not from the cached images."""
        if scene := self.scene:
            scene.paint_symbols(painter, scene.paint_basemap(painter))
            scene.paint_legend(painter)

    def _picture_of(self, scene: MapScene) -> QImage:
        pixel_ratio = self.devicePixelRatioF()
        if (key := (scene.viewport, scene.theme, *scene.contents.layers, pixel_ratio)) != self._basemap[0]:
            with QPainter(image := blank_image(self.size(), pixel_ratio)) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._basemap = key, image, scene.paint_basemap(painter)
        if (scene, pixel_ratio) != self._picture[0]:
            _, basemap, labels = self._basemap
            with QPainter(image := basemap.copy()) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                scene.paint_symbols(painter, labels.copy())
                scene.paint_legend(painter)
            self._picture = (scene, pixel_ratio), image
        return self._picture[1]

    def _item_at(self, position: QPointF) -> MapStation | MapEvent | None:
        return self.scene.item_at(_pixel(position)) if self.scene else None

    def tooltip_at(self, point: QPointF) -> str:
        return map_tooltip(self.scene, _pixel(point)) if self.scene else ""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at, self._dragged = _pixel(event.position()), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel, start = _pixel(event.position()), self._pressed_at
        if start is not None and self.scene and (self._dragged or abs(pixel - start) >= _DRAG_PIXELS):
            self._move_to(self.scene.viewport.dragged(pixel - start))
            self._pressed_at, self._dragged = pixel, True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """End a drag, or select the station that was clicked."""
        was_pressed, self._pressed_at = self._pressed_at is not None, None
        if self._dragged and self.scene:
            self._move_to(self.scene.viewport)
        elif was_pressed and isinstance(station := self._item_at(event.position()), MapStation):
            self._on_select(station)
        self._dragged = False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Select the station, or open the event, under the mouse."""
        if item := self._item_at(event.position()):
            self._on_select(item)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(0.7 ** (event.angleDelta().y() / 120), _pixel(event.position()))


def _pixel(position: QPointF) -> complex:
    return complex(position.x(), position.y())
