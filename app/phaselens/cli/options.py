"""The options that several commands share."""

import argparse
from pathlib import Path
from typing import Any

from phaselens.cli.printing import add_model, warn
from phaselens.core.events.items import STATUSES
from phaselens.core.events.mechanisms import parse_mechanism
from phaselens.store.settings import Settings, load_settings


def add_inputs(parser: argparse.ArgumentParser, *, needed: bool = True) -> None:
    """Add the paths to read, `--origin`, and the options of `add_session`."""
    parser.add_argument("paths", metavar="PATH", type=Path, nargs="+" if needed else "*", help="files and folders")
    parser.add_argument("--origin", metavar="TIME,LAT,LON,DEPTH_KM", help="use this origin, not the files'")
    add_session(parser)


def add_session(parser: argparse.ArgumentParser) -> None:
    """Add `--model`, `--out` and `--settings`."""
    add_model(parser, None)
    parser.add_argument("--out", metavar="DIR", type=Path, help="where reviews are kept (phaselens-review/ in PATH)")
    parser.add_argument("--settings", metavar="FILE", type=Path, help="a settings file other than your usual one")


def add_event(parser: argparse.ArgumentParser, otherwise: str) -> None:
    """Add `--event`. `otherwise` says which events the command takes without it."""
    parser.add_argument("--event", metavar="N|TIME", help=f"one event, by its number from 1 or its time ({otherwise})")


def add_status(parser: argparse.ArgumentParser) -> None:
    """Add `--status`."""
    parser.add_argument("--status", choices=STATUSES, help="only the events that are marked so")


def add_mechanism(parser: argparse.ArgumentParser) -> None:
    """Add `--mechanism`."""
    parser.add_argument(
        "--mechanism", metavar="STRIKE,DIP,RAKE|none", help="or six tensor components (the event's own)"
    )


def settings_from(arguments: argparse.Namespace) -> Settings:
    """Load the settings that the arguments name, and print the mistakes in them."""
    settings = load_settings(arguments.settings)
    for problem in settings.problems:
        warn(problem)
    return settings


def mechanism_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return `--mechanism` as an operation's arguments `mechanism` and `use_mechanism`."""
    if arguments.mechanism == "none":
        return {"use_mechanism": False}
    return {} if arguments.mechanism is None else {"mechanism": parse_mechanism(arguments.mechanism)}
