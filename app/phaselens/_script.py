"""Picking from a script or a notebook."""

import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from obspy import Inventory, Stream
    from obspy.core.event import Event


def pick(stream: "Stream", inventory: "Inventory | None" = None, event: "Event | None" = None) -> "Event":
    """Open the window on a stream, and return the event with its picks once the window is closed.

    The arguments are not changed. Until this returns, the edits are also kept in the user's data folder, under
    `scripts`, where they stay if the program dies.
    """
    import obspy

    from phaselens.gui.common.application import check_display
    from phaselens.gui.window.running import run_window
    from phaselens.io.in_memory import dataset_from
    from phaselens.session.exporting import subject_of
    from phaselens.session.queue.session import Options, Session
    from phaselens.store.own_folders import own_folder

    stream = obspy.Stream([stream]) if isinstance(stream, obspy.Trace) else stream
    event = event[0] if isinstance(event, obspy.Catalog) and len(event) == 1 else event
    kinds = {"stream": obspy.Stream, "inventory": obspy.Inventory, "event": obspy.core.event.Event}
    for (name, kind), value in zip(kinds.items(), (stream, inventory, event), strict=True):
        if not isinstance(value, kind) and (value is not None or name == "stream"):
            raise TypeError(f"{name} must be an ObsPy {kind.__name__}, not {type(value).__name__}")
    check_display()
    keep_in = own_folder("data") / "scripts"
    keep_in.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(dir=keep_in))
    options = Options(out=folder)
    session = Session(dataset_from(stream, inventory, event, folder), options, alone=True)
    review = session.load(session.dataset.entries[0])
    run_window(Options(), review=(session, review))
    picked: Event = subject_of(review).event.copy()
    shutil.rmtree(folder, ignore_errors=True)
    return picked
