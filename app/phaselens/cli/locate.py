"""The command `phaselens locate`, which locates events from their picks."""

import argparse

from phaselens.cli import events
from phaselens.cli.labelled_results import origin_rows
from phaselens.cli.printing import warn
from phaselens.core.errors import InputError, PreconditionError
from phaselens.operations.location.locating import COORDINATES, check_options, locate
from phaselens.store.settings import check_distance_weighting


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    events.add_arguments(parser, "origin")
    parser.add_argument("--fix-depth", metavar="KM", type=float, help="fix the depth at this value")
    parser.add_argument(
        "--hold",
        nargs="+",
        choices=COORDINATES,
        default=[],
        help="keep these values of the origin fixed; with the epicentre fixed, pP, sP and sS give the depth",
    )
    parser.add_argument(
        "--release", action="store_true", help="also solve for the values that the input file marks as fixed"
    )
    parser.add_argument(
        "--distance-weighting",
        nargs=2,
        metavar=("NEAR_KM", "FAR_KM"),
        type=float,
        help="reduce the weights of picks from 1 to 0 between these distances",
    )
    parser.add_argument("--from-picks", action="store_true", help="ignore the origin as a starting point")
    parser.add_argument(
        "--force",
        action="store_true",
        help="make the solution the preferred origin even if it fails the quality checks",
    )


def run(arguments: argparse.Namespace) -> None:
    """Locate each event, print its origin, and write the events."""
    if arguments.hold and arguments.from_picks:
        raise InputError("--hold keeps a part of the origin, which --from-picks ignores; give one or the other")
    if "depth" in arguments.hold and arguments.fix_depth is not None:
        raise InputError("--hold depth keeps the origin's depth, and --fix-depth sets another; give one or the other")
    check_options(arguments.fix_depth, arguments.hold, from_picks=arguments.from_picks)
    taper_km = check_distance_weighting(arguments.distance_weighting or [])
    command = events.EventCommand(arguments, writes="origin")
    call = command.call(
        locate,
        fix_depth_km=arguments.fix_depth,
        hold=arguments.hold or (() if arguments.release else None),
        from_picks=arguments.from_picks,
        distance_weighting_km=taper_km,
        force=arguments.force,
    )
    has_failed, rejections = True, []
    for result in command.results(call, "Locating"):
        command.keep(result.event)
        if result.is_preferred:
            has_failed = False
            command.print_result(result.event, origin_rows(command.context(result.event)))
        else:
            rejections.append(f"{command.title(result.event)}: {result.summary} --force adopts it.")
    command.write()
    for rejection in rejections[:-1] if has_failed else rejections:
        warn(rejection)
    if has_failed:
        raise PreconditionError(rejections[-1])
