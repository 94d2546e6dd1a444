"""Actions that are usually instant, but not on long records or large networks."""

from collections.abc import Callable
from typing import TypeVar

from phaselens.gui.actions.context import ActionContext
from phaselens.gui.common.worker import Worker
from phaselens.session.review import Review
from phaselens.session.view import View

T = TypeVar("T")
_PATIENCE_S = 0.03
_WORKER = Worker()


def think(
    desk: ActionContext,
    work: Callable[[Review], T],
    finish: Callable[[Review, T], str | None],
    *,
    needs_station: bool = True,
) -> None:
    """`work` is given a snapshot. If it takes long, later keys wait for it; a click meanwhile calls it off."""
    bench = desk.bench

    def start(review: Review) -> str | None:
        job, state = _WORKER.start(review, work), (review.view, review.revision)

        def end(now: Review) -> str | None:
            _WORKER.cancel()
            return finish(review, job.result()) if now is review and (now.view, now.revision) == state else None

        if job.is_done(_PATIENCE_S):
            return end(review)
        if bench.busy:  # that work must not be called off, and the next key must not overtake this one
            bench.hold_keys(job.wait, lambda: bench.perform(end, needs_station=False))
            return "Working…"
        bench.run(
            "Working…",
            lambda _: job.wait(),
            lambda _: bench.perform(end, needs_station=False),
            reads_reviews=False,
            holds_keys=True,
        )
        return "Working…"

    bench.perform(start, needs_station=needs_station)


def move_the_view(desk: ActionContext, act: Callable[[Review], str | None]) -> None:
    """For an action that edits nothing."""

    def work(snapshot: Review) -> tuple[str | None, View]:
        return act(snapshot), snapshot.view

    def finish(review: Review, outcome: tuple[str | None, View]) -> str | None:
        review.view = outcome[1]
        return outcome[0]

    think(desk, work, finish)
