"""A cache in SQLite of the correlations between a folder's events. It may be deleted at any time."""

import json
import logging
import os
import sqlite3
import zlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from phaselens.store.user_folders import name_for_paths, user_folder

CACHE_VERSION = 1
MAX_BYTES = 1_000_000_000
"""The size above which a folder's oldest pairs are deleted, and the caches of other folders are."""
_MAX_CACHES = 20
_MAX_EVENTS = 200_000
_LOCK_WAIT_S = 5
_TABLES = (
    "events (id TEXT PRIMARY KEY, value BLOB)",
    "pairs (first TEXT, second TEXT, value BLOB, UNIQUE (first, second))",
)

_log = logging.getLogger(__name__)


class CorrelationCache:
    """The cache of the data set in one folder. Several processes may use it at once, and a failure is only logged.

    An event has one JSON value under its id. A pair has bytes under two keys, each a digest of all that one event
    brings to it. Every value has a checksum, and one that is damaged counts as absent.
    """

    def __init__(self, root: Path) -> None:
        self._file = user_folder("cache") / "correlations" / f"{name_for_paths([root])}-{CACHE_VERSION}.sqlite"

    def events(self, event_ids: Iterable[str]) -> dict[str, Any]:
        """Return what is stored of these events, by id."""
        ids = list(event_ids)
        values = self._values("SELECT value FROM events WHERE id = ?", [(event_id,) for event_id in ids])
        return {event_id: json.loads(value) for event_id, value in zip(ids, values, strict=True) if value}

    def pairs(self, keys: Sequence[tuple[str, str]]) -> list[bytes | None]:
        """Return the value of each pair, or None for one that is not stored."""
        return self._values("SELECT value FROM pairs WHERE first = ? AND second = ?", keys)

    def store(self, events: Mapping[str, Any], pairs: Mapping[tuple[str, str], bytes]) -> None:
        """Store events and pairs, and delete the oldest if there are too many."""
        event_rows = [(key, _sealed(json.dumps(value).encode())) for key, value in events.items()]
        pair_rows = [(*keys, _sealed(value)) for keys, value in pairs.items()]
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._file, _LOCK_WAIT_S)) as database, database:
                database.execute("BEGIN IMMEDIATE")
                database.execute(f"PRAGMA user_version = {CACHE_VERSION}")
                for table in _TABLES:
                    database.execute(f"CREATE TABLE IF NOT EXISTS {table}")
                _delete_oldest_rows(database)
                database.executemany("INSERT OR REPLACE INTO events VALUES (?, ?)", event_rows)
                database.executemany("INSERT OR REPLACE INTO pairs VALUES (?, ?, ?)", pair_rows)
            self._delete_old_caches()
        except (OSError, sqlite3.Error) as error:
            self._discard_if_damaged(error)

    def _values(self, query: str, keys: Sequence[tuple[str, ...]]) -> list[bytes | None]:
        if os.path.exists(self._file):  # noqa: PTH110 - unlike Path.exists, it never raises
            try:
                with closing(sqlite3.connect(self._file, _LOCK_WAIT_S)) as database:
                    database.execute("BEGIN")
                    # Another process may have only just created the file.
                    if database.execute("PRAGMA user_version").fetchone()[0]:
                        return [_unsealed(database.execute(query, key).fetchone()) for key in keys]
            except sqlite3.Error as error:
                self._discard_if_damaged(error)
        return [None] * len(keys)

    def _delete_old_caches(self) -> None:
        others, total_bytes = set(self._file.parent.glob("*.sqlite")) - {self._file}, 0
        for count, other in enumerate(sorted(others, key=os.path.getmtime, reverse=True), 2):
            total_bytes += other.stat().st_size
            if count > _MAX_CACHES or total_bytes > MAX_BYTES:
                other.unlink(missing_ok=True)

    def _discard_if_damaged(self, error: Exception) -> None:
        """Log a failure, and delete the cache unless another process merely has it locked."""
        _log.warning("cannot use the cache of correlations in %s: %s", self._file, error)
        if isinstance(error, sqlite3.Error) and getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
            with suppress(OSError):
                self._file.unlink()


def _delete_oldest_rows(database: sqlite3.Connection) -> None:
    database.execute("DELETE FROM events WHERE rowid < (SELECT max(rowid) FROM events) - ?", (_MAX_EVENTS,))
    [(pages,)], [(free,)], [(page_bytes,)] = (
        database.execute(f"PRAGMA {name}") for name in ("page_count", "freelist_count", "page_size")
    )
    if (pages - free) * page_bytes > MAX_BYTES:
        oldest = "SELECT rowid FROM pairs ORDER BY rowid LIMIT (SELECT count(*) / 4 + 1 FROM pairs)"
        database.execute(f"DELETE FROM pairs WHERE rowid IN ({oldest})")


def _sealed(value: bytes) -> bytes:
    """Return a value compressed, which also gives it a checksum."""
    return zlib.compress(value, 1)


def _unsealed(row: tuple[Any] | None) -> bytes | None:
    try:
        return zlib.decompress(row[0]) if row else None
    except (zlib.error, TypeError):
        return None
