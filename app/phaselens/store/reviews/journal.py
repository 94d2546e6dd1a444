"""The log that puts each edit on disk at once, ahead of the QuakeML file.

A journal is a header line and then records, each a line with a CRC-32 and JSON. The first says which review it is of,
and each of the others holds the versions that one edit made. Each writer has a file of its own and holds a lock
beside it, which the system releases if the writer dies.
"""

import json
import os
import time
import uuid
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from phaselens.core.events.items import Item
from phaselens.io.atomic import sync_folder
from phaselens.store.codec import from_json
from phaselens.store.reviews.holding import CODEC, Holding, known_by_name
from phaselens.store.reviews.identity import Identity
from phaselens.store.reviews.versions import Version

JOURNAL_VERSION = 2
SUFFIX = ".journal"
_HEADER = b"phaselens-journal "


class Journal:
    def __init__(self, folder: Path, stem: str, review_ids: Sequence[str], identity: Identity) -> None:
        self.path = folder / f"{stem}.{time.time_ns():020d}-{uuid.uuid4().hex[:6]}{SUFFIX}"
        self._lock = _lock_of(self.path)
        self._lock.acquire()
        about = {"review_ids": list(review_ids), "identity": CODEC.encode(identity)}
        self._header = _HEADER + b"%d\n" % JOURNAL_VERSION + _line(json.dumps(about))

    def append(self, versions: Sequence[Version]) -> Callable[[], None]:
        """The edit outlasts this program at once, and a power cut once the result has been called, on any thread.

        A file that has gone with its folder is an error, and is not remade.
        """
        flags = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0) | (os.O_CREAT if self._header else 0)
        with os.fdopen(os.open(self.path, flags, 0o666), "ab") as file:
            file.write(self._header + _line(CODEC.as_json(list(versions))))
            file.flush()
            descriptor = os.dup(file.fileno())
        is_new, self._header = bool(self._header), b""
        return partial(_flush, descriptor, self.path.parent if is_new else None)

    def release(self) -> None:
        self._lock.release()


def prepare(item: Item) -> None:
    """On another thread, the slow part of appending an item that holds thousands of records."""
    CODEC.as_json(item)


def _flush(descriptor: int, folder: Path | None) -> None:
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
    if folder:
        sync_folder(folder)


def _line(text: str) -> bytes:
    """The leading newline parts this record from one that was cut short by a full disk."""
    record = text.encode()
    return b"\n%08x %s\n" % (zlib.crc32(record), record)


def _lock_of(path: Path) -> FileLock:
    return FileLock(path.with_name(f".{path.name}.lock"), timeout=0, thread_local=False)


def remove_if_abandoned(path: Path) -> None:
    """For a journal whose edits are all in a QuakeML file. One that stays does no harm."""
    if not path.parent.exists():  # taking the lock would make the folder again
        return
    lock = _lock_of(path)
    with suppress(Timeout, OSError):
        with lock:
            path.unlink(missing_ok=True)
        Path(lock.lock_file).unlink(missing_ok=True)


def clear_litter(folder: Path) -> None:
    """Remove what killed writers have left. The caller holds the folder's lock, so no review is half written."""
    for path in folder.glob(".*"):
        if path.suffix == ".partial":
            with suppress(OSError):
                path.unlink()
        elif path.name.endswith(f"{SUFFIX}.lock") and not (journal := folder / path.stem[1:]).exists():
            # A writer that is about to start that journal holds its lock.
            with suppress(Timeout, OSError):
                with _lock_of(journal):
                    pass
                path.unlink(missing_ok=True)


@dataclass(frozen=True, slots=True)
class Records:
    version: int
    values: list[Any]
    """As JSON gives them."""
    is_torn: bool


def read_records(path: Path, skipped_bytes: int = 0) -> Records:
    lines, version, values, is_torn = path.read_bytes().split(b"\n"), JOURNAL_VERSION, [], False
    for line, end in zip(lines, accumulate(len(line) + 1 for line in lines), strict=True):
        if line.startswith(_HEADER) and line.removeprefix(_HEADER).isdigit():
            version = int(line.removeprefix(_HEADER))
        elif line and end - 1 > skipped_bytes and version <= JOURNAL_VERSION:
            if line[:8] == b"%08x" % zlib.crc32(line[9:]):
                values.append(from_json(line[9:]))
            else:
                is_torn = True
    return Records(version, values, is_torn)


def holding_of(path: Path, records: Records) -> Holding:
    about = next((value for value in records.values if isinstance(value, dict)), None)
    versions = tuple(v for value in records.values if isinstance(value, list) for v in CODEC.decode(value))
    if about is None:
        return replace(known_by_name(path), versions=versions)
    return Holding(path, tuple(about["review_ids"]), CODEC.decode(about["identity"]), versions, path.stat().st_mtime_ns)
