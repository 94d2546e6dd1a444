"""A cache in SQLite of what each file of a large folder holds, so that only new and changed files are scanned again.

It holds summaries alone: samples and whole events always come from the files. So it may be deleted at any time.
"""

import hashlib
import logging
import os
import sqlite3
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, get_origin, get_type_hints

from phaselens import io
from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.events import Event, Origin, Pick
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import ChannelSegment, TimeSpan, TraceSource
from phaselens.io.read_result import EventSource, ReadResult, StationOnset
from phaselens.io.reader_errors import ignoring_warnings
from phaselens.io.readers.formats import scan_file
from phaselens.store.codec import Codec, from_json
from phaselens.store.user_folders import name_for_paths, user_folder

INDEX_VERSION = 3
FEWEST_FILES = 200
"""A folder with fewer files to index is scanned quickly enough without."""
SETTLED_NS = 2 * NS_PER_S
"""A file system's clock may be this coarse, so a younger file could change again and not show it."""
_MAX_PICKS = 50
_MAX_INDEXES = 20
_LOCK_WAIT_S = 2
_EVENT_FIELDS = {
    name: hint
    for name, hint in get_type_hints(EventSource).items()
    if name not in ("path", "nordic_text") and get_origin(hint) is not Callable
}
_EVENT_VALUES = tuple.__class_getitem__(tuple(_EVENT_FIELDS.values()))

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class _FileSummary:
    """What the index holds of a file with at most one event.

    Attributes:
        traces: For each, its channel as JSON, its start and end, and its sampling rate.
        event: The values of `_EVENT_FIELDS`, still as JSON; empty if the file has no event.
        nordic_text: The event's lines in a Nordic file, as Latin-1.
        picks: The file's picks.
        notes: The notes from scanning the file.
        epicentre: The epicentre, if the file gives one but no origin time.
    """

    traces: tuple[tuple[str, int, int, float], ...]
    event: list[Any]
    nordic_text: str
    picks: tuple[Pick, ...]
    notes: tuple[Note, ...]
    epicentre: Origin | None


_CODEC = Codec({"file": _FileSummary, "metadata": ChannelMetadata, "note": Note, "coordinates": Coordinates})


class FileIndex:
    """The index for one set of opened paths. Several processes may use it at once, and a failure is only logged."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._file = user_folder("cache") / "folders" / f"{name_for_paths(path.resolve() for path in paths)}.sqlite"
        self._stored = self._read_rows()
        self._signatures: dict[Path, str] = {}
        self._up_to_date: set[bytes] = set()
        self._scanned: dict[Path, ReadResult] = {}

    def recall(self, path: Path) -> ReadResult | None:
        """Return a file's cached scan result, or None if the file is new or has changed."""
        try:
            signature = self._signatures[path] = f"{readers_version()} {file_signature(path)}"
            stored_signature, summary = self._stored.get(key := os.fsencode(path), ("", ""))
            if stored_signature != signature:
                return None
            result = _from_summary(path, _CODEC.decode(from_json(summary), _FileSummary))
        except (OSError, ValueError, TypeError):  # scanning the file says what is wrong with it
            return None
        self._up_to_date.add(key)
        return result

    def keep(self, path: Path, result: ReadResult) -> None:
        """Hold a new scan result for `write`, if the file has only records, an event and a few picks."""
        with suppress(OSError):
            is_settled = time.time_ns() - path.stat().st_mtime_ns > SETTLED_NS
            if path in self._signatures and is_settled and _can_be_summarised(path, result):
                self._scanned[path] = result

    def write(self) -> None:
        """Store the rows of the files that were scanned, and delete those of the files that have gone."""
        outdated = [(key,) for key in self._stored.keys() - self._up_to_date]
        try:
            self._file.with_suffix(".json").unlink(missing_ok=True)  # version 1 of the index
            if len(self._up_to_date) + len(self._scanned) < FEWEST_FILES or not (self._scanned or outdated):
                return
            rows = [
                (os.fsencode(path), self._signatures[path], _CODEC.as_json(_summary_of(path, result)))
                for path, result in self._scanned.items()
            ]
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._file, _LOCK_WAIT_S)) as database, database:
                database.execute("BEGIN IMMEDIATE")
                database.execute(f"PRAGMA user_version = {INDEX_VERSION}")
                database.execute("CREATE TABLE IF NOT EXISTS files (path BLOB PRIMARY KEY, signature, summary)")
                database.executemany("DELETE FROM files WHERE path = ?", outdated)
                database.executemany("INSERT OR REPLACE INTO files VALUES (?, ?, ?)", rows)
            indexes = (path for path in self._file.parent.iterdir() if path.suffix in (".sqlite", ".json"))
            for old in sorted(indexes, key=os.path.getmtime)[:-_MAX_INDEXES]:
                old.unlink()
        except (OSError, TypeError, sqlite3.Error) as error:
            self._discard_if_damaged(error)

    def _read_rows(self) -> dict[bytes, tuple[str, str]]:
        """Return the signature and the summary of each file, by its path."""
        if not os.path.exists(self._file):  # noqa: PTH110 - unlike Path.exists, it never raises
            return {}
        try:
            with closing(sqlite3.connect(self._file, _LOCK_WAIT_S)) as database:
                (version,) = database.execute("PRAGMA user_version").fetchone()
                if version not in (0, INDEX_VERSION):
                    raise sqlite3.DatabaseError(f"it is of version {version}")
                # Another process may have only just created the file.
                rows = database.execute("SELECT path, signature, summary FROM files") if version else ()
                return {path: (signature, summary) for path, signature, summary in rows}
        except sqlite3.Error as error:
            self._discard_if_damaged(error)
            return {}

    def _discard_if_damaged(self, error: Exception) -> None:
        """Log a failure, and delete the index unless another process merely has it locked."""
        _log.warning("cannot use the index in %s: %s", self._file, error)
        if isinstance(error, sqlite3.Error) and getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
            with suppress(OSError):
                self._file.unlink()


