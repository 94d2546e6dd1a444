"""Extrapolated previews for the views, while a trial depth or distance changes faster than its rays can be traced."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer

from phaselens.gui.control.controller import SessionController
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.window.prepared_scenes import (
    PreparedScenes,
    ViewSetting,
    adopt_scenes,
    prepare_scenes,
    scene_state,
    view_settings,
)
from phaselens.processing.prediction.extrapolation import can_extrapolate
from phaselens.session.review import Review
from phaselens.session.view import View

_DELAY_AFTER_ESTIMATE_MS = 30
"""Preparing the exact scenes at once would slow down the frame that shows the estimate."""


class _ExactScenes(NamedTuple):
    """A snapshot of a review whose scenes have been prepared, from which those at nearby depths are extrapolated."""

    review: Review
    snapshot: Review
    state: Hashable
    settings: list[ViewSetting]


def _source_in(view: View) -> dict[str, Any]:
    """Return the fields of a view that move the source."""
    return {"depth_km": view.depth_km, "trial": view.trial}


class DepthPreview(QObject):
    """A provider of extrapolated scenes for a new trial depth or distance, to show until the exact ones are ready.

    A newer depth does not cancel the exact scenes, as the next estimates start from them. This must be made after
    `ScenePrefetcher` and before the views, so that it hears of a change in that order.
    """

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self._controller = controller
        self._views: Sequence[SceneView[Any]] = ()
        self._exact: _ExactScenes | None = None
        self._job: SnapshotJob[PreparedScenes] | None = None
        self._delay = QTimer(self, singleShot=True)
        self._delay.timeout.connect(self._start_job)
        controller.changed.connect(self._follow_change)
        controller.opened.connect(self._reset)
        controller.closing.connect(self._reset)

    def watch(self, *views: SceneView[Any]) -> None:
        """Provide estimates to these views."""
        self._views = views
        for view in views:
            view.scene_painted.connect(self._record_exact)

    def _record_exact(self) -> None:
        review = self._controller.review
        if review and all(view.has_prepared(review) for view in self._views if view.isVisible()):
            settings = view_settings(self._views, review)
            self._exact = _ExactScenes(review, review.snapshot(), scene_state(review), settings)

    def _follow_change(self) -> None:
        review, exact = self._controller.review, self._exact
        is_preparing = bool(self._job) or self._delay.isActive()
        if not (review and exact) or (_source_in(review.view) == _source_in(exact.snapshot.view) and not is_preparing):
            return
        if not self._differs_by_source_alone(review, exact) or all(v.has_prepared(review) for v, _ in exact.settings):
            self._release_views()
            return
        is_estimated = self._show_estimate(review, exact, is_new=False)
        if not is_preparing:
            self._delay.start(_DELAY_AFTER_ESTIMATE_MS if is_estimated else 0)

    def _start_job(self) -> None:
        if (review := self._controller.review) and self._exact:
            self._job = prepare_scenes(review, self._exact.settings)
            # The views meet any error again, and show it.
            self._controller.watcher.watch(self._job.job, self._take_scenes, lambda _: self._release_views())

    def _differs_by_source_alone(self, review: Review, exact: _ExactScenes) -> bool:
        view, known = review.view, exact.snapshot
        # An order by residual changes with the depth.
        if review is not exact.review or view.sort == "residual":
            return False
        if (trial := review.trial) and known.trial:
            if replace(trial, distance_deg=known.trial.distance_deg, depth_km=known.trial.depth_km) != known.trial:
                return False
        elif view.depth_km is None:
            return False
        if replace(view, **_source_in(known.view)).content_key != known.view.content_key:
            return False
        is_unchanged = (review.revision, review.model, scene_state(known)) == (known.revision, known.model, exact.state)
        return is_unchanged and view_settings(self._views, review) == exact.settings

    def _show_estimate(self, review: Review, exact: _ExactScenes, *, is_new: bool) -> bool:
        """Show scenes extrapolated to the trial, or return False if it is too far for that.

        The views then keep their picture, unless the exact scenes are new (`is_new`).
        """
        known, wanted = exact.snapshot.predictions, review.predictions
        is_near = bool(known and wanted and can_extrapolate(known, wanted))
        view = review.view if is_near else replace(review.view, **_source_in(exact.snapshot.view))
        estimate = exact.snapshot.estimate(view) if is_near or is_new else None
        for scene_view, setting in exact.settings:
            scene_view.show_preview(estimate and scene_view.make_scene(estimate, setting), is_stale=not is_near)
        return is_near

    def _take_scenes(self, prepared: PreparedScenes) -> None:
        review, job, exact = self._controller.review, self._job, self._exact
        if review and job and exact and not adopt_scenes(job, review) and self._differs_by_source_alone(review, exact):
            self._exact = exact._replace(snapshot=job.snapshot, state=prepared.state)
            self._show_estimate(review, self._exact, is_new=True)
            self._start_job()
        else:
            self._release_views()

    def _release_views(self) -> None:
        self._controller.watcher.cancel(self._job.job if self._job else None)
        self._job = None
        self._delay.stop()
        for view in self._views:
            view.end_preview()

    def _reset(self) -> None:
        self._release_views()
        self._exact = None
