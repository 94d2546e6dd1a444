"""Bringing the results that are out of date up to date."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer

from phaselens.core.errors import PreconditionError
from phaselens.core.progress import Progress
from phaselens.gui.actions import waveforms
from phaselens.gui.actions.background import Solved, in_background, show_doubt, solve
from phaselens.gui.actions.context import ActionContext
from phaselens.operations import first_motions, updating
from phaselens.session.review import Review
from phaselens_engine import EngineError

_DOING = "Updating…"


def update_results(desk: ActionContext, then: Callable[[str], object] | None = None) -> None:
    """`then` follows if nothing is left out of date, and is told what was done."""
    bench = desk.bench

    def locate(snapshot: Review, _: Progress) -> Solved | None:
        posed = updating.location_due(snapshot)
        return solve(snapshot, posed) if posed else None

    def after_locating(review: Review, _: Review, solved: Solved | None) -> str:
        try:
            said = updating.update_origin_and_size(review, *solved or (None, None, None))
        except (PreconditionError, EngineError) as refusal:
            bench.report(refusal)
            return ""
        if solved:
            show_doubt(desk, review)
        if not updating.needs_search(review):
            return end(review, said)
        in_background(
            desk, _DOING, Review.snapshot, lambda seen, _: first_motions.search(seen), partial(after_searching, said)
        )
        return _DOING

    def after_searching(said: list[str], review: Review, snapshot: Review, _: object) -> str:
        snapshot.memo.hand_back(review.memo)
        return end(review, said)

    def end(review: Review, so_far: list[str]) -> str:
        try:
            said = updating.update_mechanism(review, so_far)
        except (PreconditionError, EngineError) as refusal:
            bench.report(refusal)
            return ""
        if updating.needs_refit(review):
            QTimer.singleShot(0, bench, lambda: waveforms.fit(desk, then=then) if bench.review is review else None)
        elif then:
            QTimer.singleShot(0, bench, lambda: bench.review is review and then(said))
        return said

    in_background(desk, _DOING, Review.snapshot, locate, after_locating)
