"""The panel of the load report, which lists everything that was skipped, missing or assumed."""

import html
from collections.abc import Hashable

from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from phaselens.core.notes import Note, report_lines
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.session.report import review_notes
from phaselens.session.review import Review

_HEADINGS = {
    "suspect": "Suspect: check these",
    "skipped": "Skipped: could not be read or used",
    "changed": "Changed or inconsistent",
    "missing": "Missing",
    "assumed": "Assumed",
    "unused": "Read, but not used",
}


def _is_listed_in_full(note: Note) -> bool:
    """Tell whether a note is never summarised. The Magnitude panel sends the analyst here for suspect responses."""
    return note.kind in ("suspect", "skipped", "changed") or note.text.startswith("response:")


class ReportPanel(Panel):
    """The notes on the input files and on the open event, as text."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setFrameShape(QPlainTextEdit.Shape.NoFrame)
        self.column.addWidget(self.text)

    def inputs(self, review: Review) -> Hashable:
        event = review.event
        comparisons = event.mechanism, id(review.synthetics.faults or None), review.view.waveforms
        # Measuring amplitudes and simulating an instrument read the responses, which may add notes on them.
        response_uses = len(event.amplitudes), review.view.instrument
        other_notes = len(review.store.notes), self.controller.session and self.controller.session.result_notes
        return review.model, review.origin, review.magnitude, other_notes, response_uses, comparisons

    def fill(self, review: Review) -> None:
        """Show the notes, under a heading for each kind, the serious ones first and in full."""
        session = self.controller.session
        notes = [*((*session.result_notes, *session.dataset.notes) if session else ()), *review_notes(review)]
        paragraphs = []
        for kind, heading in _HEADINGS.items():
            if of_kind := [note for note in notes if note.kind == kind]:
                lines = report_lines([note for note in of_kind if _is_listed_in_full(note)], limit=200)
                lines += report_lines([note for note in of_kind if not _is_listed_in_full(note)], limit=6)
                paragraphs += [
                    f"<b>{heading}</b>",
                    *(f"• {html.escape(line.partition(': ')[2])}" for line in lines),
                    "",
                ]
        self.text.clear()
        for paragraph in paragraphs[:-1] or ["Everything was read, and nothing had to be assumed."]:
            self.text.appendHtml(paragraph)
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
