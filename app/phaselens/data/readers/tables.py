"""Tables of stations, events and picks: CSV in its dialects, and the FDSN's text formats."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from phaselens.data.findings import ChannelFacts, EventName, EventSource, Findings
from phaselens.data.quakeml.documents import event_id, new_document, stable_id
from phaselens.data.sheets import Header, Row, Sheet, find_header, text_of
from phaselens.data.xml import valid_id
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick
from phaselens.records.stations import Place
from phaselens.records.times import from_datetime, from_seconds, parse_iso, to_microsecond

_CODES = {
    "network": "network net networkcode stationnetworkcode",
    "station": "station sta stationcode stationid traceid seedid code stn stationname name id",
    "location": "location loc locationcode stationlocationcode",
    "channel": "channel cha chan channelcode tracechannel",
}
_POSITION = {"latitude": "latitude lat stla evla", "longitude": "longitude lon long lng stlo evlo"}
_PARTS_OF_A_TIME = {
    "year": "year yr",
    "month": "month mo",
    "day": "day",
    "hour": "hour hr",
    "minute": "minute min",
    "second": "second sec seconds",
}
_EVENT_COLUMN = "eventindex eventidx eventid event evid"
_OUR_EVENT_NAME = re.compile(r"[0-9]{8}T[0-9]{6}\.[0-9]{3}")
_STATIONS = {
    **_CODES,
    **_POSITION,
    "elevation": "elevation elev altitude alt height stel",
    "azimuth": "azimuth",
    "dip": "dip",
    "start": "starttime start startdate",
    "end": "endtime end enddate",
    "gain": "scale sensitivity",
    "unit": "scaleunits",
}
_EVENTS = {
    **_POSITION,
    **_PARTS_OF_A_TIME,
    "time": "origintime time datetime eventtime ot timestamp",
    "date": "date origindate",
    "depth": "depth dep evdp",
    "magnitude": "magnitude mag ml mw",
    "kind": "magtype magnitudetype",
    "name": "place eventlocationname region",
    "id": "eventid id",
    "label": f"{_EVENT_COLUMN} idx index id",
}
_PICKS = {
    **_CODES,
    "phase": "phase phasetype phasehint type",
    "time": "peaktime phasetime picktime arrivaltime time timestamp datetime starttime",
    "date": "date",
    "score": "peakvalue phasescore probability prob score",
    "id": "pickid",
    "event": _EVENT_COLUMN,
    "mode": "mode evaluationmode",
    "status": "status",
    "polarity": "polarity",
    "onset": "onset",
    "earlier": "loweruncertainty uncertainty",
    "later": "upperuncertainty uncertainty",
    "weight": "timeweight",
    "comment": "comment",
    "filter": "filter",
    "snr": "snr",
    "author": "author",
    "created": "created",
}
_LABELS = {
    **_CODES,
    "start": "tracestarttime",
    "rate": "tracesamplingratehz",
    **{phase: f"trace{phase.lower()}arrivalsample" for phase in ("P", "S", "Pg", "Sg", "Pn", "Sn")},
}
_POLARITIES = {
    "positive": "positive",
    "u": "positive",
    "up": "positive",
    "c": "positive",
    "negative": "negative",
    "d": "negative",
    "down": "negative",
    "undecidable": "undecidable",
}
_STATUSES = ("preliminary", "confirmed", "reviewed", "final", "rejected")


def _channel(row: Row) -> ChannelId:
    """The station's cell may hold NET.STA, and the location and channel after it."""
    if not row.text("station"):
        raise InputError("the station is missing")
    parts = row.text("station").split(".")
    parts = [row.text("network"), *parts] if len(parts) == 1 else parts
    codes = [*parts, "", ""][:4]
    location = codes[2] or row.text("location")
    # A spreadsheet turns the location 00 into 0.
    return ChannelId.of(
        codes[0], codes[1], location.zfill(2) if location.isdecimal() else location, codes[3] or row.text("channel")
    )


def _station(path: Path, found: Findings, row: Row) -> None:
    place = Place(row.number("latitude"), row.number("longitude"), row.length_km("elevation", "m") or 0.0)
    start_ns, end_ns = (row.time_ns(name, to_the_second=False) if row.text(name) else None for name in ("start", "end"))
    angles, gain = (row.optional("azimuth"), row.optional("dip")), row.optional("gain")
    found.channels.append(
        ChannelFacts(_channel(row), start_ns, end_ns, place, *angles, gain or None, row.text("unit").lower())
    )


def _event(path: Path, found: Findings, row: Row) -> None:
    if "time" in row.sheet.header.columns or "year" not in row.sheet.header.columns:
        time_ns = row.time_ns("date", "time")
    else:
        try:
            year, month, day, hour, minute = (int(row.number(name)) for name in list(_PARTS_OF_A_TIME)[:5])
            time_ns = from_datetime(datetime(year, month, day, hour, minute)) + from_seconds(row.number("second"))
        except (ValueError, OverflowError) as error:
            raise InputError(str(error)) from None
    origin = Origin(time_ns, row.number("latitude"), row.number("longitude"), row.length_km("depth", "km"))
    magnitude, name = row.optional("magnitude"), row.text("name")
    document = partial(new_document, origin, magnitude, name, row.text("kind"), row.text("id"))
    own_id = event_id(origin, name, row.text("id"))
    found.events.append(
        EventSource(path, origin, magnitude, name, document, id=own_id, label=_label(row.text("label")))
    )


