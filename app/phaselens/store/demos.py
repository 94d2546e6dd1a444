"""The built-in demos: their names, which stand for paths, and their folders, which are made on first use."""

import os
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from phaselens.core.events import Origin
from phaselens.core.notes import Note
from phaselens.io.atomic import write_atomically
from phaselens.io.dataset import DatasetIndex, paths_among, scan
from phaselens.io.files.folders import REVIEW_FOLDER, display_name
from phaselens.jobs import Progress, no_progress
from phaselens.store.file_index import FileIndex
from phaselens.store.user_folders import user_folder

DEMOS = {
    "demo": "a distant earthquake at 24 stations, and a real local record",
    "demo-station": "a distant earthquake at one station, with no origin",
    "demo-array": "a distant earthquake at an array of 16 stations",
    "demo-continuous": "an hour of a local network's day files, with no catalogue",
    "demo-catalogue": "60 reviewed local earthquakes with their picks and records",
}
"""What each demo holds, by its name."""
TRUE_VALUES_FILE = "README.txt"

_FOLDER = "demos-2"
"""A release that changes the records takes a new folder, so that practice picks stay with their own records."""
_TEMPORARY_PREFIX = "phaselens-demo-"


def is_demo_name(source: object) -> bool:
    """Tell whether a source is the name of a demo. A file or folder of that name takes precedence."""
    return isinstance(source, str | os.PathLike) and str(source) in DEMOS and not os.path.lexists(source)


def demo_folder(name: str, progress: Progress = no_progress) -> Path:
    """Return a demo's folder, and make it if need be. It is in the user's data folder, so practice picks are kept."""
    try:
        return _made(user_folder("data") / _FOLDER / name, progress)
    except OSError:
        return _made(_temporary_folder() / _FOLDER / name, progress)


def demo_in(paths: Sequence[Path]) -> str | None:
    """Return the name of the demo whose folder these paths are, if they are one."""
    return paths[0].name if len(paths) == 1 and paths[0].name in DEMOS and paths[0].parent.name == _FOLDER else None


def earlier_practice(name: str) -> Path | None:
    """Return the folder in which an earlier release made a demo of this name, if that holds reviews."""
    folder = user_folder("data") / name
    return folder if any(folder.glob(f"**/{REVIEW_FOLDER}/*.*")) else None


def scan_sources(
    sources: Sequence[object], origin: Origin | None, out: Path | None, progress: Progress
) -> DatasetIndex:
    """Scan paths, names of demos and ObsPy objects, with the index that is kept of large folders."""
    sources = [demo_folder(str(source), progress) if is_demo_name(source) else source for source in sources]
    paths = paths_among(sources)
    dataset = scan(sources, origin, out, progress, FileIndex(paths) if paths else None)
    for folder in (path for path in dataset.paths if demo_in([path])):
        # Neither the text of true values nor the real recording's lack of an event is a fault of the input.
        true_values = display_name(folder / TRUE_VALUES_FILE, dataset.root)
        dataset.notes[:] = [note for note in dataset.notes if note.subject != true_values and not _is_of_rjob(note)]
        if folder.parents[1].name.startswith(_TEMPORARY_PREFIX):
            dataset.notes.append(
                Note("assumed", f"cannot write to {user_folder('data')}, so the demo is in a temporary folder")
            )
    return dataset


def _is_of_rjob(note: Note) -> bool:
    return "fit no event" in note.text and note.subject.startswith("BW.RJOB")


def _made(folder: Path, progress: Progress) -> Path:
    """Return the folder, after writing the demo unless its true values, which are written last, are there."""
    if not (folder / TRUE_VALUES_FILE).exists():
        from phaselens.io.demo.files import WRITERS  # slow to import, and needed once

        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / TRUE_VALUES_FILE, WRITERS[folder.name](folder, progress).encode())
    return folder


@cache
def _temporary_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix=_TEMPORARY_PREFIX))
