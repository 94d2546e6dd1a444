"""The command `phaselens plot`."""

import argparse
import math
from pathlib import Path

from phaselens.cli import options
from phaselens.cli.figures import add_figure, figure_size
from phaselens.cli.printing import names
from phaselens.core.errors import InputError
from phaselens.core.filters import Filter
from phaselens.core.times import from_seconds
from phaselens.gui.common.theme import THEMES
from phaselens.gui.printed import figure
from phaselens.operations.waveforms.sliding import need_source
from phaselens.session.queue.demo import open_demo
from phaselens.session.review import Review
from phaselens.session.view import ROTATIONS
from phaselens.store.settings import check_phases

_COMPONENTS = {letter: index for rotation in ROTATIONS for index, letter in enumerate(rotation)}


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    parser.epilog = "The PATH `demo` stands for the demo, unless there is a file or folder of that name."
    options.add_event(parser, "the first")
    parser.add_argument("--station", metavar="NET.STA", help="for the station view (the nearest)")
    parser.add_argument("--view", choices=("both", "station", "section"), default="both")
    parser.add_argument("--filter", metavar="LOW-HIGH", help="corners in Hz, or none (as suits the distance)")
    parser.add_argument("--rotation", choices=ROTATIONS, type=str.upper, default=ROTATIONS[0])
    parser.add_argument("--component", choices=_COMPONENTS, type=str.upper, default="Z", help="for the record section")
    parser.add_argument("--window", metavar=("START", "END"), nargs=2, type=float, help="seconds after the origin")
    parser.add_argument("--phases", metavar="A,B", type=names, help="(as suits the distance)")
    parser.add_argument("--align", metavar="PHASE", help="align the record section on a predicted phase")
    options.add_mechanism(parser)
    parser.add_argument("--waveforms", action="store_true", help="draw the predicted waveforms too")
    add_figure(parser, "1600x1000", required=True)


def run(arguments: argparse.Namespace) -> None:
    figure.check_suffix(arguments.output)
    size = figure_size(arguments.size)
    if arguments.paths == [Path("demo")] and not Path("demo").exists():
        session = open_demo(options.options_from(arguments))
    else:
        session = options.open_session(arguments)
    entries = options.chosen_entries(session, arguments.event)
    review = options.load(session, next((entry for entry in entries if entry.traces), entries[0]))
    if not review.stations:
        raise InputError(f"{review.title} has no waveforms to plot")
    if len(entries) > 1:
        options.warn(f"plotting {review.title}; --event chooses another of the {len(entries)} events")
    _set_view(review, arguments)
    theme = THEMES[arguments.theme]
    figure.write_figure(arguments.output, size, lambda p: figure.paint_review(p, review, theme, size, arguments.view))


def _set_view(review: Review, arguments: argparse.Namespace) -> None:
    if arguments.station:
        options.select_station(review, arguments.station)
    options.set_mechanism(review, arguments)
    if arguments.waveforms:
        need_source(review)
        review.update_view(waveforms=True)
    rotation = arguments.rotation
    if arguments.component not in rotation:
        rotation = next(name for name in ROTATIONS if arguments.component in name)
    review.update_view(rotation=rotation, component=_COMPONENTS[arguments.component], window_ns=None)
    if arguments.filter:
        review.update_view(filter=None if arguments.filter in ("none", "off") else Filter.parse(arguments.filter))
    if arguments.phases:
        review.update_view(phase_set="own", own_phases=check_phases(arguments.phases))
    if arguments.align:
        review.update_view(align=check_phases([arguments.align])[0])
    if arguments.window:
        start_s, end_s = arguments.window
        if not (math.isfinite(start_s) and 1e-3 <= end_s - start_s <= 1e7):
            raise InputError("--window: the end must come after the start")
        review.update_view(window_ns=(review.zero_ns + from_seconds(start_s), review.zero_ns + from_seconds(end_s)))
