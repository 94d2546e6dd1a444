"""The contents of an event's map: its stations and origins, the other events, and the user's layers."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import quantiles
from typing import Protocol

import numpy as np

from phaselens.core.events import Origin, Pick
from phaselens.core.phases import direct_wave
from phaselens.io.read_result import MapLayer
from phaselens.plots.maps.bearings import MapBearing, bearings_of, trial_vectors
from phaselens.plots.maps.density import DensityGrid, density_grid
from phaselens.plots.maps.projection import Position, Projection, positions_of, unit_vectors
from phaselens.processing import residuals
from phaselens.processing.context import EventContext
from phaselens_engine.arrays import FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.source import Ellipse

_FULL_RESIDUALS_S = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_FIRST_P = ("PKP", "PKiKP", "PKIKP", "Pdif")


@dataclass(frozen=True, slots=True)
class MapStation:
    """A station on the map, with the pick that colours it: its first P, or else its first pick."""

    station_id: str
    """The station's NET.STA."""
    position: Position
    has_waveforms: bool
    is_picked: bool
    residual_s: float | None
    is_used: bool
    polarity: str | None

    @property
    def code(self) -> str:
        """Return the station code without its network."""
        return self.station_id.rpartition(".")[2]


class MapEvent(Protocol):
    """Another event on the map, such as one of the queue."""

    @property
    def origin(self) -> Origin | None:
        """Return its origin, which it must have to be on the map."""

    @property
    def magnitude(self) -> float | None:
        """Return its magnitude, which sets the size of its dot."""

    @property
    def title(self) -> str:
        """Return the text of its tooltip."""


@dataclass(frozen=True, eq=False)
class MapContents:
    """All that a map shows over its base map."""

    epicentre: Position | None
    ellipse: Ellipse | None
    stations: Sequence[MapStation]
    other_origins: Sequence[tuple[int, Origin]]
    """The origins that are not preferred, each with its number in the list of origins."""
    events: Sequence[MapEvent] = ()
    layers: Sequence[MapLayer] = ()
    focus: Sequence[Position] = ()
    """The places to show at first, if not all the stations."""
    density: DensityGrid | None = None
    event_columns: tuple[FloatArray, FloatArray, FloatArray] | None = None
    """The latitudes, longitudes and magnitudes of `events`, if they are at hand, which spares a pass over many."""
    is_relative: bool = False
    """Whether the epicentre is from a double-difference relocation, and its ellipse relative to its cluster."""
    bearings: Sequence[MapBearing] = ()
    trial: FloatArray | None = None
    """The unit vector of a trial epicentre, or those of the circle on which it lies."""

    @property
    def source_vectors(self) -> FloatArray:
        """Return unit vectors that show where the source may be, while the event has no epicentre."""
        if self.epicentre:
            return np.zeros((0, 3))
        trial = [] if self.trial is None else [self.trial]
        return np.concatenate([np.zeros((0, 3)), *(bearing.wedge for bearing in self.bearings), *trial])

    @cached_property
    def station_vectors(self) -> FloatArray:
        """Return the unit vector of each station."""
        return vectors_of([station.position for station in self.stations])

    @cached_property
    def event_vectors(self) -> FloatArray:
        """Return the unit vector of each of the other events."""
        if self.event_columns:
            return unit_vectors(*self.event_columns[:2])
        return vectors_of([(origin.latitude, origin.longitude) for event in self.events if (origin := event.origin)])

    @property
    def event_magnitudes(self) -> FloatArray:
        """Return the magnitude of each of the other events, or NaN."""
        return self.event_columns[2] if self.event_columns else np.array([e.magnitude for e in self.events], float)

    @property
    def centre(self) -> Position | None:
        """Return the epicentre, or else the middle of the stations or of the other events."""
        vectors = self.station_vectors if self.stations else self.event_vectors
        vectors = vectors_of(self.focus) if self.focus else vectors
        if self.epicentre or not len(vectors):
            return self.epicentre
        latitude, longitude = positions_of(vectors.mean(axis=0))
        return float(latitude), float(longitude)

    @property
    def ellipse_vectors(self) -> FloatArray:
        """Return the unit vectors of the error ellipse's outline; none if there is no ellipse."""
        if not (self.ellipse and self.epicentre and np.isfinite(self.ellipse.major_km)):
            return np.zeros((0, 3))
        angle = np.linspace(0, 2 * np.pi, 73)
        unrotated = self.ellipse.minor_km * np.sin(angle) + 1j * self.ellipse.major_km * np.cos(angle)
        return Projection(self.epicentre).unproject(unrotated * np.exp(-1j * np.radians(self.ellipse.azimuth_deg)))

    @property
    def full_residual_s(self) -> float:
        """Return the residual at which the colour scale saturates: a round number above the 90th percentile."""
        sizes_s = [abs(s.residual_s) for s in self.stations if s.is_used and s.residual_s is not None]
        decile_s = quantiles(sizes_s, n=10, method="inclusive")[-1] if len(sizes_s) > 1 else sum(sizes_s)
        return next((full_s for full_s in _FULL_RESIDUALS_S if full_s >= decile_s), 10.0)


def vectors_of(positions: Sequence[Position]) -> FloatArray:
    """Return the unit vectors of some positions, of shape (position, 3)."""
    return unit_vectors(*np.reshape(positions, (-1, 2)).T)


def contents_of(context: EventContext, events: Sequence[MapEvent] = (), layers: Sequence[MapLayer] = ()) -> MapContents:
    """Return the map of an event, with these other events and layers."""
    event = context.event
    origin = event.origin or event.provenance.epicentre
    others = [(number, other) for number, other in enumerate(event.origins, start=1) if other.id != context.origin_id]
    epicentre = (origin.latitude, origin.longitude) if origin else None
    ellipse = origin.quality.ellipse if origin and origin.quality else None
    density = density_grid(origin) if origin else None
    return MapContents(
        epicentre,
        ellipse,
        _stations(context),
        others,
        events,
        layers,
        density=density,
        is_relative=bool(origin and origin.is_relative),
        bearings=bearings_of(context),
        trial=trial_vectors(context) if context.trial else None,
    )


def _stations(context: EventContext) -> list[MapStation]:
    """Return the stations that have coordinates, and either picks or records."""
    picks_by_station: dict[str, list[Pick]] = {}
    for pick in (pick for picks in context.picks_by_station.values() for pick in picks):
        if pick.enabled and not pick.is_amplitude:
            picks_by_station.setdefault(context.station_id_of(pick), []).append(pick)
    stations, left_out = [], residuals.left_out_reasons(context)
    for key, point in list(context.network.coordinates.items()):
        position, has_waveforms = (point.latitude, point.longitude), key in context.stations
        if picks := picks_by_station.get(key):
            p_picks = [pick for pick in picks if direct_wave(pick.phase) == "P" or pick.phase.startswith(_FIRST_P)]
            first, polarity = (p_picks or picks)[0], p_picks[0].polarity if p_picks else None
            residual_s, is_used = context.residual_s(first), first.weight > 0 and first.id not in left_out
            stations.append(MapStation(key, position, has_waveforms, True, residual_s, is_used, polarity))
        elif has_waveforms and context.stations[key].coordinates:
            stations.append(MapStation(key, position, True, False, None, False, None))
    return stations
