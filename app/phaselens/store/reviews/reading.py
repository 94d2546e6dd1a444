"""The files in a review folder, of whatever version, as holdings."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from phaselens.core.errors import reason
from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note
from phaselens.store.datum_migration import migrated_item, migrated_location
from phaselens.store.reviews import journal, review_file, version_1
from phaselens.store.reviews.holding import Holding, NewerFormatError, known_by_name, time_in_name
from phaselens.store.reviews.journal import Records
from phaselens.store.reviews.review_file import SavedReview

HALF_WRITTEN = "an edit that was only half written"

Signature = dict[Path, tuple[int, int, int]]


def files_in_folder(folder: Path, stems: tuple[str, ...] = ("",)) -> list[Path]:
    try:
        names = sorted(name for name in os.listdir(folder) if name.startswith(stems))  # noqa: PTH208 - thousands of names
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return []
    return [folder / name for name in names if name.endswith((".xml", journal.SUFFIX)) and not name.startswith(".")]


def read_holdings(paths: Sequence[Path]) -> list[Holding]:
    """Journals are read first. Their writer removes one only after saving it, so no edit can slip between the two."""
    journals = {path: records for path in paths if path.suffix == journal.SUFFIX and (records := _records(path))}
    files = [holding for path in paths if path.suffix == ".xml" and (holding := _file(path))]
    saved_bytes = {name: size for file in files for name, size in file.header.get("journals", {}).items()}
    holdings, old = [], dict[Path, Records]()
    for path, records in journals.items():
        if isinstance(records, str):
            holdings.append(known_by_name(path, records))
        elif records.version > journal.JOURNAL_VERSION:
            holdings.append(known_by_name(path, is_newer=True))
        elif records.version == 1:
            rest = _records(path, saved_bytes.get(path.name, 0))
            old |= {path: rest} if isinstance(rest, Records) else {}
        else:
            try:
                holdings.append(replace(journal.holding_of(path, records), problem=HALF_WRITTEN * records.is_torn))
            except FileNotFoundError:  # its writer has just finished with it
                continue
            except (ValueError, KeyError, TypeError) as error:
                holdings.append(known_by_name(path, reason(error)))
    for holding in version_1.holdings_of_journals(old, files):
        holdings.append(replace(holding, problem=HALF_WRITTEN * old[holding.path].is_torn))
    return _below_sea_level([*files, *holdings])


def _below_sea_level(holdings: list[Holding]) -> list[Holding]:
    solutions = (v.item for holding in holdings for v in holding.versions if isinstance(v.item, Origin))
    pairs = ((one.hypocentre, migrated_location(one.hypocentre, one.quality)[0]) for one in solutions if one.quality)
    if not (moved := {before: after for before, after in pairs if before != after}):
        return holdings
    return [
        replace(holding, versions=tuple(replace(v, item=migrated_item(v.item, moved)) for v in holding.versions))
        for holding in holdings
    ]


def _records(path: Path, skipped_bytes: int = 0) -> Records | str | None:
    """Or else why they cannot be read; None if the file has gone."""
    try:
        return journal.read_records(path, skipped_bytes)
    except FileNotFoundError:
        return None
    except (OSError, ValueError) as error:
        return reason(error)


def _file(path: Path) -> Holding | None:
    try:
        return review_file.holding_of(path)
    except (FileNotFoundError, IsADirectoryError):
        return None
    except OSError as error:
        return known_by_name(path, reason(error)) if time_in_name(path.name) is not None else None


def read_in_full(holdings: list[Holding]) -> tuple[list[SavedReview], list[Path], list[Note]]:
    """The QuakeML files that can be read, the files that cannot, and what to say of them."""
    files, damaged, notes = [], [], []
    for holding in holdings:
        problem = holding.problem
        if holding.is_newer:
            raise NewerFormatError(f"{holding.path} was written by a newer Phaselens; upgrade to open it")
        if not (problem or holding.is_journal):
            try:
                files.append(review_file.read(holding))
            except FileNotFoundError:
                continue
            except Exception as error:  # noqa: BLE001 - a damaged file may raise anything
                problem = reason(error)
        if problem == HALF_WRITTEN:
            notes.append(Note("skipped", problem, holding.path.name))
        elif problem:
            damaged.append(holding.path)
            text = f"a saved review that cannot be read; it is kept, as *.damaged-*: {problem}"
            notes.append(Note("skipped", text, str(holding.path)))
    if len(files) > 1:
        notes += [Note("assumed", "these reviews are of one event, and are merged", str(f.holding.path)) for f in files]
    notes += [
        Note("changed", "another program has edited the review, and its edits are kept", f.holding.path.name)
        for f in files
        if f.outside.changed or f.outside.removed or not f.holding.header
    ]
    return files, damaged, notes


def signature_of(paths: list[Path]) -> Signature:
    """What changes whenever a file does."""
    found = {}
    for path in paths:
        try:
            status = path.stat()
        except FileNotFoundError:  # another window has just removed it
            continue
        found[path] = (status.st_mtime_ns, status.st_size, status.st_ino)
    return found
