"""The former argument of `export`, until its callers use `write`."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Subject:
    entry: Any
    event: Any
    origin: Any
    magnitude: Any
    picks: Any
    stations: Any = ()
    out_of_date: Any = ()
    origin_id: str = ""
    places: Any = field(default_factory=dict)
    exported: Any = None

    def __getattr__(self, name: str) -> Any:
        if name == "is_rejected":
            return self.exported.event.is_rejected
        return self.origin if name == "origin_element" else getattr(self.exported, name)

    def converted(self) -> Any:
        from dataclasses import replace

        from phaselens.core.stations import ChannelMetadata, Stations
        from phaselens.io.exports.export_event import ExportEvent
        from phaselens.io.quakeml.obspy_events import from_obspy

        if self.exported:
            return self.exported
        epochs = {c.station: [ChannelMetadata(c, place=place)] for c, place in self.places.items()}
        event = from_obspy(self.event)
        return ExportEvent(replace(event, picks=tuple(self.picks)), {}, Stations(epochs))
