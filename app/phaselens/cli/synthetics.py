"""The command `phaselens synthetics`, which writes synthetic seismograms as miniSEED."""

import argparse
import io
from pathlib import Path

from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.printing import warn
from phaselens.core.channels import Channel
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.notes import join_names
from phaselens.io.atomic import write_output
from phaselens.io.obspy_streams import stream_of
from phaselens.operations.waveforms.synthetic_records import RATES_HZ, synthetics

_MINISEED_CODE_LENGTHS = {"network": 2, "station": 5, "location": 2}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    options.add_event(parser, "all")
    options.add_mechanism(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        required=True,
        help="the miniSEED file to write, with displacement in metres on Z, R and T",
    )
    parser.add_argument(
        "--rate", metavar="HZ", type=float, help="the sampling rate (default: the record's, and at most 5 beyond 15°)"
    )
    parser.add_argument(
        "--rays", action="store_true", help="sum rays at every distance (default: the full wavefield within 15°)"
    )


def run(arguments: argparse.Namespace) -> None:
    """Compute each event's synthetics, and write them all to one miniSEED file."""
    if arguments.rate is not None and not RATES_HZ[0] <= arguments.rate <= RATES_HZ[1]:
        raise InputError(f"--rate must be from {RATES_HZ[0]} to {RATES_HZ[1]} samples a second, not {arguments.rate:g}")
    if arguments.mechanism == "none":
        raise PreconditionError("Predicted waveforms need a mechanism.")
    command, channels = EventCommand(arguments), list[Channel]()
    call = command.call(
        synthetics, rate_hz=arguments.rate, rays_only=arguments.rays, **options.mechanism_keywords(arguments)
    )
    for result in command.results(call, "Computing"):
        channels += result.channels
        warn(f"{command.title(result.event)}: {result.summary}")
    if truncated := [channel.id.station_id for channel in channels if _has_long_code(channel)]:
        warn(f"miniSEED cuts these codes short: {join_names(truncated, 8)}")
    stream_of(channels).write(buffer := io.BytesIO(), "MSEED", encoding="FLOAT32")
    write_output(arguments.output, buffer.getvalue())


def _has_long_code(channel: Channel) -> bool:
    return any(len(getattr(channel.id, name)) > length for name, length in _MINISEED_CODE_LENGTHS.items())
