"""The base class of the views that show a scene, and prepare the next one on another thread."""

import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent

from phaselens import jobs
from phaselens.gui.control.controller import SessionController
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.gui.scenes.canvas import CENTRE, blank_image
from phaselens.gui.scenes.scene import Scene
from phaselens.gui.scenes.tooltips.display import TooltipWidget
from phaselens.gui.theme import colour, font
from phaselens.session.review import Review

_RECORDS_WAIT_S = 0.02
_SYNTHETICS_WAIT_S = 0.012
"""How long a frame waits for each step of its preparation, so that quick work shows at once."""
_SYNTHETICS_DELAY_S = 0.06
_POLL_MS = 4
_FADE_AFTER_S = 0.2

S = TypeVar("S", bound=Scene)


class _PreparationStep:
    """A step in preparing a scene, whose results the review caches. A new start cancels the last."""

    def __init__(self) -> None:
        self.inputs: Hashable = None
        self.started = 0.0
        self.duration_s = 0.0
        """How long it took when it last finished."""
        self._runner = jobs.ThreadRunner(1, "scene")
        self._job: SnapshotJob[object] | None = None

    def start(self, inputs: Hashable, review: Review, function: Callable[[Review], object]) -> None:
        """Start calling a function on a snapshot of the review."""
        self.reset(inputs)
        self._job = SnapshotJob(review, function, self._runner)

    def reset(self, inputs: Hashable = None) -> None:
        """Cancel the job, and count the step as done for these inputs."""
        if self._job:
            self._job.job.cancel()
        self.inputs, self.started, self._job = inputs, time.monotonic(), None

    def is_done(self, timeout_s: float = 0) -> bool:
        """Tell whether the step has ended, after waiting this long for it. Its error, if any, is raised."""
        if self._job and self._job.is_done(timeout_s):
            job, self._job, self.duration_s = self._job, None, time.monotonic() - self.started
            job.result()
        return self._job is None


