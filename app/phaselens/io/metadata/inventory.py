"""Building a data set's `Stations` from its station files, waveform headers and station corrections."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata, epoch_boundaries_ns
from phaselens.core.events import Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.notes import Note, join_with_and
from phaselens.core.stations import StationCorrection, Stations
from phaselens.core.waveforms import TraceSource
from phaselens.io.read_result import ReadResult


def build_stations(result: ReadResult, corrections: Iterable[StationCorrection] = ()) -> Stations:
    """Return the stations that a scan has found. Station files with network codes come before those without."""
    epochs: dict[str, list[ChannelMetadata]] = {}
    for epoch in sorted(result.channels, key=lambda epoch: not epoch.id.network):
        epochs.setdefault(epoch.id.station, []).append(epoch)
    misnamed = (trace for trace in result.traces if trace.id_in_file.station not in ("", trace.metadata.id.station))
    renamed = {trace.id_in_file.station_id: trace.metadata.id.station_id for trace in misnamed}
    return Stations(epochs, _recorded_spans(result.traces, epochs), tuple(corrections), renamed)


def _recorded_spans(
    traces: Iterable[TraceSource], epochs: dict[str, list[ChannelMetadata]]
) -> dict[str, list[ChannelMetadata]]:
    """Return, by station code, each run of a channel's traces that begin in one epoch and give one position or none."""
    boundaries_ns = {code: epoch_boundaries_ns(own) for code, own in epochs.items()}
    by_channel: dict[ChannelId, list[TraceSource]] = defaultdict(list)
    for trace in sorted(traces, key=lambda trace: trace.start_ns):
        by_channel[trace.metadata.id].append(trace)

    def position_and_epoch(trace: TraceSource) -> tuple[Coordinates | None, int]:
        return trace.metadata.coordinates, bisect(boundaries_ns.get(trace.metadata.id.station, []), trace.start_ns)

    spans: dict[str, list[ChannelMetadata]] = {}
    for channel, own in by_channel.items():
        for (position, _), group in groupby(own, position_and_epoch):
            run = list(group)
            span = ChannelMetadata(channel, run[0].start_ns, max(trace.end_ns for trace in run), position)
            spans.setdefault(channel.station, []).append(span)
    return spans


def note_conflicting_positions(result: ReadResult) -> None:
    """Note each station that two files put more than 1 km apart in one epoch."""
    first_positions: dict[tuple[ChannelId, int | None], Coordinates] = {}
    for epoch in result.channels:
        if epoch.coordinates is None:
            continue
        first = first_positions.setdefault((epoch.id, epoch.start_ns), epoch.coordinates)
        if first == epoch.coordinates:
            continue
        if spherical_distance_km(Origin(0, first.latitude, first.longitude, 0), epoch.coordinates) > 1:
            text = "a station is listed at two places, over 1 km apart, and the first is used"
            result.notes.append(Note("assumed", text, epoch.id.station))


def checked_corrections(result: ReadResult) -> list[StationCorrection]:
    """Return the corrections that belong to exactly one known station, and note each of the others."""
    networks: dict[str, set[str]] = defaultdict(set)
    for epoch in (*result.channels, *(trace.metadata for trace in result.traces)):
        networks[epoch.id.station].add(epoch.id.network)
    kept: dict[tuple[str, int | None], StationCorrection] = {}
    for correction in result.corrections:
        known = networks[correction.station]
        if not known or (correction.network and not known & {correction.network, ""}):
            problem = "corrections for a station that is in no other file"
        elif not correction.network and len(named := sorted(known - {""})) > 1:
            problem = f"corrections for a code that networks {join_with_and(named)} share; give the network too"
        else:
            first = kept.setdefault((correction.key, correction.start_ns), correction)
            if first.terms != correction.terms:
                text = "a station has two sets of corrections, and the first is used"
                result.notes.append(Note("assumed", text, correction.key))
            continue
        if any(correction.terms):
            result.notes.append(Note("skipped", problem, correction.key))
    return list(kept.values())
