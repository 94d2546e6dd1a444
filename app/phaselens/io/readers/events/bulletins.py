"""The readers of the event formats that only ObsPy parses, and the conversion of ObsPy's events to ours."""

import codecs
import io
import itertools
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events import Event, ImportedMetadata, Origin
from phaselens.core.events.picks import digest
from phaselens.core.notes import Note
from phaselens.io import xml
from phaselens.io.quakeml.origin_choice import choose_hypocentre
from phaselens.io.quakeml.reading import event_from_element
from phaselens.io.read_result import EventSource, ReadResult, StationOnset
from phaselens.io.reader_errors import ignoring_warnings
from phaselens.io.readers.events.bulletin_flags import ObsPyEvent, with_flags
from phaselens.io.readers.obspy_plugins import obspy_plugin
from phaselens_engine.earth import decode

TEXT_FORMATS = {
    "NDK": "an NDK catalogue",
    "GSE2": "a GSE2 bulletin",
    "MCHEDR": "a bulletin of the NEIC",
    "FNETMT": "a catalogue of F-net",
    "SCARDEC": "a SCARDEC file",
    "EVT": "a Seismic Handler file",
}
"""The title of each format, by ObsPy's name for it."""

_CMT_FIRST_LINE = re.compile(
    r"^ *([A-Za-z]*) *([12][0-9]{3})((?: +[0-9]{1,2}){4}) +([0-9.]+) +(.*)$(?=\nevent name:)", re.MULTILINE
)
_MAX_READINGS_TRIED = 300
_EVENT_STARTS = {"GSE2": rb"(?m)^EVENT ", "MCHEDR": rb"(?m)^HY", "FNETMT": rb"(?m)^[0-9]{4}/"}
_READINGS = {"MCHEDR": rb"(?m)^P .*\n?(?:[MS] .*\n?)*", "EVT": rb"(?ms)^Event ID.*?^--- End of Phase ---"}
"""A reading that can be left out with no harm to the rest. ObsPy's other readers skip a bad reading themselves."""
_REGION_TYPES = ("region name", "Flinn-Engdahl region", "earthquake name", "")
_RANDOM_ID = re.compile(rb"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def is_cmtsolution(path: Path, head: bytes) -> bool:
    """Tell whether the file is in the CMTSOLUTION format."""
    return _CMT_FIRST_LINE.search("\n".join(decode(head).splitlines())) is not None


def scan_cmtsolution(path: Path) -> ReadResult:
    """Read a CMTSOLUTION file. Its first lines are realigned, or ObsPy may take the year 2015 for 15."""

    def realigned(line: re.Match[str]) -> str:
        month_to_minute = "".join(f"{int(number):3d}" for number in line[3].split())
        return f" {line[1][:4] or 'PDE':4}{line[2]}{month_to_minute}{float(line[4]):6.2f} {line[5]}"

    text = _CMT_FIRST_LINE.sub(realigned, "\n".join(decode(path.read_bytes()).splitlines()))
    starts, result = [line.start() for line in _CMT_FIRST_LINE.finditer(text)], ReadResult()
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        block = text[start:end].strip("\n").encode("ascii", "replace")
        if catalogue := _read_or_none(obspy_plugin("event", "CMTSOLUTION", "readFormat"), block):
            result.extend(scan_obspy_events(path, catalogue))
        else:
            number = text.count("\n", 0, start) + 1
            result.notes.append(Note("skipped", f"the event on line {number}, which is damaged"))
    return result


def recognises(format_name: str, path: Path, head: bytes) -> bool:
    """Tell whether the file is in the format of this name, by ObsPy's test."""
    with _ascii_copy(path, head) as plain:
        return bool(obspy_plugin("event", format_name, "isFormat")(str(plain)))


def scan(format_name: str, path: Path) -> ReadResult:
    """Read a file in the format of this name. ObsPy does not say where it fails, so then each event is read alone."""
    read = obspy_plugin("event", format_name, "readFormat")
    with path.open("rb") as file, _ascii_copy(path, file.read(4)) as plain:
        try:
            return scan_obspy_events(path, with_flags(format_name, read(str(plain)), plain.read_bytes()))
        except Exception:
            if not (result := _scan_event_by_event(format_name, path, plain.read_bytes())).events:
                raise
            return result


def _scan_event_by_event(format_name: str, path: Path, data: bytes) -> ReadResult:
    """Read each event alone. One that fails is tried without each of its readings in turn."""
    result, read = ReadResult(), obspy_plugin("event", format_name, "readFormat")
    starts = [match.start() for match in re.finditer(_EVENT_STARTS.get(format_name, rb"\A"), data)]
    ending = b"\nSTOP\n" if format_name == "GSE2" else b""
    for start, end in zip(starts, [*starts[1:], len(data)], strict=False):
        readings = re.compile(_READINGS[format_name]).finditer(data, start, end) if format_name in _READINGS else ()
        omissions = [(end, end), *(reading.span() for reading in itertools.islice(readings, _MAX_READINGS_TRIED))]
        for first, stop in omissions:
            text = data[: starts[0]] + data[start:first] + data[stop:end] + ending
            if catalogue := _read_or_none(read, text):
                result.extend(scan_obspy_events(path, with_flags(format_name, catalogue, text)))
                damaged = ("the reading", first) if first < stop else None
                break
        else:
            damaged = ("the event", start)
        if damaged:
            number = data.count(b"\n", 0, damaged[1]) + 1
            result.notes.append(Note("skipped", f"line {number} and the rest of {damaged[0]} there, which is damaged"))
    return result


def _read_or_none(read: Callable[[str], list[ObsPyEvent]], data: bytes) -> list[ObsPyEvent] | None:
    with tempfile.TemporaryDirectory() as folder, ignoring_warnings():
        (Path(folder) / "copy").write_bytes(data)
        try:
            return read(str(Path(folder) / "copy"))
        except Exception:  # noqa: BLE001 - the caller reports the file if no attempt works
            return None


@contextmanager
def _ascii_copy(path: Path, head: bytes) -> Iterator[Path]:
    """Yield the path, or that of a copy in ASCII if the file has a byte-order mark, which ObsPy cannot read."""
    if not head.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "copy").write_bytes(decode(path.read_bytes()).replace("\r\n", "\n").encode("ascii", "replace"))
        yield Path(folder) / "copy"


