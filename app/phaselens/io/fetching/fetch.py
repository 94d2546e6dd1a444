"""The download of an event, the choice of its stations, and the download of their waveforms and responses."""

import json
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.events import Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.notes import Note, count_noun, report_lines
from phaselens.core.times import NS_PER_S, format_iso
from phaselens.core.waveforms import event_window_ns
from phaselens.io import xml
from phaselens.io.atomic import write_atomically
from phaselens.io.fetching.client import BadRequestError, BusyError, FdsnClient, NoDataError, RestrictedError
from phaselens.io.fetching.downloads import download
from phaselens.io.files.folders import REVIEW_FOLDER
from phaselens.io.quakeml.schema import document_bytes
from phaselens.io.quakeml.writing import event_element
from phaselens.io.read_result import EventSource
from phaselens.io.readers.events import quakeml
from phaselens.io.readers.events.summary_events import summary_event
from phaselens.io.readers.stations import stationxml
from phaselens.jobs import Progress

FETCH_VERSION = 1
_REQUEST_FILE = ".fetch.json"
_EVENT_FILE, _CANDIDATES_FILE = "event.xml", ".candidates.xml"
_ORIGIN_FIELDS = ("time_ns", "latitude", "longitude", "depth_km")
_MAX_CONSECUTIVE_FAILURES = 3
_MAX_REPLACED = 10
"""The most stations without data that are replaced, for each station that is wanted."""


@dataclass(frozen=True, slots=True)
class Request:
    """The parameters of a fetch. Its folder stores them by name, so that it can be resumed."""

    event_id: str
    origin: Origin | None
    service: str
    """The data centre for stations and waveforms: a name that ObsPy knows, or a base URL."""
    event_service: str
    """The data centre for the event. Empty means USGS, unless `service` is a URL, which then serves for both."""
    networks: str
    stations: str
    channels: str
    radius_deg: tuple[float, float] | None
    """The least and the greatest distance; None for those that suit the magnitude."""
    max_stations: int


def fetch(request: Request, folder: Path, progress: Progress, timeout_s: float) -> tuple[list[Note], int]:
    """Fetch what the folder still lacks of an event and its stations. Return notes, and how many stations failed."""
    if bool(request.event_id) == bool(request.origin):
        raise InputError("give either an event id or an origin")
    nearest, farthest = request.radius_deg or (0, 1)
    if request.max_stations < 1 or not 0 <= nearest < farthest <= 180:
        raise InputError("ask for at least one station, between two distances from 0° to 180°, the nearer first")
    client, notes = FdsnClient(request.service, timeout_s, progress), list[Note]()
    _prepare_folder(request, folder)
    progress(0, 0, "Fetching the event")
    event = _fetch_event(request, folder, timeout_s, progress, notes)
    progress(0, 0, "Looking for stations")
    candidates = _candidate_stations(request, event, folder, client)
    fetch_one = partial(_fetch_station, client, event, folder)
    failed = _fetch_stations(candidates, request.max_stations, fetch_one, progress, notes)
    if not failed and not _has_waveforms(folder):
        causes = "; ".join(report_lines(notes, limit=3))
        raise InputError(f"{request.service} gave no waveforms; it may have them later, so try again. {causes}")
    return notes, failed


