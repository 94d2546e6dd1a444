"""The real recordings, which lie beside the project and are no part of it."""

from functools import cache
from pathlib import Path

from phaselens.review.queue.session import Options, Session
from phaselens.review.review import Review

RECORDINGS = Path(__file__).parents[2] / "shared" / "recordings"


@cache
def reviews_in(folder: Path, model: str = "iasp91") -> list[Review]:
    """Every event of a folder. Callers share them, and must not edit them."""
    session = Session.open([folder], Options(model=model))
    return [session.load(entry) for entry in session.dataset.entries]
