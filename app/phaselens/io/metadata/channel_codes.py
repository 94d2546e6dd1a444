"""Repairs to the channel codes of records and station files that disagree with each other."""

from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import TraceSource
from phaselens.io.files.folders import display_name
from phaselens.io.metadata.station_codes import StationCodeMatcher
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.waveforms.sac import channel_in_name


def match_codes_to_records(result: ReadResult) -> None:
    """Add a copy of each epoch under the records' station code, where its station file spells the code differently."""
    if not result.traces:
        return
    recorded = (trace.metadata.id for trace in result.traces)
    matcher = StationCodeMatcher(recorded, (epoch.id for epoch in result.channels))
    for epoch in list(result.channels):
        if (channel := matcher.resolve(epoch.id, has_position=True)) != epoch.id:
            result.channels.append(replace(epoch, id=channel))
            subject = f"{epoch.id.station} as {channel.station}"
            result.notes.append(Note("assumed", "station codes are matched to those of the records", subject))


def separate_by_file_name(result: ReadResult, root: Path) -> None:
    """Take the component from the file's name, where several files claim one channel at one time."""
    file_starts = {(trace.start_ns // NS_PER_S, id(trace.path)) for trace in result.traces}
    files_starting_at = Counter(second for second, _ in file_starts)
    claims: dict[tuple[ChannelId, int], list[int]] = defaultdict(list)
    for index, trace in enumerate(result.traces):
        if files_starting_at[second := trace.start_ns // NS_PER_S] > 1:
            claims[trace.metadata.id, second].append(index)
    for (channel, _), indices in claims.items():
        letters = [channel_in_name(result.traces[index].path)[-1:] for index in indices] if len(indices) > 1 else []
        if not all(letters) or len(set(letters)) < 2:
            continue
        for index, letter in zip(indices, letters, strict=True):
            trace = result.traces[index]
            if letter != channel.component:
                header = replace(trace.metadata, id=replace(channel, channel=channel.instrument + letter))
                if header.dip_deg != 0:  # A header copied from the vertical has its orientation too.
                    header = replace(header, azimuth_deg=None, dip_deg=None)
                result.traces[index] = replace(trace, metadata=header)
                text = f"several files claim to be {channel}, so the file's name gives the component"
                result.notes.append(Note("assumed", text, display_name(trace.path, root)))


def join_components(result: ReadResult) -> None:
    """Rename the records and picks of components that old SAC files have named as stations or sensors of their own."""
    renamed = _stations_named_by_component(result.traces)
    _rename(result, renamed, "station names that end in the component are taken for one station")
    _rename(result, _components_without_sensor(result.traces), "a component with no sensor code joins the only sensor")


def _rename(result: ReadResult, renamed: dict[ChannelId, ChannelId], reason: str) -> None:
    if renamed:
        result.traces = [
            replace(t, metadata=_with_id(t.metadata, renamed[t.metadata.id])) if t.metadata.id in renamed else t
            for t in result.traces
        ]
        # A pick keeps its id, by which stored reviews know it.
        result.picks = [replace(p, channel=renamed[p.channel]) if p.channel in renamed else p for p in result.picks]
        result.notes += [Note("assumed", reason, channel.station_id) for channel in renamed.values()]


def _with_id(header: ChannelMetadata, channel: ChannelId) -> ChannelMetadata:
    """Return a header with another id. If it says that a horizontal points up, its orientation is taken as unset."""
    if header.dip_deg == -90 and channel.component in set("NERT"):
        return replace(header, id=channel, azimuth_deg=None, dip_deg=None)
    return replace(header, id=channel)


def _stations_named_by_component(traces: list[TraceSource]) -> dict[ChannelId, ChannelId]:
    """Return new ids for records with no channel code, such as ABCZ, ABCN and ABCE at one position."""
    groups: dict[tuple[str, str, Coordinates | None], dict[ChannelId, ChannelId]] = defaultdict(dict)
    for header in (trace.metadata for trace in traces if not trace.id_in_file.channel):
        code, letter = header.id.station[:-1].rstrip(" ._-"), header.id.station[-1:].upper().replace("V", "Z")
        dip_contradicts = header.dip_deg is not None and (abs(header.dip_deg) > 45) != (letter == "Z")
        # An inclination of 0 is also what a field holds that nobody filled in.
        if code and letter in set("ZNERT") and not (dip_contradicts and header.dip_deg != -90):
            new_id = replace(header.id, station=code, channel=letter)
            groups[header.id.network, code, header.coordinates][header.id] = new_id
    renamed: dict[ChannelId, ChannelId] = {}
    for (_, _, position), group in groups.items():
        if len({channel.channel for channel in group.values()}) >= (2 if position else 3):
            renamed |= group
    return renamed


def _components_without_sensor(traces: list[TraceSource]) -> dict[ChannelId, ChannelId]:
    """Return new ids for channels such as R and T, where just one sensor of their sampling rate lacks them."""
    bare = {trace.metadata.id.station for trace in traces if len(trace.metadata.id.channel) == 1}
    groups: dict[tuple[str, str, float], set[ChannelId]] = defaultdict(set)
    for trace in (trace for trace in traces if trace.metadata.id.station in bare):
        groups[trace.metadata.id.station_id, trace.metadata.id.location, trace.rate_hz].add(trace.metadata.id)
    renamed: dict[ChannelId, ChannelId] = {}
    for channels in groups.values():
        sensors = [*{channel.instrument for channel in channels} - {""}]
        taken = {channel.component for channel in channels if channel.instrument}
        unnamed = [channel for channel in channels if len(channel.channel) == 1]
        if len(sensors) == 1 and not any(channel.component in taken for channel in unnamed):
            renamed |= {channel: replace(channel, channel=sensors[0] + channel.component) for channel in unnamed}
    return renamed
