"""phaselens identify"""

import argparse
import math
from dataclasses import asdict

from phaselens.cli import options
from phaselens.cli.printing import add_format, print_columns, print_json
from phaselens.core.errors import InputError
from phaselens.core.filters import Filter
from phaselens.core.times import iso, parse_iso
from phaselens.operations.identify import NOISE_BELOW_SNR, Identification, identify
from phaselens.session.review import Review


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    parser.add_argument("--station", metavar="NET.STA", required=True)
    parser.add_argument("--time", metavar="ISO", required=True, help="of the onset, in UTC")
    parser.add_argument("--filter", metavar="LOW-HIGH", help="corners in Hz (the window's first, or a clearer preset)")
    options.add_mechanism(parser)
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    time_ns, session = parse_iso(arguments.time), options.open_session(arguments)
    holding = [e for e in session.dataset.entries if (span := e.span_ns) and span[0] <= time_ns <= span[1]]
    if not holding:
        raise InputError(f"--time {arguments.time}: no record covers that time")
    review = options.load(session, max(holding, key=lambda entry: (entry.time_ns <= time_ns, entry.time_ns)))
    options.select_station(review, arguments.station)
    options.set_mechanism(review, arguments)
    start_ns, end_ns = review.sensor(review.view.station).span_ns
    if not start_ns <= time_ns <= end_ns:
        raise InputError(f"--time {arguments.time}: this station's record runs from {iso(start_ns)} to {iso(end_ns)}")
    review.update_view(cursor_ns=time_ns, filter=review.suited_filter(review.view.station))
    if arguments.filter:
        review.update_view(filter=Filter.parse(arguments.filter))
    found = identify(review) if arguments.filter else _in_a_clear_band(review)

    rows = [asdict(candidate) for candidate in found.candidates]
    for row in rows:
        row["predicted_over_observed_size"], row["explained_share"] = row.pop("size"), row.pop("explained")
        row |= dict(zip(("predicted_z", "predicted_r", "predicted_t"), row.pop("shares") or [None] * 3, strict=True))
        row |= dict(zip(("observed_z", "observed_r", "observed_t"), found.shares or [None] * 3, strict=True))
        row |= {"shape_correlation": row.pop("shape"), "under_way": row.pop("is_under_way")}
    facts = f"None of these: {found.none_of_these:.0%}. Filter {review.filter}; signal to noise {found.snr:.1f}."
    summary = f"{found.verdict} ({facts})"
    if arguments.format == "json":
        print_json(
            {
                "candidates": rows,
                "none_of_these": found.none_of_these,
                "outcome": found.outcome,
                "verdict": found.verdict,
                "snr": found.snr,
                "filter": str(review.filter),
            }
        )
        return
    print_columns({name: [row[name] for row in rows] for name in (rows[0] if rows else ["phase"])}, arguments.format)
    if arguments.format == "table":
        print(f"\n{summary}")
    else:
        options.warn(summary)


def _in_a_clear_band(review: Review) -> Identification:
    """Where an analyst would step through the filters, because the first shows next to nothing."""
    first, usual_hz = review.view.filter, review.range(review.view.station).filter.high_hz or math.inf
    tried = {first: identify(review)}
    if tried[first].candidates and tried[first].snr < 2 * NOISE_BELOW_SNR:
        for band in review.settings.filters:
            if (band.high_hz or math.inf) <= 2.5 * usual_hz and band.at_rate(
                review.sensor(review.view.station).rate_hz
            ):
                review.update_view(filter=band)
                tried[band] = identify(review)
    # Trying many bands gives noise many chances, so another has to be clearly better.
    clearest = max(tried, key=lambda band: tried[band].snr)
    review.update_view(
        filter=clearest if tried[clearest].snr > max(1.5 * NOISE_BELOW_SNR, 1.5 * tried[first].snr) else first
    )
    return tried[review.view.filter]
