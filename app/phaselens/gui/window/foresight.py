"""While the analyst looks at one picture, the likeliest next ones are worked out."""

from collections.abc import Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer

from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.worker import Job
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.window.preparing import Guess, Prepared, hand_over, prepare, settings_of
from phaselens.session import navigation
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.session.section import station_order
from phaselens_engine.earth import BUILT_IN

_AFTER_MS = 50


class Foresight(QObject):
    """It must hear of a change before the views do. A wrong guess costs idle time, and little else."""

    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        self._bench, self._thread = bench, ThreadPoolExecutor(1)
        self.views: Sequence[SceneView[Any]] = ()
        self._jobs: list[Job[Prepared]] = []
        self._spent: list[Job[Prepared]] = []
        """Freeing what they hold takes time, so it waits until the frame has been shown."""
        self._guesses: list[Guess] = []
        self._state: Hashable = None
        self._before: tuple[int, float] | None = None
        """The selected station's row, and the depth."""
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_MS)
        self._timer.timeout.connect(self._start)
        bench.changed.connect(self._follow)
        bench.closing.connect(self._stop)

    def expect_another_model(self) -> None:
        """For when a list of the models opens."""
        session, review = self._bench.session, self._bench.review
        if session and review and len(self._guesses) < 2:
            self._drop()
            self._guesses = [partial(_use_model, session, name) for name in BUILT_IN if name != review.model.name]
            self._timer.start()

    def expect_depth(self, depth_km: float) -> None:
        """For while it is being typed."""
        self._drop()
        self._guesses = [lambda snapshot: snapshot.update_view(depth_km=depth_km)]
        self._timer.start()

    def _follow(self) -> None:
        review = self._bench.review
        if not (review and review.stations) or (state := (id(review), review.state)) == self._state:
            return
        for job in self._jobs:
            hand_over(job, review)
        self._drop()
        now = station_order(review).index(review.view.station), review.predictions.depth_km if review.predictions else 0
        row, depth_km = self._before or now
        self._state, self._before = state, now
        if now[1] != depth_km and review.view.depth_km is not None:
            # The slider's next depth cannot be guessed, and a wrong guess would only hold it up.
            direction = 1 if now[1] > depth_km else -1
            was_a_step = now[1] == navigation.stepped_depth_km(depth_km, direction)
            self._guesses = [partial(navigation.step_depth, direction=direction)] * was_a_step
        else:
            self._guesses = [partial(navigation.step_station, direction=-1 if now[0] == row - 1 else 1)]
        self._timer.start()

    def _start(self) -> None:
        review, self._spent = self._bench.review, []
        if self._bench.waiting_views or self._bench.busy:
            self._timer.start()
        elif review and review.stations:
            settings = settings_of(self.views, review)
            self._jobs = [prepare(self._thread, review, settings, guess) for guess in self._guesses]

    def _stop(self) -> None:
        self._drop()
        self._spent = []

    def _drop(self) -> None:
        self._timer.stop()
        for job in self._jobs:
            job.cancel()
        self._spent, self._jobs = self._jobs, []


def _use_model(session: Session, name: str, snapshot: Review) -> None:
    snapshot.models.chosen = session.model_named(snapshot, name)
