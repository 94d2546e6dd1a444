"""Downloading one event from FDSN web services into an ordinary folder. Nothing else here uses the network."""

import io
import json
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from obspy import Catalog, UTCDateTime

from phaselens.data import xml
from phaselens.data.atomic import write_atomically
from phaselens.data.events.trace_sharing import window_ns
from phaselens.data.findings import ChannelFacts, EventSource
from phaselens.data.quakeml.documents import new_document
from phaselens.data.readers import formats, quakeml, stationxml
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError, reason
from phaselens.records.notes import Note
from phaselens.records.origins import Origin, rough_km
from phaselens.records.progress import Progress

FETCH_VERSION = 1
_RECORD = ".fetch.json"
_GIVE_UP_AFTER = 3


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


class _NoDataError(Exception):
    """The service answered 204: it has nothing that matches."""


class _RestrictedError(InputError):
    """The service answered 401 or 403, as it does for data that are not open to everyone."""


class _NotUnderstoodError(InputError):
    """The service answered 400 or 501, as it does to an optional parameter that it lacks."""


def fetch(request: Request, folder: Path, progress: Progress, timeout_s: float = 60) -> tuple[list[Note], int]:
    """Returns notes, and how many stations failed. Running it again fetches only what is still missing."""
    if bool(request.event_id) == bool(request.origin):
        raise InputError("give either an event id or an origin")
    if (
        request.most_stations < 1
        or not 0 <= (request.radius_deg or (0, 1))[0] < (request.radius_deg or (0, 1))[1] <= 180
    ):
        raise InputError("ask for at least one station, between two distances from 0° to 180°, the nearer first")
    empty = _resume(request, folder)
    progress(0, 0, "Fetching the event")
    notes: list[Note] = []
    event = _event(request, folder, timeout_s, notes)
    assert event.origin is not None
    progress(0, 0, "Looking for stations")
    client = _client(request.service, timeout_s)
    chosen = _stations(request, event, folder, client)

    failed, in_a_row = 0, 0
    for done, facts in enumerate(chosen):
        name = re.sub(r"[^\w.-]|^\.", "_", facts.id.station_id)
        progress(done, len(chosen), f"Fetching {name}")
        start, end = (UTCDateTime(ns=ns) for ns in window_ns(event.origin, event.magnitude, facts.place))
        codes = {"network": facts.id.network, "station": facts.id.station, "location": facts.id.location or "--"}
        codes |= {"channel": f"{facts.id.instrument}?", "starttime": start, "endtime": end}
        try:
            if name in empty:
                raise _NoDataError
            _download(folder / "waveforms" / f"{name}.mseed", client.get_waveforms, codes, _check_waveforms)
            _download(
                folder / "stations" / f"{name}.xml", client.get_stations, codes | {"level": "response"}, stationxml.scan
            )
            in_a_row = 0
        except _NoDataError:
            notes.append(Note("missing", "the service has no waveforms or no response for it", name))
            _note_down(request, folder, empty := empty | {name})
        except _RestrictedError:
            notes.append(Note("missing", "its data are restricted", name))
        except InputError as error:
            notes.append(Note("skipped", str(error), name))
            failed, in_a_row = failed + 1, in_a_row + 1
            if in_a_row == _GIVE_UP_AFTER:
                notes.append(Note("skipped", f"the rest, after {_GIVE_UP_AFTER} failures in a row"))
                return notes, failed + len(chosen) - done - 1
    return notes, failed


def _resume(request: Request, folder: Path) -> set[str]:
    """The stations that are known to have nothing."""
    record = folder / _RECORD
    if not record.exists():
        if folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
            raise InputError(f"{folder} already holds other files; fetch into a new folder")
        return set()
    try:
        earlier = json.loads(record.read_bytes())
        same, empty = earlier["request"] == json.loads(json.dumps(asdict(request))), set(earlier["empty"])
    except (ValueError, KeyError, TypeError):
        same, empty = False, set()
    if not same:
        raise InputError(f"{folder} holds a fetch with other choices; repeat those, or fetch into a new folder")
    return empty


def _note_down(request: Request, folder: Path, empty: set[str]) -> None:
    record = {"phaselens_fetch": FETCH_VERSION, "request": asdict(request), "empty": sorted(empty)}
    write_atomically(folder / _RECORD, json.dumps(record).encode())


def _client(service: str, timeout_s: float) -> Any:
    from obspy.clients.fdsn import Client

    try:
        return Client(service, timeout=timeout_s, _discover_services=False)
    except ValueError as error:
        raise InputError(f"service {service[:80]!r}: {reason(error)}") from None


