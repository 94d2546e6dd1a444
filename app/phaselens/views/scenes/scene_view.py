"""A widget that shows a scene, keeping its still part as an image."""

from collections.abc import Hashable
from typing import Protocol

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from phaselens.review.review import Review
from phaselens.views.common.theme import colour, font
from phaselens.views.common.workbench import Workbench
from phaselens.views.scenes.canvas import CENTRE, TimeScale


class Scene(Protocol):
    """`framed` says that only the scale has changed, so the header and the rows' names are there already."""

    scale: TimeScale

    @property
    def key(self) -> Hashable: ...
    def paint_still(self, painter: QPainter, *, interactive: bool = True, framed: bool = False) -> None: ...
    def paint_live(self, painter: QPainter, *, interactive: bool = True) -> None: ...


class SceneView(QWidget):
    empty_text = ""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench = bench
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(320, 130)
        self._still = QImage()
        self._still_key: Hashable = None
        self._still_scale: TimeScale | None = None
        bench.changed.connect(self.refresh)

    def refresh(self) -> None:
        self.update()

    def scene(self, review: Review) -> Scene:
        raise NotImplementedError

    @property
    def review(self) -> Review | None:
        """None unless there are waveforms to show."""
        review = self.bench.review
        return review if review and review.stations else None

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.review is None:
                painter.fillRect(self.rect(), colour(self.bench.theme.paper))
                painter.setPen(colour(self.bench.theme.quiet))
                painter.setFont(font(14))
                painter.drawText(self.rect(), CENTRE | Qt.TextFlag.TextWordWrap, self.empty_text)
                return
            scene, density = self.scene(self.review), self.devicePixelRatioF()
            key = (scene.key, self.width(), self.height(), density)
            if key != self._still_key or scene.scale != self._still_scale:
                if self._still.size() != self.size() * density:
                    self._still = QImage(self.size() * density, QImage.Format.Format_RGB32)
                self._still.setDevicePixelRatio(density)
                with QPainter(self._still) as still:
                    still.setRenderHint(QPainter.RenderHint.Antialiasing)
                    framed, self._still_key = key == self._still_key, None
                    scene.paint_still(still, framed=framed)
                self._still_key, self._still_scale = key, scene.scale
            painter.drawImage(0, 0, self._still)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            scene.paint_live(painter)
