"""The real recordings, which lie beside the project and are no part of it."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.review import Review

RECORDINGS = Path(__file__).parents[2] / "shared" / "recordings"


@cache
def reviews_in(folder: Path, model: str = "iasp91") -> list[Review]:
    """Every event of a folder. Callers share them, and must not edit them."""
    session = Session.open([folder], OpenOptions(model=model))
    return [session.load(entry) for entry in session.dataset.entries]


def each_folder(parent: Path) -> Iterator[tuple[Path, Review]]:
    """For a set with a folder for each event, whose records may overlap in time."""
    for folder in sorted(path for path in parent.iterdir() if path.is_dir()):
        yield folder, reviews_in(folder)[0]
