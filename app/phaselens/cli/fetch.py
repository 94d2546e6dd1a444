"""The command `phaselens fetch`, which downloads an event from FDSN web services."""

import argparse
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.notes import report_lines
from phaselens.operations.fetching import (
    DEFAULT_CHANNELS,
    DEFAULT_MAX_STATIONS,
    DEFAULT_SERVICE,
    DEFAULT_TIMEOUT_S,
    fetch,
)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--event-id", metavar="ID", help="the event's id at the event service")
    which.add_argument("--origin", metavar="TIME,LAT,LON,DEPTH_KM", help="the origin, for an event that has no id")
    parser.add_argument(
        "--out", metavar="DIR", type=Path, required=True, help="the folder to download to; name it again to resume"
    )
    parser.add_argument(
        "--service",
        metavar="NAME|URL",
        default=DEFAULT_SERVICE,
        help="the FDSN service for stations and waveforms (default: %(default)s)",
    )
    parser.add_argument(
        "--event-service",
        metavar="NAME|URL",
        default="",
        help="the FDSN service for the event (default: USGS, or --service if that is a URL)",
    )
    parser.add_argument(
        "--network", metavar="A,B", default="*", help="network codes, with * and ? as wildcards (default: %(default)s)"
    )
    parser.add_argument("--station", metavar="A,B", default="*", help="station codes (default: %(default)s)")
    parser.add_argument(
        "--channel",
        metavar="A,B",
        default=DEFAULT_CHANNELS,
        help="channel codes, in order of preference (default: %(default)s)",
    )
    parser.add_argument(
        "--radius",
        metavar=("MIN", "MAX"),
        nargs=2,
        type=float,
        help="the range of distances in degrees (default: chosen from the magnitude)",
    )
    parser.add_argument(
        "--max-stations",
        metavar="N",
        type=int,
        default=DEFAULT_MAX_STATIONS,
        help="the most stations to download (default: %(default)s)",
    )
    parser.add_argument(
        "--timeout",
        metavar="S",
        type=float,
        default=DEFAULT_TIMEOUT_S,
        help="the seconds to wait for each request (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> None:
    """Fetch the event, printing each step, and fail if any station did."""
    last_step = ""

    def progress(done: int, total: int, step: str) -> None:
        nonlocal last_step
        if step != last_step:
            print(f"{step} ({done + 1} of {total})" if total else step, flush=True)
        last_step = step

    result = fetch(
        arguments.out,
        event_id=arguments.event_id or "",
        origin=arguments.origin or None,
        service=arguments.service,
        event_service=arguments.event_service,
        network=arguments.network,
        station=arguments.station,
        channel=arguments.channel,
        radius_deg=arguments.radius and tuple(arguments.radius),
        max_stations=arguments.max_stations,
        timeout_s=arguments.timeout,
        progress=progress,
    )
    for line in report_lines(list(result.notes)):
        print(line)
    if result.failed:
        raise InputError(f"{result.failed} of the stations failed; run the same command again to fetch them")
    print(f"Done. Open it with: phaselens {arguments.out}")
