"""What a scene is, and its still part kept as an image, so that a move of the cursor or a pick need not redraw it."""

from collections.abc import Hashable
from typing import Protocol

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QImage, QPainter, QRegion

from phaselens.gui.scenes.canvas import TimeScale
from phaselens.session.review import Review


class Scene(Protocol):
    """`framed` says that its `frame`, the header and the rows' names, is on the picture already."""

    review: Review
    box: QRectF
    scale: TimeScale
    has_waveforms: bool
    """False while the predicted ones are being worked out."""

    @property
    def key(self) -> Hashable: ...
    @property
    def frame(self) -> Hashable: ...
    @property
    def scaled_region(self) -> QRegion: ...
    def fit_scale(self) -> None: ...
    def prepare(self) -> None: ...
    def prepare_waveforms(self) -> None: ...
    def paint_still(self, painter: QPainter, *, interactive: bool = True, framed: bool = False) -> None: ...
    def paint_live(self, painter: QPainter, *, interactive: bool = True) -> None: ...


class Still:
    def __init__(self) -> None:
        self.image = QImage()
        self.forget()

    def forget(self) -> None:
        """The image stays, but holds nothing of its scene."""
        self._key: Hashable = None
        self._frame: Hashable = None
        self._scale: TimeScale | None = None
        self._last_shown: TimeScale | None = None

    def paint(self, painter: QPainter, scene: Scene, region: QRegion) -> bool:
        """True if the image was left behind: in a pan or a zoom, the next picture is unlikely to want it."""
        density = painter.device().devicePixelRatioF()
        key = (scene.key, scene.has_waveforms, scene.box, density)
        is_same, was_shown, self._last_shown = key == self._key, scene.scale == self._last_shown, scene.scale
        # Between whole pixels, what is drawn on a widget would not line up with the image.
        is_moving = is_same and scene.scale != self._scale and not was_shown and density.is_integer()
        if is_moving:
            for part in region.subtracted(scene.scaled_region):  # type: ignore[attr-defined]
                painter.drawImage(part, self.image, QRect(part.topLeft() * density, part.size() * density))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            scene.paint_still(painter, framed=True)
            return True
        if not (is_same and scene.scale == self._scale):
            self._redraw(scene, density)
            self._key, self._scale = key, scene.scale
        painter.drawImage(0, 0, self.image)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        return False

    def _redraw(self, scene: Scene, density: float) -> None:
        if self.image.size() != (size := scene.box.size().toSize() * density):
            self.image = QImage(size, QImage.Format.Format_RGB32)
        self.image.setDevicePixelRatio(density)
        with QPainter(self.image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            framed = (frame := (scene.frame, scene.box, density)) == self._frame
            self._key = self._frame = None
            scene.paint_still(painter, framed=framed)
        self._frame = frame
