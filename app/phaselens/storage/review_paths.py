"""Where an event's review is kept, and where an earlier one may be found."""

import hashlib
import os
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from phaselens.data.catalogue import EventEntry
from phaselens.data.dataset import Dataset
from phaselens.data.walk import REVIEW_FOLDER
from phaselens.records.items import Verdict
from phaselens.records.times import NS, from_datetime
from phaselens.storage import codec, journal
from phaselens.storage.own_folders import own_folder
from phaselens.storage.review_file import read_header

_STEM_LENGTH = len("20120101T052755.980")
_FOLDERS_ABOVE = 2


@dataclass(frozen=True, slots=True)
class ReviewPaths:
    stem: str
    """The name of the review's files."""
    folder: Path
    rescue: Path
    """Takes the review when `folder` cannot."""
    searched: tuple[Path, ...]
    about: dict[str, Any]


class ReviewFolders:
    """The review folders of one dataset."""

    def __init__(self, dataset: Dataset, out: Path | None) -> None:
        self._dataset, self._out = dataset, out and out.resolve()
        self.folder = self._out or dataset.root / REVIEW_FOLDER
        self._rescue = own_folder("data") / "rescued" / hashlib.sha256(os.fsencode(self.folder)).hexdigest()[:16]
        self._chosen = self._rescue / "other-folders.txt"
        self._keys = {entry.key for entry in dataset.entries}
        self._listings: dict[Path, dict[str, list[str]]] = {}

    def choose(self, folder: Path) -> None:
        """Save new reviews there, and look there next time too. Raises OSError if that cannot be noted."""
        self.folder = folder
        self._rescue.mkdir(parents=True, exist_ok=True)
        with self._chosen.open("ab") as file:
            file.write(os.fsencode(folder) + b"\n")

    def paths_of(self, entry: EventEntry, event_id: str) -> ReviewPaths:
        self._listings.clear()
        folders, span = self._folders(entry), entry.span_ns
        stations = sorted({trace.facts.id.station_id for trace, _ in entry.traces})
        about = {"event": event_id, "located": entry.filed_origin is not None, "span_ns": span, "stations": stations}
        stem = entry.key
        if not any(stem in self._listing(folder) for folder in folders):
            stem = self._under_another_name(entry, folders, about) or stem
        holding = [folder for folder in folders if folder != self._rescue and stem in self._listing(folder)]
        return ReviewPaths(stem, holding[0] if holding else self.folder, self._rescue, folders, about)

    def verdicts(self) -> dict[EventEntry, Verdict]:
        """Of the events that have a review, without reading the reviews whole."""
        self._listings.clear()
        verdicts, chosen = {}, self._chosen_folders()
        for entry in self._dataset.entries:
            files = [f / name for f in self._folders(entry, chosen) for name in self._listing(f).get(entry.key, [])]
            if files:
                verdicts[entry] = _verdict_in(files)
        return verdicts

    def _chosen_folders(self) -> list[Path]:
        listed = self._chosen.read_bytes().splitlines() if self._chosen.is_file() else []
        return [Path(os.fsdecode(line)) for line in reversed(listed)]

    def _folders(self, entry: EventEntry, chosen: list[Path] | None = None) -> tuple[Path, ...]:
        """With no --out, a review is found whether its event is opened alone or from a folder above."""
        folders = [*(self._chosen_folders() if chosen is None else chosen), self.folder]
        if self._out is None:
            root = self._dataset.root
            files = [*(source.path for source in entry.sources[:1]), *(trace.path for trace, _ in entry.traces[:1])]
            inside = [folder for file in files for folder in file.parents[: max(0, len(file.parts) - len(root.parts))]]
            folders += [folder / REVIEW_FOLDER for folder in (*inside, *root.parents[:_FOLDERS_ABOVE])]
        return tuple(dict.fromkeys([*folders, self._rescue]))

    def _listing(self, folder: Path) -> dict[str, list[str]]:
        if folder not in self._listings:
            self._listings[folder] = {}
            for name in names_in(folder):
                if name.endswith(journal.SUFFIX) or name[_STEM_LENGTH:] == ".xml":
                    self._listings[folder].setdefault(name[:_STEM_LENGTH], []).append(name)
        return self._listings[folder]

    def _under_another_name(self, entry: EventEntry, folders: tuple[Path, ...], about: dict[str, Any]) -> str | None:
        """A review is named after its origin time, which the files may since have gained or revised."""
        start_ns, end_ns = about["span_ns"] or (entry.time_ns, entry.time_ns)
        for folder in folders:
            for stem, names in self._listing(folder).items():
                time_ns = _time_of(stem)
                if stem in self._keys or f"{stem}.xml" not in names or time_ns is None:
                    continue
                if not start_ns - 3600 * NS <= time_ns <= end_ns:
                    continue
                header = read_header(folder / f"{stem}.xml")
                span = header.get("span_ns")
                if header.get("located") and about["located"]:
                    revised = self._out is None and abs(time_ns - entry.time_ns) < 10 * NS
                    same = header["event"] == about["event"] or (revised and span == list(about["span_ns"] or ()))
                else:
                    overlap = span is not None and span[0] < end_ns and start_ns < span[1]
                    same = overlap and not set(header["stations"]).isdisjoint(about["stations"])
                if same:
                    return stem
        return None


def names_in(folder: Path) -> list[str]:
    try:
        return sorted(path.name for path in folder.iterdir())
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return []


def _time_of(stem: str) -> int | None:
    try:
        return from_datetime(datetime.fromisoformat(stem))
    except ValueError:
        return None


def _verdict_in(files: list[Path]) -> Verdict:
    """For the queue alone: opening the event reports whatever is wrong with its files."""
    try:
        saved = sorted((file for file in files if file.suffix == ".xml"), key=lambda file: file.stat().st_mtime_ns)
        header = read_header(saved[-1]) if saved else {}
        items = list(codec.decode(header.get("items", [])))
        for file in (file for file in files if file.suffix == journal.SUFFIX):
            changes = journal.read_journal(file, [], header.get("journals", {}).get(file.name, 0))
            items += [change.after or Verdict() for change in changes if change.id == Verdict().id]
    except (OSError, ValueError):
        return Verdict()
    return next((item for item in reversed(items) if isinstance(item, Verdict)), Verdict())
