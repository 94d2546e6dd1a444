"""The command `phaselens plot`, which draws an event's records to a file."""

import argparse

from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.figures import add_figure, figure_size
from phaselens.cli.printing import names, warn
from phaselens.gui.printed.figure import check_suffix
from phaselens.gui.printed.plotting import COMPONENTS, VIEWS, plot
from phaselens.io.events.entry import EventEntry
from phaselens.session.view import ROTATIONS

_PASSED_ON = ("view", "station", "rotation", "component", "phases", "align", "theme")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    options.add_event(parser, "the first")
    parser.add_argument("--station", metavar="NET.STA", help="the station of the station view (default: the nearest)")
    parser.add_argument(
        "--view",
        choices=VIEWS,
        default="both",
        help="what to draw (default: both, the station view and the record section)",
    )
    parser.add_argument(
        "--filter", metavar="LOW-HIGH", help="the band in Hz, or none (default: chosen from the distance)"
    )
    parser.add_argument(
        "--rotation",
        choices=ROTATIONS,
        type=str.upper,
        default=ROTATIONS[0],
        help="the components of the station view (default: %(default)s)",
    )
    parser.add_argument(
        "--component",
        choices=COMPONENTS,
        type=str.upper,
        default="Z",
        help="the component of the record section (default: Z)",
    )
    parser.add_argument(
        "--window", metavar=("START", "END"), nargs=2, type=float, help="the time window, in seconds after the origin"
    )
    parser.add_argument(
        "--phases", metavar="A,B", type=names, help="the phases to predict (default: chosen from the distance)"
    )
    parser.add_argument("--align", metavar="PHASE", help="align the record section on a predicted phase")
    options.add_mechanism(parser)
    parser.add_argument("--waveforms", action="store_true", help="also draw synthetic waveforms")
    options.add_trial(parser)
    add_figure(parser, "1600x1000", required=True)


def run(arguments: argparse.Namespace) -> None:
    """Draw the first of the chosen events that has records."""
    check_suffix(arguments.output)
    size = figure_size(arguments.size)
    command = EventCommand(arguments, choose=_first_with_records)
    [event] = command.data.catalog
    if command.event_count > 1 and event.provenance.span_ns:
        warn(f"plotting {command.title(event)}; --event chooses another of the {command.event_count} events")
    station_ids = sorted({trace.metadata.id.station_id for trace in command.data.waveforms.for_event(event).traces})
    draw = command.call(
        plot,
        path=arguments.output,
        filter=None if arguments.filter in ("none", "off") else arguments.filter or "auto",
        window_s=arguments.window,
        synthetics=arguments.waveforms,
        trial=options.trial_from(arguments, station_ids),
        size=size,
        **options.mechanism_keywords(arguments),
        **{name: getattr(arguments, name) for name in _PASSED_ON},
    )
    command.print_notes(draw(event).notes)


def _first_with_records(entries: list[EventEntry]) -> list[EventEntry]:
    return [next((entry for entry in entries if entry.traces), entries[0])]