def scan_obspy_events(path: Path, catalogue: Iterable[ObsPyEvent]) -> ReadResult:
    """Return the sources of events that ObsPy has read from a file. Each is converted only when it is opened."""
    result = ReadResult()
    result.events = [_source_of(path, event, result.notes) for event in catalogue]
    return result


def _source_of(path: Path, event: ObsPyEvent, notes: list[Note]) -> EventSource:
    triggers = {str(mechanism.triggering_origin_id) for mechanism in event.focal_mechanisms if mechanism.moment_tensor}
    origin = choose_hypocentre(_origins_of(event, notes), str(event.preferred_origin_id), triggers, notes)
    magnitudes = {str(stated.resource_id): float(stated.mag) for stated in event.magnitudes if stated.mag is not None}
    names = {description.type or "": description.text or "" for description in event.event_descriptions}
    times_ns = [] if origin else [pick.time.ns for pick in event.picks if pick.time is not None]
    event_id = str(event.resource_id)
    return EventSource(
        path,
        origin and origin.hypocentre,
        magnitudes.get(str(event.preferred_magnitude_id), next(iter(magnitudes.values()), None)),
        next((names[key] for key in _REGION_TYPES if len(names.get(key, "")) > 2), ""),
        partial(_convert, event),
        pick_span_ns=(min(times_ns), max(times_ns)) if times_ns else None,
        id="" if _RANDOM_ID.search(event_id.encode()) else xml.valid_id(event_id),
        onsets=partial(_onsets, event),
    )


def _origins_of(event: ObsPyEvent, notes: list[Note]) -> list[Origin]:
    """Return the complete origins, with as much of each as the choice of the hypocentre needs."""
    origins = []
    for stated in event.origins:
        if stated.time is not None and stated.latitude is not None and stated.longitude is not None:
            depth_km = None if stated.depth is None else float(stated.depth) / 1000
            try:
                origin = Origin(
                    stated.time.ns, float(stated.latitude), float(stated.longitude), depth_km, str(stated.resource_id)
                )
            except InputError as error:
                notes.append(Note("skipped", f"an origin, because its {error}"))
            else:
                imported = ImportedMetadata(status=stated.evaluation_status or "")
                origins.append(replace(origin, imported=imported, type=stated.origin_type or ""))
    return origins


def _onsets(event: ObsPyEvent) -> list[StationOnset]:
    picks = (pick for pick in event.picks if pick.time is not None and pick.waveform_id)
    return [(pick.waveform_id.station_code or "", pick.phase_hint or "", pick.time.ns) for pick in picks]


def _convert(event: ObsPyEvent) -> Event:
    """Return ObsPy's event as ours. Its random ids are replaced, as a saved review must find the same ones again."""
    from obspy import Catalog

    first = event.origins[0] if event.origins else None
    seed = (str(first.time), first.latitude, first.longitude) if first else [str(pick.time) for pick in event.picks[:1]]
    pick_keys, repeats = dict[bytes, tuple[object, ...]](), Counter[object]()
    for pick in event.picks:
        if random_id := _RANDOM_ID.search(str(pick.resource_id).encode()):
            key = (pick.waveform_id and pick.waveform_id.get_seed_string(), pick.phase_hint, str(pick.time))
            pick_keys[random_id[0]] = (*key, repeats[key])
            repeats[key] += 1
    buffer, numbers = io.BytesIO(), dict[bytes, int]()
    Catalog([event]).write(buffer, "QUAKEML")

    def stable_digest(random_id: re.Match[bytes]) -> bytes:
        key = pick_keys.get(random_id[0]) or (seed, numbers.setdefault(random_id[0], len(numbers)))
        return digest(*key).encode()

    root = xml.parse(_RANDOM_ID.sub(stable_digest, buffer.getvalue()))
    return event_from_element(root.find("{*}eventParameters/{*}event"))
