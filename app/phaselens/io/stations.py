"""Channels joined with what is known of them, and grouped into sensors and stations."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from phaselens.core.channels import Channel, ChannelId, Segment
from phaselens.core.notes import Note
from phaselens.core.stations import (
    ChannelMetadata,
    Coordinates,
    Sensor,
    Station,
    StationCorrection,
    Stations,
    epochs_at,
    network_epochs,
)
from phaselens.core.waveforms import Span, TraceSource
from phaselens.io.read_result import ReadResult
from phaselens.io.responses.ground_units import establish_unit

_BY_NAME = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}
_BANDS_BEST_FIRST = "HCFEDGBSMLV"
_ORDER = "ZLN1RQE2T3"


def build_stations(
    epochs: Mapping[str, Sequence[ChannelMetadata]],
    traces: Sequence[TraceSource],
    corrections: Iterable[StationCorrection],
) -> Stations:
    """Return the inventory of a data set. A channel's successive headers with one position become one epoch."""
    runs: dict[ChannelId, list[list[TraceSource]]] = defaultdict(list)
    for trace in sorted(traces, key=lambda trace: trace.start_ns):
        if (own := runs[trace.facts.id]) and own[-1][0].facts.place == trace.facts.place:
            own[-1].append(trace)
        else:
            own.append([trace])
    recorded = defaultdict(list)
    for channel, own in runs.items():
        for run in own:
            end_ns = max(trace.end_ns for trace in run)
            recorded[channel.station].append(ChannelMetadata(channel, run[0].start_ns, end_ns, run[0].facts.place))
    misnamed = (trace for trace in traces if trace.filed_as.station not in ("", trace.facts.id.station))
    renamed = {trace.filed_as.station_id: trace.facts.id.station_id for trace in misnamed}
    return Stations(epochs, dict(recorded), tuple(corrections), renamed)


def _listings(
    wanted: ChannelId, listed: Sequence[ChannelMetadata], time_ns: int
) -> tuple[list[ChannelMetadata], list[ChannelMetadata]]:
    ours = network_epochs(wanted, listed)
    return ours, epochs_at(ours, time_ns)


def listed_place(wanted: ChannelId, listed: Sequence[ChannelMetadata], time_ns: int) -> Coordinates | None:
    """That of the channel's own sensor, if it is listed, and else the station's."""
    current = [facts for facts in _listings(wanted, listed, time_ns)[1] if facts.place]
    own = (
        f
        for f in current
        if wanted.channel and (f.id.location, f.id.instrument) == (wanted.location, wanted.instrument)
    )
    return next((facts.place for facts in (*own, *current)), None)


def metadata_changes(wanted: ChannelId, listed: Sequence[ChannelMetadata], span: Span) -> list[int]:
    """Return the times within a span at which a channel's position, orientation or gain changes, in order.

    Each is the first nanosecond at which the new metadata hold, and is later than the start of the span. A time that
    no epoch covers is no change, so the usual second between 23:59:59 and midnight gives one change and not two.
    """
    starts = {f.start_ns for f in listed if f.start_ns is not None}
    ends = {f.end_ns + 1 for f in listed if f.end_ns is not None}
    boundaries = sorted(time_ns for time_ns in starts | ends if span[0] < time_ns <= span[1])
    if not boundaries:
        return []
    states = [(time_ns, *_metadata_at(wanted, listed, time_ns)) for time_ns in (span[0], *boundaries)]
    best = max(coverage for _, coverage, _ in states)
    covered = [(time_ns, metadata) for time_ns, coverage, metadata in states if coverage == best]
    return [time_ns for (_, before), (time_ns, after) in pairwise(covered) if after != before]


