"""A widget that shows a scene, and has the next one worked out on another thread."""

import time
from collections.abc import Hashable
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QRegion
from PySide6.QtWidgets import QWidget

from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.theme import colour, font
from phaselens.gui.common.worker import Stage
from phaselens.gui.scenes.canvas import CENTRE
from phaselens.gui.scenes.still import Scene, Still
from phaselens.session.review import Review

_PATIENCE_S = 0.02
_QUICK_S = 0.012
_WAVEFORMS_AFTER_S = 0.06
_ASK_AGAIN_MS = 4
_FADE_AFTER_S = 0.2
_AT_REST_MS = 300


S = TypeVar("S", bound=Scene)


class SceneView(QWidget, Generic[S]):
    """While the next picture is being worked out the last one stays, and fades if that takes long."""

    empty_text = ""
    caught_up = Signal()
    """It has painted a new scene."""

    def __init__(self, bench: SessionController, after: "SceneView[Any] | None" = None) -> None:
        """It is worked out `after` another view, whose results it may need."""
        super().__init__()
        self.bench, self._after = bench, after
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(320, 130)
        self._scene: S | None = None
        self._scene_inputs: Hashable = None
        self._still = Still()
        self._at_rest = QTimer(self, singleShot=True, interval=_AT_REST_MS)
        self._at_rest.timeout.connect(self.update)
        self._records, self._waveforms = Stage(), Stage()
        """The records come first. Predicted waveforms, which may take much longer, follow."""
        self._waiting_since = 0.0
        self._asking = QTimer(self, interval=_ASK_AGAIN_MS)
        self._asking.timeout.connect(self._ask_again)
        self._is_faded = False
        self._is_held = False
        self._stand_in: S | None = None
        """What it paints while it is held."""
        self._has_caught_up = False
        bench.changed.connect(self.refresh)
        bench.closing.connect(self._stop)
        bench.opened.connect(self._let_go_if_hidden)

    def refresh(self) -> None:
        self.update()

    def scene(self, review: Review) -> S:
        """The same one for as long as only the scale, the cursor or the gain changes."""
        setting = self.setting(review)
        inputs = (review, setting, self.scene_inputs(review))
        if self._scene is None or inputs != self._scene_inputs:
            self._scene, self._scene_inputs = self.make_scene(review, setting), inputs
            self._has_caught_up = False
        self._scene.fit_scale()
        return self._scene

    def take_over(self, review: Review, setting: Hashable, scene: S) -> None:
        """A scene that was prepared for a snapshot, in the state that the review is now in."""
        if setting == self.setting(review) and (inputs := (review, self.inputs(review))) != self._records.inputs:
            scene.review = review
            self._scene, self._scene_inputs = scene, (review, setting, self.scene_inputs(review))
            self._waveforms.stop()
            self._records.skip(inputs)
            self._has_caught_up = False

    def hold(self, stand_in: S | None, *, is_behind: bool) -> None:
        """Until `release`, its scene is worked out elsewhere. A stand-in that `is_behind` is an earlier picture."""
        self._records.stop()
        self._waveforms.stop()
        self._is_held, self._stand_in = True, stand_in
        if not is_behind:
            self._waiting_since = 0.0
        elif stand_in or not self._waiting_since:
            self._waiting_since = time.monotonic()
        self._keep_asking()
        if stand_in:
            stand_in.has_waveforms = False
            self.update()

    def release(self) -> None:
        if self._is_held:
            self._is_held, self._stand_in = False, None
            self.update()

    def setting(self, review: Review) -> tuple[Any, ...]:
        """What a scene is made of, besides the review."""
        return self.bench.theme, self.width(), self.height()

    @staticmethod
    def make_scene(review: Review, setting: tuple[Any, ...]) -> S:
        """Also called on other threads, for a snapshot."""
        raise NotImplementedError

    def scene_inputs(self, review: Review) -> Hashable:
        """Whatever a scene keeps of the review."""
        raise NotImplementedError

    def inputs(self, review: Review) -> Hashable:
        """Whatever the slow part of the scene depends on. It must be quick itself."""
        raise NotImplementedError

    @property
    def review(self) -> Review | None:
        """None unless there are waveforms to show."""
        review = self.bench.review
        return review if review and review.stations else None

    @property
    def is_waiting(self) -> bool:
        """Whether it still shows an earlier picture."""
        return bool(self._waiting_since)

    def has_prepared(self, review: Review) -> bool:
        """Unlike `is_ready`, it starts no work."""
        return (review, self.inputs(review)) == self._records.inputs and self._records.is_done(0)

    def is_ready(self, review: Review) -> bool:
        if self._is_held:
            return False
        if self._after and not self._after.is_ready(review):
            return False
        if (inputs := (review, self.inputs(review))) == self._records.inputs:
            return self._records.is_done(0)
        self._waveforms.stop()
        make = partial(self.make_scene, setting=self.setting(review))
        self._records.start(inputs, review, lambda snapshot: make(snapshot).prepare())
        return self._records.is_done(_PATIENCE_S)

    def _has_waveforms(self, review: Review) -> bool:
        """Or needs none. They are waited for only if they were quick last time."""
        if not review.waveforms.are_shown:
            return True
        if self._waveforms.inputs == self._records.inputs:
            return self._waveforms.is_done(0)
        if self._waveforms.took_s > _QUICK_S and self._records.age_s < _WAVEFORMS_AFTER_S:
            return False  # they would slow this frame and the panels down
        make = partial(self.make_scene, setting=self.setting(review))
        self._waveforms.start(self._records.inputs, review, lambda snapshot: make(snapshot).prepare_waveforms())
        return self._waveforms.is_done(_QUICK_S * (self._waveforms.took_s <= _QUICK_S))

    def _ask_again(self) -> None:
        review = self.review
        if review is None or not self.isVisible():
            self._end_waiting()
            self.update()
        elif self.is_ready(review):
            if self._waiting_since or self._has_waveforms(review):
                self.update()
        elif not self._is_faded and self._waiting_since and time.monotonic() > self._waiting_since + _FADE_AFTER_S:
            self.update()

    def _keep_asking(self) -> None:
        self._asking.start()
        self.bench.waiting_views[self] = self.is_waiting or self._is_held

    def _end_waiting(self) -> None:
        self._waiting_since = 0.0
        self._asking.stop()
        self.bench.waiting_views.pop(self, None)

    def _let_go_if_hidden(self) -> None:
        """Its scene would keep the samples of the event before in memory."""
        if not self.isVisible():
            self._stop()

    def _stop(self) -> None:
        self._records.stop()
        self._waveforms.stop()
        self._end_waiting()
        self._scene = self._scene_inputs = None
        self._still.forget()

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
                scene, self._waiting_since = self.scene(self.review), 0.0
                scene.has_waveforms = self._has_waveforms(self.review)
                self._end_waiting() if scene.has_waveforms else self._keep_asking()
                self._paint(painter, scene, event.region())
                if not self._has_caught_up:
                    self._has_caught_up = True
                    self.caught_up.emit()
            elif self._stand_in and self._stand_in.box.size() == self.size():
                self._paint(painter, self._stand_in, event.region())
            else:
                self._wait(painter)

    def _wait(self, painter: QPainter) -> None:
        self._waiting_since = self._waiting_since or time.monotonic()
        self._keep_asking()
        self._is_faded = time.monotonic() > self._waiting_since + _FADE_AFTER_S
        if self._is_faded or self._still.image.size() != self.size() * self.devicePixelRatioF():
            painter.fillRect(self.rect(), colour(self.bench.theme.paper))
            painter.setOpacity(0.3)
            painter.drawImage(0, 0, self._still.image)

    def _paint(self, painter: QPainter, scene: Scene, region: QRegion) -> None:
        if self._still.paint(painter, scene, region):
            self._at_rest.start()
        scene.paint_live(painter)
