"""Picking from a script or a notebook."""

import shutil
import uuid
from typing import Any

from phaselens.gui.application import check_display
from phaselens.gui.window.running import run_window
from phaselens.io.one_event import one_event_dataset
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store.user_folders import user_folder


def pick(stream: Any, inventory: Any = None, event: Any = None) -> Any:
    """Open the window on an ObsPy stream, and return the event with its picks once the window is closed.

    The arguments are not changed. Until this returns, the edits are also kept in the user's data folder, under
    `scripts`, so that they survive a crash.

    Args:
        stream: The records, as an ObsPy Stream or Trace.
        inventory: The stations, as an ObsPy Inventory.
        event: The event with any picks that it has, as an ObsPy Event or a Catalog of one.

    Returns:
        A new ObsPy Event.

    Raises:
        TypeError: If an argument is of another type.
        InputError: If the stream has no samples, or there is no display.

    Examples:
        >>> event = phaselens.pick(obspy.read(), obspy.read_inventory())  # doctest: +SKIP
    """
    folder = user_folder("data") / "scripts" / uuid.uuid4().hex
    dataset = one_event_dataset(stream, inventory, event, folder)
    check_display()
    folder.mkdir(parents=True)
    session = Session(dataset, OpenOptions(out=folder), out_only=True)
    review = session.load(session.dataset.entries[0])
    run_window(OpenOptions(), review=(session, review))
    picked = review.event.to_obspy()
    shutil.rmtree(folder, ignore_errors=True)
    return picked
