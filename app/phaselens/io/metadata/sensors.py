"""Grouping channels into sensors and stations, with the most suitable sensor of each station first."""

from collections import Counter, defaultdict
from dataclasses import replace

from phaselens.core.channels import Channel, ChannelId, sensor_rank
from phaselens.core.coordinates import Coordinates
from phaselens.core.notes import Note
from phaselens.core.stations import Sensor, Station

_COMPONENT_ORDER = "ZLN1RQE2T3"
_COMPONENT_TRIPLES = ("ZNE", "123", "Z12", "ZRT", "LQT", "UVW")


def group_into_stations(
    channels: list[Channel], positions: dict[ChannelId, Coordinates | None], picked: set[ChannelId], notes: list[Note]
) -> list[Station]:
    """Return the stations of some channels. Of two equally suitable sensors, one with a `picked` channel is first."""
    groups: dict[str, dict[tuple[str, str], list[Channel]]] = defaultdict(lambda: defaultdict(list))
    for channel in channels:
        groups[channel.id.station_id][channel.id.sensor_codes].append(channel)
    pick_counts = Counter(key for channel in picked for key in _pick_keys(channel))

    def rank(sensor: Sensor) -> tuple[int, ...]:
        picks = sum(pick_counts[key] for channel in sensor.channels for key in _pick_keys(channel.id))
        return sensor_rank(sensor.channels[0].id, len(sensor.channels), picks)

    stations = []
    for station_id, by_sensor in sorted(groups.items()):
        sensors = [
            Sensor(name, own, next(filter(None, (positions[channel.id] for channel in own)), None))
            for codes, group in sorted(by_sensor.items())
            for name, own in _component_sets(codes, group, notes).items()
        ]
        sensors.sort(key=rank)
        if len(sensors) > 1:
            notes.append(Note("assumed", f"of several sensors, {sensors[0].name} is shown first", station_id))
        position = next((sensor.coordinates for sensor in sensors if sensor.coordinates), None)
        if position is None:
            notes.append(Note("missing", "no coordinates, so no predictions", station_id))
        stations.append(Station(station_id, position, tuple(sorted(sensors, key=_is_dead))))
    return stations


def _pick_keys(channel: ChannelId) -> list[tuple[str, str]]:
    """Return the station code with each way in which a pick may name the channel: as HH, Z or HZ for HHZ."""
    codes = channel.instrument, channel.component, channel.channel[:1] + channel.component
    return [(channel.station, code) for code in codes]


def _vertical_first(channel: Channel) -> tuple[bool, int, ChannelId]:
    is_horizontal = abs(channel.dip_deg or 0) < 45
    return is_horizontal, _COMPONENT_ORDER.find(channel.id.component) % 99, channel.id  # unknown letters come last


def _is_dead(sensor: Sensor) -> bool:
    return all(channel.is_constant for channel in sensor.channels)


def _component_sets(
    codes: tuple[str, str], channels: list[Channel], notes: list[Note]
) -> dict[str, tuple[Channel, ...]]:
    """Return an instrument's channels by sensor name: one set, or more if it comes both as recorded and rotated."""
    name = ".".join(filter(None, codes)) or "sensor"
    channels = sorted(channels, key=_vertical_first)
    if len(channels) <= 3:
        return {name: _with_azimuths(channels, notes)}
    by_letter = {channel.id.component: channel for channel in channels}
    sets = [letters for letters in _COMPONENT_TRIPLES if set(letters) <= by_letter.keys()]
    sets = [letters for letters in sets if letters != "Z12" or "123" not in sets]
    sets += [letter for letter in by_letter if not any(letter in letters for letters in sets)]
    return {f"{name} {letters}": _with_azimuths([by_letter[c] for c in letters], notes) for letters in sets}


def _with_azimuths(channels: list[Channel], notes: list[Note]) -> tuple[Channel, ...]:
    """Fill in the azimuths that can be inferred, and add a note if the horizontals cannot be rotated."""
    # An E that points north is real beside an N that points west, and otherwise a field that nobody filled in.
    is_turned = any((c.azimuth_deg or 0) % 180 and c.id.component == "N" for c in channels)
    for index, channel in enumerate(channels):
        if channel.id.component == "E" and channel.azimuth_deg == 0 and not is_turned:
            notes.append(Note("assumed", "azimuth and dip are both 0, which must mean unknown", str(channel.id)))
            channels[index] = replace(channel, azimuth_deg=90.0)
    unknown = [c for c in channels if c.azimuth_deg is None and abs(c.dip_deg or 0) != 90]
    if any(channel.id.component not in ("R", "T", "L", "Q") for channel in unknown):
        notes.append(Note("missing", "orientation unknown, so no rotation", channels[0].id.station_id))
    return tuple(replace(c, azimuth_deg=0.0) if c.azimuth_deg is None and c not in unknown else c for c in channels)
