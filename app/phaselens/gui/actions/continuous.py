"""Actions on continuous records: detecting earthquakes, browsing, and ordering and filtering the queue."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.notes import counted
from phaselens.core.progress import Progress
from phaselens.core.times import date_and_time, parse_iso
from phaselens.gui.actions.context import ActionContext, ask, offer
from phaselens.io.events.entry import EventEntry
from phaselens.session.queue import browsing
from phaselens.session.queue.event_queue import ORDERS
from phaselens.session.queue.listing import QueueFilter
from phaselens.session.queue.session import Session
from phaselens.session.review import Review

_FILTERS = {
    "All events": "",
    "Still to do": "-reviewed -rejected",
    "Reviewed": "reviewed",
    "Out of date": "out of date",
    "Magnitude 3 and above": "M>=3",
}
_SENSITIVITIES = {
    "normal": "Normal sensitivity",
    "high": "High: more small earthquakes, and more false ones",
    "low": "Low: only the clear ones",
}


def detect(desk: ActionContext) -> None:
    options: dict[str, Callable[[], object]] = {
        text: partial(_detect, desk, name) for name, text in _SENSITIVITIES.items()
    }
    desk.bench.perform(lambda _: offer(desk, "Detect earthquakes in all the records", options), needs_station=False)


def _detect(desk: ActionContext, sensitivity: str) -> None:
    bench, session, review = desk.bench, desk.bench.session, desk.bench.review
    if session is None or review is None or not bench.may_leave():
        return
    session.take_note_of(review)

    def work(progress: Progress) -> tuple[str, bool]:
        from phaselens.operations.detection import running

        run = running.prepare(session, sensitivity)
        tally = running.detect(run, progress)
        # The status line would cut such a summary short.
        is_to_be_noted = any((tally.skipped, run.detector.survey.remarks, run.assumed, tally.outside, not tally.found))
        return running.summary(run, tally), is_to_be_noted

    def reopen(progress: Progress) -> Session:
        # The analyst may have chosen another folder for the reviews.
        options = (
            session.options
            if session.library.folder == session.usual_folder
            else replace(session.options, out=session.library.folder)
        )
        fresh = Session.open(session.dataset.paths, options, progress)
        fresh.model, fresh.own_models, fresh.preface = session.model, session.own_models, session.preface
        fresh.is_model_chosen = session.is_model_chosen
        return fresh

    def first(fresh: Session) -> EventEntry:
        same = (entry for entry in fresh.dataset.entries if entry.key == review.entry.key)
        return fresh.first_automatic() or next(same, None) or fresh.first_entry()

    def show(outcome: tuple[str, bool]) -> None:
        said, is_to_be_noted = outcome
        bench.alerted.emit(said * is_to_be_noted)
        bench.parting_remark = said * (not is_to_be_noted)
        desk.docks.show("events")
        bench.open(reopen, first)

    bench.run("Detecting…", work, show, "Detection was stopped. Start it again, and it goes on from where it was.")


def turn_page(desk: ActionContext, direction: int) -> None:
    def find(session: Session, review: Review) -> browsing.Visit:
        if not review.stations:
            raise PreconditionError("This event has no waveforms.")
        return browsing.turn_page(session, review, direction)

    # A key that is held down must not call off the reading of the next page.
    if not desk.bench.busy:
        desk.bench.visit(find)


def go_to_time(desk: ActionContext) -> None:
    def question(review: Review) -> tuple[str, str, tuple[()]]:
        return "Browse the records at this time, in UTC", date_and_time(review.view.cursor_ns or review.zero_ns), ()

    def answer(review: Review, text: str) -> None:
        desk.bench.visit(partial(browsing.at_time, time_ns=parse_iso(text)))

    ask(desk, question, answer, needs_station=False)


def sort_queue(desk: ActionContext) -> None:
    def step(review: Review) -> str:
        assert desk.bench.session is not None
        standings = desk.bench.session.standings
        standings.sort(ORDERS[(ORDERS.index(standings.order) + 1) % len(ORDERS)])
        desk.docks.show("events")
        return f"The queue is sorted by {standings.order}. Ctrl+Home goes to its first event."

    desk.bench.perform(step, needs_station=False)


def filter_queue(desk: ActionContext) -> None:
    def question(review: Review) -> tuple[str, str, list[tuple[str, str, str]]]:
        assert desk.bench.session is not None
        title = "Show the events that match. Type words, -words, or comparisons of M, depth, lat, lon, score and time."
        return title, desk.bench.session.standings.filter.text, [(text, name, text) for name, text in _FILTERS.items()]

    def answer(review: Review, text: str) -> str:
        assert desk.bench.session is not None
        standings = desk.bench.session.standings
        desk.bench.session.take_note_of(review)
        standings.narrow(QueueFilter(text))
        desk.docks.show("events")
        count = counted(len(standings.in_order()), "event")
        return (
            f"The queue shows {count}. Ctrl+Home goes to the first."
            if text.strip()
            else f"The queue shows all {count}."
        )

    ask(desk, question, answer, needs_station=False)


def go_to_first(desk: ActionContext) -> None:
    def first(review: Review) -> None:
        if desk.bench.session and not desk.bench.session.standings.in_order():
            raise PreconditionError("No event matches the queue's filter.")

    if desk.bench.perform(first, needs_station=False) and (session := desk.bench.session):
        desk.bench.go_to(session.standings.in_order()[0])
