"""phaselens corrections"""

import argparse
from pathlib import Path

from phaselens.analysis import corrections
from phaselens.cli import options
from phaselens.data.atomic import write_output
from phaselens.data.exports.formats import check_not_input
from phaselens.records.errors import InputError
from phaselens.review.models import choice_of_models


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
    lines = ["station,p_correction_s,s_correction_s,p_picks,s_picks,network"]
    for key, p_s, s_s in found.delays_s:
        network, code = found.codes[key]
        counts = (found.picks.get((key, wave), 0) for wave in "PS")
        lines.append(",".join([code, f"{p_s:.3f}", f"{s_s:.3f}", *map(str, counts), network]))
    if arguments.output:
        write_output(arguments.output, "\n".join([*lines, ""]).encode())
        print(found)
    else:
        print("\n".join(lines))
