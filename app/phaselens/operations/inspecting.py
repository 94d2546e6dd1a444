"""The operation `inspect`, which describes an event and its stations as they were read."""

import math
from dataclasses import dataclass
from typing import Any

from phaselens.core.events import Event
from phaselens.core.events.classification import type_text
from phaselens.core.notes import count_noun
from phaselens.core.stations import Stations
from phaselens.core.times import format_iso
from phaselens.core.waveforms import Waveforms
from phaselens.operations.arguments import checks_types
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import all_notes
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings


@dataclass(frozen=True)
class InspectionResult(Result):
    """The result of `inspect`. Its `event` is unchanged, and `notes` lists all notes on it.

    Attributes:
        details: The event's title, time, latitude, longitude, depth_km, magnitude, event_type,
            event_type_certainty, status, out_of_date, model, number of picks, and stations. Each station, the nearest
            first, has its id, channels, distance_deg, azimuth_deg, latitude, longitude, rate_hz, response and number of
            picks.
    """

    details: dict[str, Any]


@checks_types
def inspect(
    event: Event,
    stations: Stations,
    waveforms: Waveforms | None = None,
    model: ModelOrName = None,
    *,
    settings: Settings | None = None,
) -> InspectionResult:
    """Read an event's records, check their samples and responses, and describe what there is.

    Args:
        event: The event.
        stations: The stations' coordinates and responses.
        waveforms: The waveforms, if any. Only this event's records are read.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        settings: The settings. By default, your settings file is read.

    Returns:
        The details of the event and its stations, with everything that was skipped, assumed or missing.

    Raises:
        InputError: If the event's records are too large to load.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> result = phaselens.inspect(data.catalog[0], data.stations, data.waveforms)
        >>> result.details["status"], len(result.details["stations"])
        ('reviewed', 8)
    """
    context, origin = EventContext(event, stations, waveforms, model, settings), event.origin
    has_results = event.origins or event.magnitudes or event.mechanisms
    out_of_date = [result.kind for result in context.out_of_date] if has_results else []
    listed = [_station_details(context, key) for key in sorted(context.stations)]
    listed.sort(key=lambda station: math.inf if station["distance_deg"] is None else station["distance_deg"])
    details = {
        "title": context.title,
        "time": origin and format_iso(origin.time_ns),
        **{name: origin and getattr(origin, name) for name in ("latitude", "longitude", "depth_km")},
        "magnitude": context.magnitude,
        "event_type": event.type or None,
        "event_type_certainty": event.type_certainty or None,
        "status": event.status,
        "out_of_date": out_of_date,
        "model": context.model.name,
        "picks": len(event.picks),
        "stations": listed,
    }
    hypocentre = f"{origin.latitude:.4f}, {origin.longitude:.4f}, {origin.depth_km} km deep" if origin else "no origin"
    parts = [hypocentre, count_noun(len(listed), "station") + ", " + count_noun(len(event.picks), "pick"), event.status]
    parts += [type_text(event.type, event.type_certainty)] if event.type else []
    summary = "; ".join([*parts, *(f"{kind} out of date" for kind in out_of_date)])
    return InspectionResult(event, summary, tuple(all_notes(context)), details)


def _station_details(context: EventContext, station_id: str) -> dict[str, Any]:
    station = context.stations[station_id]
    sensor = context.sensor(station_id)
    path = context.distance_azimuth(station_id)
    channels = list(dict.fromkeys(channel.id for one in station.sensors for channel in one.channels))
    has_locations = len({channel.location for channel in channels}) > 1
    return {
        "id": station_id,
        "channels": [f"{c.location}.{c.channel}" if has_locations else c.channel for c in channels],
        "distance_deg": path and path.distance_deg,
        "azimuth_deg": path and path.azimuth_deg,
        "latitude": station.coordinates and station.coordinates.latitude,
        "longitude": station.coordinates and station.coordinates.longitude,
        "rate_hz": sensor.rate_hz,
        "response": all(channel.response for channel in sensor.channels),
        "picks": len(context.picks_by_station.get(station_id, [])),
    }
