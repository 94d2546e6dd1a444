"""Predictions from a trial distance and depth, for an event with no origin: the travel-time ruler."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.errors import InputError
from phaselens.core.events import Origin, Pick
from phaselens.core.notes import format_lengths
from phaselens.core.phases import is_first_p, standard_phase_name
from phaselens.core.times import seconds_to_ns
from phaselens.processing.prediction.travel_times import (
    DEPTH_IF_UNKNOWN_KM,
    FIRST_ARRIVALS,
    Predictions,
    separation_of,
)
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.arrays import FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.earth import KM_PER_DEG, DistanceAzimuth, destination_point

MAX_TRIAL_DEPTH_KM = 800.0
CORE_BEYOND_DEG = 100.0
PKP_BEYOND_DEG = 114.0
"""The distance beyond which a pick that is named plain P is taken for PKP, as the diffracted P has faded."""
ONLY_WITH_NO_ORIGIN = "This event has an epicentre. A trial distance is only for an event without one."
_MAX_FLAT_DEG = 15.0


@dataclass(frozen=True, slots=True)
class TrialSource:
    """A trial distance and depth, used to predict arrivals for an event that has no origin.

    The origin time is chosen so that the first arrival falls on the station's P or PKP pick. The trial is not saved.

    Attributes:
        station: The station, as NET.STA or its code alone.
        distance_deg: The epicentral distance from that station.
        depth_km: The depth of the source.
        back_azimuth_deg: The direction towards the source; None for that of the pick. With one, and the station's
            coordinates, the other stations get predictions too.
        anchor_ns: The time of the onset in nanoseconds since 1970, in place of the pick's.
        anchor_phase: The phase of that onset, such as "PP"; empty for the name of the pick, or else P.

    Examples:
        >>> phaselens.TrialSource("AE.113A", 65.3, 609).label
        '65.3°, 609 km deep'
    """

    station: str
    distance_deg: float
    depth_km: float = DEPTH_IF_UNKNOWN_KM
    back_azimuth_deg: float | None = None
    anchor_ns: int | None = None
    anchor_phase: str = ""

    @property
    def label(self) -> str:
        """Return the distance and the depth, with their units."""
        depth = format_lengths(self.depth_km, km_decimals=int(self.depth_km < 100 and bool(self.depth_km % 1)))
        return f"{format_distance(self.distance_deg)}, {depth} deep"


class TrialAnchor(NamedTuple):
    """The onset on which a trial's predictions are anchored, and the back-azimuth with its error if they are known."""

    phase: str
    time_ns: int
    back_azimuth_deg: float | None
    back_azimuth_error_deg: float | None


def format_distance(distance_deg: float) -> str:
    """Format an epicentral distance: in metres or km up to 1000 km, and in degrees beyond."""
    km = distance_deg * KM_PER_DEG
    return format_lengths(km, km_decimals=int(km < 100)) if km < 999.5 else f"{distance_deg:.1f}°"


def max_distance_deg(model: EarthModel) -> float:
    """Return the greatest trial distance for a model."""
    return _MAX_FLAT_DEG if model.is_flat else 180.0


def check_trial(trial: TrialSource, model: EarthModel) -> None:
    """Raise InputError unless a trial's distance, depth and back-azimuth are possible in a model."""
    if not 0 < trial.distance_deg <= max_distance_deg(model):
        limit = f"{max_distance_deg(model):g}°" + (f" in the flat model {model.name}" if model.is_flat else "")
        raise InputError(f"trial distance {trial.distance_deg:g}°: it must be more than 0, and at most {limit}")
    low_km, high_km = model.depth_range_km[0], min(model.depth_range_km[1], MAX_TRIAL_DEPTH_KM)
    if not low_km <= trial.depth_km <= high_km:
        raise InputError(f"trial depth {trial.depth_km:g} km: it must be from {low_km:g} to {high_km:g} km")
    if trial.back_azimuth_deg is not None and not 0 <= trial.back_azimuth_deg <= 360:
        raise InputError(f"trial back azimuth {trial.back_azimuth_deg:g}°: it must be from 0 to 360°")


def first_p_pick(picks: Iterable[Pick]) -> Pick | None:
    """Return the earliest enabled P or PKP among one station's picks. One that has been reviewed comes first."""
    candidates = (pick for pick in picks if pick.enabled and is_first_p(pick.phase))
    return min(candidates, key=lambda pick: (pick.is_unreviewed, pick.time_ns), default=None)