def _fetch_stations(
    candidates: list[ChannelMetadata],
    max_stations: int,
    fetch_one: Callable[[ChannelMetadata], None],
    progress: Progress,
    notes: list[Note],
) -> int:
    """Fetch stations that are spread evenly over the candidates, and return how many failed.

    A station that has no data for us is replaced by its neighbour in distance.
    """
    count = min(max_stations, len(candidates))
    wanted = [index * (len(candidates) - 1) // max(count - 1, 1) for index in range(count)]
    spare = [index for index in range(len(candidates)) if index not in wanted]
    done = failed = consecutive_failures = replaced = 0
    while wanted:
        index = wanted.pop(0)
        name = _file_name(candidates[index])
        progress(done, count, f"Fetching {name}")
        try:
            fetch_one(candidates[index])
            consecutive_failures = 0
        except (NoDataError, RestrictedError) as error:
            is_restricted = isinstance(error, RestrictedError)
            text = "its data are restricted" if is_restricted else "the service has no waveforms or no response for it"
            notes.append(Note("missing", text, name))
            if spare and (replaced := replaced + 1) <= _MAX_REPLACED * count:
                wanted.insert(0, spare.pop(min(range(len(spare)), key=lambda other: abs(spare[other] - index))))
                continue
        except InputError as error:
            notes.append(Note("skipped", str(error), name))
            failed, consecutive_failures = failed + 1, consecutive_failures + 1
            if wanted and (consecutive_failures == _MAX_CONSECUTIVE_FAILURES or isinstance(error, BusyError)):
                notes.append(Note("skipped", f"the rest, after {count_noun(consecutive_failures, 'failure')} in a row"))
                return failed + len(wanted)
        done += 1
    return failed


def _file_name(sensor: ChannelMetadata) -> str:
    return re.sub(r"[^\w.-]|^\.", "_", sensor.id.station_id)


def _fetch_station(client: FdsnClient, event: EventSource, folder: Path, sensor: ChannelMetadata) -> None:
    assert event.origin is not None
    name = _file_name(sensor)
    start, end = map(_fdsn_time, event_window_ns(event.origin, event.magnitude, sensor.coordinates))
    codes = {"network": sensor.id.network, "station": sensor.id.station, "location": sensor.id.location or "--"}
    codes |= {"channel": f"{sensor.id.instrument}?", "starttime": start, "endtime": end}
    download(folder / "waveforms" / f"{name}.mseed", client, "dataselect", codes)
    download(folder / "stations" / f"{name}.xml", client, "station", codes | {"level": "response"})


def _fdsn_time(time_ns: int) -> str:
    return format_iso(time_ns).removesuffix("Z")


def _has_waveforms(folder: Path) -> bool:
    return any((folder / "waveforms").glob("*.mseed"))


def _prepare_folder(request: Request, folder: Path) -> None:
    """Store the request in its folder, replacing an earlier, perhaps mistyped one only if that fetched no waveforms."""
    origin = request.origin and {name: getattr(request.origin, name) for name in _ORIGIN_FIELDS}
    parameters = json.loads(json.dumps(asdict(replace(request, origin=None)) | {"origin": origin}))
    parameters["most_stations"] = parameters.pop("max_stations")  # its name in users' files
    request_file = folder / _REQUEST_FILE
    has_files = folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir())
    if has_files and not request_file.exists():
        raise InputError(f"{folder} already holds other files; fetch into a new folder")
    if request_file.exists() and _stored_parameters(request_file) != parameters:
        if _has_waveforms(folder) or (folder / REVIEW_FOLDER).exists():
            raise InputError(f"{folder} holds a fetch with other choices; repeat those, or fetch into a new folder")
        for name in (_EVENT_FILE, _CANDIDATES_FILE):
            (folder / name).unlink(missing_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    # Version 1 has a list of stations with no data. They are asked for again, so it stays empty.
    stored = {"phaselens_fetch": FETCH_VERSION, "request": parameters, "empty": []}
    write_atomically(request_file, json.dumps(stored).encode())


def _stored_parameters(request_file: Path) -> object:
    try:
        return json.loads(request_file.read_bytes())["request"]
    except (ValueError, KeyError, TypeError):
        return None


def _fetch_event(
    request: Request, folder: Path, timeout_s: float, progress: Progress, notes: list[Note]
) -> EventSource:
    path = folder / _EVENT_FILE
    if request.origin and not path.exists():
        element = event_element(summary_event(request.origin))
        write_atomically(path, document_bytes([element], public_id="smi:local/phaselens/fetch"))
    elif not path.exists():
        name = request.event_service or (request.service if "://" in request.service else "USGS")
        client, query = FdsnClient(name, timeout_s, progress), {"eventid": request.event_id}
        try:
            try:
                download(path, client, "event", query | {"includearrivals": "true"})
            except BadRequestError:
                download(path, client, "event", query)
                notes.append(Note("missing", "the service cannot be asked for its picks", name))
        except NoDataError:
            raise InputError(f"{name} has no event with the id {request.event_id!r}") from None
    located = [source for source in quakeml.scan(path).events if source.origin]
    if not located:
        path.unlink()
        raise InputError(f"the event {request.event_id!r} has no origin")
    return located[0]


def _candidate_stations(
    request: Request, event: EventSource, folder: Path, client: FdsnClient
) -> list[ChannelMetadata]:
    """Return one channel of the best sensor of each station that fits the request, in order of distance."""
    origin, path = event.origin, folder / _CANDIDATES_FILE
    assert origin is not None
    magnitude = event.magnitude or 0
    nearest, farthest = request.radius_deg or (0, 180 if magnitude >= 6 else 20 if magnitude >= 4.5 else 3)
    query = {"network": request.networks, "station": request.stations, "channel": request.channels, "level": "channel"}
    # Services need not accept an exponent, with which Python writes anything below 0.0001.
    centre = {"latitude": round(origin.latitude, 4), "longitude": round((origin.longitude + 180) % 360 - 180, 4)}
    around = {
        "minradius": nearest,
        "maxradius": farthest,
        "starttime": _fdsn_time(origin.time_ns),
        "endtime": _fdsn_time(origin.time_ns + NS_PER_S),
    }
    try:
        download(path, client, "station", query | centre | around)
    except NoDataError:
        raise InputError(
            f"{request.service} has no such station from {nearest:g}° to {farthest:g}° of the event"
        ) from None
    wanted = [code[:2] for code in request.channels.split(",")]
    listed = [sensor for sensor in stationxml.scan(path).channels if sensor.id.channel and sensor.coordinates]
    closed = _closed_channels(path)
    listed = [sensor for sensor in listed if sensor.id not in closed] or listed
    ranks = {code: wanted.index(code) for code in wanted}
    best: dict[str, ChannelMetadata] = {}
    for sensor in sorted(listed, key=lambda sensor: (ranks.get(sensor.id.instrument, len(wanted)), sensor.id)):
        best.setdefault(sensor.id.station_id, sensor)
    return sorted(best.values(), key=lambda sensor: spherical_distance_km(origin, sensor.coordinates or origin))


def _closed_channels(path: Path) -> set[ChannelId]:
    """Return the restricted channels in a StationXML file. Not every service can be told to leave them out."""
    return {
        ChannelId.of(network.get("code"), station.get("code"), channel.get("locationCode"), channel.get("code"))
        for network in xml.parse(path.read_bytes()).iterfind("{*}Network")
        for station in network.iterfind("{*}Station")
        for channel in station.iterfind("{*}Channel")
        if channel.get("restrictedStatus", station.get("restrictedStatus")) == "closed"
    }
