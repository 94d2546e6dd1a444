"""The queue of events."""

from collections import Counter
from collections.abc import Hashable
from functools import partial

from phaselens.core.events.items import STATUSES
from phaselens.core.times import date_and_time
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.widgets import button
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.table import Row, Rows, Table
from phaselens.io.events.entry import EventEntry
from phaselens.session.queue.event_queue import ORDERS, EventQueue, listing_of
from phaselens.session.queue.listing import Listing
from phaselens.session.review import Review


class EventPanel(Panel):
    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        self.table = Table(("Time", ">M", "Status", ">Score", "Notes"), bench.go_to)
        self.table.horizontalHeader().sectionClicked.connect(self._sort_by)
        self.filter = button("Filter…", lambda: bench.asked_for.emit("event.filter"))
        self.column.removeItem(self.bar)
        self.column.addWidget(self.table)
        self.column.addLayout(self.bar)
        self.bar.setContentsMargins(0, 2, 4, 2)
        self.bar.addWidget(self.caption, 1)
        self.bar.addWidget(self.filter)

    def _sort_by(self, column: int) -> None:
        if self.bench.session and (order := dict(zip((0, 1, 3), ORDERS, strict=True)).get(column)):
            standings = self.bench.session.standings
            standings.sort(order, reverse=order == standings.order and not standings.is_reversed)
            self.bench.changed.emit()

    def inputs(self, review: Review) -> Hashable:
        session, shown = self.bench.session, (review.verdict, review.origin, review.magnitude)
        return shown, bool(review.out_of_date), session, session and session.standings.revision

    def fill(self, review: Review) -> None:
        if self.bench.session is None:
            return
        standings, here = self.bench.session.standings, listing_of(review)
        entries = list(standings.in_order())
        listed = [here if entry is here.entry else standings.listing(entry) for entry in entries]
        self.table.setColumnHidden(1, all(one.magnitude is None for one in listed))
        self.table.setColumnHidden(3, all(entry.score is None for entry in entries))
        self.table.show_rows(Rows(entries, partial(self._row, standings, here)))
        notes = f"\nNotes: {review.verdict.notes[:300]}" if review.verdict.notes else ""
        self.say(_summary(standings, listed, len(self.bench.session.dataset.entries)) + notes)

    def follow(self, review: Review) -> None:
        self.table.mark(lambda entry: entry is review.entry)

    def _row(self, standings: EventQueue, here: Listing, entry: EventEntry) -> Row:
        one, theme = here if entry is here.entry else standings.listing(entry), self.bench.theme
        magnitude = "" if one.magnitude is None else f"{one.magnitude:.1f}"
        score = "" if entry.score is None else f"{entry.score:z.0f}"
        ink = theme.warning if one.is_out_of_date else theme.quiet if one.status in ("reviewed", "rejected") else None
        picks = standings.picks_for_size(entry) if one.magnitude is None else 0
        # The picks take the region's place, as both would put each row on two lines.
        notes = "; ".join(filter(None, (f"{picks} picks" * bool(picks), one.remarks if picks else one.about)))
        return Row(entry, (date_and_time(one.time_ns), magnitude, one.status, score, notes), ink)


def _order_text(standings: EventQueue, listed: list[Listing]) -> str:
    if standings.order == "time":
        return "latest first" if standings.is_reversed else ""
    is_by_picks = any(standings.picks_for_size(one.entry) for one in listed)
    text = "by number of picks, as there are no magnitudes" if is_by_picks else f"by {standings.order}"
    return f"{text}, least first" if standings.is_reversed else text


def _summary(standings: EventQueue, listed: list[Listing], total: int) -> str:
    counts, stale = Counter(one.status for one in listed), sum(one.is_out_of_date for one in listed)
    parts = (
        f"{len(listed)} of {total} match “{standings.filter.text}”" * bool(standings.filter.text),
        ", ".join(f"{counts[status]} {status}" for status in ("automatic", *STATUSES) if counts[status]),
        _order_text(standings, listed),
        f"{stale} out of date" * bool(stale),
        f"{len(standings.removed)} removed" * bool(standings.removed),
    )
    return "; ".join(filter(None, parts))
