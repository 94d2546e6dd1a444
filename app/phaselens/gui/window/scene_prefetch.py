"""Preparing the likeliest next scenes while the analyst looks at the present ones."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer

from phaselens import jobs
from phaselens.gui.control.controller import SessionController
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.window.prepared_scenes import (
    ExpectedChange,
    PreparedScenes,
    adopt_scenes,
    prepare_scenes,
    view_settings,
)
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.session.section import station_order
from phaselens.session.tools import display_options, navigation
from phaselens_engine.earth import BUILT_IN_MODELS

_DELAY_MS = 50


class ScenePrefetcher(QObject):
    """A prefetcher of the scenes for the next station, depth or model.

    It must be made before the views, so that it hears of a change first.
    """

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self._controller, self._runner = controller, jobs.ThreadRunner(1, "prefetch")
        self.views: Sequence[SceneView[Any]] = ()
        self.jobs: list[SnapshotJob[PreparedScenes]] = []
        self._expected: list[ExpectedChange] = []
        self._state: Hashable = None
        self._position: tuple[int, float] | None = None
        """The selected station's row and the depth in km, when the state last changed."""
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._start)
        controller.changed.connect(self._follow_change)
        controller.opened.connect(self.cancel)
        controller.closing.connect(self.cancel)

    def prefetch_models(self) -> None:
        """Prepare the scenes for each other built-in model, unless that has begun."""
        session, review = self._controller.session, self._controller.review
        if session and review and len(self._expected) < 2:
            self._expect([partial(_use_model, session, name) for name in BUILT_IN_MODELS if name != review.model.name])

    def prefetch_depth(self, depth_km: float) -> None:
        """Prepare the scenes for a trial depth that is being typed."""
        self._expect([partial(Review.update_view, depth_km=depth_km)])

    def cancel(self) -> None:
        """Stop preparing, and drop what has been prepared."""
        self._timer.stop()
        for prefetch in self.jobs:
            prefetch.job.cancel()
        self.jobs = []

    def _expect(self, changes: list[ExpectedChange]) -> None:
        self.cancel()
        self._expected = changes
        self._timer.start()

    def _follow_change(self) -> None:
        """Hand over any scenes that were rightly expected, and expect the analyst to repeat the last step."""
        review = self._controller.review
        if not (review and review.stations) or (state := (id(review), review.state)) == self._state:
            return
        for job in self.jobs:
            adopt_scenes(job, review)
        row = station_order(review).index(review.view.station)
        depth_km = review.predictions.depth_km if review.predictions else 0
        last_row, last_depth_km = self._position or (row, depth_km)
        self._state, self._position = state, (row, depth_km)
        if depth_km == last_depth_km or review.view.depth_km is None:
            self._expect([partial(navigation.step_station, direction=-1 if row == last_row - 1 else 1)])
            return
        # The slider's next depth cannot be guessed, and a wrong guess would only hold it up.
        direction = 1 if depth_km > last_depth_km else -1
        was_a_step = depth_km == display_options.stepped_depth_km(last_depth_km, direction)
        self._expect([partial(display_options.step_depth, direction=direction)] if was_a_step else [])

    def _start(self) -> None:
        review = self._controller.review
        if self._controller.waiting_views:
            self._timer.start()
        elif review and review.stations:
            settings = view_settings(self.views, review)
            self.jobs = [prepare_scenes(self._runner, review, settings, change) for change in self._expected]


def _use_model(session: Session, name: str, snapshot: Review) -> None:
    snapshot.chosen_model = session.model_named(snapshot, name)
