"""The command `phaselens demo`, which opens the window on synthetic data."""

import argparse
from functools import partial

from phaselens.cli.help_texts import demos
from phaselens.cli.options import add_session
from phaselens.cli.window import options_from, show
from phaselens.session.queue.demo import open_continuous_demo, open_demo


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    add_session(parser)
    parser.add_argument("--continuous", action="store_true", help="open demo-continuous in place of demo")
    parser.set_defaults(help_lists=demos)


def run(arguments: argparse.Namespace) -> None:
    """Open the window on the demo."""
    options = options_from(arguments)
    show(options, partial(open_continuous_demo if arguments.continuous else open_demo, options))
