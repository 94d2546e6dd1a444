"""The command `phaselens [PATH...]`, which opens the window."""

import argparse
from collections.abc import Callable
from functools import partial

from phaselens.cli.options import add_inputs
from phaselens.core.errors import InputError
from phaselens.core.events.origins import parse_origin
from phaselens.io.dataset import check_paths
from phaselens.jobs import Progress
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store.demos import is_demo_name
from phaselens.store.settings import load_settings
from phaselens_engine import load_model


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    add_inputs(parser, needed=False)


def run(arguments: argparse.Namespace) -> None:
    """Open the window on the paths, or on the start page if there are none."""
    options = options_from(arguments)
    check_paths([path for path in arguments.paths if not is_demo_name(path)])
    show(options, partial(Session.open, arguments.paths, options) if arguments.paths else None)


def options_from(arguments: argparse.Namespace) -> OpenOptions:
    """Return the options with which the window opens files."""
    origin = parse_origin(arguments.origin) if getattr(arguments, "origin", None) else None
    if arguments.out and arguments.out.exists() and not arguments.out.is_dir():
        raise InputError(f"--out {arguments.out}: this is not a folder")
    return OpenOptions(arguments.model, origin, arguments.out, load_settings(arguments.settings))


def show(options: OpenOptions, opener: Callable[[Progress], Session] | None) -> None:
    """Run a window until it is closed, on the session that the opener returns."""
    load_model(options.model or "iasp91")  # a mistake on the command line belongs on the command line
    from phaselens.gui.window.running import run_window

    run_window(options, opener)
