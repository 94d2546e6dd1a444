"""What an export is made from."""

from collections.abc import Sequence
from dataclasses import dataclass

from phaselens.data.events.entry import EventEntry
from phaselens.data.findings import ObsPyEvent
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick, one_for_each_arrival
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
    out_of_date: Sequence[str] = ()
    """A sentence for each result that is."""

    @property
    def arrivals(self) -> list[Pick]:
        """The picks that a location program may use: one for each arrival."""
        return one_for_each_arrival(self._onsets)[0]

    @property
    def repeats(self) -> list[Pick]:
        """Second picks of an arrival, which a location program would count twice."""
        return one_for_each_arrival(self._onsets)[1]

    @property
    def _onsets(self) -> list[Pick]:
        return [pick for pick in self.picks if pick.enabled and pick.phase and not pick.is_amplitude]
