"""A widget that shows a scene, keeping its still part as an image."""

import time
from collections.abc import Callable, Hashable
from typing import Protocol

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from phaselens.review.review import Review
from phaselens.views.common.theme import colour, font
from phaselens.views.common.workbench import Workbench
from phaselens.views.common.worker import Job, Worker
from phaselens.views.scenes.canvas import CENTRE, TimeScale

_PATIENCE_S = 0.025
_ASK_AGAIN_MS = 4
_FADE_AFTER_S = 0.2


class Scene(Protocol):
    """`framed` says that only the scale has changed, so the header and the rows' names are there already."""

    scale: TimeScale

    @property
    def key(self) -> Hashable: ...
    def paint_still(self, painter: QPainter, *, interactive: bool = True, framed: bool = False) -> None: ...
    def paint_live(self, painter: QPainter, *, interactive: bool = True) -> None: ...


class SceneView(QWidget):
    """While the next picture is being worked out the last one stays, and fades if that takes long."""

    empty_text = ""

    def __init__(self, bench: Workbench, after: "SceneView | None" = None) -> None:
        """It is worked out `after` another view, whose results it may need."""
        super().__init__()
        self.bench, self._after = bench, after
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(320, 130)
        self._still = QImage()
        self._still_key: Hashable = None
        self._still_scale: TimeScale | None = None
        self._worker = Worker()
        self._job: Job[object] | None = None
        self._prepared_for: Hashable = None
        self._waiting_since = 0.0
        self._asking = QTimer(self, interval=_ASK_AGAIN_MS)
        self._asking.timeout.connect(self._ask_again)
        self._is_faded = False
        bench.changed.connect(self.refresh)
        bench.closing.connect(self._stop)

    def refresh(self) -> None:
        self.update()

    def scene(self, review: Review) -> Scene:
        raise NotImplementedError

    def inputs(self, review: Review) -> Hashable:
        """Whatever the slow part of the scene depends on. It must be quick itself."""
        raise NotImplementedError

    def preparation(self, review: Review) -> Callable[[Review], object]:
        """For another thread: it works out that slow part on a snapshot, where the scene then finds it."""
        raise NotImplementedError

    @property
    def review(self) -> Review | None:
        """None unless there are waveforms to show."""
        review = self.bench.review
        return review if review and review.stations else None

    def is_ready(self, review: Review) -> bool:
        if self._after and not self._after.is_ready(review):
            return False
        patience_s = 0.0
        if (inputs := (review, self.inputs(review))) != self._prepared_for:
            self._job, patience_s = self._worker.start(review, self.preparation(review)), _PATIENCE_S
            self._prepared_for = inputs
        if self._job and self._job.is_done(patience_s):
            job, self._job = self._job, None
            job.result()
        return self._job is None

    def _ask_again(self) -> None:
        review = self.review
        if review is None or not self.isVisible():
            self._end_waiting()
            self.update()
        elif self.is_ready(review) or (not self._is_faded and time.monotonic() > self._waiting_since + _FADE_AFTER_S):
            self.update()

    def _end_waiting(self) -> None:
        self._asking.stop()
        self.bench.waiting_views.discard(self)

    def _stop(self) -> None:
        self._worker.cancel()
        self._job = self._prepared_for = None
        self._end_waiting()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.review is None:
                painter.fillRect(self.rect(), colour(self.bench.theme.paper))
                painter.setPen(colour(self.bench.theme.quiet))
                painter.setFont(font(14))
                painter.drawText(self.rect(), CENTRE | Qt.TextFlag.TextWordWrap, self.empty_text)
            elif self.is_ready(self.review):
                if self._asking.isActive() and event.rect() != self.rect():
                    self.update()
                self._end_waiting()
                self._paint(painter, self.scene(self.review))
            else:
                self._wait(painter)

    def _wait(self, painter: QPainter) -> None:
        if not self._asking.isActive():
            self._waiting_since = time.monotonic()
            self._asking.start()
            self.bench.waiting_views.add(self)
        self._is_faded = time.monotonic() > self._waiting_since + _FADE_AFTER_S
        if self._is_faded or self._still.size() != self.size() * self.devicePixelRatioF():
            painter.fillRect(self.rect(), colour(self.bench.theme.paper))
            painter.setOpacity(0.3)
            painter.drawImage(0, 0, self._still)

    def _paint(self, painter: QPainter, scene: Scene) -> None:
        density = self.devicePixelRatioF()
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
