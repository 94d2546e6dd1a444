"""The map as a widget, and what the mouse does in it."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from phaselens.gui.common.theme import THEMES, Theme, colour
from phaselens.gui.scenes.canvas import CENTRE, Labels
from phaselens.gui.scenes.maps.map_scene import LEGEND, MapScene
from phaselens.plots.maps.contents import MapContents, MapStation
from phaselens.plots.maps.extents import EXTENTS, frame_for
from phaselens.plots.maps.projection import Frame
from phaselens.session.queue.listing import Listing

_DRAG_PIXELS = 4
_POLARITIES = {"positive": "up", "negative": "down"}


class MapView(QWidget):
    """A click chooses a station, and a double click an event. A drag pans, and the wheel zooms."""

    def __init__(self, chosen: Callable[[MapStation | Listing], object]) -> None:
        super().__init__()
        self.setAccessibleName("Map")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(160, 120)
        self._chosen = chosen
        self._contents: MapContents | None = None
        self._theme, self._by_polarity, self._extent, self._selected = THEMES["light"], False, EXTENTS[0], ""
        self._own_frame: Frame | None = None
        """Where the analyst has panned or zoomed to."""
        self._scene: tuple[Hashable, MapScene | None] = (None, None)
        self._ground: tuple[Hashable, QImage, Labels] = (None, QImage(), Labels(QRectF()))
        self._backdrop: tuple[Hashable, QImage] = (None, QImage())
        self._picture: tuple[Hashable, QImage] = (None, QImage())
        self._held: complex | None = None
        self._dragged = False

    def show_map(self, contents: MapContents, theme: Theme, *, by_polarity: bool) -> None:
        self._contents, self._theme, self._by_polarity = contents, theme, by_polarity
        self.update()

    def fit(self, extent: str) -> None:
        self._extent, self._own_frame = extent, None
        self.update()

    def select(self, key: str) -> None:
        if key != self._selected:
            self._selected = key
            self.update()

    def zoom(self, factor: float, pixel: complex | None = None) -> None:
        """About a pixel; or else about the epicentre, if that is in view."""
        if scene := self.scene:
            frame = scene.frame
            if pixel is None:
                pixel = complex(frame.pixels_of(np.zeros(())))
                pixel = pixel if scene.box.contains(pixel.real, pixel.imag) else complex(frame.width, frame.height) / 2
            self._move_to(frame.zoomed(factor, pixel))

    @property
    def map_size(self) -> tuple[float, float]:
        return self.width(), self.height() - LEGEND

    @property
    def scene(self) -> MapScene | None:
        contents, size = self._contents, self.map_size
        key = (contents and contents.places, self._theme, self._by_polarity, self._extent, self._own_frame, size)
        if key != self._scene[0]:
            frame = frame_for(contents, self._extent, *size) if contents else None
            if frame and self._own_frame:
                frame = replace(self._own_frame, width=size[0], height=size[1]).bounded()
            made = MapScene(contents, frame, self._theme, by_polarity=self._by_polarity) if contents and frame else None
            self._scene = key, made
        elif contents and (last := self._scene[1]) and last.contents is not contents:
            self._scene = key, last.recoloured(contents)
        return self._scene[1]

    def _move_to(self, frame: Frame) -> None:
        centre = self._contents and self._contents.centre
        self._own_frame = frame.about(centre) if centre and self._held is None else frame
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if scene := self.scene:
                painter.drawImage(0, 0, self._picture_of(scene))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                scene.paint_selection(painter, self._selected)
            else:
                painter.fillRect(self.rect(), colour(self._theme.paper))
                painter.setPen(colour(self._theme.quiet))
                text = "A map needs an origin or the stations' coordinates." * bool(self._contents)
                painter.drawText(self.rect(), CENTRE | Qt.TextFlag.TextWordWrap, text)

    def _picture_of(self, scene: MapScene) -> QImage:
        density = self.devicePixelRatioF()
        if (key := (scene.frame, scene.theme, *scene.contents.layers, density)) != self._ground[0]:
            image = QImage(self.size() * density, QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(density)
            with QPainter(image) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                labels = scene.paint_ground(painter)
            self._ground = key, image, labels
        if (scene, density) != self._picture[0]:
            if (beneath := (key, scene.backdrop_key)) != self._backdrop[0]:
                self._backdrop = beneath, _over(self._ground[1], scene.paint_backdrop)
            symbols = partial(scene.paint_symbols, labels=self._ground[2].copy())
            self._picture = (scene, density), _over(self._backdrop[1], symbols)
        return self._picture[1]

    def _subject_at(self, position: QPointF) -> MapStation | Listing | None:
        return self.scene.subject_at(_pixel(position)) if self.scene else None

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), _described(self._subject_at(QPointF(event.pos()))), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held, self._dragged = _pixel(event.position()), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = _pixel(event.position())
        if self._held is not None and self.scene and (self._dragged or abs(pixel - self._held) >= _DRAG_PIXELS):
            self._move_to(self.scene.frame.dragged(pixel - self._held))
            self._held, self._dragged = pixel, True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        was_held, self._held = self._held is not None, None
        if self._dragged and self.scene:
            self._move_to(self.scene.frame)
        elif was_held and isinstance(station := self._subject_at(event.position()), MapStation):
            self._chosen(station)
        self._dragged = False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if subject := self._subject_at(event.position()):
            self._chosen(subject)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(0.7 ** (event.angleDelta().y() / 120), _pixel(event.position()))


def _over(image: QImage, paint: Callable[[QPainter], None]) -> QImage:
    with QPainter(made := image.copy()) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint(painter)
    return made


def _pixel(position: QPointF) -> complex:
    return complex(position.x(), position.y())


def _described(subject: MapStation | Listing | None) -> str:
    if isinstance(subject, MapStation):
        residual = "" if subject.residual_s is None else f"{subject.residual_s:+.2f} s"
        parts = (subject.key.strip("."), residual, _POLARITIES.get(subject.polarity or ""))
        return "  ".join(filter(None, (*parts, "no waveforms" * (not subject.has_waveforms))))
    return f"{subject.title}\nA double click opens it." if subject else ""
