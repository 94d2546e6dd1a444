"""Converting channels and waveform records to ObsPy streams."""

import warnings
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from phaselens.core.channels import Channel
from phaselens.core.notes import Note, report_lines
from phaselens.core.waveforms import Waveforms
from phaselens.io.loading import read_segments


def stream_of(channels: Iterable[Channel]) -> Any:
    """Return an ObsPy Stream with a copy of each segment of the channels."""
    from obspy import Stream, Trace, UTCDateTime

    stream = Stream()
    for channel in channels:
        for segment in channel.segments:
            timing = {"starttime": UTCDateTime(ns=segment.start_ns), "sampling_rate": segment.rate_hz}
            stream.append(Trace(segment.samples.copy(), asdict(channel.id) | timing))
    return stream


def read_stream(waveforms: Waveforms) -> Any:
    """Read records into an ObsPy Stream, with a warning for each file that cannot be read."""
    notes: list[Note] = []
    stream = stream_of(read_segments(waveforms, notes))
    for line in report_lines([note for note in notes if note.kind == "skipped"]):
        warnings.warn(line, stacklevel=3)
    return stream
