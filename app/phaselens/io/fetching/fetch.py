"""Fetching an event, choosing its stations, and fetching those."""

import io
import json
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from obspy import Catalog

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.notes import Note, counted, report_lines
from phaselens.core.progress import Progress
from phaselens.core.times import NS, iso
from phaselens.io import xml
from phaselens.io.atomic import write_atomically
from phaselens.io.events.trace_sharing import window_ns
from phaselens.io.fetching.answers import download
from phaselens.io.fetching.service import BusyError, NoDataError, NotUnderstoodError, RestrictedError, Service
from phaselens.io.quakeml.documents import new_document
from phaselens.io.read_result import ChannelMetadata, EventSource
from phaselens.io.readers import quakeml, stationxml
from phaselens.io.walk import REVIEW_FOLDER

FETCH_VERSION = 1
_RECORD = ".fetch.json"
_EVENT, _CANDIDATES = "event.xml", ".candidates.xml"
_GIVE_UP_AFTER = 3
_MOST_REPLACED = 10
"""For each station wanted."""


@dataclass(frozen=True, slots=True)
class Request:
    event_id: str = ""
    origin: Origin | None = None
    service: str = "EARTHSCOPE"
    """For stations and waveforms: a name that ObsPy knows, or a base URL."""
    event_service: str = ""
    """Empty for USGS, unless `service` is a URL, which then serves for both."""
    networks: str = "*"
    stations: str = "*"
    channels: str = "BH?,HH?"
    radius_deg: tuple[float, float] | None = None
    """None suits the magnitude."""
    most_stations: int = 30


def fetch(request: Request, folder: Path, progress: Progress, timeout_s: float = 60) -> tuple[list[Note], int]:
    """Returns notes, and how many stations failed. Running it again asks only for what is still missing."""
    if bool(request.event_id) == bool(request.origin):
        raise InputError("give either an event id or an origin")
    nearest, farthest = request.radius_deg or (0, 1)
    if request.most_stations < 1 or not 0 <= nearest < farthest <= 180:
        raise InputError("ask for at least one station, between two distances from 0° to 180°, the nearer first")
    service, notes = Service(request.service, timeout_s, progress), list[Note]()
    _begin(request, folder)
    progress(0, 0, "Fetching the event")
    event = _event(request, folder, timeout_s, progress, notes)
    progress(0, 0, "Looking for stations")
    failed = _fetch_stations(
        _stations(request, event, folder, service),
        request.most_stations,
        partial(_fetch_station, service, event, folder),
        progress,
        notes,
    )
    if not failed and not _has_waveforms(folder):
        causes = "; ".join(report_lines(notes, most=3))
        raise InputError(f"{request.service} gave no waveforms; it may have them later, so try again. {causes}")
    return notes, failed


