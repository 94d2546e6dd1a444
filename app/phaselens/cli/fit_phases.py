"""The command `phaselens fit-phases`, which ranks distances and depths from the onsets at one station."""

import argparse
from typing import Any

from phaselens.cli import events
from phaselens.cli.printing import add_format, print_columns, print_json, warn
from phaselens.core.times import format_iso
from phaselens.operations.identification.phase_fit import PhaseFit
from phaselens.operations.identification.phase_fitting import fit_phases, misfit_text


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    events.add_arguments(parser, "picks")
    parser.add_argument(
        "--station", metavar="NET.STA", default="", help="the station to use; needed if there are several"
    )
    parser.add_argument(
        "--hypothesis",
        metavar="RANK",
        type=int,
        default=1,
        help="the rank of the solution whose phase names -o gets (default: 1)",
    )
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    """Fit the phases of each event, print the hypotheses, and write the events with their picks named."""
    command, rows, fits = events.EventCommand(arguments, writes="picks"), [], []
    for result in command.results(command.call(fit_phases, station=arguments.station), "Fitting the phases"):
        command.keep(result.named_by(arguments.hypothesis))
        fit, title = result.fit, f"{command.title(result.event)}: {result.summary}"
        hypotheses = [_row(fit, rank) for rank in range(1, len(fit.hypotheses) + 1)]
        if arguments.format == "table":
            print(title)
            _print_tables(fit)
        else:
            warn(title)
        if arguments.output and (caution := misfit_text(fit, arguments.hypothesis)):
            warn(caution)
        source = {"event": result.event.id, "station": fit.station_id}
        rows += [source | row | {"phases": " ".join(name or "-" for name in row["phases"])} for row in hypotheses]
        onsets = [format_iso(pick.time_ns) for pick in fit.picks]
        back_azimuth_deg = fit.direction and fit.direction.back_azimuth_deg
        fits.append(source | {"back_azimuth_deg": back_azimuth_deg, "onsets": onsets, "hypotheses": hypotheses})
    if arguments.format == "json":
        print_json(fits)
    elif arguments.format == "csv":
        print_columns({name: [row[name] for row in rows] for name in rows[0]}, "csv")
    command.write()


def _row(fit: PhaseFit, rank: int) -> dict[str, Any]:
    hypothesis = fit.hypothesis(rank)
    (nearest_deg, farthest_deg), (top_km, bottom_km) = hypothesis.distance_range_deg, hypothesis.depth_range_km
    return {
        "rank": rank,
        "probability": round(hypothesis.probability, 3),
        "distance_deg": round(hypothesis.distance_deg, 1),
        "min_distance_deg": round(nearest_deg, 1),
        "max_distance_deg": round(farthest_deg, 1),
        "depth_km": round(hypothesis.depth_km),
        "min_depth_km": round(top_km),
        "max_depth_km": round(bottom_km),
        "origin_time": format_iso(fit.first_named(rank)[2]),
        "phases": list(hypothesis.phases),
    }


def _print_tables(fit: PhaseFit) -> None:
    """Print a row for each hypothesis, and then a row for each onset with its name by each."""
    hypotheses = fit.hypotheses
    columns: dict[str, list[Any]] = {
        "rank": list(range(1, len(hypotheses) + 1)),
        "probability": [f"{one.probability:.3f}" for one in hypotheses],
        "distance_deg": ["{:.1f} ({:.1f}-{:.1f})".format(h.distance_deg, *h.distance_range_deg) for h in hypotheses],
        "depth_km": ["{:.0f} ({:.0f}-{:.0f})".format(h.depth_km, *h.depth_range_km) for h in hypotheses],
    }
    print_columns(columns, "table")
    print()
    onsets = {
        "onset": [format_iso(pick.time_ns) for pick in fit.picks],
        "from": ["record" if pick.id in fit.found_ids else "pick" for pick in fit.picks],
    }
    names = {f"by {rank}": [name or "-" for name in one.phases] for rank, one in enumerate(hypotheses, start=1)}
    print_columns(onsets | names, "table")
