"""A velocity model among the data."""

from pathlib import Path

from phaselens.data.findings import Findings
from phaselens.records.notes import Note
from phaselens_engine import EngineError, load_model


def scan(path: Path) -> Findings:
    """Empty for a file that is no model."""
    try:
        model = load_model(path)
    except EngineError:
        return Findings()
    notes = [
        Note("unused", text[0].lower() + text[1:-1].replace(" are not used", ""))
        for text in model.notes
        if "RESET" in text
    ]
    return Findings(models=[path], notes=notes)
