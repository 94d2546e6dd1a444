"""The misfit of picks to predicted first arrivals, used to associate picks that name no event with an event."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Pick
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S
from phaselens.io.events.entry import EventEntry
from phaselens_engine import load_model
from phaselens_engine.arrays import FloatArray

_DISTANCES_DEG = np.concatenate([[0], np.geomspace(0.01, 180, 200)])
_DEFAULT_DEPTH_KM = 10.0
_PICKS_PER_BATCH = 5000


class ArrivalMisfits:
    """The misfits of picks to a set of events. `coordinates` gives the stations' positions, by NET.STA."""

    def __init__(self, entries: Sequence[EventEntry], coordinates: dict[str, Coordinates]) -> None:
        self._coordinates = {key.partition(".")[2]: position for key, position in coordinates.items()} | coordinates
        self._rows = {entry: row for row, entry in enumerate(entries)}
        self._events = np.array([_event_values(entry) for entry in entries], float).reshape(-1, 4)

    def position_of(self, channel: ChannelId) -> Coordinates | None:
        """Return the position of a channel's station, if it is known."""
        return self._coordinates.get(channel.station_id) or self._coordinates.get(channel.station)

    def for_picks(self, picks: Sequence[Pick], candidates: Sequence[Sequence[EventEntry]]) -> Iterator[list[float]]:
        """Yield, for each pick, its misfit to each of its own candidate events."""
        for first in range(0, len(picks), _PICKS_PER_BATCH):
            batch = slice(first, first + _PICKS_PER_BATCH)
            misfits = iter(self._misfits(picks[batch], candidates[batch]).tolist())
            yield from (list(islice(misfits, len(entries))) for entries in candidates[batch])

    def _misfits(self, picks: Sequence[Pick], candidates: Sequence[Sequence[EventEntry]]) -> FloatArray:
        """Return residuals divided by a global model's likely error. With no prediction, later events fit better."""
        counts = [len(entries) for entries in candidates]
        rows = [self._rows[entry] for entries in candidates for entry in entries]
        origin_ns, event_latitude, event_longitude, depth_km = self._events[rows].T
        time_ns, latitude, longitude = np.repeat([self._pick_values(pick) for pick in picks], counts, axis=0).T
        wave = np.repeat([direct_wave(pick.phase) for pick in picks], counts)
        cosine = np.sin(event_latitude) * np.sin(latitude)
        cosine += np.cos(event_latitude) * np.cos(latitude) * np.cos(longitude - event_longitude)
        p_s, s_s = _first_arrivals_s(np.degrees(np.arccos(np.clip(cosine, -1, 1))), depth_km)
        earliest_s = np.where(wave == "S", s_s, p_s)
        latest_s = np.select([wave == "P", wave == "S"], [p_s, s_s], 2 * s_s + 5)
        after_s = (time_ns - origin_ns) / NS_PER_S
        residual_s = np.maximum(np.maximum(earliest_s - after_s, after_s - latest_s), 0)
        with np.errstate(invalid="ignore"):  # where no ray arrives, the time is infinite
            misfit = residual_s / (0.3 + 0.05 * earliest_s) + np.maximum(after_s, 0) / 1e6
        return np.where(np.isnan(misfit), 10 + np.where(after_s >= 0, after_s / 1e4, 100), misfit)

    def _pick_values(self, pick: Pick) -> tuple[float, float, float]:
        """Return a pick's time, and its station's latitude and longitude in radians, or NaN if those are unknown."""
        position = self.position_of(pick.channel)
        if position is None:
            return float(pick.time_ns), math.nan, math.nan
        return float(pick.time_ns), math.radians(position.latitude), math.radians(position.longitude)


def _event_values(entry: EventEntry) -> tuple[float, float, float, float]:
    """Return an event's time, its latitude and longitude in radians, and its rounded depth; NaN without an origin."""
    if (origin := entry.origin) is None:
        return entry.time_ns, math.nan, math.nan, math.nan
    depth_km = min(max(_DEFAULT_DEPTH_KM if origin.depth_km is None else origin.depth_km, 0), 800)
    rounded_km = round(depth_km) if depth_km < 40 else round(depth_km, -1)
    return origin.time_ns, math.radians(origin.latitude), math.radians(origin.longitude), rounded_km


def _first_arrivals_s(distances_deg: FloatArray, depths_km: FloatArray) -> FloatArray:
    """Return a row of travel times for the first P, and one for the first S. They are NaN where the distance is."""
    times_s = np.full((2, len(distances_deg)), np.nan)
    for depth_km in set(depths_km[~np.isnan(distances_deg)].tolist()):
        at_depth = depths_km == depth_km
        for row, table_s in zip(times_s, _first_arrival_table_s(depth_km), strict=True):
            row[at_depth] = np.interp(distances_deg[at_depth], _DISTANCES_DEG, table_s)
    return times_s


@cache
def _first_arrival_table_s(depth_km: float) -> FloatArray:
    """Return the travel times of the first P and the first S in iasp91, at each of `_DISTANCES_DEG`."""
    table = np.full((2, len(_DISTANCES_DEG)), np.inf)
    for row, phases in zip(table, (("P", "PKP"), ("S", "SKS")), strict=True):
        rays = load_model().arrivals(depth_km, _DISTANCES_DEG, phases)
        np.minimum.at(row, rays.distance_index, rays.time_s)
    return table