def _label(cell: str) -> str:
    """A spreadsheet may turn 3 into 3.0. Associators give -1 to a pick that is in no event."""
    label = re.sub(r"^(-?[0-9]+)[.,]0+$", r"\1", cell)
    return "" if label.lower() in ("-1", "nan", "none") else label


def _pick(path: Path, found: Findings, row: Row) -> None:
    channel, phase, time_ns = _channel(row), row.text("phase"), row.time_ns("date", "time")
    score, weight = row.optional("score"), row.optional("weight")
    # A picking program's p and s are just P and S.
    phase = phase.upper() if phase in ("p", "s") and score is not None else phase
    automatic = row.text("mode").lower().startswith("auto") if row.text("mode") else score is not None
    found.picks.append(
        Pick(
            valid_id(row.text("id")) if row.text("id") else stable_id("pick", str(channel), phase, time_ns),
            channel,
            phase,
            time_ns,
            automatic,
            next((status for status in _STATUSES if status == row.text("status").lower()), None),
            _POLARITIES.get(row.text("polarity").lower()),
            {"i": "impulsive", "e": "emergent", "q": "questionable"}.get(row.text("onset")[:1].lower()),
            row.optional("earlier"),
            row.optional("later"),
            1.0 if weight is None else min(max(weight, 0.0), 1.0),
            row.text("comment") or ("" if score is None else f"probability {score:.2f}"),
            row.text("filter"),
            row.optional("snr"),
            row.text("author"),
            row.time_ns("created") if row.text("created") else None,
        )
    )
    if label := _label(row.text("event")):
        event_ns = parse_iso(label) if _OUR_EVENT_NAME.fullmatch(label) else None
        found.event_names[len(found.picks) - 1] = EventName(label, event_ns)


def _labels(path: Path, found: Findings, row: Row) -> None:
    """A row of a SeisBench data set's metadata, whose picks are counted in samples."""
    channel, start_ns, rate_hz = _channel(row), row.time_ns("start"), row.number("rate")
    if rate_hz <= 0:
        raise InputError("the sampling rate must be above 0")
    for phase in (name for name in _LABELS if re.fullmatch("[PS][gn]?", name)):
        if (sample := row.optional(phase)) is not None:
            time_ns = to_microsecond(start_ns + from_seconds(sample / rate_hz))
            found.picks.append(Pick(stable_id("pick", str(channel), phase, time_ns), channel, phase, time_ns))


@dataclass(frozen=True, slots=True)
class _Kind:
    name: str
    spellings: dict[str, str]
    needs: str
    """The columns that make a table one of this kind."""
    read: Callable[[Path, Findings, Row], None]

    def lacks(self, columns: set[str]) -> set[str]:
        return set(self.needs.split()) - columns

    def is_complete(self, columns: set[str]) -> bool:
        return not self.lacks(columns)

    def lacks_one(self, columns: set[str]) -> bool:
        return len(self.lacks(columns)) == 1


# A column called id or name may be an event's, so it counts as a station's only when nothing else fits.
_PLAINLY_STATION = {"station": "station sta stationcode stationid traceid seedid stn stationname"}
_KINDS = (
    _Kind("", _LABELS, "station start rate", _labels),
    _Kind("picks", _PICKS | _PLAINLY_STATION, "station time phase", _pick),
    _Kind("stations", _STATIONS | _PLAINLY_STATION, "station latitude longitude", _station),
    _Kind("events", _EVENTS, "time latitude longitude", _event),
    _Kind("", _EVENTS, "date latitude longitude depth", _event),
    _Kind("", _EVENTS, "year second latitude longitude", _event),
    _Kind("", _STATIONS, "station latitude longitude", _station),
    _Kind("", _PICKS, "station time phase", _pick),
    _Kind("", _PICKS | _PLAINLY_STATION | {"time": "picktime arrivaltime time"}, "station time channel", _pick),
)


def _kind_of(text: str) -> tuple[_Kind, Header] | None:
    return next(
        ((kind, header) for kind in _KINDS if (header := find_header(text, kind.spellings, kind.is_complete))), None
    )


def recognises(path: Path, head: bytes) -> bool:
    return _kind_of(text_of(head, [])) is not None


def scan(path: Path) -> Findings:
    found = Findings()
    text = text_of(path.read_bytes(), found.notes)
    known = _kind_of(text)
    assert known is not None
    kind, header = known
    Sheet(text, header).each_row(partial(kind.read, path, found), found.notes)
    if kind.read is _event and "depth" in header.columns and not header.units["depth"]:
        found.notes.append(Note("assumed", "depths have no unit, and are taken to be in km"))
    return found


def what_it_lacks(head: bytes) -> str:
    """For a table that is nearly one of ours."""
    text = text_of(head, [])
    near = [(kind, h) for kind in _KINDS if kind.name and (h := find_header(text, kind.spellings, kind.lacks_one))]
    for kind, header in sorted(near, key=lambda pair: -len(pair[1].columns))[:1]:
        return f"; as a table of {kind.name} it would need a column for the {kind.lacks(set(header.columns)).pop()}"
    return ""
