"""The options that several commands share."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phaselens.cli.printing import add_model, warn
from phaselens.core.errors import InputError
from phaselens.core.events.items import LISTED_STATUSES
from phaselens.core.events.mechanisms import parse_mechanism
from phaselens.core.times import parse_iso
from phaselens.store.settings import Settings, load_settings

if TYPE_CHECKING:
    from phaselens.processing.prediction.trial_source import TrialSource


def add_inputs(parser: argparse.ArgumentParser, *, needed: bool = True) -> None:
    """Add the paths to read, `--origin`, and the options of `add_session`."""
    parser.add_argument(
        "paths", metavar="PATH", type=Path, nargs="+" if needed else "*", help="files, folders, or the name of a demo"
    )
    parser.add_argument(
        "--origin", metavar="TIME,LAT,LON,DEPTH_KM", help="use this origin in place of the one in the files"
    )
    add_session(parser)


def add_session(parser: argparse.ArgumentParser) -> None:
    """Add `--model`, `--out` and `--settings`."""
    add_model(parser, None)
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        help="where to save reviews (default: phaselens-review in PATH); those in PATH are still read",
    )
    parser.add_argument("--settings", metavar="FILE", type=Path, help="read this settings file in place of yours")


def add_event(parser: argparse.ArgumentParser, otherwise: str) -> None:
    """Add `--event`. `otherwise` says which events the command takes without it."""
    parser.add_argument(
        "--event", metavar="N|TIME", help=f"take one event, by its number from 1, time or date (default: {otherwise})"
    )


def add_status(parser: argparse.ArgumentParser) -> None:
    """Add `--status`."""
    parser.add_argument(
        "--status",
        choices=LISTED_STATUSES,
        help="take only the events with this review status (new includes automatic)",
    )


def add_to(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    """Add `--to`, which takes one of these names of formats."""
    text = "the format of -o, from the list below (default: by the file's name)"
    parser.add_argument("--to", metavar="FORMAT", choices=list(names), type=str.lower, help=text)


def add_mechanism(parser: argparse.ArgumentParser) -> None:
    """Add `--mechanism`."""
    parser.add_argument(
        "--mechanism",
        metavar="STRIKE,DIP,RAKE|none",
        help="the focal mechanism, or six moment tensor components (default: the event's)",
    )


def add_trial(parser: argparse.ArgumentParser) -> None:
    """Add the options that predict from a trial distance and depth."""
    group = parser.add_argument_group("trial source, for an event with no origin")
    group.add_argument("--trial-distance", metavar="DEG", type=float, help="the epicentral distance")
    group.add_argument("--trial-depth", metavar="KM", type=float, help="the source depth (default: 10)")
    group.add_argument(
        "--trial-back-azimuth", metavar="DEG", type=float, help="the back azimuth (default: measured on P)"
    )
    group.add_argument("--p-time", metavar="TIME", help="the onset of P or PKP, in UTC (default: the station's pick)")


def trial_from(arguments: argparse.Namespace, station_ids: list[str]) -> "TrialSource | None":
    """Return the trial source that the options give. With no `--station`, there must be only one of `station_ids`."""
    from phaselens.processing.prediction.trial_source import TrialSource  # most commands need no predictions

    depth_km, back_azimuth_deg, time = arguments.trial_depth, arguments.trial_back_azimuth, arguments.p_time
    if arguments.trial_distance is None:
        if (depth_km, back_azimuth_deg, time) != (None, None, None):
            raise InputError("--trial-depth, --trial-back-azimuth and --p-time need --trial-distance")
        return None
    if not arguments.station and len(station_ids) != 1:
        raise InputError("--trial-distance needs --station, to say from which station it counts")
    station, anchor_ns = arguments.station or station_ids[0], parse_iso(time) if time else None
    trial = TrialSource(station, arguments.trial_distance, back_azimuth_deg=back_azimuth_deg, anchor_ns=anchor_ns)
    return trial if depth_km is None else replace(trial, depth_km=depth_km)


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
