"""Event files that ObsPy reads, other than QuakeML."""

import codecs
import io
import itertools
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from obspy import Catalog

from phaselens.core.notes import Note
from phaselens.io import xml
from phaselens.io.guard import silenced
from phaselens.io.quakeml.documents import source_of, stable_id
from phaselens.io.read_result import ObsPyEvent, ReadResult
from phaselens.io.readers import quakeml
from phaselens.io.readers.bulletin_flags import with_flags
from phaselens.io.readers.streams import plugin
from phaselens.io.xml import valid_id
from phaselens_engine.earth import decode

TEXT_FORMATS = {
    "NDK": "an NDK catalogue",
    "GSE2": "a GSE2 bulletin",
    "MCHEDR": "a bulletin of the NEIC",
    "FNETMT": "a catalogue of F-net",
    "SCARDEC": "a SCARDEC file",
    "EVT": "a Seismic Handler file",
}

_CMT_FIRST_LINE = re.compile(
    r"^ *([A-Za-z]*) *([12][0-9]{3})((?: +[0-9]{1,2}){4}) +([0-9.]+) +(.*)$(?=\nevent name:)", re.MULTILINE
)
_MOST_TRIED = 300
_EVENT_STARTS = {"GSE2": rb"(?m)^EVENT ", "MCHEDR": rb"(?m)^HY", "FNETMT": rb"(?m)^[0-9]{4}/"}
_READINGS = {"MCHEDR": rb"(?m)^P .*\n?(?:[MS] .*\n?)*", "EVT": rb"(?ms)^Event ID.*?^--- End of Phase ---"}
"""What can be left out with no harm to the rest. The other readers pass over a bad reading themselves."""
_RANDOM_ID = re.compile(rb"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def is_cmtsolution(path: Path, head: bytes) -> bool:
    return _CMT_FIRST_LINE.search("\n".join(decode(head).splitlines())) is not None


def scan_cmtsolution(path: Path) -> ReadResult:
    """ObsPy reads the first line by columns, and takes 2015 for 15 where the catalogue's name is short."""

    def in_columns(line: re.Match[str]) -> str:
        month_to_minute = "".join(f"{int(number):3d}" for number in line[3].split())
        return f" {line[1][:4] or 'PDE':4}{line[2]}{month_to_minute}{float(line[4]):6.2f} {line[5]}"

    text = _CMT_FIRST_LINE.sub(in_columns, "\n".join(decode(path.read_bytes()).splitlines()))
    starts, result = [line.start() for line in _CMT_FIRST_LINE.finditer(text)], ReadResult()
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        block = text[start:end].strip("\n").encode("ascii", "replace")
        if catalogue := _read_or_none(plugin("event", "CMTSOLUTION", "readFormat"), block):
            result.extend(findings_of(path, catalogue))
        else:
            result.notes.append(
                Note("skipped", f"the event on line {text.count(chr(10), 0, start) + 1}, which is damaged")
            )
    return result


def recognises(name: str, path: Path, head: bytes) -> bool:
    with _plain_copy(path, head) as plain:
        return bool(plugin("event", name, "isFormat")(str(plain)))


def scan(name: str, path: Path) -> ReadResult:
    """ObsPy does not say which line it failed on, so a file that fails is read event by event."""
    read = plugin("event", name, "readFormat")
    with path.open("rb") as file, _plain_copy(path, file.read(4)) as plain:
        try:
            return findings_of(path, with_flags(name, read(str(plain)), plain.read_bytes()))
        except Exception:
            if not (result := _event_by_event(name, path, plain.read_bytes())).events:
                raise
            return result


def _event_by_event(name: str, path: Path, data: bytes) -> ReadResult:
    """One that fails is tried without each of its readings in turn."""
    result, read = ReadResult(), plugin("event", name, "readFormat")
    starts = [match.start() for match in re.finditer(_EVENT_STARTS.get(name, rb"\A"), data)]
    for start, end in zip(starts, [*starts[1:], len(data)], strict=False):
        readings = re.compile(_READINGS[name]).finditer(data, start, end) if name in _READINGS else ()
        gaps = [(end, end), *(reading.span() for reading in itertools.islice(readings, _MOST_TRIED))]
        for first, stop in gaps:
            text = data[: starts[0]] + data[start:first] + data[stop:end] + b"\nSTOP\n" * (name == "GSE2")
            if catalogue := _read_or_none(read, text):
                result.extend(findings_of(path, with_flags(name, catalogue, text)))
                damaged = ("the reading", first) if first < stop else None
                break
        else:
            damaged = ("the event", start)
        if damaged:
            number = data.count(b"\n", 0, damaged[1]) + 1
            result.notes.append(Note("skipped", f"line {number} and the rest of {damaged[0]} there, which is damaged"))
    return result


def _read_or_none(read: Callable[[str], Catalog], data: bytes) -> Catalog | None:
    with tempfile.TemporaryDirectory() as folder, silenced():
        (Path(folder) / "copy").write_bytes(data)
        try:
            return read(str(Path(folder) / "copy"))
        except Exception:  # noqa: BLE001 - the caller reports the file if no attempt works
            return None


@contextmanager
def _plain_copy(path: Path, head: bytes) -> Iterator[Path]:
    """ObsPy's readers do not expect a byte-order mark or UTF-16."""
    if not head.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "copy").write_bytes(decode(path.read_bytes()).replace("\r\n", "\n").encode("ascii", "replace"))
        yield Path(folder) / "copy"


def findings_of(path: Path, catalogue: Catalog) -> ReadResult:
    result = ReadResult()
    for event in catalogue:
        source = source_of(path, event, result.notes)
        own_id = "" if _RANDOM_ID.search(source.id.encode()) else valid_id(source.id)
        result.events.append(replace(source, document=partial(with_stable_ids, event), id=own_id))
    return result


def with_stable_ids(event: ObsPyEvent) -> ObsPyEvent:
    """ObsPy invents ids at random, and a saved review must find the same pick under the same id next time."""
    first = event.origins[0] if event.origins else None
    seed = (str(first.time), first.latitude, first.longitude) if first else [str(pick.time) for pick in event.picks[:1]]
    by_content: dict[bytes, tuple[object, ...]] = {}
    for pick in event.picks:
        if random := _RANDOM_ID.search(str(pick.resource_id).encode()):
            facts = (pick.waveform_id and pick.waveform_id.get_seed_string(), pick.phase_hint, str(pick.time))
            by_content[random[0]] = (*facts, sum(other[:3] == facts for other in by_content.values()))
    buffer, numbers = io.BytesIO(), dict[bytes, int]()
    Catalog([event]).write(buffer, "QUAKEML")

    def lasting(random: re.Match[bytes]) -> bytes:
        facts = by_content.get(random[0]) or (seed, numbers.setdefault(random[0], len(numbers)))
        return stable_id("", *facts).rpartition("/")[2].encode()

    root = xml.parse(_RANDOM_ID.sub(lasting, buffer.getvalue()))
    return quakeml.read_event(root.find("{*}eventParameters/{*}event"))
