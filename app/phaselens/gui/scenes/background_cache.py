"""The interface of a scene, and the cached image of its background, which a move of the cursor or a pick reuses."""

from collections.abc import Hashable
from typing import Protocol

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QImage, QPainter, QRegion

from phaselens.gui.scenes.canvas import TimeScale
from phaselens.session.displayed_event import DisplayedEvent


class Scene(Protocol):
    """A drawing of traces, in two layers: a background that is slow to paint, and a foreground of picks and cursor."""

    review: DisplayedEvent
    box: QRectF
    scale: TimeScale
    has_synthetics: bool
    """False while the synthetic waveforms are still being computed."""

    @property
    def key(self) -> Hashable:
        """Return all that the background depends on, apart from the time scale."""

    @property
    def labels_key(self) -> Hashable:
        """Return all that the header and the rows' labels depend on."""

    @property
    def scaled_region(self) -> QRegion:
        """Return the region that a pan or a zoom changes."""

    def update_scale(self) -> None:
        """Set the time scale from the view, after a pan or a zoom."""

    def prepare(self) -> None:
        """Compute in advance what is slow to draw, apart from synthetic waveforms."""

    def prepare_synthetics(self) -> None:
        """Compute the synthetic waveforms in advance."""

    def paint_background(self, painter: QPainter, *, interactive: bool = True, has_labels: bool = False) -> None:
        """Paint the background. `has_labels` says that the header and the rows' labels are already there."""

    def paint_foreground(self, painter: QPainter, *, interactive: bool = True) -> None:
        """Paint the foreground, with the cursor and the selection only if it is `interactive`."""


class BackgroundCache:
    """The image of a scene's background, which is painted again only when its inputs change."""

    def __init__(self) -> None:
        self.image = QImage()
        self.forget()

    def forget(self) -> None:
        """Drop all references to the scene, and keep the image."""
        self._key: Hashable = None
        self._labels_key: Hashable = None
        self._scale: TimeScale | None = None
        self._last_shown: TimeScale | None = None

    def paint(self, painter: QPainter, scene: Scene, region: QRegion) -> bool:
        """Paint a scene's background, and tell whether the cache was bypassed, as it is during a pan or a zoom."""
        pixel_ratio = painter.device().devicePixelRatioF()
        key = (scene.key, scene.has_synthetics, scene.box, pixel_ratio)
        is_same, was_shown = key == self._key, scene.scale == self._last_shown
        self._last_shown = scene.scale
        # Between whole pixels, what is drawn on a widget would not line up with the image.
        is_moving = is_same and scene.scale != self._scale and not was_shown and pixel_ratio.is_integer()
        if is_moving:
            for part in region.subtracted(scene.scaled_region):  # type: ignore[attr-defined]
                painter.drawImage(part, self.image, QRect(part.topLeft() * pixel_ratio, part.size() * pixel_ratio))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            scene.paint_background(painter, has_labels=True)
            return True
        if not (is_same and scene.scale == self._scale):
            self._redraw(scene, pixel_ratio)
            self._key, self._scale = key, scene.scale
        painter.drawImage(0, 0, self.image)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        return False

    def _redraw(self, scene: Scene, pixel_ratio: float) -> None:
        if self.image.size() != (size := scene.box.size().toSize() * pixel_ratio):
            self.image = QImage(size, QImage.Format.Format_RGB32)
        self.image.setDevicePixelRatio(pixel_ratio)
        with QPainter(self.image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            has_labels = (labels_key := (scene.labels_key, scene.box, pixel_ratio)) == self._labels_key
            self._key = self._labels_key = None
            scene.paint_background(painter, has_labels=has_labels)
        self._labels_key = labels_key
