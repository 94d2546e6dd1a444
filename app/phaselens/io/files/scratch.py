"""The scratch folder for unpacked archives. It mirrors each archive's path, and is removed when the process ends."""

import re
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

_MIRROR_ROOT = "unpacked"
_PREFIX = "phaselens-unpacked-"
_LOCK = "in-use.lock"


@cache
def _locked_scratch() -> tuple["tempfile.TemporaryDirectory[str]", FileLock]:
    """Make this process's folder. The system releases its lock when the process ends, even if it is killed."""
    folder = tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
    lock = FileLock(Path(folder.name, _LOCK), thread_local=False)
    lock.acquire()
    return folder, lock


def remove() -> None:
    """Remove whatever this process has unpacked. That happens by itself unless a signal ends the process."""
    if _locked_scratch.cache_info().currsize:
        folder, _ = _locked_scratch()
        folder.cleanup()


def _remove_abandoned() -> None:
    """Remove the scratch folders of processes that were killed before they could do so."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(Timeout, OSError):
            # A folder with nothing unpacked yet may be that of a process which is about to take its lock.
            if not folder.is_symlink() and any(folder.glob(f"*/{_MIRROR_ROOT}")):
                with FileLock(folder / _LOCK, timeout=0):
                    pass
                shutil.rmtree(folder, ignore_errors=True)


def original_path(path: Path) -> Path:
    """Return an unpacked file's path as if its archive were a folder, in any process; any other path as it is."""
    parts = path.parts
    for index in range(2, len(parts) - 1) if _MIRROR_ROOT in parts else ():
        if parts[index] == _MIRROR_ROOT and parts[index - 2].startswith(_PREFIX):
            drive, *rest = parts[index + 1 :]
            return Path(f"{drive[1:]}:/" if drive[1:] else "/", *rest)
    return path


def new_folder() -> Path:
    """Return an empty scratch folder for one scan, after removing those that killed processes have left."""
    _remove_abandoned()
    folder, _ = _locked_scratch()
    return Path(tempfile.mkdtemp(dir=folder.name)) / _MIRROR_ROOT


def mirrored_path(path: Path, folder: Path) -> Path:
    """Return the path in a scratch folder that stands for an absolute path. `original_path` is the inverse."""
    return folder.joinpath("_" + re.sub(r"\W", "", path.drive), *path.parts[1:])
