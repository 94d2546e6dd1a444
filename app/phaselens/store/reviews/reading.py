"""Reading the files in a review folder, of whatever version: first as summaries, and then in full."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from phaselens.core.errors import error_reason
from phaselens.core.events import Origin
from phaselens.core.notes import Note
from phaselens.store.datum_migration import migrated_item, migrated_location
from phaselens.store.reviews import journal, review_file, version_1
from phaselens.store.reviews.file_summary import (
    NewerFormatError,
    ReviewFileSummary,
    summary_from_file_name,
    time_in_name,
)
from phaselens.store.reviews.journal import JournalRecords
from phaselens.store.reviews.review_file import SavedReview

HALF_WRITTEN = "an edit that was only half written"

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
    journals = {path: records for path in paths if path.suffix == journal.SUFFIX and (records := _records(path))}
    files = [summary for path in paths if path.suffix == ".xml" and (summary := _summary_of_file(path))]
    saved_bytes = {name: size for file in files for name, size in file.header.get("journals", {}).items()}
    summaries, of_format_1 = [], dict[Path, JournalRecords]()
    for path, records in journals.items():
        if isinstance(records, str):
            summaries.append(summary_from_file_name(path, records))
        elif records.version > journal.JOURNAL_VERSION:
            summaries.append(summary_from_file_name(path, is_newer=True))
        elif records.version == 1:
            rest = _records(path, saved_bytes.get(path.name, 0))
            of_format_1 |= {path: rest} if isinstance(rest, JournalRecords) else {}
        else:
            try:
                summaries.append(replace(journal.summary_of_journal(path, records), problem=_problem(records)))
            except FileNotFoundError:  # its writer has just finished with it
                continue
            except (ValueError, KeyError, TypeError) as error:
                summaries.append(summary_from_file_name(path, error_reason(error)))
    for summary in version_1.summaries_of_journals(of_format_1, files):
        summaries.append(replace(summary, problem=_problem(of_format_1[summary.path])))
    return _below_sea_level([*files, *summaries])


def _problem(records: JournalRecords) -> str:
    return HALF_WRITTEN if records.is_torn else ""


def _below_sea_level(summaries: list[ReviewFileSummary]) -> list[ReviewFileSummary]:
    origins = (v.item for summary in summaries for v in summary.versions if isinstance(v.item, Origin))
    pairs = ((one.hypocentre, migrated_location(one.hypocentre, one.quality)[0]) for one in origins if one.quality)
    if not (moved := {before: after for before, after in pairs if before != after}):
        return summaries
    return [
        replace(summary, versions=tuple(replace(v, item=migrated_item(v.item, moved)) for v in summary.versions))
        for summary in summaries
    ]


def _records(path: Path, skipped_bytes: int = 0) -> JournalRecords | str | None:
    """Return a journal's records, or else why they cannot be read; None if the file has gone."""
    try:
        return journal.read_records(path, skipped_bytes)
    except FileNotFoundError:
        return None
    except (OSError, ValueError) as error:
        return error_reason(error)


def _summary_of_file(path: Path) -> ReviewFileSummary | None:
    try:
        return review_file.summary_of_review_file(path)
    except (FileNotFoundError, IsADirectoryError):
        return None
    except OSError as error:
        return summary_from_file_name(path, error_reason(error)) if time_in_name(path.name) is not None else None


def read_in_full(summaries: list[ReviewFileSummary]) -> tuple[list[SavedReview], list[Path], list[Note]]:
    """Return the QuakeML files that can be read, the paths of the files that cannot, and notes on both."""
    files, damaged, notes = [], [], []
    for summary in summaries:
        problem = summary.problem
        if summary.is_newer:
            raise NewerFormatError(f"{summary.path} was written by a newer Phaselens; upgrade to open it")
        if not (problem or summary.is_journal):
            try:
                files.append(review_file.read(summary))
            except FileNotFoundError:
                continue
            except Exception as error:  # noqa: BLE001 - a damaged file may raise anything
                problem = error_reason(error)
        if problem == HALF_WRITTEN:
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
        try:
            status = path.stat()
        except FileNotFoundError:  # another window has just removed it
            continue
        signature[path] = (status.st_mtime_ns, status.st_size, status.st_ino)
    return signature