def anchor_phases(phase: str, distance_deg: float) -> tuple[tuple[str, ...], ...]:
    """Return the phases that an anchor of some name may be, in groups. The first group that has a ray counts."""
    name = standard_phase_name(phase)
    if name == "P" and distance_deg > PKP_BEYOND_DEG:
        return ("PKP", "PKiKP"), FIRST_ARRIVALS
    return (name,), ("PKP", "PKiKP") if name.startswith("PK") and distance_deg > CORE_BEYOND_DEG else (), FIRST_ARRIVALS


class TrialPredictions(Predictions):
    """The predictions of a trial source. Without an epicentre, they are for the trial's own station alone.

    Attributes:
        trial: The trial source.
        anchor: The onset on which it is anchored.
    """

    def __init__(
        self,
        model: EarthModel,
        trial: TrialSource,
        anchor: TrialAnchor,
        coordinates: dict[str, Coordinates],
        mechanism: tuple[float, ...] | None = None,
    ) -> None:
        self.trial, self.anchor = trial, anchor
        station, back_azimuth_deg = coordinates.get(trial.station), anchor.back_azimuth_deg
        latitude, longitude, azimuth_deg = 0.0, 0.0, 0.0
        self.has_epicentre = station is not None and back_azimuth_deg is not None
        if station is not None and back_azimuth_deg is not None:
            latitude, longitude = _epicentre(model, station, back_azimuth_deg, trial.distance_deg)
            azimuth_deg = separation_of(Origin(0, latitude, longitude, None), station).azimuth_deg
        else:
            coordinates, mechanism = {trial.station: station or Coordinates(0.0, 0.0, 0.0)}, None
        super().__init__(model, Origin(0, latitude, longitude, trial.depth_km), coordinates, mechanism)
        # These are exact, so that another distance leaves the station's rotated traces as they are.
        own = DistanceAzimuth(trial.distance_deg, trial.distance_deg * KM_PER_DEG, azimuth_deg, back_azimuth_deg or 0.0)
        self.separations = self.separations | {trial.station: own}
        groups = (phases for phases in anchor_phases(anchor.phase, trial.distance_deg) if self._arrives(phases))
        self.anchor_phases = next(groups, ())
        travel_s = self.rays_at_station(trial.station, self.anchor_phases).time_s.min() if self.anchor_phases else 0.0
        self.origin = Origin(anchor.time_ns - seconds_to_ns(float(travel_s)), latitude, longitude, trial.depth_km)

    def moved(self, **changes: Any) -> "TrialPredictions":
        """Return the predictions at the trial's own station, after replacing these fields of the trial."""
        own = {key: point for key, point in self.coordinates.items() if key == self.trial.station}
        anchor = self.anchor if self.has_epicentre else self.anchor._replace(back_azimuth_deg=None)
        return TrialPredictions(self.model, replace(self.trial, **changes), anchor, own)

    def _arrives(self, phases: Sequence[str]) -> bool:
        try:
            return bool(phases) and len(self.rays_at_station(self.trial.station, tuple(phases)).time_s) > 0
        except EngineError:  # picks may be named anything
            return False

    @property
    def anchor_name(self) -> str:
        """Return the name of the branch that is put on the anchor; empty if the model has no first arrival there."""
        if not self.anchor_phases:
            return ""
        rays = self.rays_at_station(self.trial.station, self.anchor_phases)
        return rays.name(int(rays.time_s.argmin()))

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Return each station's rank from 0, in order of distance."""
        by_key = self.separations
        return {key: rank for rank, key in enumerate(sorted(by_key, key=lambda key: by_key[key].distance_deg))}

    @property
    def covariance(self) -> FloatArray:
        """Return that of the origin's time, north, east and depth. Only the back-azimuth is not taken as given."""
        own, error_deg = self.separations[self.trial.station], self.anchor.back_azimuth_error_deg or 0.0
        across_km = KM_PER_DEG * math.sin(math.radians(own.distance_deg)) * error_deg * self.has_epicentre
        azimuth = math.radians(own.azimuth_deg)
        across = across_km * np.array([0, -math.sin(azimuth), math.cos(azimuth), 0])
        return np.outer(across, across)


def _epicentre(
    model: EarthModel, station: Coordinates, back_azimuth_deg: float, distance_deg: float
) -> tuple[float, float]:
    """Return the point at a distance from a station, which for a spherical model is an angle at the Earth's centre."""
    distance_km = distance_deg * KM_PER_DEG
    position = destination_point((station.latitude, station.longitude), back_azimuth_deg, distance_km)
    if model.is_flat or distance_deg > 179:
        return position
    distance_km += KM_PER_DEG * (distance_deg - separation_of(Origin(0, *position, None), station).distance_deg)
    return destination_point((station.latitude, station.longitude), back_azimuth_deg, distance_km)
