"""While the analyst looks at one picture, the likeliest next ones are worked out."""

from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer

from phaselens.review import navigation
from phaselens.review.review import Review
from phaselens.review.section import station_order
from phaselens.views.common.workbench import Workbench
from phaselens.views.common.worker import Job
from phaselens.views.scenes.scene_view import Scene, SceneView
from phaselens_engine import load_model
from phaselens_engine.earth import BUILT_IN

_AFTER_MS = 50
Guess = Callable[[Review], object]
"""Does to a snapshot what the analyst may do to the review."""


_Setting = tuple[SceneView[Any], tuple[Any, ...]]


class _Foreseen(NamedTuple):
    state: Hashable
    scenes: list[tuple[_Setting, Scene]]


class Foresight(QObject):
    """It must hear of a change before the views do. A wrong guess costs idle time, and little else."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._thread = bench, ThreadPoolExecutor(1)
        self.views: Sequence[SceneView[Any]] = ()
        self._jobs: list[Job[_Foreseen]] = []
        self._spent: list[Job[_Foreseen]] = []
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
        if (review := self._bench.review) and len(self._guesses) < 2:
            self._drop()
            self._guesses = [partial(_use_model, name=name) for name in BUILT_IN if name != review.model.name]
            self._timer.start()

    def expect_depth(self, depth_km: float) -> None:
        """For while it is being typed."""
        self._drop()
        self._guesses = [lambda snapshot: snapshot.look(depth_km=depth_km)]
        self._timer.start()

    def _follow(self) -> None:
        review = self._bench.review
        if not (review and review.stations) or (state := (id(review), review.state)) == self._state:
            return
        for job in self._jobs:
            if job.review is review and (foreseen := job.outcome()) and foreseen.state == _state_of(review):
                review.take_over(job.snapshot)
                for (view, setting), scene in foreseen.scenes:
                    view.take_over(review, setting, scene)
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
            settings = [(view, view.setting(review)) for view in self.views if view.isVisible()]
            self._jobs = [Job(self._thread, review, partial(_prepared, guess, settings)) for guess in self._guesses]

    def _stop(self) -> None:
        self._drop()
        self._spent = []

    def _drop(self) -> None:
        self._timer.stop()
        for job in self._jobs:
            job.cancel()
        self._spent, self._jobs = self._jobs, []


def _use_model(snapshot: Review, name: str) -> None:
    snapshot.models.chosen = load_model(name)


def _state_of(review: Review) -> Hashable:
    return review.state, *(fault for own in review.waveforms.faults.values() for fault in own)


def _prepared(guess: Guess, settings: list[_Setting], snapshot: Review) -> _Foreseen:
    guess(snapshot)
    foreseen = _Foreseen(_state_of(snapshot), [])
    for view, setting in settings:
        foreseen.scenes.append(((view, setting), scene := view.make_scene(snapshot, setting)))
        scene.prepare()
    return foreseen
