"""phaselens corrections"""

import argparse
from collections import Counter
from pathlib import Path

from phaselens.cli import options
from phaselens.core.errors import InputError
from phaselens.core.times import iso
from phaselens.io.atomic import write_output
from phaselens.io.exports.formats import check_not_input
from phaselens.io.read_result import ChannelMetadata
from phaselens.operations import corrections
from phaselens.session.models import choice_of_models


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    parser.add_argument("--all", action="store_true", help="from every event that is not rejected, reviewed or not")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="a CSV table, to open with the data")


def run(arguments: argparse.Namespace) -> None:
    session = options.open_session(arguments)
    rejected = set(session.standings.with_status("rejected"))
    entries = (
        [e for e in session.dataset.entries if e not in rejected]
        if arguments.all
        else session.standings.with_status("reviewed")
    )
    if not entries:
        raise InputError("no event is marked reviewed; --all takes the others too")
    if arguments.output:
        check_not_input(arguments.output, session.dataset.files)
    if rivals := () if session.is_model_chosen else session.folder_models.for_files().rivals:
        raise InputError(choice_of_models(rivals))
    problems = (corrections.problem_of(options.load(session, entry, waveforms=False)) for entry in entries)
    found = corrections.work_out([posed for posed in problems if posed])
    lines = ["station,p_correction_s,s_correction_s,p_picks,s_picks,network,start,end"]
    places = Counter(site.station_id for site in found.delays_s)
    for site, (p_s, s_s) in sorted(found.delays_s.items()):
        network, _, code = site.station_id.partition(".")
        counts = (found.picks.get((site, wave), 0) for wave in "PS")
        dates = _dates_at(site, session.dataset.channels.get(code, [])) if places[site.station_id] > 1 else ("", "")
        lines.append(",".join([code, f"{p_s:z.3f}", f"{s_s:z.3f}", *map(str, counts), network, *dates]))
    if arguments.output:
        write_output(arguments.output, "\n".join([*lines, ""]).encode())
        print(found)
    else:
        print("\n".join(lines))


def _dates_at(site: corrections.Site, listed: list[ChannelMetadata]) -> tuple[str, str]:
    """Return when a station that has moved came to this place and left it, as far as the station files say."""
    there = [f for f in listed if f.place and site == site.at(site.station_id, f.place.latitude, f.place.longitude)]
    starts_ns, ends_ns = [facts.start_ns for facts in there], [facts.end_ns for facts in there]
    return (
        iso(min(filter(None, starts_ns))) if there and all(starts_ns) else "",
        iso(max(filter(None, ends_ns))) if there and all(ends_ns) else "",
    )
