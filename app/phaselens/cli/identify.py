"""The command `phaselens identify`, which ranks the phases that an arrival could be."""

import argparse
from dataclasses import asdict
from typing import Any

from phaselens.cli import options
from phaselens.cli.events import command_at_time
from phaselens.cli.printing import add_format, print_columns, print_json, warn
from phaselens.core.times import parse_iso
from phaselens.operations.identification.conclusion import Identification, PhaseCandidate
from phaselens.operations.identification.identifying import identify


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    parser.add_argument("--station", metavar="NET.STA", required=True, help="the station that recorded the arrival")
    parser.add_argument("--time", metavar="ISO", required=True, help="the time of the onset, in UTC")
    parser.add_argument(
        "--filter", metavar="LOW-HIGH", help="the band in Hz (default: chosen from the distance and the noise)"
    )
    options.add_mechanism(parser)
    options.add_trial(parser)
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    """Rank the phases for the latest event before the time whose records cover it, and print them."""
    time_ns = parse_iso(arguments.time)
    command, event = command_at_time(arguments, time_ns)
    choices = {"filter": arguments.filter or "auto", **options.mechanism_keywords(arguments)}
    choices["trial"] = options.trial_from(arguments, [])
    result = command.call(identify, station=arguments.station, time=time_ns, **choices)(event)
    command.print_notes(result.notes)

    ranking = result.identification
    rows = [_row(candidate, ranking) for candidate in ranking.candidates]
    if arguments.format == "json":
        conclusion = {name: getattr(ranking, name) for name in ("none_of_these", "outcome", "verdict", "snr")}
        direction = asdict(ranking.direction) if ranking.direction else None
        print_json({"candidates": rows, **conclusion, "direction": direction, "filter": str(result.filter)})
        return
    if arguments.format == "table":
        rows = [row | {"phase": candidate.label} for row, candidate in zip(rows, ranking.candidates, strict=True)]
    print_columns({name: [row[name] for row in rows] for name in (rows[0] if rows else ["phase"])}, arguments.format)
    details = f"None of these: {ranking.none_of_these:.0%}. Filter {result.filter}; signal to noise {ranking.snr:.1f}."
    if arguments.format == "table":
        print(f"\n{ranking.verdict} ({details})")
    else:
        warn(f"{ranking.verdict} ({details})")


def _row(candidate: PhaseCandidate, ranking: Identification) -> dict[str, Any]:
    def by_component(prefix: str, shares: tuple[float, ...] | None) -> dict[str, float | None]:
        return {f"{prefix}_{letter}": shares[index] if shares else None for index, letter in enumerate("zrt")}

    return {
        "phase": candidate.phase,
        "probability": candidate.probability,
        "residual_s": candidate.residual_s,
        "predicted_over_observed_size": candidate.size_ratio,
        "explained_share": candidate.explained_share,
        **by_component("predicted", candidate.predicted_shares),
        **by_component("observed", ranking.observed_shares),
        "shape_correlation": candidate.shape_correlation,
        "under_way": candidate.is_under_way,
        "slowness_s_per_deg": candidate.slowness_s_per_deg,
    }
