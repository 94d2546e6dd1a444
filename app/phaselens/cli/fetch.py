"""phaselens fetch"""

import argparse
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events.origins import parse_origin
from phaselens.core.notes import report_lines
from phaselens.io.fetching.fetch import Request, fetch


def configure(parser: argparse.ArgumentParser) -> None:
    usual = Request()
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--event-id", metavar="ID", help="as the event service knows it")
    which.add_argument("--origin", metavar="TIME,LAT,LON,DEPTH_KM")
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="a new folder, or one to resume")
    parser.add_argument("--service", metavar="NAME|URL", default=usual.service, help="for the records (%(default)s)")
    parser.add_argument("--event-service", metavar="NAME|URL", default="", help="(USGS, or --service if that is a URL)")
    parser.add_argument("--network", metavar="A,B", default=usual.networks, help="with * and ? (%(default)s)")
    parser.add_argument("--station", metavar="A,B", default=usual.stations, help="(%(default)s)")
    parser.add_argument("--channel", metavar="A,B", default=usual.channels, help="best first (%(default)s)")
    parser.add_argument(
        "--radius", metavar=("MIN", "MAX"), nargs=2, type=float, help="degrees (as suits the magnitude)"
    )
    parser.add_argument("--max-stations", metavar="N", type=int, default=usual.most_stations, help="(%(default)s)")
    parser.add_argument("--timeout", metavar="S", type=float, default=60, help="for each request (%(default)s)")


def run(arguments: argparse.Namespace) -> None:
    said = [""]

    def progress(done: int, total: int, doing: str) -> None:
        if doing != said[-1]:
            print(f"{doing} ({done + 1} of {total})" if total else doing, flush=True)
        said.append(doing)

    if not 0 < arguments.timeout < 1e5:
        raise InputError("--timeout must be a number of seconds above 0")
    request = Request(
        arguments.event_id or "",
        parse_origin(arguments.origin) if arguments.origin else None,
        *(arguments.service, arguments.event_service, arguments.network, arguments.station, arguments.channel),
        radius_deg=arguments.radius and tuple(arguments.radius),
        most_stations=arguments.max_stations,
    )
    notes, failed = fetch(request, arguments.out, progress, arguments.timeout)
    for line in report_lines(notes):
        print(line)
    if failed:
        raise InputError(f"{failed} of the stations failed; run the same command again to fetch them")
    print(f"Done. Open it with: phaselens {arguments.out}")
