"""The first wave of a distant earthquake, and the words for where it came from."""

from dataclasses import dataclass

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.times import NS_PER_S
from phaselens_engine import load_model
from phaselens_engine.earth import KM_PER_DEG

LONGEST_FIRST_WAVE_NS = 1320 * NS_PER_S
"""The longest that an earthquake's first wave takes to any place, with a margin."""
_COMPASS_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_NEAREST_DEG = 5.0
_SAME_WAVE_S = 30.0
"""How far from the predicted time a first wave may be. A centroid is later than its hypocentre."""
_SLOWEST_SURFACE_WAVE_KM_S = 2.5
_UNKNOWN_DISTANCE_DEG = 90.0


@dataclass(frozen=True, slots=True)
class DistantWave:
    """The first wave of a distant earthquake, at the station that it reached first. What is not known is None.

    Attributes:
        station_id: The station's NET.STA.
        latitude: The station's latitude.
        longitude: Its longitude.
        time_ns: The time of the wave there.
        back_azimuth_deg: The direction from there towards the source.
        distance_deg: The distance from there to the source.
        distance_error_deg: The half-width of that distance's 90% interval.
    """

    station_id: str
    latitude: float
    longitude: float
    time_ns: int
    back_azimuth_deg: float | None = None
    distance_deg: float | None = None
    distance_error_deg: float | None = None

    @property
    def label(self) -> str:
        """Return a few words for a list, such as "distant, 83° to the NW"."""
        if self.back_azimuth_deg is None:
            return "distant"
        point = _COMPASS_POINTS[round(self.back_azimuth_deg / 22.5) % len(_COMPASS_POINTS)]
        return f"distant, to the {point}" if self.distance_deg is None else f"distant, {self.distance_deg:.0f}° {point}"

    @property
    def description(self) -> str:
        """Return where the earthquake is, such as "83° ± 2° from CI.ADO, at a back-azimuth of 304°"."""
        station = self.station_id.strip(".")
        if self.back_azimuth_deg is None:
            return f"first at {station}, from an unknown direction and distance"
        direction = f"at a back azimuth of {round(self.back_azimuth_deg) % 360}°"
        if self.distance_deg is None:
            return f"{direction} from {station}, and an unknown distance"
        error = f" ± {max(self.distance_error_deg, 1):.0f}°" if self.distance_error_deg else ""
        return f"{self.distance_deg:.0f}°{error} from {station}, {direction}"

    def is_from(self, origin: Origin) -> bool:
        """Tell whether an earthquake with this origin sends its first wave to the station at this time."""
        distance_deg = spherical_distance_km(origin, Coordinates(self.latitude, self.longitude)) / KM_PER_DEG
        travel_ns = self.time_ns - origin.time_ns
        if distance_deg < _NEAREST_DEG or not 0 < travel_ns < LONGEST_FIRST_WAVE_NS:
            return False
        depth_km = min(max(origin.depth_km or 0.0, 0.0), 700.0)
        rays = load_model().arrivals(depth_km, [distance_deg], ["p", "P", "Pdiff", "PKP", "PKIKP", "PKiKP"])
        return bool((abs(rays.time_s - travel_ns / NS_PER_S) < _SAME_WAVE_S).any())


def wave_train_end_ns(first_wave_ns: int, distance_deg: float | None) -> int:
    """Return a time by which a distant earthquake's later phases and its direct surface waves have passed a station."""
    distance_km = (_UNKNOWN_DISTANCE_DEG if distance_deg is None else distance_deg) * KM_PER_DEG
    return first_wave_ns + round(distance_km / _SLOWEST_SURFACE_WAVE_KM_S * NS_PER_S)
