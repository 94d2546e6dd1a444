"""What an event puts on the map."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import quantiles

import numpy as np

from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.phases import direct_wave
from phaselens.io.read_result import Layer
from phaselens.plots.maps.projection import Position, Projection, positions_of, unit_vectors
from phaselens.session import origins, residuals
from phaselens.session.queue.listing import Listing
from phaselens.session.review import Review
from phaselens_engine.arrays import FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.source import Ellipse

_FULL_RESIDUALS_S = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_FIRST_P = ("PKP", "PKiKP", "PKIKP", "Pdif")


@dataclass(frozen=True, slots=True)
class MapStation:
    key: str
    position: Position
    has_waveforms: bool
    is_picked: bool
    residual_s: float | None
    """Of its first P, or else of its first pick."""
    is_used: bool
    polarity: str | None

    @property
    def code(self) -> str:
        return self.key.rpartition(".")[2]


@dataclass(frozen=True, eq=False)
class MapContents:
    epicentre: Position | None
    ellipse: Ellipse | None
    stations: Sequence[MapStation]
    other_origins: Sequence[tuple[int, Origin]]
    """Each with its number in the list of origins."""
    events: Sequence[Listing] = ()
    """Of the queue; each has an origin."""
    layers: Sequence[Layer] = ()
    places: object = field(default_factory=object)
    """The same for contents that differ only in their stations' residuals."""

    @cached_property
    def picked_rows(self) -> list[int]:
        return [row for row, station in enumerate(self.stations) if station.is_picked]

    @cached_property
    def station_vectors(self) -> FloatArray:
        return vectors_of([station.position for station in self.stations])

    @cached_property
    def event_vectors(self) -> FloatArray:
        return vectors_of([(at.latitude, at.longitude) for event in self.events if (at := event.origin)])

    @property
    def centre(self) -> Position | None:
        """The epicentre, or else the middle of the stations or of the queue."""
        vectors = self.station_vectors if self.stations else self.event_vectors
        if self.epicentre or not len(vectors):
            return self.epicentre
        latitude, longitude = positions_of(vectors.mean(axis=0))
        return float(latitude), float(longitude)

    @property
    def ellipse_vectors(self) -> FloatArray:
        if not (self.ellipse and self.epicentre and np.isfinite(self.ellipse.major_km)):
            return np.zeros((0, 3))
        turn = np.linspace(0, 2 * np.pi, 73)
        upright = self.ellipse.minor_km * np.sin(turn) + 1j * self.ellipse.major_km * np.cos(turn)
        return Projection(self.epicentre).unproject(upright * np.exp(-1j * np.radians(self.ellipse.azimuth_deg)))

    @property
    def full_residual_s(self) -> float:
        """The one that gets the full colour."""
        picked = (self.stations[row] for row in self.picked_rows)
        sizes_s = [abs(s.residual_s) for s in picked if s.is_used and s.residual_s is not None]
        most_s = quantiles(sizes_s, n=10, method="inclusive")[-1] if len(sizes_s) > 1 else sum(sizes_s)
        return next((full_s for full_s in _FULL_RESIDUALS_S if full_s >= most_s), 10.0)


def vectors_of(positions: Sequence[Position]) -> FloatArray:
    return unit_vectors(*np.reshape(positions, (-1, 2)).T)


def contents_of(review: Review, events: Sequence[Listing] = (), layers: Sequence[Layer] = ()) -> MapContents:
    origin = review.origin or review.entry.epicentre
    others = [
        (number, listed.origin)
        for number, listed in enumerate(origins.listed_origins(review), start=1)
        if listed.id != review.results.origin_id
    ]
    epicentre = (origin.latitude, origin.longitude) if origin else None
    shown = [*review.loaded.layers, *layers]
    return MapContents(epicentre, origins.preferred_ellipse(review), _stations(review), others, events, shown)


def with_new_residuals(contents: MapContents, review: Review) -> MapContents:
    """After another depth or model, which moves nothing on the map."""
    stations, picked = list(contents.stations), _picked(review)
    for row in contents.picked_rows:
        stations[row] = picked[stations[row].key]
    made = replace(contents, stations=stations)
    vars(made)["picked_rows"] = contents.picked_rows
    return made


def _stations(review: Review) -> list[MapStation]:
    picked, places = _picked(review), list(review.network.places.items())
    return [
        picked.get(key) or MapStation(key, (place.latitude, place.longitude), True, False, None, False, None)
        for key, place in places
        if key in picked or (key in review.stations and review.stations[key].place)
    ]


def _picked(review: Review) -> dict[str, MapStation]:
    by_station: dict[str, list[Pick]] = {}
    for pick in (pick for picks in review.picks_by_station.values() for pick in picks):
        if pick.enabled and not pick.is_amplitude:
            by_station.setdefault(review.place_key(pick), []).append(pick)
    found, left_out = {}, residuals.left_out(review)
    for key, picks in by_station.items():
        if place := review.network.places.get(key):
            p_picks = [pick for pick in picks if direct_wave(pick.phase) == "P" or pick.phase.startswith(_FIRST_P)]
            first = (p_picks or picks)[0]
            found[key] = MapStation(
                *(key, (place.latitude, place.longitude), key in review.stations, True),
                review.residual_s(first),
                first.weight > 0 and first.id not in left_out,
                p_picks[0].polarity if p_picks else None,
            )
    return found
