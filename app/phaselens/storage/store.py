"""Keeping one event's review on disk: every edit in a journal at once, and all of it in QuakeML soon after.

Saving first takes in whatever another window has written meanwhile, so that neither overwrites the other.
"""

import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from phaselens.data.atomic import write_atomically
from phaselens.data.findings import ObsPyEvent
from phaselens.records.edits import Change, absorb, apply
from phaselens.records.errors import reason
from phaselens.records.items import Items
from phaselens.records.notes import Note
from phaselens.storage import journal, review_file
from phaselens.storage.review_file import Contents, NewerFormatError
from phaselens.storage.review_paths import ReviewPaths, names_in

_LOCK_WAIT_S = 10

_Signature = dict[Path, tuple[int, int, int]]


class Store:
    """`save` may run on another thread than the rest."""

    def __init__(self, paths: ReviewPaths, imported: ObsPyEvent) -> None:
        self.paths = paths
        self.notes: list[Note] = []
        self.problem = ""
        """Why the review is not where it should be, if it is not."""
        self.safe = True
        """Whether every edit is on disk somewhere."""
        self.path: Path | None = None
        """The QuakeML file last read or written."""
        self._imported = imported
        self._mutex, self._saving = threading.Lock(), threading.Lock()
        self._pending: list[Change] = []
        self._journal: journal.Journal | None = None
        self._own_journals: list[Path] = []
        self._damaged: list[Path] = []
        self._others_wrote = False
        self._seen = self._on_disk()
        self._saved = self._read(self._seen, Contents.of(imported))
        self._recovered = any(path.suffix == journal.SUFFIX for path in self._seen)

    @property
    def contents(self) -> Contents:
        with self._mutex:
            items = dict(self._saved.items)
            apply(items, self._pending)
            return Contents(self._saved.base, items)

    @property
    def needs_saving(self) -> bool:
        return bool(self._pending) or self._recovered

    def record(self, changes: Sequence[Change]) -> None:
        """Put an edit on disk, or else set `safe` and `problem`."""
        with self._mutex:
            self._pending += changes
            if self._journal and self.safe:
                try:
                    return self._journal.append(changes)
                except OSError:
                    self._drop_journal()  # the attempts below report the cause
            self._start_journal()
        return None

    def save(self) -> bool:
        """Write the QuakeML file, to the rescue folder if need be. False if there is nowhere to write it."""
        with self._saving:
            failures = []
            for folder in dict.fromkeys((self.paths.folder, self.paths.rescue)):
                try:
                    self._save_in(folder)
                except (OSError, NewerFormatError) as error:
                    failures.append(f"Cannot save in {folder}: {reason(error)}.")
                else:
                    self.problem = " ".join([*failures, f"The review is safe in {folder}."] if failures else [])
                    return True
            self.problem = " ".join([*failures, "The picks are still in memory." * (not self.safe)]).strip()
            return False

    def move_to(self, folder: Path) -> bool:
        with self._saving:
            self.paths = replace(self.paths, folder=folder, searched=(folder, *self.paths.searched))
        return self.save() and not self.problem

    def items_if_others_wrote(self) -> Items | None:
        changed, self._others_wrote = self._others_wrote, False
        return self.contents.items if changed else None

    def reopened(self) -> "Store":
        return Store(self.paths, self._imported)

    def close(self) -> None:
        with self._mutex:
            self._drop_journal()

    def _start_journal(self) -> None:
        failures = []
        for folder in dict.fromkeys((self.paths.folder, self.paths.rescue)):
            try:
                folder.mkdir(parents=True, exist_ok=True)
                self._journal = journal.Journal(folder, self.paths.stem)
                self._own_journals.append(self._journal.path)
                self._journal.append(self._pending)
            except OSError as error:
                self._drop_journal()
                failures.append(f"Cannot save in {folder}: {reason(error)}.")
            else:
                self.safe = True
                self.problem = f"{failures[0]} The review is safe in {folder}." if failures else ""
                return
        self.safe, self.problem = False, " ".join([*failures, "The picks are still in memory."])

    def _drop_journal(self) -> None:
        if self._journal:
            self._journal.release()
        self._journal = None

    def _save_in(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / ".lock", timeout=_LOCK_WAIT_S):
            with self._mutex:
                changes, on_disk = list(self._pending), self._on_disk()
                marks = on_disk | _signature(self._own_journals)
            # Should this process die before it removes them, they must not be replayed over later edits.
            journals = {path.name: size for path, (_, size, _) in marks.items() if path.suffix == journal.SUFFIX}
            others_wrote = on_disk != self._seen and bool(on_disk)
            contents = Contents(self._saved.base, dict(self._saved.items))
            if others_wrote:
                contents = self._read(on_disk, contents)
                absorb(
                    contents.items, changes, journal.writer_of(self._own_journals[-1]) if self._own_journals else "2"
                )
            else:
                apply(contents.items, changes)
            path = folder / f"{self.paths.stem}.xml"
            data = review_file.as_bytes(contents, self.paths.about | {"journals": journals})
            if path in self._damaged and path.exists():
                path.rename(path.with_suffix(f".damaged-{time.time_ns()}"))
                self._damaged.remove(path)
            write_atomically(path, data)

            with self._mutex:
                self._saved, self._pending, self.path = contents, self._pending[len(changes) :], path
                self._others_wrote |= others_wrote
                self._recovered = False
                finished = [other for other in on_disk if other.suffix == journal.SUFFIX]
                if not self._pending:
                    self._drop_journal()
                    finished, self._own_journals, self.safe = finished + self._own_journals, [], True
            for other in finished:
                # One that has grown since it was read holds edits that are not in the file yet.
                if other not in on_disk or _signature([other]) == {other: on_disk[other]}:
                    journal.remove_if_abandoned(other)
            self._seen = {other: mark for other, mark in on_disk.items() if other.exists()} | _signature([path])

    def _on_disk(self) -> _Signature:
        """The review's QuakeML files, and the journals of other writers."""
        stem = self.paths.stem
        paths = [
            folder / name
            for folder in self.paths.searched
            for name in names_in(folder)
            if name == f"{stem}.xml" or (name.startswith(stem) and name.endswith(journal.SUFFIX))
        ]
        return _signature([path for path in paths if path not in self._own_journals])

    def _read(self, on_disk: _Signature, contents: Contents) -> Contents:
        """The newest readable QuakeML file, or else `contents`, with the journals replayed over it."""
        saved_bytes: dict[str, int] = {}
        for path in sorted((p for p in on_disk if p.suffix == ".xml"), key=lambda p: on_disk[p], reverse=True):
            try:
                contents, self.path = review_file.read(path, self._imported), path
                saved_bytes = contents.journals
                break
            except NewerFormatError:
                raise
            except Exception as error:  # noqa: BLE001 - ObsPy raises anything on a damaged file
                self._damaged.append(path)
                text = f"a saved review that cannot be read; it is kept, as *.damaged-*: {reason(error)}"
                self.notes.append(Note("skipped", text, str(path)))
        for path in sorted((p for p in on_disk if p.suffix == journal.SUFFIX), key=lambda p: p.name):
            changes = journal.read_journal(path, self.notes, saved_bytes.get(path.name, 0))
            absorb(contents.items, changes, journal.writer_of(path))
        return contents


def _signature(paths: list[Path]) -> _Signature:
    found = {}
    for path in paths:
        try:
            status = path.stat()
        except FileNotFoundError:  # another window has just removed it
            continue
        found[path] = (status.st_mtime_ns, status.st_size, status.st_ino)
    return found
