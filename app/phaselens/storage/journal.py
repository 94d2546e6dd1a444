"""The log that puts each edit on disk at once, ahead of the QuakeML file.

A journal is a header line and then one line per edit: a CRC-32 and the changes as JSON. Each writer has a file
of its own and holds a lock beside it, which the system releases if the writer dies.
"""

import json
import os
import time
import uuid
import zlib
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

from filelock import FileLock, Timeout

from phaselens.data.atomic import sync_folder
from phaselens.records.edits import Change
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.storage import codec

JOURNAL_VERSION = 1
SUFFIX = ".journal"
_HEADER = b"phaselens-journal "


class Journal:
    def __init__(self, folder: Path, stem: str) -> None:
        self.path = folder / f"{stem}.{time.time_ns():020d}-{uuid.uuid4().hex[:6]}{SUFFIX}"
        self._lock = _lock_of(self.path)
        self._lock.acquire()
        self._header = _HEADER + b"%d\n" % JOURNAL_VERSION

    def append(self, changes: Sequence[Change]) -> None:
        """Returns once the edit is on disk."""
        record = json.dumps(codec.encode(changes)).encode()
        with self.path.open("ab") as file:
            # The leading newline parts this record from one that was cut short by a full disk.
            file.write(self._header + b"\n%08x %s\n" % (zlib.crc32(record), record))
            file.flush()
            os.fsync(file.fileno())
        if self._header:
            sync_folder(self.path.parent)
            self._header = b""

    def release(self) -> None:
        self._lock.release()


def _lock_of(path: Path) -> FileLock:
    return FileLock(path.with_name(f".{path.name}.lock"), timeout=0, thread_local=False)


def writer_of(path: Path) -> str:
    return path.stem.rpartition("-")[2]


def remove_if_abandoned(path: Path) -> None:
    """For a journal whose edits are all in a QuakeML file. One that stays does no harm."""
    lock = _lock_of(path)
    with suppress(Timeout, OSError):
        with lock:
            path.unlink(missing_ok=True)
        Path(lock.lock_file).unlink(missing_ok=True)


def read_journal(path: Path, notes: list[Note], saved_bytes: int = 0) -> list[Change]:
    """The edits after the first `saved_bytes`, which a QuakeML file holds already."""
    try:
        lines = path.read_bytes().split(b"\n")
    except FileNotFoundError:  # its writer has just finished with it
        return []
    changes: list[Change] = []
    for line, end in zip(lines, accumulate(len(line) + 1 for line in lines), strict=True):
        if not line or end - 1 <= saved_bytes:
            continue
        version = line.removeprefix(_HEADER)
        if version.isdigit() and line.startswith(_HEADER):
            if int(version) > JOURNAL_VERSION:
                raise InputError(f"{path} was written by a newer Phaselens; upgrade to open it")
        elif line[:8] == b"%08x" % zlib.crc32(line[9:]):
            changes += codec.decode(json.loads(line[9:]))
        else:
            notes.append(Note("skipped", "an edit that was only half written", path.name))
    return changes
