"""Every format that can be read, recognised by its content."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from obspy.core.util.base import ENTRY_POINTS

from phaselens.data import xml
from phaselens.data.findings import Findings
from phaselens.data.guard import silenced
from phaselens.data.readers import (
    bulletins,
    inventories,
    miniseed,
    pole_zero,
    quakeml,
    sac,
    snuffler,
    station0,
    stationxml,
    streams,
    tables,
)
from phaselens.records.errors import InputError
from phaselens_engine.earth import decode

MAX_TEXT_BYTES = 1_000_000_000
MAX_FILE_BYTES = 8_000_000_000
_HEAD_BYTES = 16_384
_LARGEST_GUESSED_BYTES = 500_000_000

_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle is never opened, since it can run code",
    (
        b"\x1f\x8b",
        b"BZh",
        b"PK\x03\x04",
        b"\xfd7zXZ",
    ): "it is compressed, or a spreadsheet; unpack it, or save it as CSV",
}


@dataclass(frozen=True, slots=True)
class Format:
    recognises: Callable[[Path, bytes], bool]
    """Given the file and its first bytes."""
    scan: Callable[[Path], Findings]


def _obspy_recognises(kind: str, name: str, path: Path, head: bytes) -> bool:
    return bool(streams.plugin(kind, name, "isFormat")(str(path)))


def _waveforms(name: str, scan: Callable[[Path], Findings] | None = None) -> Format:
    return Format(partial(_obspy_recognises, "waveform", name), scan or partial(streams.scan, name))


def _scan_seed(path: Path) -> Findings:
    """A full SEED volume has samples after its station headers."""
    found = inventories.scan("SEED", path)
    if _says_yes(_waveforms("MSEED"), path, b""):
        found.extend(miniseed.scan_version_2(path))
    return found


_XML: dict[str, Callable[[Path], Findings]] = {
    "quakeml": quakeml.scan,
    "FDSNStationXML": stationxml.scan,
    "seiscomp": bulletins.scan_seiscomp,
    "inventory": partial(inventories.scan, "INVENTORYXML"),
    "xseed": partial(inventories.scan, "XSEED"),
}
_COMMON = (
    Format(miniseed.is_version_3, miniseed.scan_version_3),
    Format(lambda path, head: head[:6].isdigit() and head[6:7] == b"V", _scan_seed),
    _waveforms("MSEED", miniseed.scan_version_2),
    _waveforms("SAC", partial(sac.scan, "SAC")),
)
_TEXT = (
    Format(snuffler.recognises, snuffler.scan),
    Format(pole_zero.recognises, pole_zero.scan),
    Format(lambda path, head: b"B050F03" in head, partial(inventories.scan, "RESP")),
    Format(bulletins.is_cmtsolution, bulletins.scan_cmtsolution),
    Format(station0.recognises, station0.scan),
    _waveforms("SACXY", partial(sac.scan, "SACXY")),
    *(Format(partial(bulletins.recognises, name), partial(bulletins.scan, name)) for name in bulletins.TEXT_FORMATS),
    Format(tables.recognises, tables.scan),
)
_OTHER_WAVEFORMS = tuple(
    _waveforms(n) for n in ENTRY_POINTS["waveform"] if n not in ("MSEED", "SAC", "SACXY", "PICKLE")
)


def scan_file(path: Path) -> Findings:
    if in_archive := miniseed.scan_sds_name(path):
        return in_archive
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise InputError("the file is empty")
    size, is_text = path.stat().st_size, decode(head).count("\0") <= len(head) // 500 + 1 < len(head)
    if size > (limit := MAX_TEXT_BYTES if is_text else MAX_FILE_BYTES):
        raise InputError(f"it has {size:,} bytes, and the limit for such a file is {limit:,}")
    if root := xml.root_name(head):
        if root not in _XML:
            raise InputError(f"XML of a kind that Phaselens does not read (<{root[:40]}>)")
        return _XML[root](path)
    # Some of ObsPy's tests for the rarer formats read a whole file.
    rarer = (*(_TEXT if is_text else ()), *_OTHER_WAVEFORMS) if size < _LARGEST_GUESSED_BYTES else ()
    for known in (*_COMMON, *rarer):
        if _says_yes(known, path, head):
            return known.scan(path)
    cause = next((cause for starts, cause in _REFUSED.items() if head.startswith(starts)), None)
    raise InputError(cause or "not in a format that Phaselens reads" + (tables.what_it_lacks(head) if is_text else ""))


def _says_yes(known: Format, path: Path, head: bytes) -> bool:
    """Several of ObsPy's tests warn or raise on a file of another format, which is their way of saying no."""
    with silenced():
        try:
            return known.recognises(path, head)
        except Exception:  # noqa: BLE001
            return False
