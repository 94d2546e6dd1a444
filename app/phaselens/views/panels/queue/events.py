"""The queue of events."""

from collections import Counter
from collections.abc import Hashable

from PySide6.QtCore import Qt

from phaselens.records.items import STATUSES, Verdict
from phaselens.records.times import date_and_time
from phaselens.review.queue.standings import ORDERS
from phaselens.review.review import Review
from phaselens.views.common.workbench import Workbench
from phaselens.views.panels.base import Panel, Row, Table

_NEW = Verdict("new")


class EventPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.table = Table(("Time", ">M", "Status", ">Score", "Notes"), bench.go_to)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.horizontalHeader().sectionClicked.connect(self._sort_by)
        self.column.addWidget(self.table)
        self.column.addWidget(self.caption)

    def _sort_by(self, column: int) -> None:
        if self.bench.session and (order := dict(zip((0, 1, 3), ORDERS, strict=True)).get(column)):
            self.bench.session.standings.sort(order)
            self.bench.changed.emit()

    def inputs(self, review: Review) -> Hashable:
        session = self.bench.session
        return review.verdict, bool(review.out_of_date), session, session and session.standings.revision

    def fill(self, review: Review) -> None:
        session, rows, counts = self.bench.session, [], Counter[str]()
        if session is None:
            return
        verdicts = session.verdicts | {review.event.entry: review.verdict}
        stale = session.standings.out_of_date - {review.event.entry} | (
            {review.event.entry} if review.out_of_date else set()
        )
        for entry in session.standings.in_order():
            verdict = verdicts.get(entry, _NEW)
            status = "automatic" if verdict.status == "new" and entry.score is not None else verdict.status
            counts[status] += 1
            about = "; ".join(
                filter(
                    None,
                    (
                        "out of date" * (entry in stale),
                        verdict.notes,
                        "no waveforms" * (not entry.traces),
                        entry.region or "continuous records" * entry.is_continuous,
                    ),
                )
            )
            magnitude = "" if entry.magnitude is None else f"{entry.magnitude:.1f}"
            done = verdict.status in ("reviewed", "rejected")
            score = "" if entry.score is None else f"{entry.score:z.0f}"
            cells = (date_and_time(entry.time_ns), magnitude, status, score, about)
            theme = self.bench.theme
            rows.append(Row(entry, cells, ink=theme.warning if entry in stale else theme.quiet if done else None))
        self.table.show_rows(rows)
        self.table.setColumnHidden(1, not any(row.cells[1] for row in rows))
        self.table.setColumnHidden(3, not any(row.cells[3] for row in rows))
        summary = ", ".join(f"{counts[status]} {status}" for status in ("automatic", *STATUSES) if counts[status])
        summary += f"; by {session.standings.order}" * (session.standings.order != "time")
        summary += f"; {len(stale)} out of date" * bool(stale) + f"; {len(session.standings.removed)} removed" * bool(
            session.standings.removed
        )
        self.say(summary + (f"\nNotes: {review.verdict.notes[:300]}" if review.verdict.notes else ""))

    def follow(self, review: Review) -> None:
        self.table.mark(lambda entry: entry is review.event.entry)
