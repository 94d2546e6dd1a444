"""Keeping one event's review on disk: every edit in a journal at once, and all of it in QuakeML soon after.

Saving first takes in whatever has been written meanwhile, by another window or program, so that no file is replaced
unread.
"""

import threading
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock

from phaselens.core.errors import reason
from phaselens.core.events.edits import Change
from phaselens.core.events.event import Event
from phaselens.core.events.items import Items
from phaselens.core.events.picks import Pick, pick_name
from phaselens.core.notes import Note
from phaselens.io.atomic import write_atomically
from phaselens.io.event_input import EventInput
from phaselens.io.walk import REVIEW_FOLDER
from phaselens.store.reviews import journal, review_file
from phaselens.store.reviews.contents import Contents
from phaselens.store.reviews.folder_index import add_to_index
from phaselens.store.reviews.holding import Holding, NewerFormatError
from phaselens.store.reviews.reading import Signature, read_holdings, read_in_full, signature_of
from phaselens.store.reviews.reconciling import reconcile
from phaselens.store.reviews.review_paths import ReviewPaths, moved
from phaselens.store.reviews.versions import Resolved, Version, live, resolve, stamp_at, successor, time_of

_FLUSHER = ThreadPoolExecutor(1)
_LOCK_WAIT_S = 10


@dataclass(frozen=True, slots=True, eq=False)
class _OnDisk:
    """The review's files, and the journals of other writers, as last read."""

    signature: Signature
    holdings: list[Holding]
    damaged: list[Path]