def _metadata_at(
    wanted: ChannelId, listed: Sequence[ChannelMetadata], time_ns: int
) -> tuple[tuple[bool, bool], tuple[object, ...]]:
    """Return whether the channel and its position are listed at a time, and its position, orientation and gain."""
    exact = _listings_of_channel(wanted, *_listings(wanted, listed, time_ns), [])
    place = next((f.place for f in exact if f.place), None) or listed_place(wanted, listed, time_ns)
    gain = next(((f.gain, f.unit) for f in exact if f.gain), None)
    return (bool(exact), place is not None), (place, _orientation(wanted, exact, []), gain)


def _lookup_time(
    wanted: ChannelId, listed: Sequence[ChannelMetadata], segments: tuple[Segment, ...], time_ns: int | None
) -> int:
    """Return the recorded time nearest to `time_ns`, or the middle of the record if the epochs cover that better."""
    first_ns, last_ns = segments[0].start_ns, segments[-1].end_ns
    middle_ns = (first_ns + last_ns) // 2
    if time_ns is None:
        return middle_ns
    nearest_ns = min(max(time_ns, first_ns), last_ns)
    return max((nearest_ns, middle_ns), key=lambda candidate_ns: _metadata_at(wanted, listed, candidate_ns)[0])


def describe(
    header: ChannelMetadata,
    segments: tuple[Segment, ...],
    listed: Sequence[ChannelMetadata],
    notes: list[Note],
    time_ns: int | None = None,
) -> tuple[Channel, Coordinates | None]:
    """Join a channel's samples with its metadata, and return the channel and its position.

    Args:
        header: What the waveform file says of the channel.
        segments: Its samples, in order of time.
        listed: All that station files say of stations with this code. They overrule the header.
        notes: Receives whatever had to be assumed.
        time_ns: The time for which to look up position, orientation and response. A time outside the record stands
            for the record's nearer end. If it is None or no epoch covers it, the middle of the record is used.
    """
    wanted = header.id
    time_ns = _lookup_time(wanted, listed, segments, time_ns)
    ours, current = _listings(wanted, listed, time_ns)
    exact = _listings_of_channel(wanted, ours, current, notes)

    place = next((f.place for f in (*exact, *current, header) if f.place), None)
    if place is None and (place := next((f.place for f in ours if f.place), None)):
        notes.append(Note("assumed", "no epoch covers the record, so coordinates come from another", wanted.station_id))
    azimuth, dip = _orientation(wanted, [*exact, header], notes)
    ground = establish_unit(header, exact, segments, notes)
    channel = Channel(wanted, segments, azimuth, dip, ground.gain, ground.unit, ground.response, ground.problem)
    return channel, place


def _listings_of_channel(
    wanted: ChannelId, ours: list[ChannelMetadata], current: list[ChannelMetadata], notes: list[Note]
) -> list[ChannelMetadata]:
    subject = str(wanted)
    exact = [f for f in current if (f.id.location, f.id.channel) == (wanted.location, wanted.channel)]
    if not exact and wanted.channel:
        exact = [f for f in current if f.id.channel == wanted.channel and not (f.id.location and wanted.location)]
        exact = exact if len({f.id.location for f in exact}) == 1 else []
        if exact:
            notes.append(Note("assumed", "its metadata are listed under another location code", subject))
    if not exact and any(f.id.channel == wanted.channel for f in ours if f not in current):
        notes.append(
            Note("missing", "no epoch covers the record, so its orientation and response are not used", subject)
        )
    return exact


def _orientation(
    wanted: ChannelId, known: list[ChannelMetadata], notes: list[Note]
) -> tuple[float | None, float | None]:
    """Azimuth and dip as stated, or else as the channel's name implies."""
    azimuth = next((f.azimuth_deg for f in known if f.azimuth_deg is not None), None)
    dip = next((f.dip_deg for f in known if f.dip_deg is not None), None)
    if dip == 0 and not azimuth and wanted.component == "Z":
        notes.append(Note("assumed", "azimuth and dip are both 0, which must mean unknown", str(wanted)))
        azimuth = dip = None
    if wanted.component in _BY_NAME:
        if azimuth is None and wanted.component != "Z":
            notes.append(Note("assumed", "with no azimuth given, N points north and E east", wanted.station_id))
        named_azimuth, named_dip = _BY_NAME[wanted.component]
        azimuth, dip = named_azimuth if azimuth is None else azimuth, named_dip if dip is None else dip
    elif dip is None and (azimuth is not None or wanted.component in ("R", "T")):
        dip = 0.0
    return azimuth, dip


