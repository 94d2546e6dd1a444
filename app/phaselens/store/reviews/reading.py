"""The reading of the files in a review folder, of whatever format: first as summaries, and then in full."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from phaselens.core.errors import error_reason
from phaselens.core.events import Origin
from phaselens.core.notes import Note
from phaselens.store.datum_migration import migrated_item, migrated_location
from phaselens.store.reviews import journal, review_file, version_1
from phaselens.store.reviews.file_summary import NewerFormatError, ReviewFileSummary, summary_from_file_name
from phaselens.store.reviews.review_file import SavedReview

Signature = dict[Path, tuple[int, int, int]]
"""For each file, what changes whenever it does: its time of modification, its size and its inode."""


def files_in_folder(folder: Path, stems: tuple[str, ...] = ("",)) -> list[Path]:
    """Return the journals and XML files in a folder whose names begin with one of the stems, in order of name."""
    try:
        names = sorted(name for name in os.listdir(folder) if name.startswith(stems))  # noqa: PTH208 - thousands of names
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return []
    return [folder / name for name in names if name.endswith((".xml", journal.SUFFIX)) and not name.startswith(".")]


def read_summaries(paths: Sequence[Path]) -> list[ReviewFileSummary]:
    """Return the summary of each of these files that is part of a review.

    Journals are read first. Their writer removes one only after saving it, so no edit can slip between the two.
    """
    journals: list[ReviewFileSummary] = []
    format_1_paths = []
    for path in (path for path in paths if path.suffix == journal.SUFFIX):
        with _noting_damage(path, journals):
            records = journal.read_records(path)
            if records.version == 1:
                format_1_paths.append(path)
            else:
                journals.append(journal.summary_of_journal(path, records))
    files = [summary for path in paths if path.suffix == ".xml" and (summary := review_file.read_summary(path))]
    # A journal of format 1 is replayed from where the file that was saved from it ends.
    saved_bytes = {name: size for file in files for name, size in file.header.get("journals", {}).items()}
    earlier_versions: version_1.VersionsByItem = {}
    for path in sorted(format_1_paths, key=lambda path: path.name):
        with _noting_damage(path, journals):
            records = journal.read_records(path, saved_bytes.get(path.name, 0))
            journals.append(version_1.summary_of_journal(path, records, files, earlier_versions))
    return _below_sea_level([*files, *journals])


@contextmanager
def _noting_damage(path: Path, summaries: list[ReviewFileSummary]) -> Iterator[None]:
    """Catch an error in reading a journal, and add a summary with the reason to `summaries`."""
    try:
        yield
    except FileNotFoundError:  # its writer has just finished with it
        pass
    except (OSError, ValueError, KeyError, TypeError) as error:
        summaries.append(summary_from_file_name(path, error_reason(error)))


def _below_sea_level(summaries: list[ReviewFileSummary]) -> list[ReviewFileSummary]:
    origins = (v.item for summary in summaries for v in summary.versions if isinstance(v.item, Origin))
    pairs = ((one.hypocentre, migrated_location(one.hypocentre, one.quality)[0]) for one in origins if one.quality)
    if not (moved := {before: after for before, after in pairs if before != after}):
        return summaries
    return [
        replace(summary, versions=tuple(replace(v, item=migrated_item(v.item, moved)) for v in summary.versions))
        for summary in summaries
    ]


def read_in_full(summaries: list[ReviewFileSummary]) -> tuple[list[SavedReview], list[Path], list[Note]]:
    """Return the QuakeML files that can be read, the paths of the files that cannot, and notes on both."""
    files, damaged, notes = [], [], []
    for summary in summaries:
        problem = summary.problem
        if summary.is_newer:
            raise NewerFormatError(f"{summary.path} was written by a newer Phaselens; upgrade to open it")
        if not (problem or summary.is_journal):
            try:
                files.append(review_file.read_review_file(summary))
            except FileNotFoundError:
                continue
            except Exception as error:  # noqa: BLE001 - a damaged file may raise anything
                problem = error_reason(error)
        if problem == journal.HALF_WRITTEN:
            notes.append(Note("skipped", problem, summary.path.name))
        elif problem:
            damaged.append(summary.path)
            text = f"a saved review that cannot be read; it is kept, as *.damaged-*: {problem}"
            notes.append(Note("skipped", text, str(summary.path)))
    if len(files) > 1:
        notes += [Note("assumed", "these reviews are of one event, and are merged", str(f.summary.path)) for f in files]
    notes += [
        Note("changed", "another program has edited the review, and its edits are kept", f.summary.path.name)
        for f in files
        if f.outside.changed or f.outside.removed or not f.summary.header
    ]
    return files, damaged, notes


def signature_of(paths: list[Path]) -> Signature:
    """Return the signature of those of the files that exist."""
    signature = {}
    for path in paths:
        with suppress(FileNotFoundError):  # another window has just removed it
            status = path.stat()
            signature[path] = (status.st_mtime_ns, status.st_size, status.st_ino)
    return signature
