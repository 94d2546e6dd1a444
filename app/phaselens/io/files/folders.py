"""Finding the input files beneath the paths that the user names."""

import os
import stat
from collections.abc import Iterator, Sequence
from pathlib import Path

from phaselens.core.errors import InputError, error_reason
from phaselens.core.notes import Note
from phaselens.io.files.scratch import original_path

REVIEW_FOLDER = "phaselens-review"
MAX_FOLDER_DEPTH = 24
MAX_FILES = 2_000_000


def display_name(path: Path, root: Path) -> str:
    """Return a file's name for messages: relative to the root folder, and with an archive shown as a folder."""
    path = original_path(path)
    name = str(path.relative_to(root)) if path.is_relative_to(root) and path != root else str(path)
    return name.encode(errors="replace").decode()


def common_folder(paths: Sequence[Path]) -> Path:
    """Return the deepest folder that holds all the paths."""
    folders = [path if path.is_dir() else path.parent for path in paths]
    try:
        return Path(os.path.commonpath(folders))
    except ValueError:  # on different drives
        return folders[0]


def find_files(
    paths: Sequence[Path], root: Path, excluded: Path | None, notes: list[Note]
) -> tuple[list[Path], list[Path]]:
    """Return each regular file once, in a fixed order, and the review folders. Those and hidden files are not input."""
    seen = set[tuple[int, int] | str]()
    review_folders = []

    def visit(path: Path, depth: int) -> Iterator[Path]:
        try:
            status = path.stat()
            identity = (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
            if identity in seen:
                return
            seen.add(identity)
            if len(seen) > MAX_FILES:
                raise InputError(f"{root} holds more than {MAX_FILES:,} files; open a folder inside it")
            if stat.S_ISREG(status.st_mode):
                yield path
            elif not stat.S_ISDIR(status.st_mode):
                notes.append(Note("skipped", "not a regular file", display_name(path, root)))
            elif depth > MAX_FOLDER_DEPTH:
                notes.append(Note("skipped", f"more than {MAX_FOLDER_DEPTH} folders deep", display_name(path, root)))
            else:
                for child in sorted(path.iterdir(), key=lambda child: os.path.normcase(child.name)):
                    if child.name == REVIEW_FOLDER:
                        review_folders.append(child)
                    elif not child.name.startswith(".") and child != excluded:
                        yield from visit(child, depth + 1)
        except OSError as error:
            notes.append(Note("skipped", error_reason(error), display_name(path, root)))

    return [file for path in paths for file in visit(path, 0)], review_folders
