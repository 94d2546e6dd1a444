"""The picks of many events as one table, in flat coordinates about the events' centre."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth.geodesy import distances_azimuths_from, latitude_longitude, unit_vectors
from phaselens_engine.earth.profile import KM_PER_DEG
from phaselens_engine.source.calibration.layered_rays import ALONG_THE_MOHO, CRUSTAL, FIRST
from phaselens_engine.source.location.assessment import Location
from phaselens_engine.source.location.forward import PickArrays
from phaselens_engine.source.location.ground_surface import surface_depth_km

MAX_DISTANCE_KM = 600.0
"""The distance to which flat layers stand for the Earth."""
_KINDS = {"P": FIRST, "S": FIRST, "Pg": CRUSTAL, "Sg": CRUSTAL, "Pn": ALONG_THE_MOHO, "Sn": ALONG_THE_MOHO}


@dataclass(frozen=True, slots=True, eq=False)
class LocatedEvent:
    """An event's picks, with its location in the model that is to be improved."""

    picks: PickArrays
    station_ids: Sequence[str]
    location: Location

    @property
    def is_usable(self) -> BoolArray:
        """Tell which picks can calibrate a model: first arrivals within its reach, by a clock that is right."""
        is_near = self.location.predicted.distance_deg * KM_PER_DEG < MAX_DISTANCE_KM
        is_timed = True if self.picks.clock_group is None else self.picks.clock_group == 0
        return np.asarray(np.array([phase in _KINDS for phase in self.picks.phase]) & is_near & is_timed)

    @property
    def surface_km(self) -> float:
        """Return the depth of the ground above the event."""
        source, distance_km = self.location.hypocentre, self.location.predicted.distance_deg * KM_PER_DEG
        ground_km = self.picks.elevation_km if self.picks.ground_km is None else self.picks.ground_km
        return surface_depth_km(distance_km, ground_km, source.latitude, source.longitude)


@dataclass(frozen=True, slots=True, eq=False)
class PickTable:
    """The usable picks of all events, in the order of the events. Positions are in km north, east and down."""

    centre: tuple[float, float]
    """The latitude and longitude from which positions count."""
    sources: FloatArray
    """Each event's starting origin time and position; shape (event, 4)."""
    surface_km: FloatArray
    """The depth of the ground above each event."""
    sites: Sequence[tuple[str, float, float]]
    """The id, latitude and longitude of each station, and of each further position of one that has moved."""
    event: IntArray
    site: IntArray
    wave: IntArray
    kind: IntArray
    time_s: FloatArray
    sensor_km: FloatArray
    """Each pick's sensor; shape (pick, 3)."""
    ground_km: FloatArray
    """The depth of the ground at each pick's station."""
    uncertainty_s: FloatArray
    weight: FloatArray

    @property
    def distance_km(self) -> FloatArray:
        """Return each pick's distance from its event's starting epicentre."""
        return np.asarray(np.linalg.norm(self.sensor_km[:, :2] - self.sources[self.event, 1:3], axis=1))


def pick_table(events: Sequence[LocatedEvent]) -> PickTable:
    """Return the table of these events' usable picks."""
    usable = np.concatenate([event.is_usable for event in events])

    def column(parts: Sequence[Sequence[object] | FloatArray]) -> np.ndarray:
        return np.asarray(np.concatenate([np.asarray(part) for part in parts])[usable])

    picks, sources = [event.picks for event in events], [event.location.hypocentre for event in events]
    time_s, latitude, longitude, depth_km = np.array(
        [(s.time_s, s.latitude, s.longitude, s.depth_km) for s in sources]
    ).T
    centre = latitude_longitude(np.median(unit_vectors(latitude, longitude), axis=0))
    positions = np.column_stack([column([p.latitude for p in picks]), column([p.longitude for p in picks])])
    distinct, position = np.unique(positions, axis=0, return_inverse=True)
    # Positions within about 100 m are one site.
    keys = list(zip(column([e.station_ids for e in events]).tolist(), *positions.round(3).T.tolist(), strict=True))
    sites = {key: number for number, key in enumerate(sorted(set(keys)))}
    phases = column([p.phase for p in picks]).tolist()
    return PickTable(
        centre=centre,
        sources=np.column_stack([time_s, _flat_km(centre, latitude, longitude), depth_km]),
        surface_km=np.array([event.surface_km for event in events]),
        sites=list(sites),
        event=column([[number] * len(p.phase) for number, p in enumerate(picks)]),
        site=np.array([sites[key] for key in keys]),
        wave=np.array([phase[0] == "S" for phase in phases], np.intp),
        kind=np.array([_KINDS[phase] for phase in phases]),
        time_s=column([p.time_s for p in picks]),
        sensor_km=np.column_stack(
            [_flat_km(centre, *distinct.T)[position.ravel()], -column([p.elevation_km for p in picks])]
        ),
        ground_km=-column([p.elevation_km if p.ground_km is None else p.ground_km for p in picks]),
        uncertainty_s=column([p.uncertainty_s for p in picks]),
        weight=column([p.weight for p in picks]),
    )


def _flat_km(centre: tuple[float, float], latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    """Return positions in km north and east, in the azimuthal equidistant projection."""
    paths = distances_azimuths_from(centre, latitude, longitude)
    distance_km, azimuth = np.array([(path.distance_km, np.radians(path.azimuth_deg)) for path in paths]).T
    return np.column_stack([distance_km * np.cos(azimuth), distance_km * np.sin(azimuth)])
