"""The storage of one event's review: every edit in a journal at once, and all of it in QuakeML soon after.

Saving first takes in whatever has been written meanwhile, by another window or program, so that no file is replaced
unread.
"""

import threading
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from filelock import FileLock

from phaselens.core.errors import error_reason
from phaselens.core.events import Change, Event, Items, Pick
from phaselens.core.events.picks import pick_name
from phaselens.core.notes import Note
from phaselens.io.atomic import write_atomically
from phaselens.io.files.folders import REVIEW_FOLDER
from phaselens.store.reviews import journal, review_file
from phaselens.store.reviews.file_summary import NewerFormatError, ReviewFileSummary, review_ids_in
from phaselens.store.reviews.folder_list import add_to_folder_list
from phaselens.store.reviews.reading import Signature, read_in_full, read_summaries, signature_of
from phaselens.store.reviews.reconciling import reconcile
from phaselens.store.reviews.review_paths import ReviewPaths, path_after_renaming
from phaselens.store.reviews.versions import (
    ItemVersion,
    ResolvedItems,
    ReviewContents,
    live_versions,
    next_version,
    resolve,
    stamp_at,
    time_of,
)

_LOCK_WAIT_S = 10


@dataclass(frozen=True, slots=True, eq=False)
class _ReviewFiles:
    """The review's files, and the journals of other writers, as last read."""

    signature: Signature
    summaries: list[ReviewFileSummary]
    damaged: list[Path]


