"""phaselens synthetics"""

import argparse
import io
from dataclasses import asdict
from pathlib import Path

import obspy

from phaselens.cli import options
from phaselens.core.channels import Channel
from phaselens.core.errors import InputError
from phaselens.core.notes import listed
from phaselens.io.atomic import write_output
from phaselens.io.exports.formats import check_not_input
from phaselens.operations.waveforms.displacement import predicted_channels
from phaselens.session.review import Review

_LONGEST_CODES = {"network": 2, "station": 5, "location": 2}


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_event(parser, "all")
    options.add_mechanism(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, required=True, help="miniSEED: Z, R and T in metres"
    )
    parser.add_argument(
        "--rate", metavar="HZ", type=float, help="samples a second (the record's; beyond 15°, at most 5)"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.rate is not None and not 0.1 <= arguments.rate <= 1000:
        raise InputError(f"--rate must be from 0.1 to 1000 samples a second, not {arguments.rate:g}")
    session = options.open_session(arguments)
    check_not_input(arguments.output, session.dataset.files)

    def predict(review: Review) -> list[Channel]:
        options.set_mechanism(review, arguments)
        channels, remarks = predicted_channels(review, arguments.rate)
        for remark in remarks:
            options.warn(remark)
        return channels

    channels = [channel for own in options.for_each_event(session, arguments, predict) for channel in own]
    write_output(arguments.output, _as_miniseed(channels))


def _as_miniseed(channels: list[Channel]) -> bytes:
    ids = (channel.id for channel in channels)
    if cut := [i.station_id for i in ids if any(len(getattr(i, name)) > most for name, most in _LONGEST_CODES.items())]:
        options.warn(f"miniSEED cuts these codes short: {listed(cut, 8)}")
    traces = [
        obspy.Trace(
            s.samples, asdict(c.id) | {"starttime": obspy.UTCDateTime(ns=s.start_ns), "sampling_rate": s.rate_hz}
        )
        for c in channels
        for s in c.segments
    ]
    obspy.Stream(traces).write(buffer := io.BytesIO(), "MSEED", encoding="FLOAT32")
    return buffer.getvalue()
