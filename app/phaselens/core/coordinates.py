"""The position of a sensor, and the valid range of a latitude and a longitude."""

from dataclasses import dataclass

from phaselens.core.errors import InputError


def check_coordinates(latitude: float, longitude: float) -> None:
    """Raise an InputError if a latitude or a longitude is out of range."""
    if not -90 <= latitude <= 90:
        raise InputError(f"latitude must be from -90 to 90, not {latitude:g}")
    if not -360 <= longitude <= 360:
        raise InputError(f"longitude must be from -180 to 360, not {longitude:g}")


@dataclass(frozen=True, slots=True)
class Coordinates:
    """The position of a sensor, with latitude and longitude in degrees."""

    latitude: float
    longitude: float
    elevation_km: float = 0.0
    """The height of the sensor above sea level."""
    burial_km: float = 0.0
    """How far the sensor lies beneath the ground or the sea floor."""

    def __post_init__(self) -> None:
        check_coordinates(self.latitude, self.longitude)
        if not -12 <= self.elevation_km <= 9:
            raise InputError(f"elevation must be from -12000 to 9000 m, not {self.elevation_km * 1000:g}")
