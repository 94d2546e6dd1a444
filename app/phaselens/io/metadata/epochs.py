"""Joining a channel's samples with the orientation and the response of the right epoch."""

from collections.abc import Sequence
from itertools import pairwise

from phaselens.core.channels import Channel, ChannelId, Segment
from phaselens.core.epochs import ChannelMetadata, best_position, epoch_boundaries_ns, epochs_at, network_epochs
from phaselens.core.notes import Note
from phaselens.core.waveforms import TimeSpan
from phaselens.io.responses.ground_units import determine_unit

_NOMINAL_AZIMUTH_AND_DIP = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}


def build_channel(
    header: ChannelMetadata,
    segments: tuple[Segment, ...],
    epochs: Sequence[ChannelMetadata],
    notes: list[Note],
    time_ns: int | None = None,
) -> Channel:
    """Return a channel with its samples, its orientation and its response.

    `epochs` are those of the station code, and overrule the waveform file's `header`. A time outside the record stands
    for the record's nearer end. If it is None or no epoch covers it, the middle of the record is used.
    """
    channel, epochs = header.id, network_epochs(header.id, epochs)
    time_ns = _best_covered_time(channel, epochs, segments, time_ns)
    own = _channel_epochs(channel, epochs, time_ns, notes)
    is_located = header.coordinates or best_position(channel, epochs_at(epochs, time_ns))
    if not is_located and any(epoch.coordinates for epoch in epochs):
        text = "no epoch covers the record, so coordinates come from another"
        notes.append(Note("assumed", text, channel.station_id))
    azimuth, dip = _orientation(channel, [*own, header], notes)
    ground = determine_unit(header, own, segments, notes)
    conversion = ground.gain, ground.unit, ground.response, ground.problem
    return Channel(
        channel,
        segments,
        azimuth,
        dip,
        *conversion,
        flat_band=ground.flat_band,
        flatness_problem=ground.flatness_problem,
    )


def metadata_changes(channel: ChannelId, epochs: Sequence[ChannelMetadata], span: TimeSpan) -> list[int]:
    """Return the times within a span at which a channel's position, orientation or gain changes, in order.

    Each is the first nanosecond at which the new metadata hold, and is later than the start of the span. A time that
    no epoch covers is no change, so the usual second between 23:59:59 and midnight gives one change and not two.
    """
    epochs = network_epochs(channel, epochs)
    boundaries = [time_ns for time_ns in epoch_boundaries_ns(epochs) if span[0] < time_ns <= span[1]]
    if not boundaries:
        return []
    states = [(time_ns, *_metadata_at(channel, epochs, time_ns)) for time_ns in (span[0], *boundaries)]
    best = max(coverage for _, coverage, _ in states)
    covered = [(time_ns, metadata) for time_ns, coverage, metadata in states if coverage == best]
    return [time_ns for (_, before), (time_ns, after) in pairwise(covered) if after != before]


def _metadata_at(
    channel: ChannelId, epochs: Sequence[ChannelMetadata], time_ns: int
) -> tuple[tuple[bool, bool], tuple[object, ...]]:
    """Return whether the channel and its position are listed at a time, and its position, orientation and gain."""
    own = _channel_epochs(channel, epochs, time_ns, [])
    position = best_position(channel, epochs_at(epochs, time_ns))
    gain = next(((epoch.gain, epoch.unit) for epoch in own if epoch.gain), None)
    return (bool(own), position is not None), (position, _orientation(channel, own, []), gain)


def _best_covered_time(
    channel: ChannelId, epochs: Sequence[ChannelMetadata], segments: tuple[Segment, ...], time_ns: int | None
) -> int:
    """Return the recorded time nearest to `time_ns`, or the middle of the record if the epochs cover that better."""
    first_ns, last_ns = segments[0].start_ns, segments[-1].end_ns
    middle_ns = (first_ns + last_ns) // 2
    if time_ns is None:
        return middle_ns
    nearest_ns = min(max(time_ns, first_ns), last_ns)
    return max((nearest_ns, middle_ns), key=lambda candidate_ns: _metadata_at(channel, epochs, candidate_ns)[0])


def _channel_epochs(
    channel: ChannelId, epochs: Sequence[ChannelMetadata], time_ns: int, notes: list[Note]
) -> list[ChannelMetadata]:
    """Return the epochs of the channel itself that cover a time, the likeliest first."""
    same_code = [epoch for epoch in epochs if epoch.id.channel == channel.channel]
    current = epochs_at(same_code, time_ns)
    if exact := [epoch for epoch in current if epoch.id.location == channel.location]:
        return exact
    alike = [epoch for epoch in current if not (epoch.id.location and channel.location)]
    if channel.channel and len({epoch.id.location for epoch in alike}) == 1:
        notes.append(Note("assumed", "its metadata are listed under another location code", str(channel)))
        return alike
    if len(current) < len(same_code):
        text = "no epoch covers the record, so its orientation and response are not used"
        notes.append(Note("missing", text, str(channel)))
    return []


def _orientation(
    channel: ChannelId, epochs: list[ChannelMetadata], notes: list[Note]
) -> tuple[float | None, float | None]:
    """Return the azimuth and the dip as they are stated, or else as the channel's code implies."""
    azimuth = next((epoch.azimuth_deg for epoch in epochs if epoch.azimuth_deg is not None), None)
    dip = next((epoch.dip_deg for epoch in epochs if epoch.dip_deg is not None), None)
    if dip == 0 and not azimuth and channel.component == "Z":
        notes.append(Note("assumed", "azimuth and dip are both 0, which must mean unknown", str(channel)))
        azimuth = dip = None
    if channel.component in _NOMINAL_AZIMUTH_AND_DIP:
        if azimuth is None and channel.component != "Z":
            notes.append(Note("assumed", "with no azimuth given, N points north and E east", channel.station_id))
        nominal_azimuth, nominal_dip = _NOMINAL_AZIMUTH_AND_DIP[channel.component]
        azimuth, dip = nominal_azimuth if azimuth is None else azimuth, nominal_dip if dip is None else dip
    elif dip is None and (azimuth is not None or channel.component in ("R", "T")):
        dip = 0.0
    return azimuth, dip
