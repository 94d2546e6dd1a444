"""Opening the demo."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from phaselens.core.notes import Note
from phaselens.io.demo.files import write_continuous_demo, write_demo
from phaselens.jobs import Progress, no_progress
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store.user_folders import user_folder


def open_demo(options: OpenOptions, progress: Progress = no_progress) -> Session:
    """Open the demo: a synthetic teleseism, and a real local earthquake."""
    session = _open("demo", write_demo, options, progress)
    in_files = [entry for entry in session.dataset.entries if entry.explicit_time_ns is None] or session.dataset.entries
    practice, real = in_files[0], in_files[-1]
    session.banners |= {
        practice: "SYNTHETIC records, made up for practice. The next event is a real recording.",
        real: "A real local earthquake at BayernNetz station RJOB, which comes with ObsPy.",
    }
    return session


def open_continuous_demo(options: OpenOptions, progress: Progress = no_progress) -> Session:
    """Open the demo of synthetic continuous records."""
    session = _open("demo-continuous", write_continuous_demo, options, progress)
    session.default_banner = "SYNTHETIC records, made up for practice."
    return session


def _open(name: str, write: Callable[[Path, Progress], None], options: OpenOptions, progress: Progress) -> Session:
    """Open a demo. Its files are written on first use to the user's data folder, so that practice picks are kept."""
    folder, notes = user_folder("data") / name, []
    try:
        write(folder, progress)
    except OSError:
        notes.append(Note("assumed", f"cannot write to {folder}, so the demo is in a temporary folder"))
        folder = Path(tempfile.mkdtemp(prefix="phaselens-demo-"))
        write(folder, progress)
    session = Session.open([folder], options, progress)
    session.dataset.notes[:] = [*notes, *(note for note in session.dataset.notes if "fit no event" not in note.text)]
    return session
