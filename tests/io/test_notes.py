"""Notes are public, as `data.notes` and `result.notes`."""

from phaselens.core.notes import Note


def test_a_note_reads_as_a_line_of_the_report():
    assert str(Note("skipped", "an empty file", "a.mseed")) == "Skipped: an empty file (a.mseed)"
    assert str(Note("assumed", "times are UTC")) == "Assumed: times are UTC"
