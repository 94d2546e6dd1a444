"""The log that puts each edit on disk at once, ahead of the QuakeML file.

A journal is a header line and then records, each a line with a CRC-32 and JSON. The first says which review it is of,
and each of the others holds the versions that one edit made. Each writer has a file of its own and holds a lock
beside it, which the system releases if the writer dies.
"""

import os
import time
import uuid
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from phaselens.io.atomic import sync_folder
from phaselens.store.codec import from_json
from phaselens.store.reviews.file_summary import CODEC, ReviewFileSummary, summary_from_file_name
from phaselens.store.reviews.identity import EventIdentity
from phaselens.store.reviews.versions import ItemVersion

JOURNAL_VERSION = 3
SUFFIX = ".journal"
HALF_WRITTEN = "an edit that was only half written"
_HEADER = b"phaselens-journal "


class Journal:
    """One writer's journal of one review. The file is created by the first `append`."""

    def __init__(self, folder: Path, stem: str, review_ids: Sequence[str], identity: EventIdentity) -> None:
        self.path = folder / f"{stem}.{time.time_ns():020d}-{uuid.uuid4().hex[:6]}{SUFFIX}"
        self._lock = _lock_of(self.path)
        self._lock.acquire()
        first_record = {"review_ids": review_ids, "identity": identity}
        self._unwritten_header = _HEADER + b"%d\n" % JOURNAL_VERSION + _line(first_record)

    def append(self, versions: Sequence[ItemVersion]) -> None:
        """Write one edit and flush it to the disk. A file that has gone with its folder is an error, not made again."""
        is_new = bool(self._unwritten_header)
        flags = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0) | (os.O_CREAT if is_new else 0)
        with os.fdopen(os.open(self.path, flags, 0o666), "ab") as file:
            file.write(self._unwritten_header + _line(list(versions)))
            file.flush()
            self._unwritten_header = b""
            os.fsync(file.fileno())
        if is_new:
            sync_folder(self.path.parent)

    def release(self) -> None:
        """Release the lock, after which another process may remove the journal."""
        self._lock.release()


def _line(record: object) -> bytes:
    """Return a record with its checksum. The leading newline parts it from one that a full disk cut short."""
    text = CODEC.as_json(record).encode()
    return b"\n%08x %s\n" % (zlib.crc32(text), text)


def _lock_of(path: Path) -> FileLock:
    return FileLock(path.with_name(f".{path.name}.lock"), timeout=0, thread_local=False)


def remove_if_abandoned(path: Path) -> None:
    """Remove a journal whose edits are all in a QuakeML file, unless a writer holds it. One that stays is harmless."""
    if not path.parent.exists():  # taking the lock would make the folder again
        return
    lock = _lock_of(path)
    with suppress(Timeout, OSError):
        with lock:
            path.unlink(missing_ok=True)
        Path(lock.lock_file).unlink(missing_ok=True)


def remove_stale_files(folder: Path) -> None:
    """Remove the partial files and locks of killed writers. The caller holds the folder's lock, so none is in use."""
    names = set(os.listdir(folder))  # noqa: PTH208 - thousands of names
    for name in (name for name in names if name.startswith(".")):
        if name.endswith(".partial"):
            with suppress(OSError):
                (folder / name).unlink()
        elif name.endswith(f"{SUFFIX}.lock") and (journal_name := name[1:].removesuffix(".lock")) not in names:
            # A writer that is about to start that journal holds its lock.
            with suppress(Timeout, OSError):
                with _lock_of(folder / journal_name):
                    pass
                (folder / name).unlink(missing_ok=True)


@dataclass(frozen=True, slots=True)
class JournalRecords:
    """The contents of a journal file of any format.

    Attributes:
        version: The version of its format.
        values: The parsed JSON of each line whose checksum is right.
        problem: `HALF_WRITTEN` if any line failed its checksum, and otherwise empty.
    """

    version: int
    values: list[Any]
    problem: str


def read_records(path: Path, skipped_bytes: int = 0) -> JournalRecords:
    """Read a journal, without the records within its first `skipped_bytes`. One of a newer format gives no records."""
    lines = path.read_bytes().split(b"\n")
    version, values, problem = JOURNAL_VERSION, [], ""
    for line, end in zip(lines, accumulate(len(line) + 1 for line in lines), strict=True):
        if line.startswith(_HEADER) and line.removeprefix(_HEADER).isdigit():
            version = int(line.removeprefix(_HEADER))
        elif line and end - 1 > skipped_bytes and version <= JOURNAL_VERSION:
            if line[:8] == b"%08x" % zlib.crc32(line[9:]):
                values.append(from_json(line[9:]))
            else:
                problem = HALF_WRITTEN
    return JournalRecords(version, values, problem)


def summary_of_journal(path: Path, records: JournalRecords) -> ReviewFileSummary:
    """Return the summary of a journal of format 2 or later. Raises ValueError or KeyError for a damaged record."""
    if records.version > JOURNAL_VERSION:
        return summary_from_file_name(path, is_newer=True)
    first_record = next((value for value in records.values if isinstance(value, dict)), None)
    edits = (CODEC.decode(value, tuple[ItemVersion, ...]) for value in records.values if isinstance(value, list))
    versions = tuple(version for edit in edits for version in edit)
    if first_record is None:
        return replace(summary_from_file_name(path, records.problem), versions=versions)
    review_ids = CODEC.decode(first_record["review_ids"], tuple[str, ...])
    identity = CODEC.decode(first_record["identity"], EventIdentity)
    return ReviewFileSummary(path, review_ids, identity, versions, path.stat().st_mtime_ns, problem=records.problem)