def _can_be_summarised(path: Path, result: ReadResult) -> bool:
    has_more = replace(result, traces=[], events=[], picks=[], notes=[], epicentres={}) != ReadResult()
    has_plain_traces = all(
        trace.path == path and not trace.metadata.response and trace.read is result.traces[0].read
        for trace in result.traces
    )
    # A long catalogue would be read in any case, for its first event, and must be found as it was then.
    return has_plain_traces and not has_more and len(result.events) <= 1 and len(result.picks) <= _MAX_PICKS


def _summary_of(path: Path, result: ReadResult) -> _FileSummary:
    return _FileSummary(
        tuple((_channel_json(t.id_in_file, t.metadata), t.start_ns, t.end_ns, t.rate_hz) for t in result.traces),
        [getattr(event, name) for event in result.events for name in _EVENT_FIELDS],
        result.events[0].nordic_text.decode("latin-1") if result.events else "",
        tuple(result.picks),
        tuple(result.notes),
        result.epicentres.get(path),
    )


def _from_summary(path: Path, summary: _FileSummary) -> ReadResult:
    """Return a scan's result, in which the samples and the event are read from the file when they are asked for."""
    result, read_samples = (
        ReadResult(picks=list(summary.picks), notes=list(summary.notes)),
        partial(_read_samples, path),
    )
    if summary.epicentre:
        result.epicentres[path] = summary.epicentre
    if summary.event:
        values = dict(zip(_EVENT_FIELDS, _CODEC.decode(summary.event, _EVENT_VALUES), strict=True))
        read, onsets = partial(_read_event, path), partial(_read_onsets, path)
        text = summary.nordic_text.encode("latin-1")
        result.events.append(EventSource(path, read=read, onsets=onsets, nordic_text=text, **values))
    for channel, start_ns, end_ns, rate_hz in summary.traces:
        id_in_file, metadata = _channel_from(channel)
        result.traces.append(TraceSource(path, id_in_file, metadata, start_ns, end_ns, rate_hz, read_samples))
    return result


# Thousands of files share a few channels, so each is converted once.
@lru_cache(maxsize=8192)
def _channel_json(id_in_file: ChannelId, metadata: ChannelMetadata) -> str:
    return _CODEC.as_json([id_in_file, metadata])


@lru_cache(maxsize=8192)
def _channel_from(text: str) -> tuple[ChannelId, ChannelMetadata]:
    id_in_file, metadata = _CODEC.decode(from_json(text), tuple[ChannelId, ChannelMetadata])
    return id_in_file, metadata


def file_signature(path: Path) -> tuple[int, int, int]:
    """Return what changes whenever a file does. A program can set back its mtime, but not its ctime."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


@cache
def readers_version() -> str:
    """Return a digest of our readers and of ObsPy, since another release may read a file differently."""
    obspy = find_spec("obspy")
    sources = [*sorted(Path(io.__file__).parent.rglob("*.py")), Path((obspy and obspy.origin) or __file__)]
    return hashlib.sha256(repr(list(map(file_signature, sources))).encode()).hexdigest()[:16]


@lru_cache(maxsize=64)
def _scan(path: Path, signature: tuple[int, int, int]) -> ReadResult:
    with ignoring_warnings():  # the summary has the reader's notes
        return scan_file(path)


def _read_samples(path: Path, span: TimeSpan | None) -> list[ChannelSegment]:
    traces = _scan(path, file_signature(path)).traces
    return traces[0].read(span) if traces else []


def _read_event(path: Path) -> Event:
    if len(events := _scan(path, file_signature(path)).events) != 1:
        raise InputError("it has changed since the folder was opened; open the folder again")
    return events[0].read()


def _read_onsets(path: Path) -> list[StationOnset]:
    try:
        events = _scan(path, file_signature(path)).events
    except (InputError, OSError):  # reading the event says so
        return []
    return events[0].onsets() if len(events) == 1 else []
