"""Preparing both views' scenes in one job, and handing them to the views if they are then wanted."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

from phaselens import jobs
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.gui.scenes.scene import Scene
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.session.review import Review

ExpectedChange = Callable[[Review], object]
"""A function that does to a snapshot what the analyst is expected to do to the review."""
ViewSetting = tuple[SceneView[Any], tuple[Any, ...]]
"""A view, with the theme, size and whatever else its scene is made of besides the review."""


class PreparedScenes(NamedTuple):
    """The views' scenes, with the state of the review that they were prepared for."""

    state: Hashable
    scenes: list[tuple[ViewSetting, Scene]]


def view_settings(views: Sequence[SceneView[Any]], review: Review) -> list[ViewSetting]:
    """Return each visible view with its present setting."""
    return [(view, view.scene_settings(review)) for view in views if view.isVisible()]


def prepare_scenes(
    review: Review, settings: list[ViewSetting], change: ExpectedChange | None = None
) -> SnapshotJob[PreparedScenes]:
    """Start a job that prepares the scenes of a snapshot, after making a change to it."""
    return SnapshotJob(review, partial(_prepare, change, settings), jobs.threads)


def adopt_scenes(job: SnapshotJob[PreparedScenes], review: Review) -> bool:
    """Give the views a job's scenes if it has succeeded for the review's present state, and tell whether it has."""
    prepared = job.peek()
    if not (job.review is review and prepared and prepared.state == scene_state(review)):
        return False
    job.merge_cache()
    for (view, setting), scene in prepared.scenes:
        view.adopt_scene(review, setting, scene)
    return True


def scene_state(review: Review) -> Hashable:
    """Return all of the review that its scenes are computed from."""
    return review.state, *(fault for faults in review.synthetics.faults.values() for fault in faults)


def _prepare(change: ExpectedChange | None, settings: list[ViewSetting], snapshot: Review) -> PreparedScenes:
    if change:
        change(snapshot)
    prepared = PreparedScenes(scene_state(snapshot), [])
    for view, setting in settings:
        scene = view.make_scene(snapshot, setting)
        scene.prepare()
        prepared.scenes.append(((view, setting), scene))
    return prepared
