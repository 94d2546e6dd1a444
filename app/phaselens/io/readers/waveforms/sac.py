"""The reader of SAC files, whose headers may also give the station's position, the origin and picks."""

import math
import re
import struct
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.events import Origin
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_DAY, NS_PER_S, calendar_to_ns, seconds_to_ns
from phaselens.core.waveforms import ChannelSegment, SampleReader, TimeSpan, TraceSource
from phaselens.io.read_result import EventSource, ReadResult
from phaselens.io.readers.events.event_types import SAC_TYPES
from phaselens.io.readers.events.summary_events import summary_source
from phaselens.io.readers.pick_codes import full_year
from phaselens.io.readers.stations.inventories import below_ground
from phaselens.io.readers.waveforms.sac_markers import MARKER_FIELDS, picks_in_header
from phaselens.io.readers.waveforms.streams import ObsPyTrace, channel_of, extent_of, read_traces, segments_of

_IZTYPE_ORIGIN = 11
_UNITS_BY_IDEP = {6: "m", 7: "m/s", 8: "m/s**2"}
"""The unit for each value of idep: IDISP, IVEL and IACC."""
_DEEPEST_EARTHQUAKE_KM = 800
_HEADER_BYTES, _VERSION_OFFSET = 632, 304
_FOOTER = ("delta", "b", "e", "o", *MARKER_FIELDS, "f", "evlo", "evla", "stlo", "stla", "sb", "sdelta")
_SINGLE_PRECISION = 1e-6
_CLOCK_FIELDS_NS = {"nzhour": 3600 * NS_PER_S, "nzmin": 60 * NS_PER_S, "nzsec": NS_PER_S, "nzmsec": NS_PER_S // 1000}
_UNDEFINED_LENGTHS = (-12.345, -12345000.0, -999.0, -9999.0, -99999.0, 99999.0)
"""SAC's -12345 after a script has converted between km and m, and the values that other programs use for it."""
_RANGES = {
    "cmpaz": (-360, 720),
    "cmpinc": (-90, 180),
    "mag": (-6, 10),
    "evdp": (-9000, 1e6),
    "stel": (-12000, 9000),
    "stdp": (-1000, 13000),
    "o": (-1e9, 1e9),
}
"""A value outside its range is an undefined one, to which a script may have added something."""
_COMPONENT_WORDS = {"vertical": "Z", "north": "N", "east": "E", "radial": "R"}
_COMPONENT_WORDS |= dict.fromkeys(("transverse", "trnsvers", "tangential"), "T")
_COMPONENT_IN_NAME = re.compile(r"(?:^|[._-])((?:[A-Z][A-Z])?[ZNE12RT])(?:[._-]?SAC)?$", re.IGNORECASE)


def scan(name: str, path: Path) -> ReadResult:
    """Scan a file in the format "SAC" or "SACXY", without its samples."""
    trace = _read(name, path, headonly=True)
    header = trace.stats.sac
    if not trace.stats.npts:
        raise InputError("it holds no samples")
    if header.get("leven", 1) == 0 or header.get("iftype", 1) != 1:
        raise InputError("it is SAC, but not an evenly sampled time series")
    result = scan_header(path, trace, partial(_read_samples, name, path))
    add_header_picks(result, header, result.traces[0].start_ns - seconds_to_ns(float(header.get("b", 0))))
    if reference_time_ns(header) is None:
        result.notes.insert(0, Note("assumed", "the header has no date, so its times count from 1970-01-01"))
    return result


def scan_header(path: Path, trace: ObsPyTrace, read: SampleReader) -> ReadResult:
    """Return a ReadResult with one trace, and the metadata and the event in its SAC header."""
    header, result = trace.stats.sac, ReadResult()
    metadata = _channel_metadata(path, trace, result.notes)
    channel, start_ns, end_ns, rate_hz = extent_of(trace)
    result.traces.append(TraceSource(path, channel, metadata, start_ns, end_ns, rate_hz, read))
    if event := _event(path, header, result.notes):
        result.events.append(event)
    elif epicentre := _epicentre(header, []):
        result.epicentres[path] = epicentre
    return result


def add_header_picks(result: ReadResult, header: Any, zero_ns: int) -> None:
    """Add to the scan of one trace the picks in its header, whose times count from `zero_ns`."""
    [trace] = result.traces
    values = {marker: _header_number(header, marker) for marker in MARKER_FIELDS}
    times_s = {marker: value for marker, value in values.items() if value is not None and abs(value) < 1e9}
    span = trace.start_ns, trace.end_ns
    result.picks = picks_in_header(header, times_s, zero_ns, trace.metadata.id, span, result.notes)


def _read_samples(name: str, path: Path, span: TimeSpan | None) -> list[ChannelSegment]:
    return segments_of([_read(name, path)])


def _read(name: str, path: Path, **options: Any) -> ObsPyTrace:
    """Read the trace with exact times. ObsPy rounds the interval to 1 µs, which puts an hour at 128 Hz out by 0.2 s."""
    from obspy import UTCDateTime

    footer = _footer(path) if name == "SAC" else {}
    [trace] = read_traces(path, name, round_sampling_interval=False, fsize=not footer, **options)
    stats, header = trace.stats, trace.stats.sac
    for field, value in footer.items():
        # A program that knows of no footer may have changed the header alone.
        if field in header and math.isclose(value, header[field], rel_tol=_SINGLE_PRECISION):
            header[field] = value
    stats.starttime = UTCDateTime(ns=reference_time_ns(header) or 0) + float(header.get("b", 0))
    stats.sampling_rate = _rate_hz(float(header["delta"]))
    return trace


def reference_time_ns(header: Any) -> int | None:
    """Return the time from which a header's other times count, or None if it has no date.

    A field that overflows, such as 1000 ms after rounding, is carried, and an undefined part of the time of day is 0.
    ObsPy would date such a file to 1970.
    """
    if "nzyear" not in header or "nzjday" not in header:
        return None
    year, day = int(header["nzyear"]), int(header["nzjday"])
    # C's tm_year counts from 1900.
    year = year + 1900 if 100 <= year < 200 else int(full_year(year))
    time_of_day_ns = sum(int(header.get(name, 0)) * unit_ns for name, unit_ns in _CLOCK_FIELDS_NS.items())
    if not (1800 <= year <= 2200 and 0 <= day <= 367 and abs(time_of_day_ns) < 366 * NS_PER_DAY):
        return None
    return calendar_to_ns(year, 1, 1, 0, 0, 0) + (day - 1) * NS_PER_DAY + time_of_day_ns


def _footer(path: Path) -> dict[str, float]:
    """Return the times and positions that version 7 repeats in double precision. ObsPy refuses such a file."""
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
        for order in "<>":
            version, _, _, count = struct.unpack_from(f"{order}4i", head, _VERSION_OFFSET)
            if version == 7 and count > 0 and path.stat().st_size == _HEADER_BYTES + 4 * count + 8 * len(_FOOTER):
                file.seek(_HEADER_BYTES + 4 * count)
                return dict(zip(_FOOTER, struct.unpack(f"{order}{len(_FOOTER)}d", file.read()), strict=True))
    return {}


def _rate_hz(interval_s: float) -> float:
    """Return the sampling rate, as the round rate or round interval that single precision has blurred, if any."""
    rate_hz = 1 / interval_s
    round_rates = (float(round(rate_hz)), 1 / float(f"{interval_s:.4g}"))
    return next((rate for rate in round_rates if math.isclose(rate, rate_hz, rel_tol=_SINGLE_PRECISION)), rate_hz)


def channel_in_name(path: Path) -> str:
    """Return the channel code, or just the component, with which a file's name ends; empty if there is none."""
    match = _COMPONENT_IN_NAME.search(path.name)
    return match[1].upper() if match else ""


def _header_number(header: Any, name: str) -> float | None:
    """Return a header value without the noise digits of single precision, or None if it is undefined."""
    value = float(str(header[name])) if name in header else math.nan
    lowest, highest = _RANGES.get(name, (-math.inf, math.inf))
    is_undefined = name in ("evdp", "stel", "stdp") and value in _UNDEFINED_LENGTHS
    return value if math.isfinite(value) and lowest <= value <= highest and not is_undefined else None


def _channel_metadata(path: Path, trace: ObsPyTrace, notes: list[Note]) -> ChannelMetadata:
    header, channel = trace.stats.sac, channel_of(trace)
    azimuth, inclination = _header_number(header, "cmpaz"), _header_number(header, "cmpinc")
    if not channel.station:
        notes.append(Note("assumed", "the header has no station code, so the file's name is used"))
        channel = replace(channel, station=path.name.partition(".")[0][:8].upper())
    if letter := _component_of_word(channel.channel):
        channel = replace(channel, channel=letter)
    if not channel.channel:
        channel = _with_component(channel, path, azimuth, inclination, notes)
    if inclination == 0 and not azimuth and channel.component in set("NERT"):
        azimuth = inclination = None
    elif inclination == -90 and channel.component == "Z":
        notes.append(Note("assumed", "cmpinc is -90, which is a dip: the vertical points up"))
        inclination = 0.0
    elif inclination == 0 and channel.component in set("NERT12") and azimuth:
        notes.append(Note("assumed", "cmpinc is 0 on a horizontal channel, which is a dip: it is horizontal"))
        inclination = 90.0
    if _header_number(header, "scale") not in (None, 0, 1):
        notes.append(Note("unused", "the header's scale, which programs use as a gain or as its inverse"))
    position = None
    latitude, longitude = _header_number(header, "stla"), _header_number(header, "stlo")
    if latitude is not None and longitude is not None and (latitude or longitude):
        try:
            ground = Coordinates(latitude, longitude, (_header_number(header, "stel") or 0) / 1000)
            position = below_ground(ground, _header_number(header, "stdp") or 0)
        except InputError as error:
            notes.append(Note("skipped", f"the station's position in the header, because its {error}"))
    if "stel" in header and _header_number(header, "stel") is None:
        notes.append(Note("skipped", f"the station's elevation in the header, as {header['stel']:g} m is none"))
    dip_deg, unit = None if inclination is None else inclination - 90, _UNITS_BY_IDEP.get(header.get("idep"), "")
    return ChannelMetadata(
        channel, coordinates=position, azimuth_deg=azimuth, dip_deg=dip_deg, unit=unit, is_ground_motion=bool(unit)
    )


def _component_of_word(name: str) -> str:
    """Return the letter of a component whose name is a word, such as "radial", even if the word is cut short."""
    word = name.lower()
    if word in ("up", "rad"):
        return "Z" if word == "up" else "R"
    return next((letter for whole, letter in _COMPONENT_WORDS.items() if len(word) > 3 and whole.startswith(word)), "")


def _with_component(
    channel: ChannelId, path: Path, azimuth: float | None, inclination: float | None, notes: list[Note]
) -> ChannelId:
    """Return a channel that has no code with the code that its file's name or else its orientation implies."""
    code, source = channel_in_name(path), "the file's name"
    if not code and inclination is not None:
        horizontal = {0: "N", 90: "E"}.get(round(azimuth or 0) % 360, "1" if (azimuth or 0) % 180 < 90 else "2")
        code, source = "Z" if abs(inclination - 90) > 45 else horizontal, "cmpaz and cmpinc"
    if code:
        notes.append(Note("assumed", f"the header has no channel code, so it is taken from {source}"))
    return replace(channel, channel=code)


def _epicentre(header: Any, notes: list[Note]) -> Origin | None:
    """Return the header's hypocentre as an origin with a time of 0, or None if it has none."""
    latitude, longitude, depth = (_header_number(header, name) for name in ("evla", "evlo", "evdp"))
    if latitude is None or longitude is None or not (latitude or longitude):
        return None
    if depth is not None and (depth > _DEEPEST_EARTHQUAKE_KM or depth < -9):
        notes.append(Note("assumed", f"evdp is {depth:g}, so it is in metres"))
        depth /= 1000
    try:
        return Origin(0, latitude, longitude, depth)
    except InputError as error:
        notes.append(Note("skipped", f"the origin in the header: {error}"))
        return None


def _event(path: Path, header: Any, notes: list[Note]) -> EventSource | None:
    epicentre, offset_s = _epicentre(header, notes), _header_number(header, "o")
    if epicentre is None or (offset_s is None and header.get("iztype") != _IZTYPE_ORIGIN):
        return None
    if offset_s is None:
        notes.append(Note("assumed", "the header has no origin time (o), so by iztype its zero time is taken for that"))
    reference_ns = reference_time_ns(header)
    if reference_ns is None:
        notes.append(Note("skipped", "the origin time, as the header has no date"))
        return None
    origin = replace(epicentre, time_ns=reference_ns + seconds_to_ns(offset_s or 0))
    magnitude = _header_number(header, "mag") or None
    return summary_source(path, origin, magnitude, from_headers=True, typed=_event_type(header))


def _event_type(header: Any) -> tuple[str, str]:
    from obspy.io.sac.header import ENUM_NAMES

    return SAC_TYPES.get(ENUM_NAMES.get(header.get("ievtyp"), ""), ("", ""))