def join_components(found: ReadResult) -> None:
    """Rename the records and picks of components that old SAC files have named as stations or sensors of their own."""
    renamed = _stations_named_by_component(found.traces)
    _rename(found, renamed, "station names that end in the component are taken for one station")
    _rename(found, _components_without_sensor(found.traces), "a component with no sensor code joins the only sensor")


def _rename(found: ReadResult, renamed: dict[ChannelId, ChannelId], why: str) -> None:
    if renamed:
        found.traces = [
            replace(t, facts=_as_channel(t.facts, renamed[t.facts.id])) if t.facts.id in renamed else t
            for t in found.traces
        ]
        # A pick keeps its id, by which stored reviews know it.
        found.picks = [replace(p, channel=renamed[p.channel]) if p.channel in renamed else p for p in found.picks]
        found.notes += [Note("assumed", why, channel.station_id) for channel in renamed.values()]


def _as_channel(facts: ChannelMetadata, channel: ChannelId) -> ChannelMetadata:
    """Return a header under another id. A horizontal that it gives as pointing up has an orientation left unset."""
    if facts.dip_deg == -90 and channel.component in set("NERT"):
        return replace(facts, id=channel, azimuth_deg=None, dip_deg=None)
    return replace(facts, id=channel)


def _stations_named_by_component(traces: list[TraceSource]) -> dict[ChannelId, ChannelId]:
    """Return new ids for records with no channel code, such as ABCZ, ABCN and ABCE at one position."""
    groups: dict[tuple[str, str, Coordinates | None], dict[ChannelId, ChannelId]] = defaultdict(dict)
    for facts in (trace.facts for trace in traces if not trace.filed_as.channel):
        code, letter = facts.id.station[:-1].rstrip(" ._-"), facts.id.station[-1:].upper().replace("V", "Z")
        is_tilted_otherwise = facts.dip_deg is not None and (abs(facts.dip_deg) > 45) != (letter == "Z")
        # An inclination of 0 is also what a field holds that nobody filled in.
        if code and letter in set("ZNERT") and not (is_tilted_otherwise and facts.dip_deg != -90):
            groups[facts.id.network, code, facts.place][facts.id] = replace(facts.id, station=code, channel=letter)
    renamed: dict[ChannelId, ChannelId] = {}
    for (_, _, place), group in groups.items():
        if len({channel.channel for channel in group.values()}) >= (2 if place else 3):
            renamed |= group
    return renamed


def _components_without_sensor(traces: list[TraceSource]) -> dict[ChannelId, ChannelId]:
    """Return new ids for channels such as R and T, where just one sensor of their sampling rate lacks them."""
    bare = {trace.facts.id.station for trace in traces if len(trace.facts.id.channel) == 1}
    groups: dict[tuple[str, str, float], set[ChannelId]] = defaultdict(set)
    for trace in (trace for trace in traces if trace.facts.id.station in bare):
        groups[trace.facts.id.station_id, trace.facts.id.location, trace.rate_hz].add(trace.facts.id)
    renamed: dict[ChannelId, ChannelId] = {}
    for channels in groups.values():
        sensor, *others = {channel.instrument for channel in channels} - {""} or {""}
        taken = {channel.component for channel in channels if channel.instrument}
        unnamed = [channel for channel in channels if len(channel.channel) == 1]
        if sensor and not others and not any(channel.component in taken for channel in unnamed):
            renamed |= {channel: replace(channel, channel=sensor + channel.component) for channel in unnamed}
    return renamed


