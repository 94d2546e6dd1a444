"""The folder that archives are unpacked into. It mirrors each archive's own path, and goes when the process ends."""

import re
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

_MARK = "unpacked"
_PREFIX = "phaselens-unpacked-"
_LOCK = "in-use.lock"


@cache
def _locked_scratch() -> tuple["tempfile.TemporaryDirectory[str]", FileLock]:
    """Make this process's folder. The system releases its lock when the process ends, even if it is killed."""
    folder = tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
    lock = FileLock(Path(folder.name, _LOCK), thread_local=False)
    lock.acquire()
    return folder, lock


def _scratch() -> "tempfile.TemporaryDirectory[str]":
    return _locked_scratch()[0]


def remove() -> None:
    """Remove whatever this process has unpacked. That happens by itself unless a signal ends the process."""
    if _locked_scratch.cache_info().currsize:
        _scratch().cleanup()


def _remove_abandoned() -> None:
    """Remove the scratch folders of processes that were killed before they could do so."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(Timeout, OSError):
            # A folder with nothing unpacked yet may be that of a process which is about to take its lock.
            if not folder.is_symlink() and any(folder.glob(f"*/{_MARK}")):
                with FileLock(folder / _LOCK, timeout=0):
                    pass
                shutil.rmtree(folder, ignore_errors=True)


def origin_of(path: Path) -> Path:
    """An unpacked file as if its archive were a folder; any other file as it is."""
    if _MARK not in path.parts or not path.is_relative_to(_scratch().name):
        return path
    drive, *rest = path.relative_to(_scratch().name).parts[2:]
    return Path(f"{drive[1:]}:/" if drive[1:] else "/", *rest)


def new_folder() -> Path:
    _remove_abandoned()
    return Path(tempfile.mkdtemp(dir=_scratch().name)) / _MARK


def mirror_of(path: Path, folder: Path) -> Path:
    return folder.joinpath("_" + re.sub(r"\W", "", path.drive), *path.parts[1:])
