"""The command `phaselens [PATH...]`, which opens the window."""

import argparse
from collections.abc import Callable
from functools import partial

from phaselens.cli.options import add_inputs, options_from
from phaselens.io.dataset import check_paths
from phaselens.jobs import Progress
from phaselens.session.queue.session import OpenOptions, Session
from phaselens_engine import load_model


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    add_inputs(parser, needed=False)


def run(arguments: argparse.Namespace) -> None:
    """Open the window on the paths, or on the start page if there are none."""
    options = options_from(arguments)
    check_paths(arguments.paths)
    show(options, partial(Session.open, arguments.paths, options) if arguments.paths else None)


def show(options: OpenOptions, opener: Callable[[Progress], Session] | None) -> None:
    """Run a window until it is closed, on the session that the opener returns."""
    load_model(options.model or "iasp91")  # a mistake on the command line belongs on the command line
    from phaselens.gui.window.running import run_window

    run_window(options, opener)