class SceneView(TooltipWidget, Generic[S]):
    """A widget that paints a scene. While the next is being prepared the last one stays, and fades if that is slow."""

    empty_text = ""
    """The text that is shown for an event with no waveforms."""
    scene_painted = Signal()
    """Emitted when the view has painted a new scene for the first time."""

    def __init__(self, controller: SessionController, after: "SceneView[Any] | None" = None) -> None:
        """Create a view. Its scene is prepared only after that of the view `after`, whose results it may need."""
        super().__init__()
        self.controller, self._after = controller, after
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(320, 130)
        self._scene: S | None = None
        self._scene_inputs: Hashable = None
        self._background = QImage()
        """The image of the scene's background, which a move of the cursor reuses."""
        self._background_inputs: Hashable = None
        self._records, self._synthetics = _PreparationStep(), _PreparationStep()
        """The records come first. Predicted waveforms, which may take much longer, follow."""
        self._waiting_since = 0.0
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._check_preparation)
        self._is_faded = False
        self._is_previewing = False
        self._preview: S | None = None
        self._is_scene_painted = False
        controller.changed.connect(self.update)
        controller.closing.connect(self._release)
        controller.opened.connect(self._release_if_hidden)

    def scene(self, review: Review) -> S:
        """Return the review's scene, which is the same one while only the scale, the cursor or the gain changes."""
        settings = self.scene_settings(review)
        inputs = (review, settings, self.scene_inputs(review))
        if self._scene is None or inputs != self._scene_inputs:
            self._scene, self._scene_inputs = self.make_scene(review, settings), inputs
            self._is_scene_painted = False
        self._scene.update_scale()
        return self._scene

    def adopt_scene(self, review: Review, settings: Hashable, scene: S) -> None:
        """Use a scene that was prepared for a snapshot in the state that the review is now in."""
        inputs = (review, self.inputs(review))
        if settings == self.scene_settings(review) and inputs != self._records.inputs:
            scene.review = review
            self._scene, self._scene_inputs = scene, (review, settings, self.scene_inputs(review))
            self._synthetics.reset()
            self._records.reset(inputs)
            self._is_scene_painted = False

    def show_preview(self, preview: S | None, *, is_stale: bool) -> None:
        """Paint this scene, and prepare none, until `end_preview`. One that `is_stale` is of an earlier state."""
        self._records.reset()
        self._synthetics.reset()
        self._is_previewing, self._preview = True, preview
        if not is_stale:
            self._waiting_since = 0.0
        elif preview or not self._waiting_since:
            self._waiting_since = time.monotonic()
        self._keep_polling()
        if preview:
            preview.has_synthetics = False
            self.update()

    def end_preview(self) -> None:
        """Go back to preparing and painting the review's own scene."""
        if self._is_previewing:
            self._is_previewing, self._preview = False, None
            self.update()

    def scene_settings(self, review: Review) -> tuple[Any, ...]:
        """Return what a scene is made of besides the review: the theme, the size and whatever a subclass adds."""
        return self.controller.theme, self.width(), self.height()

    @staticmethod
    def make_scene(review: Review, settings: tuple[Any, ...]) -> S:
        """Return a new scene. This is also called on other threads, for a snapshot."""
        raise NotImplementedError

    def scene_inputs(self, review: Review) -> Hashable:
        """Return a key of the review's data that a scene holds. The scene is rebuilt when it changes."""
        raise NotImplementedError

    def inputs(self, review: Review) -> Hashable:
        """Return a key of all that the scene's slow preparation depends on. This must itself be quick."""
        raise NotImplementedError

    @property
    def review(self) -> Review | None:
        """Return the open review if it has waveforms to show, and else None."""
        review = self.controller.review
        return review if review and review.stations else None

    @property
    def is_waiting(self) -> bool:
        """Tell whether the view still shows an earlier scene while the next is prepared."""
        return bool(self._waiting_since)

    @property
    def painted_scene(self) -> S | None:
        """Return the scene that is on screen if it is up to date, so that asking about it computes nothing."""
        is_current = self.review and self._is_scene_painted and self.has_prepared(self.review)
        return self._scene if is_current and self._scene and self._scene.review is self.review else None

    def has_prepared(self, review: Review) -> bool:
        """Tell whether the scene's records are prepared, without starting any work."""
        return (review, self.inputs(review)) == self._records.inputs and self._records.is_done()

    def is_ready(self, review: Review) -> bool:
        """Tell whether the scene's records are prepared, and start preparing them if need be."""
        if self._is_previewing or (self._after and not self._after.is_ready(review)):
            return False
        if (inputs := (review, self.inputs(review))) == self._records.inputs:
            return self._records.is_done()
        self._synthetics.reset()
        make_scene = partial(self.make_scene, settings=self.scene_settings(review))
        self._records.start(inputs, review, lambda snapshot: make_scene(snapshot).prepare())
        return self._records.is_done(_RECORDS_WAIT_S)

    def _has_synthetics(self, review: Review) -> bool:
        """Tell whether predicted waveforms are ready or not needed. A frame waits only if they were quick last time."""
        if not review.synthetics.are_shown:
            return True
        if self._synthetics.inputs == self._records.inputs:
            return self._synthetics.is_done()
        was_quick = self._synthetics.duration_s <= _SYNTHETICS_WAIT_S
        if not was_quick and time.monotonic() < self._records.started + _SYNTHETICS_DELAY_S:
            return False  # they would slow this frame and the panels down
        make_scene = partial(self.make_scene, settings=self.scene_settings(review))
        self._synthetics.start(self._records.inputs, review, lambda snapshot: make_scene(snapshot).prepare_synthetics())
        return self._synthetics.is_done(_SYNTHETICS_WAIT_S if was_quick else 0)

    def _check_preparation(self) -> None:
        review = self.review
        if review is None or not self.isVisible():
            self._end_waiting()
            self.update()
        elif self.is_ready(review):
            if self._waiting_since or self._has_synthetics(review):
                self.update()
        elif not self._is_faded and self._waiting_since and time.monotonic() > self._waiting_since + _FADE_AFTER_S:
            self.update()

    def _keep_polling(self) -> None:
        self._poll.start()
        self.controller.waiting_views[self] = self.is_waiting or self._is_previewing

    def _end_waiting(self) -> None:
        self._waiting_since = 0.0
        self._poll.stop()
        self.controller.waiting_views.pop(self, None)

    def _release_if_hidden(self) -> None:
        """Drop a hidden view's scene, which would keep the samples of the event before in memory."""
        if not self.isVisible():
            self._release()

    def _release(self) -> None:
        self._records.reset()
        self._synthetics.reset()
        self._end_waiting()
        self._scene = self._scene_inputs = self._background_inputs = None

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.review is None:
                painter.fillRect(self.rect(), colour(self.controller.theme.background))
                painter.setPen(colour(self.controller.theme.secondary_text))
                painter.setFont(font(14))
                painter.drawText(self.rect(), CENTRE | Qt.TextFlag.TextWordWrap, self.empty_text)
            elif self.is_ready(self.review):
                if self._poll.isActive() and event.rect() != self.rect():
                    self.update()  # the rest of the widget still shows the earlier picture
                scene, self._waiting_since = self.scene(self.review), 0.0
                scene.has_synthetics = self._has_synthetics(self.review)
                if scene.has_synthetics:
                    self._end_waiting()
                else:
                    self._keep_polling()
                self._paint(painter, scene, self._scene_inputs)
                if not self._is_scene_painted:
                    self._is_scene_painted = True
                    self.scene_painted.emit()
            elif self._preview and self._preview.box.size() == self.size():
                self._paint(painter, self._preview, inputs=self._preview)
            else:
                self._paint_stale(painter)

    def _paint_stale(self, painter: QPainter) -> None:
        self._waiting_since = self._waiting_since or time.monotonic()
        self._keep_polling()
        self._is_faded = time.monotonic() > self._waiting_since + _FADE_AFTER_S
        if self._is_faded or self._background.size() != self.size() * self.devicePixelRatioF():
            painter.fillRect(self.rect(), colour(self.controller.theme.background))
            painter.setOpacity(0.3)
            painter.drawImage(0, 0, self._background)

    def _paint(self, painter: QPainter, scene: Scene, inputs: Hashable) -> None:
        """Paint a scene that was made from these inputs, with its background from the cache if possible."""
        pixel_ratio = self.devicePixelRatioF()
        inputs = (inputs, scene.scale, scene.review.view.gain, scene.has_synthetics, pixel_ratio)
        if inputs != self._background_inputs:
            if self._background.size() != self.size() * pixel_ratio:
                self._background = blank_image(self.size(), pixel_ratio)
            self._background.setDevicePixelRatio(pixel_ratio)
            self._background_inputs = None
            with QPainter(self._background) as image_painter:
                image_painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                scene.paint_background(image_painter)
            self._background_inputs = inputs
        painter.drawImage(0, 0, self._background)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        scene.paint_foreground(painter)
