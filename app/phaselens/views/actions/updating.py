"""Bringing the results that are out of date up to date."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer

from phaselens.analysis import locating, updating
from phaselens.records.errors import CannotError
from phaselens.review.review import Review
from phaselens.views.actions import waveforms
from phaselens.views.actions.background import in_background, show_doubt
from phaselens.views.actions.desk import Desk
from phaselens_engine import EngineError


def update_results(desk: Desk, then: Callable[[str], object] | None = None) -> None:
    """`then` follows if nothing is left out of date, and is told what was done."""

    def finish(review: Review, posed: locating.Problem | None, found: Any) -> str:
        try:
            said = updating.update(review, posed, found)
        except (CannotError, EngineError) as refusal:
            desk.bench.report(refusal)
            return ""
        if posed:
            show_doubt(desk, review)
        if updating.needs_refit(review):
            QTimer.singleShot(
                0, desk.bench, lambda: waveforms.fit(desk, then=then) if desk.bench.review is review else None
            )
        elif then:
            QTimer.singleShot(0, desk.bench, lambda: desk.bench.review is review and then(said))
        return said

    in_background(desk, "Updating…", updating.location_due, lambda posed, _: posed and posed.solve(), finish)