class ReviewStore:
    """The saved review of one event, which takes each edit and keeps it on disk.

    `save` and `move_to` may run on another thread than the rest.

    Attributes:
        paths: Where the review's files are, and may be.
        contents: The review as the analyst has it. What other writers add waits until `adopt_concurrent_edits`.
        notes: What was found when the review was read.
        path: The QuakeML file that was last read or written.
        problem: Why the review is not where it should be, if it is not.
        is_on_disk: Whether every edit is on disk somewhere.
    """

    def __init__(self, paths: ReviewPaths, input_event: Event) -> None:
        self.paths = paths = paths.after_renaming()
        self.problem = ""
        self.is_on_disk = True
        self._input = input_event
        self._writer_id, self._last_stamp_ns = uuid.uuid4().hex[:6], 0
        self._mutex, self._saving = threading.Lock(), threading.Lock()
        self._pending: list[ItemVersion] = []
        self._journal: journal.Journal | None = None
        self._own_journals: list[Path] = []
        self._identity, self._review_ids = paths.identity, paths.review_ids
        self._on_disk, self.contents = self._read_first()
        self._merged: ReviewContents | None = None
        """The contents with what other writers have added, until `adopt_concurrent_edits` adopts them."""
        self._resolved = resolve(self.contents.input_picks, self.contents.versions.values())
        self.notes = [*self.contents.notes, *_notes_on_conflicts(self._resolved)]
        files = [summary for summary in self._on_disk.summaries if not summary.is_journal]
        self.path: Path | None = next((f.path for f in files if f.path not in self._on_disk.damaged), None)
        saved = live_versions(version for file in files for version in file.versions)
        journalled = {version.stamp for s in self._on_disk.summaries if s.is_journal for version in s.versions}
        self._has_recovered_edits = bool((journalled & self.contents.versions.keys()) - saved.keys())

    @property
    def items(self) -> Items:
        """Return a new dictionary of the review's items, by id."""
        return self.contents.items

    @property
    def needs_saving(self) -> bool:
        """Tell whether there are edits that no QuakeML file has yet."""
        return bool(self._pending) or self._has_recovered_edits

    @property
    def exists(self) -> bool:
        """Tell whether the review has a file or an edit."""
        return bool(self.path or self.contents.versions)

    def versions_for(self, changes: Sequence[Change]) -> list[ItemVersion]:
        """Return the versions that `record` must write for these changes.

        An edit of a pick settles any conflict about it, so that its other versions become picks of their own.
        """
        resolved, touched = self._resolved, {change.id: change.after for change in changes}
        for key, copy_ids in resolved.conflict_copies.items():
            if not touched.keys().isdisjoint((key, *copy_ids)):
                touched = {copy_id: resolved.items[copy_id] for copy_id in copy_ids} | touched
        versions = []
        for key, item in touched.items():
            heads = resolved.heads.get(key, [])
            # Later than what it replaces, whatever the clocks say.
            latest_ns = max([self._last_stamp_ns, *map(time_of, heads)])
            self._last_stamp_ns = max(time.time_ns(), latest_ns + 1000)
            stamp = stamp_at(self._last_stamp_ns, self._writer_id)
            versions.append(next_version(stamp, key, item, heads, self.contents.input_picks.get(key)))
        return versions

    def record(self, versions: Sequence[ItemVersion]) -> None:
        """Put an edit on disk before returning, or else set `is_on_disk` and `problem`."""
        with self._mutex:
            self._follow_renaming()
            self._pending += versions
            for version in versions:
                for stamp in version.replaces:
                    self.contents.versions.pop(stamp, None)
                self.contents.versions[version.stamp] = version
                if not version.other_review_id:
                    self._resolved.heads[version.id] = [version]
                    self._resolved.conflict_copies.pop(version.id, None)
            if self._resolved.conflict_copies:
                self._resolved = resolve(self.contents.input_picks, self.contents.versions.values())
            if self._journal and self.is_on_disk:
                try:
                    self._journal.append(versions)
                    return
                except OSError:
                    self._drop_journal()  # the attempts below report the cause
            self.is_on_disk = self._write_or_rescue(self._start_journal)
            self.problem += "" if self.is_on_disk else " The picks are only in memory, and are lost if you quit."

    def save(self) -> bool:
        """Write the QuakeML file, to the rescue folder if need be. Return False if there is nowhere to write it."""
        with self._saving:
            with self._mutex:
                self._follow_renaming()
            saved = self._write_or_rescue(self._save_in)
            self.problem += (
                "" if saved or self.is_on_disk else " The picks are only in memory, and are lost if you quit."
            )
            return saved

    def move_to(self, folder: Path) -> bool:
        """Keep the review in another folder from now on, and tell whether it has been saved there."""
        with self._saving:
            self.paths = self.paths.with_folder(folder)
        return self.save() and not self.problem

    def adopt_concurrent_edits(self) -> bool:
        """Merge into `contents` the edits by other writers that the last save found, and tell if there were any."""
        with self._mutex:
            if self._merged is None:
                return False
            self.contents, self._merged = self._merged.with_versions(self.contents.versions.values()), None
            self._resolved = resolve(self.contents.input_picks, self.contents.versions.values())
            self.notes = list(dict.fromkeys([*self.notes, *_notes_on_conflicts(self._resolved)]))
            return True

    def has_changed_on_disk(self) -> bool:
        """Tell whether the files have changed since they were read."""
        return self._signature() != self._on_disk.signature

    def reopened(self) -> "ReviewStore":
        """Return a new store of the same review, as its files now have it."""
        return ReviewStore(self.paths, self._input)

    def close(self) -> None:
        """Release the journal, so that whoever next saves the review may remove it."""
        with self._mutex:
            self._drop_journal()

    def _follow_renaming(self) -> None:
        """Update the paths if the data folder has been renamed. The caller holds the mutex."""
        before, self.paths = self.paths, self.paths.after_renaming()
        if self.paths is not before:
            old, new = before.folder.parent, self.paths.folder.parent
            self._drop_journal()
            self._own_journals = [path_after_renaming(path, old, new) for path in self._own_journals]
            self.path = self.path and path_after_renaming(self.path, old, new)
            self._identity = replace(self._identity, files=self.paths.identity.files)

    def _write_or_rescue(self, write: Callable[[Path], None]) -> bool:
        """Call `write` for the review's folder, or else for the rescue folder, and tell whether either worked."""
        failures = []
        for folder in dict.fromkeys((self.paths.folder, self.paths.rescue_folder)):
            try:
                self.paths.create_folder(folder)
                write(folder)
            except (OSError, NewerFormatError) as error:
                failures.append(f"Cannot save in {folder}: {error_reason(error)}.")
            else:
                rescued = f"The review is saved in {folder} instead, and will be found there next time."
                self.problem = " ".join([*failures, rescued]) if failures else self._add_to_folder_list(folder)
                return True
        self.problem = " ".join(failures)
        return False

    def _add_to_folder_list(self, folder: Path) -> str:
        """Add the folder to the user's list. Return the problem if that fails and nothing else leads to it."""
        try:
            if self.paths.is_listed:
                add_to_folder_list(folder)
        except OSError as error:
            if folder.name != REVIEW_FOLDER:
                return (
                    f"Saved, but the folder cannot be remembered ({error_reason(error)}): next time, use --out {folder}"
                )
        return ""

    def _start_journal(self, folder: Path) -> None:
        self._drop_journal()
        # The edit must not be acknowledged in a folder that nothing leads to.
        self._add_to_folder_list(folder)
        self._journal = journal.Journal(folder, self.paths.stems[0], self._review_ids, self._identity)
        self._own_journals.append(self._journal.path)
        try:
            # Away from the review's other files, the journal must stand alone.
            versions = self._pending if folder == self.paths.folder else list(self.contents.versions.values())
            self._journal.append(versions)
        except OSError:
            self._drop_journal()
            raise

    def _drop_journal(self) -> None:
        if self._journal:
            self._journal.release()
        self._journal = None

    def _save_in(self, folder: Path) -> None:
        """Merge what others have written, write the file, and remove the journals that it makes needless."""
        with FileLock(folder / ".lock", timeout=_LOCK_WAIT_S):
            with self._mutex:
                saved_count = len(self._pending)
                on_disk, signature = self._on_disk, self._signature()
                known = (self._merged or self.contents).with_versions(self.contents.versions.values())
            contents = known
            if signature != on_disk.signature and signature:
                on_disk, contents = self._read(signature, known.versions.values())
            path = self._file_in(folder, on_disk)
            data = review_file.review_file_bytes(contents, self._header_fields(on_disk))
            for damaged in (other for other in on_disk.damaged if other.parent == folder and other.exists()):
                damaged.rename(damaged.with_suffix(f".damaged-{time.time_ns()}"))
            write_atomically(path, data)
            with self._mutex:
                self._merged = self._merged if contents is known else contents
                self._pending = self._pending[saved_count:]
                self.path, self._has_recovered_edits = path, False
                finished = []
                if not self._pending:
                    self._drop_journal()
                    finished, self._own_journals, self.is_on_disk = self._own_journals, [], True
            self._remove_saved_journals(path, on_disk, finished)

    def _header_fields(self, on_disk: _ReviewFiles) -> dict[str, Any]:
        """Return the part of the file's header that says which review it is, and of what."""
        # Should this process die before it removes them, journals of format 1 must not be replayed over later edits.
        journals = {name: size for s in on_disk.summaries for name, size in s.header.get("journals", {}).items()}
        journals |= {
            s.path.name: on_disk.signature[s.path][1]
            for s in on_disk.summaries
            if s.is_journal and s.path in on_disk.signature
        }
        present = {path.name for path in on_disk.signature}
        return {
            "review_ids": list(self._review_ids),
            "identity": self._identity,
            "input": self.paths.fingerprint(),
            "journals": {name: size for name, size in journals.items() if name in present},
        }

    def _file_in(self, folder: Path, on_disk: _ReviewFiles) -> Path:
        """Return the review's own file in a folder, or else a name that no other review has."""
        own = [summary.path for summary in on_disk.summaries if not summary.is_journal] + [self.path or folder]
        if path := next((path for path in own if path.parent == folder), None):
            return path
        stem = self.paths.stems[0]
        names = (f"{stem}.xml", f"{stem}-{self._review_ids[0][:8]}.xml", f"{stem}-{uuid.uuid4().hex[:12]}.xml")
        return next(folder / name for name in names if not (folder / name).exists())

    def _remove_saved_journals(self, saved: Path, on_disk: _ReviewFiles, own_journals: list[Path]) -> None:
        """Remove the journals whose edits have been saved, and note what is then on disk."""
        folder = saved.parent
        merged = [s.path for s in on_disk.summaries if s.is_journal and s.path not in on_disk.damaged]
        # One that has grown since it was read holds edits that are not in the file yet.
        unchanged = [path for path, now in signature_of(merged).items() if now == on_disk.signature.get(path)]
        for path in own_journals + [path for path in unchanged if path.parent == folder]:
            journal.remove_if_abandoned(path)
        journal.remove_stale_files(folder)
        signature = {path: mark for path, mark in on_disk.signature.items() if path.exists()} | signature_of([saved])
        summaries = [summary for summary in on_disk.summaries if summary.path in signature]
        self._on_disk = _ReviewFiles(signature, summaries, [path for path in on_disk.damaged if path.parent != folder])

    def _signature(self) -> Signature:
        return signature_of([path for path in self.paths.files() if path not in self._own_journals])

    def _read_first(self) -> tuple[_ReviewFiles, ReviewContents]:
        """Read the files, and again if a first save has meanwhile replaced the journal that was listed."""
        first = self._read(listed := self._signature(), self.paths.versions_held_elsewhere)
        now = self._signature()
        is_new_file_there = any(path.suffix == ".xml" for path in now.keys() - listed.keys())
        return self._read(now, self.paths.versions_held_elsewhere) if is_new_file_there else first

    def _read(self, signature: Signature, versions: Iterable[ItemVersion]) -> tuple[_ReviewFiles, ReviewContents]:
        summaries = [s for s in read_summaries(list(signature)) if self._is_ours(s)]
        summaries.sort(key=lambda summary: summary.written_ns, reverse=True)
        files, damaged, notes = read_in_full(summaries)
        former = next((s.identity for s in summaries if s.identity.stations or s.identity.origin), None)
        present = self.paths.identity
        self._identity = former.updated(present) if former else present
        self._review_ids = tuple(dict.fromkeys(self._review_ids + review_ids_in(summaries)))
        all_versions = [*versions, *(version for summary in summaries for version in summary.versions)]
        contents = reconcile(self._input, files, all_versions, former.origin if former else None, present.origin)
        return _ReviewFiles(signature, summaries, damaged), replace(contents, notes=(*notes, *contents.notes))

    def _is_ours(self, summary: ReviewFileSummary) -> bool:
        """Tell whether a file may belong to this review, and not to another whose name has the same prefix."""
        return summary.is_unreadable or not set(summary.review_ids).isdisjoint(self._review_ids)


def _notes_on_conflicts(resolved: ResolvedItems) -> list[Note]:
    picks = (item for key in resolved.conflict_copies if isinstance(item := resolved.items[key], Pick))
    return [
        Note("changed", f"{pick_name(pick)} was changed in two places; the older version is kept, disabled")
        for pick in picks
    ]
