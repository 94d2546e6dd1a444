"""The user's list of review folders, by which a review is found wherever its data are opened from."""

import json
import logging
import os
from contextlib import suppress
from pathlib import Path

from phaselens.store.codec import from_json
from phaselens.store.user_folders import name_for_paths, user_folder

LIST_VERSION = 1

_log = logging.getLogger(__name__)


def _list_path() -> Path:
    return user_folder("data") / "review-folders.jsonl"


def rescue_folder(instead_of: Path) -> Path:
    """Return the folder in the user's data that takes the reviews which cannot be written to `instead_of`."""
    return user_folder("data") / "rescued" / name_for_paths([instead_of])


def _lines(path: Path) -> list[bytes]:
    try:
        return path.read_bytes().splitlines()
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        _log.warning("cannot read %s: %s", path, error)
        return []


def listed_review_folders() -> list[Path]:
    """Return the listed folders, every rescue folder, and the folders that release 0.1.0 noted in those."""
    folders = []
    for line in _lines(_list_path()):
        with suppress(ValueError, KeyError, TypeError):  # a line that was cut short
            folders.append(Path(from_json(line)["folder"]))
    for rescue in sorted((user_folder("data") / "rescued").glob("*")):
        folders += [rescue, *(Path(os.fsdecode(line)) for line in _lines(rescue / "other-folders.txt"))]
    return list(dict.fromkeys(folders))


def add_to_folder_list(folder: Path) -> None:
    """Add a folder to the list unless it is there, and flush the list to the disk. Raises OSError on failure."""
    line = json.dumps({"phaselens_index": LIST_VERSION, "folder": str(folder)}).encode()
    if line not in _lines(_list_path()):
        _list_path().parent.mkdir(parents=True, exist_ok=True)
        with _list_path().open("ab") as file:
            file.write(b"\n" + line + b"\n")
            file.flush()
            os.fsync(file.fileno())
