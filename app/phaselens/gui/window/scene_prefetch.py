"""Preparing the scenes of the next station while the analyst looks at this one."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer

from phaselens.gui.control.controller import SessionController
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.window.prepared_scenes import PreparedScenes, adopt_scenes, prepare_scenes, view_settings
from phaselens.session.section import station_order
from phaselens.session.tools import navigation

_DELAY_MS = 50


class ScenePrefetcher(QObject):
    """A prefetcher of the next station's scenes. It must be made before the views, to hear of a change first."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self._controller = controller
        self.views: Sequence[SceneView[Any]] = ()
        self.job: SnapshotJob[PreparedScenes] | None = None
        self._state: Hashable = None
        self._row, self._direction = 0, 1
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._start)
        controller.changed.connect(self._follow_change)
        controller.opened.connect(self.cancel)
        controller.closing.connect(self.cancel)

    def cancel(self) -> None:
        """Stop preparing, and drop what has been prepared."""
        self._timer.stop()
        if self.job:
            self.job.job.cancel()
        self.job = None

    def _follow_change(self) -> None:
        """Hand over the scenes if they are now wanted, and expect the analyst to go on in the same direction."""
        review = self._controller.review
        if not (review and review.stations) or (state := (id(review), review.state)) == self._state:
            return
        if self.job:
            adopt_scenes(self.job, review)
        self.cancel()
        row = station_order(review).index(review.view.station)
        self._state, self._row, self._direction = state, row, -1 if row == self._row - 1 else 1
        self._timer.start()

    def _start(self) -> None:
        review = self._controller.review
        if self._controller.waiting_views:
            self._timer.start()
        elif review and review.stations:
            step = partial(navigation.step_station, direction=self._direction)
            self.job = prepare_scenes(review, view_settings(self.views, review), step)
