"""Atomic file writes, after which a crash leaves either the old file or the new one."""

import errno
import os
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

from phaselens.core.errors import InputError, error_reason

_RETRY_DELAYS_S = (0.01, 0.03, 0.1, 0.3, 0.6)
_NO_FOLDER_SYNC = {errno.EINVAL, errno.ENOTSUP, errno.ENOSYS, errno.EBADF, errno.EACCES, errno.EPERM}
"""The errors by which network and FUSE mounts say that they cannot flush a folder. The file itself is on disk."""


def write_atomically(path: Path, data: bytes, *, keep_permissions: bool = False) -> None:
    """Replace a file with these bytes in one step, and flush it to the disk."""
    partial = path.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        with partial.open("xb") as file:
            if keep_permissions and path.exists():
                _copy_permissions(path, partial)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
    sync_folder(path.parent)


def _copy_permissions(source: Path, target: Path) -> None:
    """Copy a file's mode, and its group and owner as far as this user and this file system allow."""
    status = source.stat()
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(target, -1, status.st_gid)
            os.chown(target, status.st_uid, -1)
    if target.stat().st_mode != status.st_mode:
        target.chmod(status.st_mode)


def _replace(partial: Path, path: Path) -> None:
    """Rename over a file, retrying on Windows, which refuses while a virus scanner or another window has it open."""
    for delay_s in _RETRY_DELAYS_S if sys.platform == "win32" else ():
        try:
            partial.replace(path)
        except PermissionError:
            time.sleep(delay_s)
        else:
            return
    partial.replace(path)


def sync_folder(folder: Path) -> None:
    """Make a new name in a folder survive a power cut. Windows has no such call, and needs none."""
    if os.name == "posix":
        try:
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
        except OSError as error:
            if error.errno not in _NO_FOLDER_SYNC:
                raise


def write_output(path: Path, data: bytes) -> None:
    """Write a file, a pipe or a device that the user has named. A failure raises an InputError that names it."""
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            path.write_bytes(data)  # a pipe or a device cannot be replaced
        else:
            write_atomically(path.resolve(), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error_reason(error)}") from None


def check_writable(path: Path) -> None:
    """Raise the InputError that `write_output` would, as far as that can be told without writing."""
    folder = path.resolve().parent
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    is_device = path.exists() and not path.is_file()
    if not os.access(path if is_device else folder, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")
