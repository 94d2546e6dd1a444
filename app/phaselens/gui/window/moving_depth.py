"""The views keep up with a trial depth that moves faster than its rays can be traced."""

from collections.abc import Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer

from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.worker import Job
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.window.preparing import Prepared, Setting, hand_over, prepare, settings_of, state_of
from phaselens.processing.estimates import reach_km
from phaselens.session.review import Review

_ASK_AGAIN_MS = 4
_AFTER_AN_ESTIMATE_MS = 30
"""The work would slow that frame down, and get little done in it."""


class _Basis(NamedTuple):
    """A snapshot whose scenes have been worked out."""

    review: Review
    snapshot: Review
    state: Hashable
    settings: list[Setting]


class MovingDepth(QObject):
    """The views show an estimate at once, while the true pictures are worked out one after another.

    A newer depth does not call that work off, as its result is the basis of the next estimates. This must hear of a
    change after `Foresight`, and before the views.
    """

    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        self._bench, self._thread = bench, ThreadPoolExecutor(1)
        self._views: Sequence[SceneView[Any]] = ()
        self._basis: _Basis | None = None
        self._job: Job[Prepared] | None = None
        self._asking = QTimer(self, interval=_ASK_AGAIN_MS)
        self._asking.timeout.connect(self._ask_again)
        self._starting = QTimer(self, singleShot=True)
        self._starting.timeout.connect(self._start)
        bench.changed.connect(self._follow)
        bench.opened.connect(self._forget)
        bench.closing.connect(self._forget)

    def watch(self, *views: SceneView[Any]) -> None:
        self._views = views
        for view in views:
            view.caught_up.connect(self._note_basis)

    def _note_basis(self) -> None:
        review = self._bench.review
        if review and all(view.has_prepared(review) for view in self._views if view.isVisible()):
            self._basis = _Basis(review, review.snapshot(), state_of(review), settings_of(self._views, review))

    def _follow(self) -> None:
        review, basis = self._bench.review, self._basis
        if not (review and basis) or (review.view.depth_km == basis.snapshot.view.depth_km and not self._is_at_work):
            return
        if not self._differs_by_depth_alone(review, basis) or all(v.has_prepared(review) for v, _ in basis.settings):
            self._let_go()
            return
        is_estimated = self._show(review, basis, is_new=False)
        if not self._is_at_work:
            self._starting.start(_AFTER_AN_ESTIMATE_MS * is_estimated)

    @property
    def _is_at_work(self) -> bool:
        return bool(self._job) or self._starting.isActive()

    def _start(self) -> None:
        if (review := self._bench.review) and self._basis:
            self._job = prepare(self._thread, review, self._basis.settings)
            self._asking.start()

    def _differs_by_depth_alone(self, review: Review, basis: _Basis) -> bool:
        """An order by residual changes with the depth."""
        view, known = review.view, basis.snapshot
        if review is not basis.review or view.depth_km is None or view.sort == "residual":
            return False
        if replace(view, depth_km=known.view.depth_km).apart_from_the_scale != known.view.apart_from_the_scale:
            return False
        is_unchanged = (review.revision, review.model, state_of(known)) == (known.revision, known.model, basis.state)
        return is_unchanged and settings_of(self._views, review) == basis.settings

    def _show(self, review: Review, basis: _Basis, *, is_new: bool) -> bool:
        """False beyond the reach of an estimate. The views then stay as they are, or show a basis that `is_new`."""
        known, wanted = basis.snapshot.predictions, review.predictions
        is_near = bool(known and wanted and abs(wanted.depth_km - known.depth_km) <= reach_km(known))
        view = review.view if is_near else replace(review.view, depth_km=basis.snapshot.view.depth_km)
        stand_in = basis.snapshot.estimate(view) if is_near or is_new else None
        for shown, setting in basis.settings:
            shown.hold(stand_in and shown.make_scene(stand_in, setting), is_behind=not is_near)
        return is_near

    def _ask_again(self) -> None:
        review, job, basis = self._bench.review, self._job, self._basis
        if not (job and job.is_done(0)):
            return
        prepared, self._job = job.outcome(), None
        # Work that failed is left to the views, which meet the error again and show it.
        if review and basis and prepared and not hand_over(job, review) and self._differs_by_depth_alone(review, basis):
            self._basis = basis = basis._replace(snapshot=job.snapshot, state=prepared.state)
            self._show(review, basis, is_new=True)
            self._start()
        else:
            self._let_go()

    def _let_go(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = None
        self._asking.stop()
        self._starting.stop()
        for view in self._views:
            view.release()

    def _forget(self) -> None:
        self._let_go()
        self._basis = None
