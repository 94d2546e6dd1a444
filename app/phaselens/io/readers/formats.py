"""Every format that can be read, recognised by its content."""

import logging
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.io import xml
from phaselens.io.guard import silenced
from phaselens.io.read_result import ReadResult
from phaselens.io.readers import inventories, miniseed, quakeml, sac, seiscomp, stationxml
from phaselens.io.readers.recognising import Format, waveforms
from phaselens_engine.earth import decode

MAX_TEXT_BYTES = 1_000_000_000
MAX_FILE_BYTES = 8_000_000_000
_HEAD_BYTES = 16_384
_LARGEST_GUESSED_BYTES = 500_000_000

_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle is never opened, since it can run code",
    (b"\xd0\xcf\x11\xe0", b"PK\x03\x04"): "it is an office document, but not .xlsx; save it as that, or as CSV",
    (b"7z\xbc\xaf", b"Rar!", b"\x1f\x9d", b"\x28\xb5\x2f\xfd"): "it is a kind of archive that is not opened; unpack it",
}

_log = logging.getLogger(__name__)


def _scan_seed(path: Path) -> ReadResult:
    """A full SEED volume has samples after its station headers, and they do not depend on those."""
    has_samples = _says_yes(waveforms("MSEED"), path, b"")
    found = _tried(Format("SEED", _is_seed, partial(inventories.scan, "SEED")), path)
    if isinstance(found, str) and not has_samples:
        raise InputError(found)
    if isinstance(found, str):
        found = ReadResult(notes=[Note("skipped", "the station headers, which cannot be read; the samples are kept")])
    if has_samples:
        found.extend(miniseed.scan_version_2(path))
    return found


def _is_seed(path: Path, head: bytes) -> bool:
    return head[:6].isdigit() and head[6:7] == b"V"


_XML: dict[str, tuple[str, Callable[[Path], ReadResult]]] = {
    "quakeml": ("QuakeML", quakeml.scan),
    "FDSNStationXML": ("StationXML", stationxml.scan),
    "seiscomp": ("SeisComP's XML", seiscomp.scan),
    "inventory": ("an Arclink inventory", partial(inventories.scan, "INVENTORYXML")),
    "xseed": ("XML-SEED", partial(inventories.scan, "XSEED")),
}
_COMMON = (
    Format("miniSEED 3", miniseed.is_version_3, miniseed.scan_version_3),
    Format("SEED", _is_seed, _scan_seed),
    waveforms("MSEED", miniseed.scan_version_2),
    waveforms("SAC", partial(sac.scan, "SAC")),
)


def scan_file(path: Path) -> ReadResult:
    if in_archive := miniseed.scan_sds_name(path):
        return in_archive
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise InputError("the file is empty")
    size = path.stat().st_size
    if size > MAX_TEXT_BYTES and size > (limit := MAX_TEXT_BYTES if decode(head) else MAX_FILE_BYTES):
        raise InputError(f"it has {size:,} bytes, and the limit for such a file is {limit:,}")
    failures = []
    for known in _candidates(path, head, is_large=size >= _LARGEST_GUESSED_BYTES):
        found = _tried(known, path)
        if isinstance(found, ReadResult):
            return found
        failures.append(found)
    from phaselens.io.readers import rarer_formats

    is_text = bool(decode(head))
    if is_text and (model := rarer_formats.as_a_model(path)).models:
        return model
    cause = next((cause for starts, cause in _REFUSED.items() if head.startswith(starts)), None)
    hint = rarer_formats.hint_for(path, head) if is_text else ""
    raise InputError(failures[0] if failures else cause or f"not in a format that Phaselens reads{hint}")


def _candidates(path: Path, head: bytes, *, is_large: bool) -> Iterator[Format]:
    root = xml.root_name(head) or ""
    if root in _XML:
        yield Format(_XML[root][0], lambda path, head: True, _XML[root][1])
        return
    # A phase file may begin with a station code that looks like a tag, but it closes none.
    if root and re.search(rb"<\0*[/?]|/\0*>", head):
        raise InputError(f"XML of a kind that Phaselens does not read (<{root[:40]}>)")
    yield from (known for known in _COMMON if _says_yes(known, path, head))
    from phaselens.io.readers.rarer_formats import CONTAINERS, OTHER_WAVEFORMS, TEXT

    # Some of ObsPy's tests for the rarer formats read a whole file.
    guessed = () if is_large else (*(TEXT if decode(head) else ()), *OTHER_WAVEFORMS)
    yield from (known for known in (*CONTAINERS, *guessed) if _says_yes(known, path, head))


def _tried(known: Format, path: Path) -> ReadResult | str:
    """Or else why it failed. Libraries raise every kind of error on a damaged file, in words meant for programmers."""
    try:
        found = known.scan(path)
        return found if found != ReadResult() else f"it is {known.title}, but holds nothing that can be used"
    except InputError as error:
        return str(error)
    except Exception as error:
        if isinstance(error, OSError) and error.errno:
            raise
        _log.info("%s cannot be read as %s", path, known.title, exc_info=True)
        return f"it looks like {known.title}, but is damaged, cut short, or of a variant that cannot be read"


def _says_yes(known: Format, path: Path, head: bytes) -> bool:
    """Several of ObsPy's tests warn or raise on a file of another format, which is their way of saying no."""
    with silenced():
        try:
            return known.recognises(path, head)
        except Exception:  # noqa: BLE001
            return False
