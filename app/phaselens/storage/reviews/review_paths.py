"""Where one event's review is kept, and which files are of it."""

import errno
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from phaselens.data.walk import REVIEW_FOLDER
from phaselens.storage.reviews.identity import Identity
from phaselens.storage.reviews.reading import files_in_folder
from phaselens.storage.reviews.versions import Version


@dataclass(frozen=True, slots=True)
class ReviewPaths:
    review_ids: tuple[str, ...]
    """Its own first."""
    identity: Identity
    """Of the event as it is now."""
    stems: tuple[str, ...]
    """How its files' names begin; new ones begin with the first."""
    folder: Path
    rescue: Path
    """Takes the review when `folder` cannot."""
    searched: tuple[Path, ...]
    fingerprint: Callable[[], str] = str
    """Of the input, so that the queue can tell whether it has changed."""
    owed: tuple[Version, ...] = ()
    """Versions for this review that the files of other reviews hold."""
    is_indexed: bool = True

    def files(self) -> list[Path]:
        """Those that may be of this review, by their names."""
        folders = dict.fromkeys((self.folder, *self.searched, self.rescue))
        return [path for folder in folders for path in files_in_folder(folder, self.stems)]

    def make(self, folder: Path) -> None:
        """A data folder that has been moved or renamed is not made again, empty, under its old name."""
        if folder.name == REVIEW_FOLDER and not folder.parent.exists():
            raise OSError(errno.ENOENT, f"{folder.parent.name} has been moved, renamed or removed")
        folder.mkdir(parents=True, exist_ok=True)
