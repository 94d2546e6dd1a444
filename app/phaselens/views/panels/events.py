"""The queue of events."""

from collections import Counter
from collections.abc import Hashable

from phaselens.records.items import STATUSES, Verdict
from phaselens.records.times import date_and_time
from phaselens.review.review import Review
from phaselens.views.common.workbench import Workbench
from phaselens.views.panels.base import Panel, Row, Table

_NEW = Verdict("new")


class EventPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.table = Table(("Time", ">M", "Status", "Notes"), bench.go_to)
        self.column.addWidget(self.table)
        self.column.addWidget(self.caption)

    def inputs(self, review: Review) -> Hashable:
        return review.verdict

    def fill(self, review: Review) -> None:
        session, rows, counts = self.bench.session, [], Counter[str]()
        if session is None:
            return
        verdicts = session.verdicts | {review.event.entry: review.verdict}
        for entry in session.dataset.entries:
            verdict = verdicts.get(entry, _NEW)
            counts[verdict.status] += 1
            about = "; ".join(filter(None, (verdict.notes, "no waveforms" * (not entry.traces), entry.region)))
            magnitude = "" if entry.magnitude is None else f"{entry.magnitude:.1f}"
            done = verdict.status in ("reviewed", "rejected")
            cells = (date_and_time(entry.time_ns), magnitude, verdict.status, about)
            rows.append(Row(entry, cells, ink=self.bench.theme.quiet if done else None))
        self.table.show_rows(rows)
        summary = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
        self.say(summary + (f"\nNotes: {review.verdict.notes[:300]}" if review.verdict.notes else ""))

    def follow(self, review: Review) -> None:
        self.table.mark(lambda entry: entry is review.event.entry)
