"""The location of one event's review on disk, which follows its data folder when that is renamed."""

import errno
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from phaselens.io.files.folders import REVIEW_FOLDER
from phaselens.store.reviews.identity import EventIdentity
from phaselens.store.reviews.reading import files_in_folder
from phaselens.store.reviews.versions import ItemVersion


class FolderTracker:
    """A reference to a folder by its inode, so that a new folder which takes its name is not mistaken for it."""

    def __init__(self, folder: Path, files: Iterable[Path] = ()) -> None:
        """Note the folder as it is now. One of the `files` inside it identifies it where inodes do not last."""
        self.original = folder
        self._inodes = [_inode(path) for path in (*reversed(folder.parents), folder)]
        self._sample_file = next((file for file in files if file.is_relative_to(folder)), None)
        self._sample_state = _size_and_time(self._sample_file)

    def current_path(self) -> Path | None:
        """Return where the folder is now, or None if it has been removed or moved under another parent."""
        if _inode(self.original) == self._inodes[-1]:
            return self.original
        path = Path(self.original.anchor)
        for name, inode in zip(self.original.parts[1:], self._inodes[1:], strict=True):
            path = _child_with_inode(path, name, inode)
        if _inode(path) == self._inodes[-1]:
            return path
        # A network drive may number its folders anew, and so does restoring a backup.
        has_same_contents = self._sample_state is not None and self._sample_state == _size_and_time(self._sample_file)
        return self.original if has_same_contents else None


def _child_with_inode(parent: Path, name: str, inode: int | None) -> Path:
    """Return the folder in `parent` that has the inode, or else the one that has the name."""
    if _inode(parent / name) != inode:
        with suppress(OSError), os.scandir(parent) as children:
            for child in children:
                if child.is_dir(follow_symlinks=False) and _inode(Path(child.path)) == inode:
                    return Path(child.path)
    return parent / name


def _inode(path: Path) -> int | None:
    try:
        return path.stat().st_ino
    except OSError:
        return None


def _size_and_time(file: Path | None) -> tuple[int, int] | None:
    try:
        status = file.stat() if file else None
    except OSError:
        return None
    return (status.st_size, status.st_mtime_ns) if status else None


@dataclass(frozen=True, slots=True)
class ReviewPaths:
    """The folders, file names and ids under which one event's review is stored.

    Attributes:
        review_ids: The review's own id, and then those of any reviews that were merged into it.
        identity: The identity of the event as the input has it now.
        stems: The beginnings of its files' names; new files begin with the first.
        folder: The folder to save in.
        rescue_folder: The folder that takes the review when `folder` cannot.
        searched: The other folders that may hold files of it.
        fingerprint: A function that returns a digest of the input, by which the queue tells whether that has changed.
        versions_held_elsewhere: The versions for this review that the files of other reviews hold.
        is_listed: Whether the folder is added to the user's list of review folders.
        data_folder: The folder that holds `folder`, if the review is kept with its data.
    """

    review_ids: tuple[str, ...]
    identity: EventIdentity
    stems: tuple[str, ...]
    folder: Path
    rescue_folder: Path
    searched: tuple[Path, ...]
    fingerprint: Callable[[], str]
    versions_held_elsewhere: tuple[ItemVersion, ...]
    is_listed: bool
    data_folder: FolderTracker | None

    def with_folder(self, folder: Path) -> "ReviewPaths":
        """Return these paths with another folder to save in. The former one is still searched."""
        now = self.after_renaming()
        return replace(now, folder=folder, searched=(now.folder, *now.searched), data_folder=None)

    def after_renaming(self) -> "ReviewPaths":
        """Return these paths as they are now that the data folder has been renamed, or `self` if it has not."""
        old, new = self.folder.parent, self.data_folder.current_path() if self.data_folder else None
        if new is None or new == old:
            return self
        files = tuple(str(path_after_renaming(Path(name), old, new)) for name in self.identity.files)
        return replace(
            self,
            identity=replace(self.identity, files=files),
            folder=new / self.folder.name,
            searched=tuple(path_after_renaming(folder, old, new) for folder in self.searched),
        )

    def files(self) -> list[Path]:
        """Return the files whose names say that they may be of this review."""
        folders = dict.fromkeys((self.folder, *self.searched, self.rescue_folder))
        return [path for folder in folders for path in files_in_folder(folder, self.stems)]

    def create_folder(self, folder: Path) -> None:
        """Create the folder, unless its data folder has gone or another folder has taken that one's name."""
        is_replaced = folder == self.folder and self.data_folder and self.data_folder.current_path() != folder.parent
        if folder.name == REVIEW_FOLDER and (is_replaced or not folder.parent.exists()):
            raise OSError(errno.ENOENT, f"{folder.parent.name} has been moved, renamed or removed")
        folder.mkdir(parents=True, exist_ok=True)


def path_after_renaming(path: Path, old: Path, new: Path) -> Path:
    """Return where a path leads once the folder `old` has been renamed to `new`."""
    return new / path.relative_to(old) if path.is_relative_to(old) else path