def stations_of(
    channels: Iterable[tuple[Channel, Coordinates | None]], picked: set[ChannelId], notes: list[Note]
) -> list[Station]:
    groups: dict[str, dict[tuple[str, str], list[Channel]]] = defaultdict(lambda: defaultdict(list))
    places: dict[ChannelId, Coordinates] = {}
    for channel, place in channels:
        groups[channel.id.station_id][channel.id.location, channel.id.instrument].append(channel)
        if place:
            places[channel.id] = place
    picked_on = Counter(
        (c.station, code) for c in picked for code in (c.instrument, c.component, c.channel[:1] + c.component)
    )
    stations = []
    for station_id, by_sensor in sorted(groups.items()):
        sensors = [sensor for key, group in sorted(by_sensor.items()) for sensor in _sensors(key, group, notes)]
        sensors.sort(key=lambda sensor: _unsuitability(sensor, picked_on))
        if len(sensors) > 1:
            notes.append(Note("assumed", f"of several sensors, {sensors[0].name} is shown first", station_id))
        sensors = [replace(s, place=next(filter(None, (places.get(c.id) for c in s.channels)), None)) for s in sensors]
        place = next((sensor.place for sensor in sensors if sensor.place), None)
        if place is None:
            notes.append(Note("missing", "no coordinates, so no predictions", station_id))
        stations.append(Station(station_id, place, tuple(sensors)))
    return stations


def _sensors(key: tuple[str, str], channels: list[Channel], notes: list[Note]) -> list[Sensor]:
    """Usually one; more if the same sensor comes both as recorded and rotated."""
    name = ".".join(filter(None, key)) or "sensor"
    channels = sorted(channels, key=lambda c: (abs(c.dip_deg or 0) < 45, _ORDER.find(c.id.component) % 99, c.id))
    if len(channels) <= 3:
        return [Sensor(name, _completed(channels, notes))]
    by_letter = {channel.id.component: channel for channel in channels}
    sets = [letters for letters in ("ZNE", "123", "Z12", "ZRT", "LQT", "UVW") if set(letters) <= by_letter.keys()]
    sets = [letters for letters in sets if letters != "Z12" or "123" not in sets]
    sets += [letter for letter in by_letter if not any(letter in letters for letters in sets)]
    return [Sensor(f"{name} {letters}", _completed([by_letter[c] for c in letters], notes)) for letters in sets]


def _completed(channels: list[Channel], notes: list[Note]) -> tuple[Channel, ...]:
    """Say so if the horizontals cannot be rotated."""
    # An E that points north is real beside an N that points west, and otherwise a field that nobody filled in.
    is_turned = any((c.azimuth_deg or 0) % 180 and c.id.component == "N" for c in channels)
    for at, channel in enumerate(channels):
        if channel.id.component == "E" and channel.azimuth_deg == 0 and not is_turned:
            notes.append(Note("assumed", "azimuth and dip are both 0, which must mean unknown", str(channel.id)))
            channels[at] = replace(channel, azimuth_deg=90.0)
    unknown = [c for c in channels if c.azimuth_deg is None and abs(c.dip_deg or 0) != 90]
    if any(channel.id.component not in ("R", "T", "L", "Q") for channel in unknown):
        notes.append(Note("missing", "orientation unknown, so no rotation", channels[0].id.station_id))
    return tuple(replace(c, azimuth_deg=0.0) if c.azimuth_deg is None and c not in unknown else c for c in channels)


def _unsuitability(sensor: Sensor, picked_on: Counter[tuple[str, str]]) -> tuple[bool, int, int, bool, int]:
    first = sensor.channels[0].id
    kind = first.instrument[1:2]
    return (
        len(first.channel) == 3 and kind not in "HLNPG0",
        -len(sensor.channels),
        -sum(
            picked_on[first.station, code]
            for c in sensor.channels
            for code in (c.id.instrument, c.id.component, c.id.channel[:1] + c.id.component)
        ),
        kind in ("N", "G"),
        _BANDS_BEST_FIRST.find(first.channel[:1]) % 99,
    )
