"""Both views' scenes, worked out in one go on another thread, and handed to the views if they are then wanted."""

from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from phaselens.gui.common.worker import Job
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.scenes.still import Scene
from phaselens.session.review import Review

Guess = Callable[[Review], object]
"""Does to a snapshot what the analyst may do to the review."""
Setting = tuple[SceneView[Any], tuple[Any, ...]]


class Prepared(NamedTuple):
    state: Hashable
    scenes: list[tuple[Setting, Scene]]


def settings_of(views: Sequence[SceneView[Any]], review: Review) -> list[Setting]:
    return [(view, view.setting(review)) for view in views if view.isVisible()]


def prepare(
    thread: ThreadPoolExecutor, review: Review, settings: list[Setting], guess: Guess | None = None
) -> Job[Prepared]:
    return Job(thread, review, partial(_prepared, guess, settings))


def hand_over(job: Job[Prepared], review: Review) -> bool:
    """False unless it is done, and for the state that the review is now in."""
    prepared = job.outcome()
    if not (job.review is review and prepared and prepared.state == state_of(review)):
        return False
    review.take_over(job.snapshot)
    for (view, setting), scene in prepared.scenes:
        view.take_over(review, setting, scene)
    return True


def state_of(review: Review) -> Hashable:
    return review.state, *(fault for own in review.waveforms.faults.values() for fault in own)


def _prepared(guess: Guess | None, settings: list[Setting], snapshot: Review) -> Prepared:
    if guess:
        guess(snapshot)
    prepared = Prepared(state_of(snapshot), [])
    for view, setting in settings:
        prepared.scenes.append(((view, setting), scene := view.make_scene(snapshot, setting)))
        scene.prepare()
    return prepared