class Store:
    """`save` may run on another thread than the rest."""

    def __init__(self, paths: ReviewPaths, given: Event | EventInput) -> None:
        given = given if isinstance(given, Event) else given.as_event()
        self.paths = paths = paths.after_renaming()
        self.problem = ""
        """Why the review is not where it should be, if it is not."""
        self.safe = True
        """Whether every edit is on disk somewhere."""
        self._input, self._writer, self._last_ns = given, uuid.uuid4().hex[:6], 0
        self._mutex, self._saving = threading.Lock(), threading.Lock()
        self._pending: list[Version] = []
        self._journal: journal.Journal | None = None
        self._slow_flushes: set[Future[None]] = set()
        self._own_journals: list[Path] = []
        self._identity, self._review_ids = paths.identity, paths.review_ids
        self._seen, self.contents = self._read_first()
        """As the analyst has it. What other writers add waits in `_merged` until it is taken in."""
        self._merged: Contents | None = None
        self._resolved = resolve(self.contents.given, self.contents.versions.values())
        self.notes = [*self.contents.notes, *_conflicts(self._resolved)]
        files = [holding for holding in self._seen.holdings if not holding.is_journal]
        self.path: Path | None = next((f.path for f in files if f.path not in self._seen.damaged), None)
        """The QuakeML file last read or written."""
        saved = live(version for file in files for version in file.versions)
        logged = {version.stamp for h in self._seen.holdings if h.is_journal for version in h.versions}
        self._recovered = bool((logged & self.contents.versions.keys()) - saved.keys())

    @property
    def items(self) -> Items:
        """A copy."""
        return self.contents.items

    @property
    def needs_saving(self) -> bool:
        return bool(self._pending) or self._recovered

    @property
    def is_flushing(self) -> bool:
        """Whether the last edit is written, but not yet safe from a power cut."""
        return bool(self._pending and self._slow_flushes)

    @property
    def is_begun(self) -> bool:
        return bool(self.path or self.contents.versions)

    def versions_for(self, changes: Sequence[Change]) -> list[Version]:
        """What `record` would write. An edit settles a conflict, so the other versions become picks of their own."""
        found, touched = self._resolved, {change.id: change.after for change in changes}
        for key, twins in found.twins.items():
            if not touched.keys().isdisjoint((key, *twins)):
                touched = {twin: found.items[twin] for twin in twins} | touched
        versions = []
        for key, item in touched.items():
            heads = found.heads.get(key, [])
            # Later than what it replaces, whatever the clocks say.
            self._last_ns = max(time.time_ns(), self._last_ns + 1000, *(time_of(head) + 1000 for head in heads))
            versions.append(
                successor(stamp_at(self._last_ns, self._writer), key, item, heads, self.contents.given.get(key))
            )
        return versions

    def record(self, versions: Sequence[Version], patience_s: float | None = None) -> None:
        """Put an edit on disk, or else set `safe` and `problem`. Once the patience is spent, it `is_flushing`."""
        with self._mutex:
            self._follow_renaming()
            self._pending += versions
            for version in versions:
                for stamp in version.replaces:
                    self.contents.versions.pop(stamp, None)
                self.contents.versions[version.stamp] = version
                if not version.review:
                    self._resolved.heads[version.id] = [version]
                    self._resolved.twins.pop(version.id, None)
            if self._resolved.twins:
                self._resolved = resolve(self.contents.given, self.contents.versions.values())
            if self._journal and self.safe:
                try:
                    return self._wait_for(self._journal.append(versions), patience_s)
                except OSError:
                    self._drop_journal()  # the attempts below report the cause
            self.safe = self._in_any_folder(partial(self._start_journal, patience_s=patience_s))
            self.problem += "" if self.safe else " The picks are still in memory."
        return None

    def save(self) -> bool:
        """Write the QuakeML file, to the rescue folder if need be. False if there is nowhere to write it."""
        with self._saving:
            with self._mutex:
                self._follow_renaming()
            saved = self._in_any_folder(self._save_in)
            self.problem += "" if saved or self.safe else " The picks are still in memory."
            return saved

    def move_to(self, folder: Path) -> bool:
        with self._saving:
            self.paths = self.paths.kept_in(folder)
        return self.save() and not self.problem

    def take_in_others(self) -> bool:
        """Bring into `contents` what the last save found that others had written. False if there was nothing."""
        with self._mutex:
            if self._merged is None:
                return False
            self.contents, self._merged = self._merged.with_versions(self.contents.versions.values()), None
            self._resolved = resolve(self.contents.given, self.contents.versions.values())
            self.notes = list(dict.fromkeys([*self.notes, *_conflicts(self._resolved)]))
            return True

    def is_behind(self) -> bool:
        """Whether the files have changed since they were read."""
        return self._signature() != self._seen.signature

    def reopened(self) -> "Store":
        return Store(self.paths, self._input)

    def close(self) -> None:
        with self._mutex:
            self._drop_journal()

    def _follow_renaming(self) -> None:
        """Go on in the data folder under its new name. The caller holds the mutex."""
        before, self.paths = self.paths, self.paths.after_renaming()
        if self.paths is not before:
            old, new = before.folder.parent, self.paths.folder.parent
            self._drop_journal()
            self._own_journals = [moved(path, old, new) for path in self._own_journals]
            self.path = self.path and moved(self.path, old, new)
            self._identity = replace(self._identity, files=self.paths.identity.files)

    def _in_any_folder(self, write: Callable[[Path], None]) -> bool:
        failures = []
        for folder in dict.fromkeys((self.paths.folder, self.paths.rescue)):
            try:
                self.paths.make(folder)
                write(folder)
            except (OSError, NewerFormatError) as error:
                failures.append(f"Cannot save in {folder}: {reason(error)}.")
            else:
                safe_in = [f"The review is safe in {folder}, and is found there next time."] * bool(failures)
                self.problem = " ".join([*failures, *safe_in]) or self._index(folder)
                return True
        self.problem = " ".join(failures)
        return False

    def _index(self, folder: Path) -> str:
        """Returns the problem, if the review could not be found again without the index."""
        try:
            if self.paths.is_indexed:
                add_to_index(folder)
        except OSError as error:
            if folder.name != REVIEW_FOLDER:
                return f"Saved, but cannot note where ({reason(error)}): next time, use --out {folder}"
        return ""

    def _start_journal(self, folder: Path, patience_s: float | None) -> None:
        self._drop_journal()
        self._index(folder)  # before the edit, which must not be acknowledged in a place that nothing leads to
        self._journal = journal.Journal(folder, self.paths.stems[0], self._review_ids, self._identity)
        self._own_journals.append(self._journal.path)
        try:
            # Away from the review's other files, the journal must stand alone.
            versions = self._pending if folder == self.paths.folder else list(self.contents.versions.values())
            self._wait_for(self._journal.append(versions), patience_s)
        except OSError:
            self._drop_journal()
            raise

    def _wait_for(self, flush: Callable[[], None], patience_s: float | None) -> None:
        if patience_s is None:
            return flush()
        if wait([flushing := _FLUSHER.submit(flush)], patience_s).done:
            return flushing.result()
        self._slow_flushes.add(flushing)
        return flushing.add_done_callback(self._after_slow_flush)

    def _after_slow_flush(self, flush: Future[None]) -> None:
        """If it failed, the next edit or save tries again, and if need be elsewhere."""
        if isinstance(error := flush.exception(), OSError) and self._pending:
            self.safe, self.problem = False, f"Cannot save: {reason(error)}. The picks are still in memory."
        self._slow_flushes.discard(flush)

    def _drop_journal(self) -> None:
        if self._journal:
            self._journal.release()
        self._journal = None

    def _save_in(self, folder: Path) -> None:
        with FileLock(folder / ".lock", timeout=_LOCK_WAIT_S):
            with self._mutex:
                count, ours, signature = len(self._pending), list(self.contents.versions.values()), self._signature()
                seen, known = self._seen, (self._merged or self.contents).with_versions(ours)
            contents = known
            if signature != seen.signature and signature:
                seen, contents = self._read(signature, known.versions.values())
            path = self._file_in(folder, seen)
            data = review_file.as_bytes(contents, self._about(seen))
            for damaged in (other for other in seen.damaged if other.parent == folder and other.exists()):
                damaged.rename(damaged.with_suffix(f".damaged-{time.time_ns()}"))
            write_atomically(path, data)
            with self._mutex:
                self._merged = self._merged if contents is known else contents
                self._pending, self.path, self._recovered = self._pending[count:], path, False
                finished = []
                if not self._pending:
                    self._drop_journal()
                    finished, self._own_journals, self.safe = self._own_journals, [], True
            self._tidy(folder, path, seen, finished)

    def _about(self, seen: _OnDisk) -> dict[str, Any]:
        # Should this process die before it removes them, journals of format 1 must not be replayed over later edits.
        journals = {name: size for h in seen.holdings for name, size in h.header.get("journals", {}).items()}
        journals |= {
            h.path.name: seen.signature[h.path][1] for h in seen.holdings if h.is_journal and h.path in seen.signature
        }
        present = {path.name for path in seen.signature}
        return {
            "review_ids": list(self._review_ids),
            "identity": self._identity,
            "input": self.paths.fingerprint(),
            "journals": {name: size for name, size in journals.items() if name in present},
        }

    def _file_in(self, folder: Path, seen: _OnDisk) -> Path:
        """The review's own file there; or else a name that no other review has."""
        own = [holding.path for holding in seen.holdings if not holding.is_journal] + [self.path or folder]
        if path := next((path for path in own if path.parent == folder), None):
            return path
        stem = self.paths.stems[0]
        names = (f"{stem}.xml", f"{stem}-{self._review_ids[0][:8]}.xml", f"{stem}-{uuid.uuid4().hex[:12]}.xml")
        return next(folder / name for name in names if not (folder / name).exists())

    def _tidy(self, folder: Path, saved: Path, seen: _OnDisk, own_journals: list[Path]) -> None:
        # One that has grown since it was read holds edits that are not in the file yet.
        read = [
            h.path for h in seen.holdings if h.is_journal and h.path.parent == folder and h.path not in seen.damaged
        ]
        for path in (
            *own_journals,
            *(path for path in read if signature_of([path]).get(path) == seen.signature.get(path)),
        ):
            journal.remove_if_abandoned(path)
        journal.clear_litter(folder)
        signature = {path: mark for path, mark in seen.signature.items() if path.exists()} | signature_of([saved])
        holdings = [holding for holding in seen.holdings if holding.path in signature]
        self._seen = _OnDisk(signature, holdings, [path for path in seen.damaged if path.parent != folder])

    def _signature(self) -> Signature:
        return signature_of([path for path in self.paths.files() if path not in self._own_journals])

    def _read_first(self) -> tuple[_OnDisk, Contents]:
        """A first save may come between the listing and the reading, and remove the journal that was listed."""
        found = self._read(listed := self._signature(), self.paths.owed)
        now = self._signature()
        is_new_file_there = any(path.suffix == ".xml" for path in now.keys() - listed.keys())
        return self._read(now, self.paths.owed) if is_new_file_there else found

    def _read(self, signature: Signature, versions: Iterable[Version]) -> tuple[_OnDisk, Contents]:
        holdings = [h for h in read_holdings(list(signature)) if self._is_ours(h)]
        holdings.sort(key=lambda holding: holding.written_ns, reverse=True)
        files, damaged, notes = read_in_full(holdings)
        was = next(
            (holding.identity for holding in holdings if holding.identity.stations or holding.identity.origin), None
        )
        self._identity = was.updated(self.paths.identity) if was else self.paths.identity
        self._review_ids = tuple(
            dict.fromkeys((*self._review_ids, *(key for h in holdings if not h.is_mute for key in h.review_ids)))
        )
        found = [*versions, *(version for holding in holdings for version in holding.versions)]
        contents = reconcile(self._input, files, found, (was.origin if was else None, self.paths.identity.origin))
        return _OnDisk(signature, holdings, damaged), replace(contents, notes=(*notes, *contents.notes))

    def _is_ours(self, holding: Holding) -> bool:
        return holding.is_mute or not set(holding.review_ids).isdisjoint(self._review_ids)


def _conflicts(found: Resolved) -> list[Note]:
    picks = (item for key in found.twins if isinstance(item := found.items[key], Pick))
    return [
        Note("changed", f"{pick_name(pick)} was changed in two places; the older version is kept, disabled")
        for pick in picks
    ]
