"""What an export is made from."""

from collections.abc import Sequence
from dataclasses import dataclass

from phaselens.data.catalogue import EventEntry
from phaselens.data.findings import ObsPyEvent
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick
from phaselens.records.stations import Station


@dataclass(frozen=True, slots=True)
class Subject:
    entry: EventEntry
    event: ObsPyEvent
    """Whole, with the picks in it."""
    origin: Origin | None
    magnitude: float | None
    picks: Sequence[Pick]
    stations: Sequence[Station] = ()

    @property
    def arrivals(self) -> list[Pick]:
        """The picks that a location program may use."""
        return [pick for pick in self.picks if pick.enabled and pick.phase and not pick.is_amplitude]