def _fetch_stations(
    candidates: list[ChannelMetadata],
    most: int,
    fetch_one: Callable[[ChannelMetadata], None],
    progress: Progress,
    notes: list[Note],
) -> int:
    """Some spread evenly over the candidates. One that has no data for us gives way to its neighbour in distance."""
    count = min(most, len(candidates))
    wanted = [index * (len(candidates) - 1) // max(count - 1, 1) for index in range(count)]
    spare = [at for at in range(len(candidates)) if at not in wanted]
    done = failed = in_a_row = replaced = 0
    while wanted:
        at = wanted.pop(0)
        name = _file_name(candidates[at])
        progress(done, count, f"Fetching {name}")
        try:
            fetch_one(candidates[at])
            in_a_row = 0
        except (NoDataError, RestrictedError) as error:
            why = (
                "its data are restricted"
                if isinstance(error, InputError)
                else "the service has no waveforms or no response for it"
            )
            notes.append(Note("missing", why, name))
            if spare and (replaced := replaced + 1) <= _MOST_REPLACED * count:
                wanted.insert(0, spare.pop(min(range(len(spare)), key=lambda index: abs(spare[index] - at))))
                continue
        except InputError as error:
            notes.append(Note("skipped", str(error), name))
            failed, in_a_row = failed + 1, in_a_row + 1
            if wanted and (in_a_row == _GIVE_UP_AFTER or isinstance(error, BusyError)):
                notes.append(Note("skipped", f"the rest, after {counted(in_a_row, 'failure')} in a row"))
                return failed + len(wanted)
        done += 1
    return failed


def _file_name(facts: ChannelMetadata) -> str:
    return re.sub(r"[^\w.-]|^\.", "_", facts.id.station_id)


def _fetch_station(service: Service, event: EventSource, folder: Path, facts: ChannelMetadata) -> None:
    assert event.origin is not None
    name, (start, end) = _file_name(facts), map(_time, window_ns(event.origin, event.magnitude, facts.place))
    codes = {"network": facts.id.network, "station": facts.id.station, "location": facts.id.location or "--"}
    codes |= {"channel": f"{facts.id.instrument}?", "starttime": start, "endtime": end}
    download(folder / "waveforms" / f"{name}.mseed", service, "dataselect", codes)
    download(folder / "stations" / f"{name}.xml", service, "station", codes | {"level": "response"})


def _time(time_ns: int) -> str:
    return iso(time_ns).removesuffix("Z")


def _has_waveforms(folder: Path) -> bool:
    return any((folder / "waveforms").glob("*.mseed"))


def _begin(request: Request, folder: Path) -> None:
    """Other choices may take the place of a fetch that brought no waveforms, as when one was mistyped."""
    record, choices = folder / _RECORD, json.loads(json.dumps(asdict(request)))
    if not record.exists() and folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise InputError(f"{folder} already holds other files; fetch into a new folder")
    if record.exists() and _choices_in(record) != choices:
        if _has_waveforms(folder) or (folder / REVIEW_FOLDER).exists():
            raise InputError(f"{folder} holds a fetch with other choices; repeat those, or fetch into a new folder")
        for name in (_EVENT, _CANDIDATES):
            (folder / name).unlink(missing_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    # Version 1 has a list of stations with no data. They are asked for again, so it stays empty.
    write_atomically(record, json.dumps({"phaselens_fetch": FETCH_VERSION, "request": choices, "empty": []}).encode())


def _choices_in(record: Path) -> object:
    try:
        return json.loads(record.read_bytes())["request"]
    except (ValueError, KeyError, TypeError):
        return None


def _event(request: Request, folder: Path, timeout_s: float, progress: Progress, notes: list[Note]) -> EventSource:
    path = folder / _EVENT
    if request.origin and not path.exists():
        Catalog([new_document(request.origin)]).write(buffer := io.BytesIO(), "QUAKEML")
        write_atomically(path, buffer.getvalue())
    elif not path.exists():
        name = request.event_service or (request.service if "://" in request.service else "USGS")
        service, query = Service(name, timeout_s, progress), {"eventid": request.event_id}
        try:
            try:
                download(path, service, "event", query | {"includearrivals": "true"})
            except NotUnderstoodError:
                download(path, service, "event", query)
                notes.append(Note("missing", "the service cannot be asked for its picks", name))
        except NoDataError:
            raise InputError(f"{name} has no event with the id {request.event_id!r}") from None
    located = [source for source in quakeml.scan(path).events if source.origin]
    if not located:
        path.unlink()
        raise InputError(f"the event {request.event_id!r} has no origin")
    return located[0]


def _stations(request: Request, event: EventSource, folder: Path, service: Service) -> list[ChannelMetadata]:
    """One sensor of each, in order of distance."""
    origin, path = event.origin, folder / _CANDIDATES
    assert origin is not None
    magnitude = event.magnitude or 0
    nearest, farthest = request.radius_deg or (0, 180 if magnitude >= 6 else 20 if magnitude >= 4.5 else 3)
    query = {"network": request.networks, "station": request.stations, "channel": request.channels, "level": "channel"}
    # Services need not accept an exponent, with which Python writes anything below 0.0001.
    centre = {"latitude": round(origin.latitude, 4), "longitude": round((origin.longitude + 180) % 360 - 180, 4)}
    around = {
        "minradius": nearest,
        "maxradius": farthest,
        "starttime": _time(origin.time_ns),
        "endtime": _time(origin.time_ns + NS),
    }
    try:
        download(path, service, "station", query | centre | around)
    except NoDataError:
        raise InputError(
            f"{request.service} has no such station from {nearest:g}° to {farthest:g}° of the event"
        ) from None
    wanted = [code[:2] for code in request.channels.split(",")]
    listed = [facts for facts in stationxml.scan(path).channels if facts.id.channel and facts.place]
    closed = _closed_channels(path)
    listed = [facts for facts in listed if facts.id not in closed] or listed
    listed.sort(
        key=lambda f: (wanted.index(f.id.instrument) if f.id.instrument in wanted else len(wanted), f.id), reverse=True
    )
    return sorted(
        {f.id.station_id: f for f in listed}.values(), key=lambda f: spherical_distance_km(origin, f.place or origin)
    )


def _closed_channels(path: Path) -> set[ChannelId]:
    """Services list them unless told not to, and not every service can be told."""
    return {
        ChannelId.of(network.get("code"), station.get("code"), channel.get("locationCode"), channel.get("code"))
        for network in xml.parse(path.read_bytes()).iterfind("{*}Network")
        for station in network.iterfind("{*}Station")
        for channel in station.iterfind("{*}Channel")
        if channel.get("restrictedStatus", station.get("restrictedStatus")) == "closed"
    }
