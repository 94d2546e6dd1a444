"""The choice of the stations that make up an array."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.notes import join_names
from phaselens.core.stations import Stations
from phaselens.core.times import format_iso
from phaselens.core.waveforms import Waveforms
from phaselens_engine.beamforming import MAX_ARRAY_RADIUS_DEG, MIN_STATIONS, ArrayGeometry, densest_group
from phaselens_engine.earth import KM_PER_DEG

_MIN_APERTURE_KM = 0.01


@dataclass(frozen=True, slots=True)
class ArrayChoice:
    """The stations of an array.

    Attributes:
        members: Their coordinates, by NET.STA.
        left_out: Why each other station that was wanted is not among them.
        read_at: The coordinates of the station at which the time was read, if it is in the array or beside it.
    """

    members: dict[str, Coordinates]
    left_out: dict[str, str]
    read_at: Coordinates | None = None


def station_label(station_id: str) -> str:
    """Return a NET.STA as it is shown, with no dot if it has no network code."""
    return station_id.strip(".")


def station_named(name: str, known: Collection[str]) -> str:
    """Return the one of these NET.STA that is this name or has it as its station code, or raise InputError."""
    ids = sorted(known)
    matches = [key for key in ids if name in (key, key.partition(".")[2])]
    if len(matches) != 1:
        choices = ", ".join(map(station_label, matches or ids[:12])) + (", …" if len(ids) > 12 else "")
        raise InputError(f"station {name}: choose one of {choices or 'none: the event has no waveforms'}")
    return matches[0]


def recorded_positions(records: Waveforms, stations: Stations, time_ns: int) -> dict[str, Coordinates | None]:
    """Return the coordinates of each station that has records, without reading any samples."""
    positions: dict[str, Coordinates | None] = {}
    for channel in (trace.metadata.id for trace in records.traces):
        positions[channel.station_id] = positions.get(channel.station_id) or stations.coordinates(channel, time_ns)
    return positions


def check_covers(span_ns: tuple[int, int] | None, time_ns: int) -> None:
    """Raise an error if there are no records, or the time is outside them."""
    if span_ns is None:
        raise PreconditionError("A beam needs waveforms, and this event has none.")
    if not span_ns[0] <= time_ns <= span_ns[1]:
        start, end = map(format_iso, span_ns)
        raise InputError(f"{format_iso(time_ns)}: the records run from {start} to {end}")


def geometry_of(positions: Iterable[Coordinates], speed_km_s: float = 5.8) -> ArrayGeometry:
    """Return the geometry of an array at these positions."""
    latitudes, longitudes, elevations_km = np.array([(p.latitude, p.longitude, p.elevation_km) for p in positions]).T
    return ArrayGeometry.of(latitudes, longitudes, elevations_km, speed_km_s)


def choose_array(
    positions: Mapping[str, Coordinates | None], use_stations: Sequence[str] | None, station_id: str | None
) -> ArrayChoice:
    """Return the densest group of the wanted stations, or that around the station at which a time was read.

    Raises PreconditionError if no three of them are close enough together.
    """
    names = [use_stations] if isinstance(use_stations, str) else use_stations
    wanted = sorted(positions if names is None else {station_named(name, positions) for name in names})
    placed = {key: position for key in wanted if (position := positions[key])}
    left_out = {key: "it has no coordinates" for key in wanted if key not in placed}
    if len(placed) < MIN_STATIONS:
        listed = f"only {join_names(map(station_label, placed))}" if placed else "none"
        raise PreconditionError(
            f"A beam needs at least {MIN_STATIONS} stations with records and coordinates, and here that is {listed}."
        )
    read_at = positions[station_id] if station_id else None
    latitudes, longitudes = np.array([(point.latitude, point.longitude) for point in placed.values()]).T
    in_group = densest_group(latitudes, longitudes, (read_at.latitude, read_at.longitude) if read_at else None)
    members = {key: placed[key] for key, is_member in zip(placed, in_group, strict=True) if is_member}
    if len(members) < MIN_STATIONS:
        centre = station_label(station_id) if station_id and read_at else "one point"
        raise PreconditionError(
            f"The stations are too far apart for a beam: it needs {MIN_STATIONS} within "
            f"{MAX_ARRAY_RADIUS_DEG * KM_PER_DEG:.0f} km of {centre}."
        )
    if geometry_of(members.values()).aperture_km < _MIN_APERTURE_KM:
        raise PreconditionError("A beam needs stations at different places, and these all have the same coordinates.")
    left_out |= {key: "it is too far from the others" for key in placed if key not in members}
    return ArrayChoice(members, left_out, read_at)
