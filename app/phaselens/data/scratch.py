"""The folder that archives are unpacked into. It mirrors each archive's own path, and goes when the process ends."""

import re
import tempfile
from functools import cache
from pathlib import Path

_MARK = "unpacked"


@cache
def _scratch() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="phaselens-", ignore_cleanup_errors=True)


def origin_of(path: Path) -> Path:
    """An unpacked file as if its archive were a folder; any other file as it is."""
    if _MARK not in path.parts or not path.is_relative_to(_scratch().name):
        return path
    drive, *rest = path.relative_to(_scratch().name).parts[2:]
    return Path(f"{drive[1:]}:/" if drive[1:] else "/", *rest)


def new_folder() -> Path:
    return Path(tempfile.mkdtemp(dir=_scratch().name)) / _MARK


def mirror_of(path: Path, folder: Path) -> Path:
    return folder.joinpath("_" + re.sub(r"\W", "", path.drive), *path.parts[1:])
