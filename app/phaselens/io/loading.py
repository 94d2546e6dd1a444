"""Reading the samples of an event's records, and joining them with their metadata."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from phaselens.core.channels import Channel, ChannelId, Segment
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.events import Event, Pick
from phaselens.core.notes import Note
from phaselens.core.stations import Station, Stations
from phaselens.core.times import NS_PER_S, format_date_time
from phaselens.core.waveforms import SampleReader, TimeSpan, TraceSource, TraceWindow, Waveforms, span_of
from phaselens.io.files.folders import display_name
from phaselens.io.metadata.epochs import build_channel
from phaselens.io.metadata.sensors import group_into_stations
from phaselens.io.reader_errors import problems_as_notes
from phaselens.io.segments import merge_segments
from phaselens.jobs import Progress, no_progress

MAX_SAMPLES = 2_000_000_000


@dataclass(frozen=True, slots=True, eq=False)
class Records:
    """The samples of one event, grouped by station and sensor, and the notes that came of reading them."""

    stations: tuple[Station, ...] = ()
    notes: tuple[Note, ...] = ()


def read_records(
    waveforms: Waveforms, stations: Stations, event: Event | None = None, progress: Progress = no_progress
) -> Records:
    """Read the records of an event, or all the records if there is no event, and join them with their metadata.

    The metadata are those of the event's time; without an event, or after `Waveforms.between`, those of the middle of
    each record. A sensor on which the input has picks comes first at its station, and a dead one last.
    """
    time_ns, picks = None, tuple[Pick, ...]()
    if event:
        waveforms, source = waveforms.for_event(event), event.provenance
        _check_size(format_date_time(event.time_ns), waveforms.windows)
        # What the input says, so that no edit changes which sensor comes first.
        time_ns, picks = (event.time_ns, event.picks) if source.time_ns is None else (source.time_ns, source.picks)
    if waveforms.span_ns:
        time_ns = None
    notes: list[Note] = []
    unmerged, headers = _read_files(waveforms, progress, notes)
    channels, positions = [], {}
    for channel_id, header in headers.items():
        segments, flags = merge_segments(unmerged.pop(channel_id), str(channel_id), notes)
        if segments:
            channel = build_channel(header, segments, stations.epochs.get(channel_id.station, ()), notes, time_ns)
            channels.append(replace(channel, mask=flags))
            middle_ns = (segments[0].start_ns + segments[-1].end_ns) // 2
            # The stations may be those of another data set, which has not seen this header.
            positions[channel_id] = stations.coordinates(channel_id, time_ns or middle_ns) or header.coordinates
    grouped = group_into_stations(channels, positions, {pick.channel for pick in picks}, notes)
    return Records(tuple(grouped), tuple(notes))


def read_segments(waveforms: Waveforms, notes: list[Note]) -> list[Channel]:
    """Read the records as channels that have only their samples, with overlaps resolved."""
    _check_size("the selection", waveforms.windows)
    unmerged, _ = _read_files(waveforms, no_progress, notes)
    return [Channel(key, merge_segments(unmerged[key], str(key), notes)[0]) for key in sorted(unmerged)]


def _check_size(title: str, windows: Sequence[TraceWindow]) -> None:
    count = 0.0
    for trace, span in windows:
        start_ns, end_ns = span or (trace.start_ns, trace.end_ns)
        count += (min(end_ns, trace.end_ns) - max(start_ns, trace.start_ns)) / NS_PER_S * trace.rate_hz
    if count > MAX_SAMPLES:
        raise InputError(
            f"{title} has {count:,.0f} samples, and the limit is {MAX_SAMPLES:,}; "
            "open fewer files, or give an origin so that only its window is read"
        )


def _read_files(
    waveforms: Waveforms, progress: Progress, notes: list[Note]
) -> tuple[dict[ChannelId, list[Segment]], dict[ChannelId, ChannelMetadata]]:
    """Return each channel's samples and its first header. A file is read once, however many channels it holds."""
    unmerged: dict[ChannelId, list[Segment]] = defaultdict(list)
    headers: dict[ChannelId, ChannelMetadata] = {}
    files: dict[SampleReader, list[tuple[TraceSource, TimeSpan]]] = defaultdict(list)
    for trace, span in waveforms.windows:
        # Widened, because the scan of a file may have missed a few samples at its ends.
        files[trace.read].append((trace, span or (trace.start_ns - 60 * NS_PER_S, trace.end_ns + 60 * NS_PER_S)))
    for done, (read, windows) in enumerate(files.items()):
        name = display_name(windows[0][0].path, waveforms.root)
        progress(done, len(files), f"Reading {name}")
        with problems_as_notes(name, notes):
            in_file = defaultdict(list)
            for channel, segment in read(span_of(windows)):
                in_file[channel].append(segment)
            for trace, span in windows:
                unmerged[trace.metadata.id] += [_trimmed(segment, span) for segment in in_file[trace.id_in_file]]
                headers.setdefault(trace.metadata.id, trace.metadata)
            if any(in_file.values()) and not any(in_file[trace.id_in_file] for trace, _ in windows):
                raise InputError(f"it holds {next(iter(in_file))}, not the channel that its name gives")
    return unmerged, headers


def _trimmed(segment: Segment, span: TimeSpan) -> Segment:
    """Return the part of a segment in a span. A small part is copied, so that it does not keep the whole in memory."""
    part = segment.between(*span)
    samples = part.samples.copy() if 2 * len(part.samples) < len(segment.samples) else part.samples
    return replace(segment, start_ns=part.start_ns, samples=samples)
