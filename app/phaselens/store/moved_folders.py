"""The tracking of a folder while it, or a folder above it, is renamed."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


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
