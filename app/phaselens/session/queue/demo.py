"""Opening a demo, whatever files the working folder holds."""

from functools import partial

from phaselens.jobs import Progress, no_progress
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store.demos import demo_folder


def open_demo(options: OpenOptions, progress: Progress = no_progress, *, name: str = "demo") -> Session:
    """Open the demo of this name."""
    return Session.open([demo_folder(name, progress)], options, progress)


open_continuous_demo = partial(open_demo, name="demo-continuous")
