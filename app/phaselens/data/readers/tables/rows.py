"""One row of each kind of table."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from obspy.core.event.header import EventType

from phaselens.data.findings import ChannelFacts, EventName, EventSource, Findings
from phaselens.data.quakeml.documents import event_id, new_document, stable_id
from phaselens.data.readers import codes
from phaselens.data.readers.tables import dates, measures
from phaselens.data.readers.tables.columns import PHASES, TERMS
from phaselens.data.readers.tables.sheet import NOTHING, Row
from phaselens.data.xml import valid_id
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick
from phaselens.records.stations import Place, StationCorrection
from phaselens.records.times import from_seconds, parse_iso, to_microsecond

_OUR_EVENT_NAME = re.compile(r"[0-9]{8}T[0-9]{6}\.[0-9]{3}")
_STATUSES = ("preliminary", "confirmed", "reviewed", "final", "rejected")
_MAGNITUDE_TYPES = {"ml": "ML", "mw": "Mw", "mb": "mb", "ms": "Ms", "md": "Md"}


def _channel(row: Row) -> ChannelId:
    """The station's cell may hold NET.STA, and the location and channel after it."""
    station, network = row.text("station"), row.text("network")
    if not station:
        raise InputError("the station is missing")
    parts = station.split(".")
    if len(parts) == 1 or (network and parts[0] != network):
        parts = [network, station]
    elif len(parts) > 4:
        parts = [parts[0], ".".join(parts[1:-2]), *parts[-2:]]
    network, station, location, channel = [*parts, "", ""][:4]
    location = location or row.text("location")
    # A spreadsheet turns the location 00 into 0.
    return ChannelId.of(
        network, station, location.zfill(2) if location.isdecimal() else location, channel or row.text("channel")
    )


def corrections(path: Path, found: Findings, row: Row) -> None:
    in_ms = [name for name in TERMS if name[0] in "PS" and "ms" in row.sheet.header.qualifiers(name)]
    terms = [(row.optional(name) or 0.0) / (1000 if name in in_ms else 1) for name in TERMS]
    if max(map(abs, terms[:2])) > 30 or max(map(abs, terms[2:])) > 3:
        raise InputError("a correction is at most 30 s, or 3 units of magnitude")
    channel, (start_ns, end_ns), (p_s, s_s, ml, mb, ms) = _channel(row), _epoch(row), terms
    # A dated row of zeros ends the epoch before it.
    if any(terms) or (start_ns is not None and any(row.text(name) for name in TERMS)):
        found.corrections.append(
            StationCorrection(channel.network, channel.station, p_s, s_s, ml, mb, ms, start_ns, end_ns)
        )


def _epoch(row: Row) -> tuple[int | None, int | None]:
    start_ns, end_ns = (
        dates.time_ns(row, name, to_the_second=False) if row.text(name) else None for name in ("start", "end")
    )
    return start_ns, end_ns


def station(path: Path, found: Findings, row: Row) -> None:
    corrections(path, found, row)
    elevation_km = measures.length_km(row, "elevation", _unit_of_elevations(row), is_upward=True) or 0.0
    depth_km = measures.length_km(row, "depth", "m") or 0.0
    place = Place(measures.degrees(row, "latitude"), measures.degrees(row, "longitude"), elevation_km)
    start_ns, end_ns = _epoch(row)
    angles, gain = (row.optional("azimuth"), row.optional("dip")), row.optional("gain")
    if depth_km and row.sheet.header.separator != "|":  # the FDSN's elevation is already the sensor's
        row.sheet.assume("a sensor lies at its station's elevation less its depth")
        place = Place(place.latitude, place.longitude, elevation_km - depth_km)
    found.channels.append(
        ChannelFacts(_channel(row), start_ns, end_ns, place, *angles, gain or None, row.text("unit").lower())
    )


def _unit_of_elevations(row: Row) -> str:
    """QuakeMigrate's station file is in the unit of its grid, which it does not name."""

    def unit() -> str:
        is_its = {heading.text for heading in row.sheet.header.headings} == {
            "Latitude",
            "Longitude",
            "Elevation",
            "Name",
        }
        values = row.sheet.numbers("elevation")
        return (
            "km" if is_its and all(abs(value) < 9 for value in values) and any(value % 1 for value in values) else "m"
        )

    return row.sheet.memo("unit of elevations", None, unit)


def _origin(row: Row, time_ns: int) -> Origin:
    latitude, longitude = measures.degrees(row, "latitude"), measures.degrees(row, "longitude")
    return Origin(time_ns, latitude, longitude, measures.length_km(row, "depth", "km"))


def epicentre(path: Path, found: Findings, row: Row) -> None:
    if len(row.sheet.rows) > 1:
        raise InputError("several epicentres need a column for the time")
    found.epicentres[path] = _origin(row, 0)


