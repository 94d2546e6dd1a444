"""The load report: everything skipped, missing or assumed."""

from collections.abc import Hashable

from PySide6.QtWidgets import QPlainTextEdit

from phaselens.core.events.magnitudes import Amplitude
from phaselens.core.notes import Note, report_lines
from phaselens.gui.common.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.session.report import notes_of
from phaselens.session.review import Review


def _is_in_full(note: Note) -> bool:
    """The Magnitude panel sends the analyst here for each channel with a doubtful response."""
    return note.kind in ("suspect", "skipped", "changed") or note.text.startswith("response:")


class ReportPanel(Panel):
    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setFrameShape(QPlainTextEdit.Shape.NoFrame)
        self.column.addWidget(self.text)

    def inputs(self, review: Review) -> Hashable:
        compared = review.results.waveform_fit, id(review.waveforms.faults or None), review.view.waveforms
        # Measuring reads the responses, and finds what is doubtful in them.
        measured = len(review.all_of(Amplitude))
        return (
            measured,
            review.model,
            review.origin,
            review.magnitude,
            review.view.instrument,
            len(review.store.notes),
            compared,
        )

    def fill(self, review: Review) -> None:
        notes = [*(self.bench.session.dataset.notes if self.bench.session else []), *notes_of(review)]
        lines = report_lines([note for note in notes if _is_in_full(note)], most=200)
        lines += report_lines([note for note in notes if not _is_in_full(note)], most=6)
        self.text.setPlainText("\n\n".join(lines) or "Everything was read, and nothing had to be assumed.")
