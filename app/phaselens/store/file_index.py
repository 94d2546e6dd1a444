"""What a first look found in each file of a large folder, so that only new and changed files are looked at again.

It is only a cache, and holds summaries alone. Samples and whole events always come from the files.
"""

import hashlib
import json
import logging
import os
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import obspy

from phaselens import io
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.stations import Coordinates
from phaselens.core.times import NS
from phaselens.io.atomic import write_atomically
from phaselens.io.guard import silenced
from phaselens.io.read_result import (
    ChannelMetadata,
    EventSource,
    ObsPyEvent,
    Onset,
    Piece,
    ReadResult,
    Span,
    TraceSource,
)
from phaselens.io.readers.formats import scan_file
from phaselens.store.codec import Codec
from phaselens.store.own_folders import own_folder

INDEX_VERSION = 1
FEWEST_FILES = 200
SETTLED_NS = 2 * NS
"""A file system's clock may be this coarse, so a younger file could change again and not show it."""
_MOST_PICKS = 50
_MOST_INDEXES = 20
_SUMMARY = (
    *("origin", "magnitude", "name", "from_headers", "picks_ns", "id", "label"),
    *("other_origins", "is_our_export", "rank", "score", "datum_km", "held_depth_km", "taper_km"),
)
_CODEC = Codec({"facts": ChannelMetadata, "note": Note, "place": Coordinates})

_log = logging.getLogger(__name__)
_Mark = tuple[int, int, int]


class FileIndex:
    def __init__(self, paths: Sequence[Path]) -> None:
        name = hashlib.sha256(b"\0".join(os.fsencode(path.resolve()) for path in paths)).hexdigest()[:16]
        self._file = own_folder("cache") / "folders" / f"{name}.json"
        self._before: dict[str, Any] = {}
        self._channels_before: Sequence[Any] = ()
        self._now: dict[Path, tuple[_Mark, ReadResult]] = {}
        self._marks: dict[Path, _Mark] = {}
        self._has_news = False
        try:
            saved = json.loads(self._file.read_bytes())
            if (saved["phaselens_index"], saved["readers"]) == (INDEX_VERSION, _readers()):
                self._channels_before, self._before = _CODEC.decode(saved["channels"]), dict(saved["files"])
        except FileNotFoundError:
            pass
        except (OSError, ValueError, KeyError, TypeError) as error:
            _log.warning("cannot use the index in %s: %s", self._file, error)

    def recall(self, path: Path) -> ReadResult | None:
        """None unless the file is as it was."""
        try:
            mark = self._marks[path] = _mark_of(path)
            saved = self._before.get(str(path))
            if saved is None or tuple(saved[0]) != mark:
                return None
            found = self._findings(path, *saved[1:])
        except (OSError, ValueError, LookupError, TypeError):  # looking at the file says what is wrong with it
            return None
        self._now[path] = mark, found
        return found

    def keep(self, path: Path, found: ReadResult) -> None:
        """Of a file that was not recalled. Only records and events are worth it."""
        mark, rest = self._marks.get(path), replace(found, traces=[], events=[], picks=[], notes=[], epicentres={})
        is_plain = rest == ReadResult() and len(found.picks) <= _MOST_PICKS
        is_plain &= all(
            t.path == path and not t.facts.response and t.read is found.traces[0].read for t in found.traces
        )
        # A long catalogue would be read in any case, for its first event, and must be found as it was then.
        is_plain &= len(found.events) <= 1
        is_plain &= all(trace.event is None or trace.event in found.events for trace in found.traces)
        if mark and is_plain and time.time_ns() - mark[1] > SETTLED_NS:
            self._now[path], self._has_news = (mark, found), True

    def write(self) -> None:
        if len(self._now) < FEWEST_FILES or not (self._has_news or len(self._now) != len(self._before)):
            return
        channels: dict[Any, int] = {}
        files = {str(path): [mark, *_encoded(path, found, channels)] for path, (mark, found) in self._now.items()}
        saved = {"phaselens_index": INDEX_VERSION, "readers": _readers(), "channels": _CODEC.encode(list(channels))}
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._file, json.dumps(saved | {"files": files}).encode())
            for old in sorted(self._file.parent.glob("*.json"), key=os.path.getmtime)[:-_MOST_INDEXES]:
                old.unlink()
        except (OSError, TypeError) as error:
            _log.warning("cannot keep the index in %s: %s", self._file, error)

    def _findings(self, path: Path, traces: list[Any], events: list[Any], *others: Any) -> ReadResult:
        found, read = ReadResult(), partial(_read, path)
        for *summary, text in events:
            fields = dict(zip(_SUMMARY, _CODEC.decode(summary), strict=True))
            fields |= {"document": partial(_document, path), "onsets": partial(_onsets, path)}
            found.events.append(EventSource(path, nordic_text=text.encode("latin-1"), **fields))
        for channel, start_ns, end_ns, rate_hz, event in traces:
            filed_as, facts = self._channels_before[channel]
            source = None if event is None else found.events[event]
            found.traces.append(TraceSource(path, filed_as, facts, start_ns, end_ns, rate_hz, read, source))
        picks, notes, epicentre = map(_CODEC.decode, others)
        found.picks, found.notes, found.epicentres = list(picks), list(notes), {path: epicentre} if epicentre else {}
        return found


def _encoded(path: Path, found: ReadResult, channels: dict[Any, int]) -> list[Any]:
    """A channel is given by its number in `channels`, which gains the new ones."""
    traces = [
        [
            channels.setdefault((trace.filed_as, trace.facts), len(channels)),
            *(trace.start_ns, trace.end_ns, trace.rate_hz, trace.event and found.events.index(trace.event)),
        ]
        for trace in found.traces
    ]
    events = [
        [*_CODEC.encode([getattr(event, name) for name in _SUMMARY]), event.nordic_text.decode("latin-1")]
        for event in found.events
    ]
    return [traces, events, *_CODEC.encode([found.picks, found.notes, found.epicentres.get(path)])]


def _mark_of(path: Path) -> _Mark:
    """A program can set back the time of a file's last change, but not that of its status."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _readers() -> str:
    """Another release may understand a file otherwise."""
    sources = sorted(Path(io.__file__).parent.rglob("*.py"))
    return hashlib.sha256(repr([obspy.__version__, *map(_mark_of, sources)]).encode()).hexdigest()[:16]


def _in_full(path: Path) -> ReadResult:
    return _scanned(path, _mark_of(path))


@lru_cache(maxsize=64)
def _scanned(path: Path, mark: _Mark) -> ReadResult:
    with silenced():  # the summary has the reader's complaints
        return scan_file(path)


def _read(path: Path, span: Span | None) -> list[Piece]:
    return [piece for trace in _in_full(path).traces[:1] for piece in trace.read(span)]


def _document(path: Path) -> ObsPyEvent:
    if len(events := _in_full(path).events) != 1:
        raise InputError("it has changed since the folder was opened; open the folder again")
    return events[0].document()


def _onsets(path: Path) -> list[Onset]:
    try:
        events = _in_full(path).events
    except (InputError, OSError):  # reading the event says so
        return []
    return events[0].onsets() if len(events) == 1 else []
