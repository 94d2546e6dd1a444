"""The recognition of a file's format by its content, and the choice of its reader."""

import logging
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.io import xml
from phaselens.io.read_result import ReadResult
from phaselens.io.reader_errors import ignoring_warnings
from phaselens.io.readers.events import quakeml, seiscomp
from phaselens.io.readers.input_format import InputFormat, waveform_format
from phaselens.io.readers.stations import inventories, stationxml
from phaselens.io.readers.waveforms import miniseed, sac
from phaselens_engine.earth import decode

MAX_TEXT_BYTES = 1_000_000_000
MAX_FILE_BYTES = 8_000_000_000
_HEAD_BYTES = 16_384
_MAX_BYTES_FOR_RARE_FORMATS = 500_000_000

_REFUSALS = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle is never opened, since it can run code",
    (b"\xd0\xcf\x11\xe0", b"PK\x03\x04"): "it is an office document, but not .xlsx; save it as that, or as CSV",
    (b"7z\xbc\xaf", b"Rar!", b"\x1f\x9d", b"\x28\xb5\x2f\xfd"): "it is a kind of archive that is not opened; unpack it",
}
"""The reason for refusing a file, by the bytes that it may begin with."""

_log = logging.getLogger(__name__)


def _scan_seed(path: Path) -> ReadResult:
    """Read a SEED volume's station headers and its samples, which are kept even if the headers are damaged."""
    has_samples = _is_recognised(waveform_format("MSEED"), path, b"")
    try:
        result = _scan_as(InputFormat("SEED", _is_seed, partial(inventories.scan, "SEED")), path)
    except InputError:
        if not has_samples:
            raise
        result = ReadResult(notes=[Note("skipped", "the station headers, which cannot be read; the samples are kept")])
    if has_samples:
        result.extend(miniseed.scan_version_2(path))
    return result


def _is_seed(path: Path, head: bytes) -> bool:
    return head[:6].isdigit() and head[6:7] == b"V"


_XML_FORMATS: dict[str, tuple[str, Callable[[Path], ReadResult]]] = {
    "quakeml": ("QuakeML", quakeml.scan),
    "FDSNStationXML": ("StationXML", stationxml.scan),
    "seiscomp": ("SeisComP's XML", seiscomp.scan),
    "inventory": ("an Arclink inventory", partial(inventories.scan, "INVENTORYXML")),
    "xseed": ("XML-SEED", partial(inventories.scan, "XSEED")),
}
"""The title and the reader of each XML format, by the name of its root element."""
_SEED_FORMATS = (
    InputFormat("miniSEED 3", miniseed.is_version_3, miniseed.scan_version_3),
    InputFormat("SEED", _is_seed, _scan_seed),
)
_COMMON_WAVEFORM_FORMATS = (
    waveform_format("MSEED", miniseed.scan_version_2),
    waveform_format("SAC", partial(sac.scan, "SAC")),
)


def scan_file(path: Path) -> ReadResult:
    """Read a file of any known format, but for its samples, or raise an InputError that says why that fails."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise InputError("the file is empty")
    size = path.stat().st_size
    if size > MAX_TEXT_BYTES and size > (limit := MAX_TEXT_BYTES if decode(head) else MAX_FILE_BYTES):
        raise InputError(f"it has {size:,} bytes, and the limit for such a file is {limit:,}")
    failures = []
    for file_format in _candidate_formats(path, head, is_large=size >= _MAX_BYTES_FOR_RARE_FORMATS):
        try:
            return _scan_as(file_format, path)
        except InputError as error:
            failures.append(str(error))
    from phaselens.io.readers import models, rarer_formats

    is_text = bool(decode(head))
    if is_text and models.is_plain_model(path):
        return models.scan(path)
    cause = next((cause for starts, cause in _REFUSALS.items() if head.startswith(starts)), None)
    hint = rarer_formats.failure_hint(path, head) if is_text else ""
    raise InputError(failures[0] if failures else cause or f"not in a format that Phaselens reads{hint}")


def _candidate_formats(path: Path, head: bytes, *, is_large: bool) -> Iterator[InputFormat]:
    """Yield the formats that the file seems to be in, the likeliest first."""
    root = xml.root_name(head) or ""
    if root in _XML_FORMATS:
        title, scan = _XML_FORMATS[root]
        yield InputFormat(title, lambda path, head: True, scan)
        return
    # A phase file may begin with a station code that looks like a tag, but it closes none.
    if root and re.search(rb"<\0*[/?]|/\0*>", head):
        raise InputError(f"XML of a kind that Phaselens does not read (<{root[:40]}>)")
    formats = _formats_in_order(head, is_large=is_large)
    yield from (file_format for file_format in formats if _is_recognised(file_format, path, head))


def _formats_in_order(head: bytes, *, is_large: bool) -> Iterator[InputFormat]:
    """Yield the formats to test, but for XML. Those that need slow imports come as late as they can."""
    is_binary = b"\0" in head
    yield from _SEED_FORMATS
    yield from _COMMON_WAVEFORM_FORMATS if is_binary else ()
    from phaselens.io.readers import rarer_formats

    yield from rarer_formats.CONTAINER_FORMATS
    yield from rarer_formats.HYPODD_FORMATS if decode(head) else ()
    # Some of ObsPy's tests for the rarer formats read a whole file.
    yield from rarer_formats.TEXT_FORMATS if not is_large and decode(head) else ()
    yield from () if is_binary else _COMMON_WAVEFORM_FORMATS
    yield from () if is_large else rarer_formats.waveform_formats()


def _scan_as(file_format: InputFormat, path: Path) -> ReadResult:
    """Return the file's contents, or raise an InputError. Libraries raise any kind of error on a damaged file."""
    try:
        result = file_format.scan(path)
    except Exception as error:
        if isinstance(error, InputError) or (isinstance(error, OSError) and error.errno):
            raise
        _log.info("%s cannot be read as %s", path, file_format.title, exc_info=True)
        cause = "is damaged, cut short, or of a variant that cannot be read"
        raise InputError(f"it looks like {file_format.title}, but {cause}") from None
    if result == ReadResult():
        raise InputError(f"it is {file_format.title}, but holds nothing that can be used")
    return result


def _is_recognised(file_format: InputFormat, path: Path, head: bytes) -> bool:
    """Tell whether the file passes a format's test. Several of ObsPy's tests say no by warning or raising."""
    with ignoring_warnings():
        try:
            return file_format.recognises(path, head)
        except Exception:  # noqa: BLE001
            return False