def event(path: Path, found: Findings, row: Row) -> None:
    columns = row.sheet.header.columns
    is_in_parts = "year" in columns and "origin time" not in columns
    origin = _origin(row, dates.time_in_parts_ns(row) if is_in_parts else dates.time_ns(row, "date", "origin time"))
    magnitude, name, code = row.optional("magnitude"), row.text("name"), row.text("event id")
    if magnitude is not None and not -9 < magnitude < 10:
        row.sheet.assume(f"a magnitude of {magnitude:g} stands for none")
        magnitude = None
    kind = row.text("kind") or _MAGNITUDE_TYPES.get(row.sheet.header.spelling("magnitude"), "")
    event_type = row.text("event type").lower().replace("_", " ")
    if event_type not in EventType:
        measures.not_understood(row, "event type")
    document = partial(
        new_document, origin, magnitude, name, kind, code, event_type if event_type in EventType else None
    )
    label = _label(row.text("event"))
    found.events.append(
        EventSource(path, origin, magnitude, name, document, id=event_id(origin, name, code), label=label)
    )


def _label(cell: str) -> str:
    """A spreadsheet may turn 3 into 3.0. Associators give -1 to a pick that is in no event."""
    label = re.sub(r"^(-?[0-9]+)[.,]0+$", r"\1", cell)
    return "" if label.lower() in ("-1", "nan", "none") else label


def pick(path: Path, found: Findings, row: Row) -> None:
    is_quakemigrate = any(heading.name == "modelledtime" for heading in row.sheet.header.headings)
    if is_quakemigrate and row.text("time") in ("-1", "-1.0"):
        row.sheet.assume("a time of -1 means that nothing was picked")
        return
    channel, phase, time_ns = _channel(row), row.text("phase"), dates.time_ns(row, "date", "time")
    score, (weight, relative), mode = row.optional("score"), measures.weight(row), row.text("mode").lower()
    # A picking program's p and s are just P and S.
    phase = phase.upper() if phase in ("p", "s") and score is not None else phase
    status, onset = row.text("status").lower(), codes.onset_of(row.text("onset"))
    is_known = {"status": status in _STATUSES, "onset": onset, "mode": mode[:1] in ("a", "m")}
    for name in (name for name, known in is_known.items() if not known):
        measures.not_understood(row, name)
    found.picks.append(
        Pick(
            valid_id(row.text("id")) if row.text("id") else stable_id("pick", str(channel), phase, time_ns),
            channel,
            phase,
            time_ns,
            mode.startswith("a") if mode else score is not None or is_quakemigrate,
            status if status in _STATUSES else None,
            measures.polarity(row),
            onset,
            measures.seconds(row, "earlier"),
            measures.seconds(row, "later"),
            weight,
            row.text("comment") or ("" if score is None else f"probability {score:.2f}"),
            row.text("filter"),
            row.optional("snr"),
            row.text("author"),
            dates.time_ns(row, "created") if row.text("created") else None,
            relative,
        )
    )
    # QuakeMigrate names each file of picks after its event.
    _name_its_event(found, _label(row.text("event")) or path.stem * is_quakemigrate)


def _name_its_event(found: Findings, label: str) -> None:
    if label:
        event_ns = parse_iso(label) if _OUR_EVENT_NAME.fullmatch(label) else None
        found.event_names[len(found.picks) - 1] = EventName(label, event_ns)


def pick_with_origin(path: Path, found: Findings, row: Row) -> None:
    """Each of an event's rows repeats its origin."""
    pick(path, found, row)
    if row.text("origin time").lower() not in NOTHING:
        seen: dict[object, EventName] = row.sheet.memo("events", None, dict)
        key = _label(row.text("event")) or tuple(map(row.text, ("origin time", "latitude", "longitude")))
        if key not in seen:
            event(path, found, row)
            source = found.events[-1] = replace(found.events[-1], label=found.events[-1].label or f"line {row.line}")
            seen[key] = EventName(source.label, source.origin.time_ns if source.origin else None)
        found.event_names[len(found.picks) - 1] = seen[key]


def picks_side_by_side(path: Path, found: Findings, row: Row) -> None:
    for phase in (phase for phase in PHASES if row.text(phase).lower() not in NOTHING):
        channel, time_ns, score = _channel(row), dates.time_ns(row, "date", phase), row.optional(f"{phase} score")
        pick_id, comment = (
            stable_id("pick", str(channel), phase, time_ns),
            "" if score is None else f"probability {score:.2f}",
        )
        found.picks.append(Pick(pick_id, channel, phase, time_ns, automatic=score is not None, comment=comment))
        _name_its_event(found, _label(row.text("event")))


def picks_in_samples(path: Path, found: Findings, row: Row) -> None:
    """A row of a SeisBench data set's metadata."""
    channel, start_ns, rate_hz = _channel(row), dates.time_ns(row, "start"), row.number("rate")
    if rate_hz <= 0:
        raise InputError("the sampling rate must be above 0")
    for phase in PHASES:
        if (sample := row.optional(phase)) is not None:
            time_ns = to_microsecond(start_ns + from_seconds(sample / rate_hz))
            found.picks.append(Pick(stable_id("pick", str(channel), phase, time_ns), channel, phase, time_ns))
