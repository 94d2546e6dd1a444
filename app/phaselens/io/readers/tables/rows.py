"""One row of each kind of table."""

import re
from dataclasses import replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events.picks import Pick
from phaselens.core.stations import Coordinates, StationCorrection
from phaselens.core.times import from_seconds, parse_iso, to_microsecond
from phaselens.io.quakeml.documents import stable_id
from phaselens.io.read_result import ChannelMetadata, EventName, ReadResult
from phaselens.io.readers import codes
from phaselens.io.readers.tables import dates, measures
from phaselens.io.readers.tables.columns import PHASES, TERMS
from phaselens.io.readers.tables.events import event, label_in
from phaselens.io.readers.tables.sheet import NOTHING, Row
from phaselens.io.xml import valid_id

_OUR_EVENT_NAME = re.compile(r"[0-9]{8}T[0-9]{6}\.[0-9]{3}")
_STATUSES = ("preliminary", "confirmed", "reviewed", "final", "rejected")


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


def corrections(path: Path, found: ReadResult, row: Row) -> None:
    terms = [_term(row, name) for name in TERMS]
    if max(map(abs, terms[:2])) > 30 or max(map(abs, terms[2:])) > 3:
        raise InputError("a correction is at most 30 s, or 3 units of magnitude")
    channel, (start_ns, end_ns), (p_s, s_s, ml, mb, ms) = _channel(row), _epoch(row), terms
    # A dated row of zeros ends the epoch before it.
    if any(terms) or (start_ns is not None and any(row.text(name) for name in TERMS)):
        found.corrections.append(
            StationCorrection(channel.network, channel.station, p_s, s_s, ml, mb, ms, start_ns, end_ns)
        )


def _term(row: Row, name: str) -> float:
    """Return a correction. One that a program could not work out, such as nan, counts as 0 and is noted."""
    value = measures.seconds(row, name) if name in ("P correction", "S correction") else row.detail(name)
    if value is None and row.text(name):
        row.sheet.assume(f"the {name} of {row.text('station')[:20]} is {row.text(name)[:20]!r}, so it has none")
    return value or 0.0


def _epoch(row: Row) -> tuple[int | None, int | None]:
    start_ns, end_ns = (
        dates.time_ns(row, name, to_the_second=False) if row.text(name) else None for name in ("start", "end")
    )
    return start_ns, end_ns


def station(path: Path, found: ReadResult, row: Row) -> None:
    corrections(path, found, row)
    elevation_km = measures.length_km(row, "elevation", _unit_of_elevations(row), is_upward=True) or 0.0
    depth_km = measures.length_km(row, "depth", "m") or 0.0
    place = Coordinates(measures.degrees(row, "latitude"), measures.degrees(row, "longitude"), elevation_km)
    start_ns, end_ns = _epoch(row)
    angles, gain = (row.detail("azimuth"), row.detail("dip")), row.detail("gain")
    if depth_km and row.sheet.header.separator != "|":  # the FDSN's elevation is already the sensor's
        row.sheet.assume("a sensor lies at its station's elevation less its depth")
        place = replace(place, elevation_km=elevation_km - depth_km)
    place = replace(place, burial_km=max(depth_km, 0.0))
    found.channels.append(
        ChannelMetadata(_channel(row), start_ns, end_ns, place, *angles, gain or None, row.text("unit").lower())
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


def pick(path: Path, found: ReadResult, row: Row) -> None:
    is_quakemigrate = any(heading.name == "modelledtime" for heading in row.sheet.header.headings)
    if is_quakemigrate and row.text("time") in ("-1", "-1.0"):
        row.sheet.assume("a time of -1 means that nothing was picked")
        return
    channel, phase, time_ns = _channel(row), row.text("phase"), dates.time_ns(row, "date", "time")
    score, (weight, relative), mode = row.detail("score"), measures.weight(row), row.text("mode").lower()
    # A picking program's p and s are just P and S.
    phase = phase.upper() if phase in ("p", "s") and score is not None else phase
    status, onset = row.text("status").lower(), codes.onset_of(row.text("onset"))
    is_known = {"status": status in _STATUSES, "onset": onset, "mode": mode[:1] in ("a", "m")}
    for name in (name for name, known in is_known.items() if not known):
        row.not_understood(name)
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
            measures.uncertainty_s(row, "lower uncertainty"),
            measures.uncertainty_s(row, "upper uncertainty"),
            weight,
            row.text("comment") or ("" if score is None else f"probability {score:.2f}"),
            row.text("filter"),
            row.detail("snr"),
            row.text("author"),
            dates.time_ns(row, "created") if row.text("created") else None,
            relative,
        )
    )
    # QuakeMigrate names each file of picks after its event.
    _name_its_event(found, label_in(row.text("event")) or path.stem * is_quakemigrate)


def _name_its_event(found: ReadResult, label: str) -> None:
    if label:
        event_ns = parse_iso(label) if _OUR_EVENT_NAME.fullmatch(label) else None
        found.event_names[len(found.picks) - 1] = EventName(label, event_ns)


def pick_with_origin(path: Path, found: ReadResult, row: Row) -> None:
    """Each of an event's rows repeats its origin."""
    pick(path, found, row)
    if row.text("origin time").lower() not in NOTHING:
        seen: dict[object, EventName] = row.sheet.memo("events", None, dict)
        key = label_in(row.text("event")) or tuple(map(row.text, ("origin time", "latitude", "longitude")))
        if key not in seen:
            event(path, found, row)
            source = found.events[-1] = replace(found.events[-1], label=found.events[-1].label or f"line {row.line}")
            seen[key] = EventName(source.label, source.origin.time_ns if source.origin else None)
        found.event_names[len(found.picks) - 1] = seen[key]


def picks_side_by_side(path: Path, found: ReadResult, row: Row) -> None:
    for phase in (phase for phase in PHASES if row.text(phase).lower() not in NOTHING):
        channel, time_ns, score = _channel(row), dates.time_ns(row, "date", phase), row.detail(f"{phase} score")
        pick_id, comment = (
            stable_id("pick", str(channel), phase, time_ns),
            "" if score is None else f"probability {score:.2f}",
        )
        found.picks.append(Pick(pick_id, channel, phase, time_ns, automatic=score is not None, comment=comment))
        _name_its_event(found, label_in(row.text("event")))


def picks_in_samples(path: Path, found: ReadResult, row: Row) -> None:
    """A row of a SeisBench data set's metadata."""
    channel, start_ns, rate_hz = _channel(row), dates.time_ns(row, "start"), row.number("rate")
    if rate_hz <= 0:
        raise InputError("the sampling rate must be above 0")
    for phase in PHASES:
        if (sample := row.optional(phase)) is not None:
            time_ns = to_microsecond(start_ns + from_seconds(sample / rate_hz))
            found.picks.append(Pick(stable_id("pick", str(channel), phase, time_ns), channel, phase, time_ns))
