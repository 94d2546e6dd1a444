"""The station terms of ML that have been estimated from a catalogue."""

from collections.abc import Iterable
from dataclasses import dataclass

from phaselens.core.events.picks import digest
from phaselens_engine.source import look_up_station


@dataclass(frozen=True, slots=True)
class StationTerm:
    """What to add to the ML of one station.

    Attributes:
        station: NET.STA, or the station code alone if there is no network code.
        term: The term, in units of magnitude.
        error: Its standard error.
        events: The number of events from which it was estimated.
    """

    station: str
    term: float
    error: float = 0.0
    events: int = 0


@dataclass(frozen=True, slots=True)
class StationTerms:
    """The station terms of one calibration of ML. They take up its errors with distance, and so hold for no other.

    Attributes:
        calibration: The name or the constants of the calibration.
        stations: The term of each station that has one.
        events: The number of events from which they were estimated.
        scatter: The scatter of station magnitudes before and after, in events that were left out of the fit.
    """

    calibration: str = ""
    stations: tuple[StationTerm, ...] = ()
    events: int = 0
    scatter: tuple[float, float] = (0.0, 0.0)

    def by_station(self, calibration: str) -> dict[str, StationTerm]:
        """Return the terms that hold for a calibration, by NET.STA or by station code."""
        return {one.station: one for one in self.stations} if calibration == self.calibration else {}

    def digest(self, calibration: str, station_ids: Iterable[str]) -> str:
        """Return a digest of the terms of some stations, which is empty if they have none."""
        terms = self.by_station(calibration)
        used = {(one.station, one.term) for key in station_ids if (one := look_up_station(terms, key, None))}
        return digest(sorted(used)) if used else ""
