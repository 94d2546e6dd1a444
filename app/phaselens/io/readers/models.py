"""The reader of a velocity model that lies among the data."""

from pathlib import Path

from phaselens.core.notes import Note
from phaselens.io.read_result import ReadResult
from phaselens_engine import EngineError, load_model


def scan(path: Path) -> ReadResult:
    """Return a result that lists the file as a model, or an empty result if the file is no model."""
    try:
        model = load_model(path)
    except EngineError:
        return ReadResult()
    notes = [
        Note("unused", text[0].lower() + text[1:-1].replace(" are not used", ""))
        for text in model.notes
        if "RESET" in text
    ]
    return ReadResult(models=[path], notes=notes)