def _event(request: Request, folder: Path, timeout_s: float, notes: list[Note]) -> EventSource:
    path = folder / "event.xml"
    if request.origin and not path.exists():
        Catalog([new_document(request.origin)]).write(buffer := io.BytesIO(), "QUAKEML")
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(path, buffer.getvalue())
    elif not path.exists():
        service = request.event_service or (request.service if "://" in request.service else "USGS")
        ask, query = _client(service, timeout_s).get_events, {"eventid": request.event_id}
        try:
            try:
                _download(path, ask, query | {"includearrivals": True}, quakeml.scan)
            except _NotUnderstoodError:
                _download(path, ask, query, quakeml.scan)
                notes.append(Note("missing", "the service cannot be asked for its picks", service))
        except _NoDataError:
            raise InputError(f"{service} has no event with the id {request.event_id!r}") from None
    located = [source for source in quakeml.scan(path).events if source.origin]
    if not located:
        path.unlink()
        raise InputError(f"the event {request.event_id!r} has no origin")
    return located[0]


def _stations(request: Request, event: EventSource, folder: Path, client: Any) -> list[ChannelFacts]:
    """One sensor of each, spread evenly in order of distance."""
    origin, path = event.origin, folder / ".candidates.xml"
    assert origin is not None
    magnitude = event.magnitude or 0
    nearest, farthest = request.radius_deg or (0, 180 if magnitude >= 6 else 20 if magnitude >= 4.5 else 3)
    when = UTCDateTime(ns=origin.time_ns)
    query = {"network": request.networks, "station": request.stations, "channel": request.channels, "level": "channel"}
    # Services need not accept an exponent, with which Python writes anything below 0.0001.
    centre = {"latitude": round(origin.latitude, 4), "longitude": round((origin.longitude + 180) % 360 - 180, 4)}
    try:
        _download(
            path,
            client.get_stations,
            query | centre | {"minradius": nearest, "maxradius": farthest, "starttime": when, "endtime": when + 1},
            stationxml.scan,
        )
    except _NoDataError:
        (folder / "event.xml").unlink()
        raise InputError(
            f"{request.service} has no such station from {nearest:g}° to {farthest:g}° of the event"
        ) from None
    except InputError:
        _note_down(request, folder, set())
        raise
    if not (folder / _RECORD).exists():
        _note_down(request, folder, set())
    wanted = [code[:2] for code in request.channels.split(",")]
    listed = [facts for facts in stationxml.scan(path).channels if facts.id.channel and facts.place]
    closed = _closed_channels(path)
    listed = [facts for facts in listed if facts.id not in closed] or listed
    listed.sort(
        key=lambda f: (wanted.index(f.id.instrument) if f.id.instrument in wanted else len(wanted), f.id), reverse=True
    )
    best = sorted({f.id.station_id: f for f in listed}.values(), key=lambda f: rough_km(origin, f.place or origin))
    count = min(request.most_stations, len(best))
    return [best[index * (len(best) - 1) // max(count - 1, 1)] for index in range(count)]


def _closed_channels(path: Path) -> set[ChannelId]:
    """Services list them unless told not to, and not every service can be told."""
    return {
        ChannelId.of(network.get("code"), station.get("code"), channel.get("locationCode"), channel.get("code"))
        for network in xml.parse(path.read_bytes()).iterfind("{*}Network")
        for station in network.iterfind("{*}Station")
        for channel in station.iterfind("{*}Channel")
        if channel.get("restrictedStatus", station.get("restrictedStatus")) == "closed"
    }


def _check_waveforms(path: Path) -> None:
    if not formats.scan_file(path).traces:
        raise InputError("it holds no waveforms")


def _download(path: Path, ask: Callable[..., None], query: dict[str, Any], check: Callable[[Path], object]) -> None:
    """A file appears only once it is whole and readable, so one that exists needs no second request."""
    from obspy.clients.fdsn import header

    if path.exists():
        return
    buffer, arriving = io.BytesIO(), path.with_name(f".{path.name}.arriving")
    try:
        ask(**query, filename=buffer)
    except header.FDSNNoDataException:
        raise _NoDataError from None
    except (header.FDSNBadRequestException, header.FDSNNotImplementedException) as error:
        raise _NotUnderstoodError(f"the service failed: {reason(error)}") from None
    except (header.FDSNForbiddenException, header.FDSNUnauthorizedException) as error:
        raise _RestrictedError(f"the service refused: {reason(error)}") from None
    except Exception as error:  # noqa: BLE001 - sockets, HTTP and ObsPy each have errors of their own
        raise InputError(f"the service failed: {reason(error)}") from None
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(arriving, buffer.getvalue())
    try:
        check(arriving)
    except Exception as error:  # noqa: BLE001
        arriving.unlink()
        raise InputError(f"the service's answer cannot be read: {reason(error)}") from None
    arriving.replace(path)
